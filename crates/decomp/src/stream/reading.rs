//! The passes that the streamed methods are made of.

use std::cell::Cell;

use tubal_dense::{
    Mat, Scalar, Vectors, adjoint, mul, scale_columns, solve_upper, svd, thin_qr, to_owned,
};
use tubal_tensor_core::{Shape, TensorError};
use tubal_transform::{Spectrum, Transform, TransformError, slicewise};

use super::pass::Goal;
use super::{LowRank, Partial, Pass, Passes, Streamed};
use crate::error::check_rank;
use crate::leading::tall;
use crate::{DecompError, Sketch};

type Found<V> = Result<V, DecompError>;

/// One tensor, and the passes made over it so far.
pub struct Reading<'a, T: Scalar> {
    x: &'a dyn Passes<T>,
    name: char,
    transform: &'a Transform<T>,
    count: Cell<usize>,
    norm: Cell<Option<f64>>,
}

impl<'a, T: Scalar> Reading<'a, T> {
    /// `name` is the tensor's letter in errors.
    pub fn new(x: &'a dyn Passes<T>, name: char, transform: &'a Transform<T>) -> Found<Self> {
        let (shape, tube_len) = (x.shape(), transform.tube_len());
        if shape[2] != tube_len {
            return Err(DecompError::Input {
                name,
                cause: TransformError::TubeLength { shape, tube_len },
            });
        }
        check_rank(1, shape)?;
        Ok(Self { x, name, transform, count: Cell::new(0), norm: Cell::new(None) })
    }

    /// X's shape.
    pub fn shape(&self) -> Shape {
        self.x.shape()
    }

    /// X's norm, once a pass has been made.
    pub(crate) fn norm(&self) -> f64 {
        self.norm.get().unwrap_or(0.0)
    }

    fn pass(&self, goal: Goal, factors: [Option<Spectrum<T>>; 2]) -> Found<Partial<T>> {
        let pass = Pass { goal, transform: self.transform.clone(), factors };
        let total = self.x.run(&pass).map_err(|error| match error {
            DecompError::Input { cause, .. } => DecompError::Input { name: self.name, cause },
            other => other,
        })?;
        self.count.set(self.count.get() + 1);
        let (norm, before) = (total.norms[0], self.norm.replace(Some(total.norms[0])));
        if before.is_some_and(|before| (norm - before).abs() > 256.0 * T::PRECISION * before) {
            let problem = "the tensor changed between two passes over it".into();
            return Err(TensorError::Unreadable { problem }.into());
        }
        Ok(total)
    }

    /// The bands of one kind, which must cover these rows once.
    fn joined(&self, bands: Vec<(usize, Spectrum<T>)>, rows: usize) -> Found<Spectrum<T>> {
        let follows = |next: usize, (first, band): &(usize, Spectrum<T>)| {
            (*first == next).then(|| next + band.shape()[0])
        };
        if bands.iter().try_fold(0, follows) != Some(rows) {
            let problem = "the blocks of a pass do not cover the tensor in a grid".into();
            return Err(TensorError::Unreadable { problem }.into());
        }
        Ok(Spectrum::stack(self.transform, bands.into_iter().map(|(_, band)| band).collect())?)
    }

    /// `X∗factor`, or for the side 1 `Xᴴ∗factor`.
    pub fn times(&self, side: usize, factor: Spectrum<T>) -> Found<Spectrum<T>> {
        let factors = if side == 0 { [None, Some(factor)] } else { [Some(factor), None] };
        let bands = std::mem::take(&mut self.pass(Goal::Products, factors)?.bands[side]);
        self.joined(bands, self.shape()[side])
    }

    /// The square triangular factor of X's QR.
    pub fn triangle(&self) -> Found<Spectrum<T>> {
        let [.., bands] = self.pass(Goal::Triangle, [None, None])?.bands;
        self.joined(bands, self.shape()[1])
    }

    /// X's horizontal basis, from that of its triangle. The columns have the length 1 or 0.
    pub fn lift(&self, triangle: &Spectrum<T>, basis: &Spectrum<T>) -> Found<Spectrum<T>> {
        tall::lift(triangle, basis, &|weights| self.times(0, weights))
    }

