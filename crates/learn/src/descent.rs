//! L-BFGS on the unitary matrices. A step is a skew-Hermitian matrix, held as a list of its real parts,
//! and its Cayley transform turns the current matrix.

use std::collections::VecDeque;

use tubal_dense::{Lu, Mat, MatRef, Scalar, adjoint, difference, mul, scaled, vectorized};

use crate::LearnError;

/// How many steps the estimate of the curvature remembers.
const MEMORY: usize = 10;
/// How often a step is shortened before it is given up.
const TRIALS: usize = 10;

/// The value at a matrix, and the gradient with respect to its entries.
pub(crate) type Function<'a, W> = &'a dyn Fn(&Mat<W>) -> Result<(f64, Mat<W>), LearnError>;

pub(crate) struct Descent<W> {
    pub(crate) matrix: Mat<W>,
    pub(crate) value: f64,
    gradient: Vec<f64>,
    /// Past steps, each with the change of the gradient and the inner product of the two.
    memory: VecDeque<(Vec<f64>, Vec<f64>, f64)>,
}

impl<W: Scalar<Real = f64>> Descent<W> {
    pub(crate) fn new(matrix: Mat<W>, f: Function<'_, W>) -> Result<Self, LearnError> {
        let (value, gradient) = f(&matrix)?;
        Ok(Self { gradient: skew(&gradient, &matrix), matrix, value, memory: VecDeque::new() })
    }

    /// Goes on with a function that has changed a little.
    pub(crate) fn refresh(&mut self, f: Function<'_, W>) -> Result<(), LearnError> {
        let (value, gradient) = f(&self.matrix)?;
        (self.value, self.gradient) = (value, skew(&gradient, &self.matrix));
        Ok(())
    }

    /// Lowers the value if it can. `scales` holds a guess of the inverse curvature for each part.
    pub(crate) fn step(&mut self, f: Function<'_, W>, scales: &[f64]) -> Result<bool, LearnError> {
        let mut step = self.direction(scales);
        let largest = step.iter().fold(0.0, |largest: f64, part| largest.max(part.abs()));
        let mut factor =
            if self.memory.is_empty() { -0.05 / largest } else { -1.0 / largest.max(1.0) };
        for _ in 0..if largest.is_normal() { TRIALS } else { 0 } {
            step.iter_mut().for_each(|part| *part *= factor);
            let matrix = turned(&self.matrix, &step);
            let (value, gradient) = f(&matrix)?;
            if value < self.value {
                let gradient = skew(&gradient, &matrix);
                let mut change = gradient.clone();
                add_multiple(&mut change, -1.0, &self.gradient);
                let curvature = dot(&step, &change);
                if curvature > 0.0 {
                    self.memory.truncate(MEMORY - 1);
                    self.memory.push_front((step, change, curvature));
                }
                (self.matrix, self.value, self.gradient) = (matrix, value, gradient);
                return Ok(true);
            }
            factor = if self.memory.is_empty() { 0.1 } else { 0.25 };
        }
        // What is remembered may mislead, so the plain gradient has the last word.
        if self.memory.drain(..).count() > 0 { self.step(f, scales) } else { Ok(false) }
    }

    /// The gradient, divided by the estimate of the curvature.
    fn direction(&self, scales: &[f64]) -> Vec<f64> {
        let scaled = |parts: &[f64], factor: f64| -> Vec<f64> {
            parts.iter().zip(scales).map(|(part, scale)| factor * part * scale).collect()
        };
        let (mut direction, mut weights) = (self.gradient.clone(), Vec::new());
        for (step, change, curvature) in &self.memory {
            weights.push(dot(step, &direction) / curvature);
            add_multiple(&mut direction, -weights[weights.len() - 1], change);
        }
        let latest = self.memory.front();
        let factor =
            latest.map(|(_, change, curvature)| curvature / dot(change, &scaled(change, 1.0)));
        direction = scaled(&direction, factor.unwrap_or(1.0));
        for ((step, change, curvature), weight) in self.memory.iter().zip(weights).rev() {
            let correction = weight - dot(change, &direction) / curvature;
            add_multiple(&mut direction, correction, step);
        }
        direction
    }
}

/// The gradient with respect to a step from `matrix`.
fn skew<W: Scalar<Real = f64>>(gradient: &Mat<W>, matrix: &Mat<W>) -> Vec<f64> {
    let general = scaled(&mul(gradient, adjoint(matrix)), 0.5);
    let skew = difference(&general, adjoint(&general));
    let columns = (0..skew.ncols()).map(|j| bytemuck::cast_slice(skew.col_as_slice(j)));
    columns.collect::<Vec<&[f64]>>().concat()
}

/// `(I − step/2)⁻¹·(I + step/2)·matrix`, which is `2·(I − step/2)⁻¹·matrix − matrix`.
fn turned<W: Scalar<Real = f64>>(matrix: &Mat<W>, step: &[f64]) -> Mat<W> {
    let n = matrix.nrows();
    let step = MatRef::<W>::from_column_major_slice(bytemuck::cast_slice(step), n, n);
    let mut half = scaled(step, -0.25);
    (0..n).for_each(|j| half[(j, j)] += W::of(0.5));
    difference(&Lu::new(half).solve(matrix), matrix)
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    let [a, b] = [a, b].map(|it| MatRef::from_column_major_slice(it, it.len(), 1));
    mul(a.transpose(), b)[(0, 0)]
}

fn add_multiple(sum: &mut [f64], factor: f64, term: &[f64]) {
    vectorized(
        #[inline(always)]
        || sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += factor * term),
    );
}