    /// `(q, rows)` with `X ≈ q∗rows` and orthonormal `q`. The steps and the random matrices are those of
    /// the sketch of a slice in memory.
    pub fn sketch(&self, sketch: Sketch, rank: usize) -> Found<(Spectrum<T>, Spectrum<T>)> {
        sketch.check()?;
        let (sides @ [n1, n2], transform) = ([self.shape()[0], self.shape()[1]], self.transform);
        let (width, products) = (sketch.width(rank, (n1, n2)), sketch.products());
        let mut basis = gaussian(transform, [sides[products % 2], width], sketch.seed, false)?;
        if sketch.passes > 1 {
            for left in (1..=products).rev() {
                basis = orthonormal(&self.times(1 - left % 2, basis)?)?;
            }
            let rows = self.times(1, basis.clone())?.adjoint()?;
            return Ok((basis, rows));
        }
        let mixer = gaussian(transform, [n1, 2 * width + 1], !sketch.seed, true)?;
        let [images, mixed, _] =
            self.pass(Goal::Products, [Some(mixer.clone()), Some(basis)])?.bands;
        let (q, mixed) = (orthonormal(&self.joined(images, n1)?)?, self.joined(mixed, n2)?);
        let mut rows = Spectrum::zeros(transform, width, n2)?;
        let writer = rows.writer();
        slicewise!("sketch", [&q, &mixer, &mixed], |k, [q, mixer, mixed]| {
            let (mixed_q, triangle) = thin_qr(&mul(adjoint(mixer), q));
            let mut rows = mul(adjoint(&mixed_q), adjoint(mixed));
            solve_upper(&triangle, rows.as_mut());
            writer.write(k, rows)
        })?;
        Ok((q, rows))
    }

    /// The relative error of an approximation, by one more pass.
    pub fn error(&self, LowRank { left, right }: LowRank<T>) -> Found<f64> {
        let [norm, distance] = self.pass(Goal::Distance, [Some(left), Some(right)])?.norms;
        Ok(if distance == 0.0 { 0.0 } else { distance / norm })
    }

    /// The relative error of an orthogonal projection of X whose spectrum has this norm, unless the
    /// subtraction would leave less than half of the digits.
    pub(crate) fn error_of_projection(&self, kept: f64) -> Option<f64> {
        let square = 1.0 - (kept / self.transform.unitary_gain()? / self.norm()).powi(2);
        (square > T::PRECISION.sqrt()).then(|| square.sqrt())
    }

    /// The result, with the number of passes.
    pub fn finish<R>(&self, result: R, relative_error: f64) -> Streamed<R> {
        Streamed { result, relative_error, passes: self.count.get() }
    }
}

/// The same Gaussian matrix in every slice of a kind. It is drawn as its adjoint if `is_turned`.
fn gaussian<T: Scalar>(
    transform: &Transform<T>,
    [rows, columns]: [usize; 2],
    seed: u64,
    is_turned: bool,
) -> Result<Spectrum<T>, TransformError> {
    fn draw<E: Scalar>([rows, columns]: [usize; 2], seed: u64, is_turned: bool) -> Mat<E> {
        match is_turned {
            true => to_owned(adjoint(&tubal_dense::gaussian::<E>(columns, rows, seed))),
            false => tubal_dense::gaussian(rows, columns, seed),
        }
    }
    let mut result = Spectrum::zeros(transform, rows, columns)?;
    let sides = [rows, columns];
    let (real, complex) = (draw::<T::Real>(sides, seed, is_turned), draw(sides, seed, is_turned));
    let (writer, blank) = (result.writer(), Spectrum::zeros(transform, 0, 0)?);
    let complex: Mat<tubal_dense::Complex<T::Real>> = complex;
    Spectrum::map_slices(
        "sketch",
        [&blank],
        |k, _| writer.write(k, real.clone()),
        |k, _| writer.write(k, complex.clone()),
    )?;
    Ok(result)
}

fn orthonormal<T: Scalar>(x: &Spectrum<T>) -> Result<Spectrum<T>, TransformError> {
    let mut q = Spectrum::zeros(x.transform(), x.shape()[0], x.shape()[1])?;
    let writer = q.writer();
    slicewise!("sketch", [x], |k, [a]| writer.write(k, thin_qr(a).0))?;
    Ok(q)
}

/// `(q, t)` with `x = q∗t`. The columns of `q` are the left singular vectors whose values exceed `floor`,
/// and then zeros.
pub fn range<T: Scalar>(x: &Spectrum<T>, floor: f64) -> Found<(Spectrum<T>, Spectrum<T>)> {
    let ([m, n, _], transform) = (x.shape(), x.transform());
    let width = m.min(n);
    let (mut q, mut t) =
        (Spectrum::zeros(transform, m, width)?, Spectrum::zeros(transform, width, n)?);
    let (qs, ts) = (q.writer(), t.writer());
    slicewise!("range", [x], |k, [a]| {
        let whole = svd(a, Vectors::Thin).map_err(DecompError::in_slice(k))?;
        let (mut u, values, mut v) = whole.above(T::Real::of(floor)).into_parts();
        scale_columns(&mut v, &values);
        for factor in [&mut u, &mut v] {
            factor.resize_with(factor.nrows(), width, |_, _| Scalar::ZERO);
        }
        Ok::<_, DecompError>(qs.write(k, u).and(ts.write(k, to_owned(adjoint(&v))))?)
    })?;
    Ok((q, t))
}
