//! Refining a selection by exchanging one slice at a time.

use tubal_dense::{
    Mat, Scalar, adjoint, mul, norm, normalize_columns, parallel_map, pick_columns, project_out,
    scaled, subtract_product, zeros,
};
use tubal_transform::Spectrum;

use super::gains::{Gains, Source};
use super::pivoting::{Weighted, best, grain, weighted_sum};
use crate::CurError;

/// The least share of the squared error that a swap must remove. It is more than round-off can
/// account for.
const LEAST_GAIN: f64 = 1e-5;

/// One transformed slice, projected on the chosen columns.
pub(super) trait Swappable: Send {
    /// Starts afresh from these columns, and returns the squared error.
    fn reset(&mut self, chosen: &[usize]) -> f64;
    /// By how much each column would lower the squared error in the place of `slot`.
    fn trial(&mut self, slot: usize) -> Vec<f64>;
    /// Makes that exchange, for the slot last tried.
    fn exchange(&mut self, slot: usize, index: usize);
}

pub(super) fn refine<T: Scalar>(
    mut slices: Weighted<dyn Swappable + '_>,
    spectrum: &Spectrum<T>,
    len: usize,
    mut chosen: Vec<usize>,
    passes: usize,
) -> Result<Vec<usize>, CurError> {
    let grain = grain(spectrum);
    let reset = |slices: &mut Weighted<dyn Swappable + '_>, chosen: &[usize]| -> f64 {
        parallel_map(slices, grain, &|_, (weight, slice)| *weight * slice.reset(chosen))
            .iter()
            .sum()
    };
    let mut error = reset(&mut slices, &chosen);
    for _ in 0..passes {
        // Below this the middle tensor's round-off decides the error, not the choice of slices.
        if error <= T::PRECISION {
            break;
        }
        let mut proposed = chosen.clone();
        for slot in 0..proposed.len() {
            spectrum.transform().check_cancelled()?;
            spectrum.transform().report_progress("swaps", slot, proposed.len());
            let trials = parallel_map(&mut slices, grain, &|_, (weight, slice)| {
                (*weight, slice.trial(slot))
            });
            let mut gains = weighted_sum(len, trials);
            proposed.iter().for_each(|&index| gains[index] = 0.0);
            let index = best::<T>(&gains);
            if gains[index] > LEAST_GAIN * error {
                parallel_map(&mut slices, grain, &|_, (_, slice)| slice.exchange(slot, index));
                proposed[slot] = index;
            }
        }
        // The updates drift, so a pass counts only if a fresh measurement agrees.
        let measured = if proposed == chosen { error } else { reset(&mut slices, &proposed) };
        if measured >= error {
            break;
        }
        (chosen, error) = (proposed, measured);
    }
    Ok(chosen)
}

pub(super) struct Projection<'a, E, F> {
    source: Source<'a, E>,
    whole: Mat<F>,
    /// What the chosen columns leave.
    rest: Mat<F>,
    /// The adjoint of the chosen columns' pseudoinverse; zero for one that added nothing.
    duals: Mat<F>,
    gains: Gains,
    /// The largest squared length since the reset, which the updates' round-off is relative to.
    longest: f64,
    trial: Trial<F>,
}

/// The effect of dropping one chosen column: `direction·coefficientsᴴ` is added to `rest`.
struct Trial<F> {
    direction: Mat<F>,
    coefficients: Mat<F>,
    gains: Gains,
}

impl<'a, E: Scalar<Widened = F>, F: Scalar<Real = f64>> Projection<'a, E, F> {
    pub(super) fn new(source: Source<'a, E>) -> Self {
        let trial =
            Trial { direction: zeros(0, 0), coefficients: zeros(0, 0), gains: Gains::default() };
        Self {
            source,
            whole: source.load(),
            rest: zeros(0, 0),
            duals: zeros(0, 0),
            gains: Gains::default(),
            longest: 0.0,
            trial,
        }
    }

    fn gram_times(&self, w: &Mat<F>) -> Mat<F> {
        mul(adjoint(&self.rest), &mul(&self.rest, w))
    }

    /// Puts a column in an empty slot, and returns the `w` and the direction that it takes away.
    fn insert(&mut self, slot: usize, index: usize) -> Option<(Mat<F>, Mat<F>)> {
        let mut direction = pick_columns(&self.rest, &[index]);
        let length = normalize_columns(&mut direction)[0];
        if length * length <= self.source.blank {
            return None;
        }
        let dual = scaled(&direction, length.recip());
        let coordinates = mul(adjoint(self.whole.subcols(index, 1)), &self.duals);
        subtract_product(self.duals.as_mut(), &dual, &coordinates);
        self.duals.col_as_slice_mut(slot).copy_from_slice(dual.col_as_slice(0));
        Some((mul(adjoint(&self.rest), &direction), direction))
    }
}

impl<E: Scalar<Widened = F>, F: Scalar<Real = f64>> Swappable for Projection<'_, E, F> {
    fn reset(&mut self, chosen: &[usize]) -> f64 {
        (self.rest, self.duals) = (self.whole.clone(), zeros(self.whole.nrows(), chosen.len()));
        for (slot, &index) in chosen.iter().enumerate() {
            if let Some((w, direction)) = self.insert(slot, index) {
                subtract_product(self.rest.as_mut(), &direction, adjoint(&w));
            }
        }
        (self.gains, self.longest) = (Gains::new(&self.rest).0, 0.0);
        self.gains.lengths.iter().sum()
    }

    fn trial(&mut self, slot: usize) -> Vec<f64> {
        let mut direction = pick_columns(&self.duals, &[slot]);
        normalize_columns(&mut direction);
        let coefficients = mul(adjoint(&self.whole), &direction);
        let mut gains = self.gains.clone();
        gains.update(
            1.0,
            coefficients.col_as_slice(0),
            self.gram_times(&coefficients).col_as_slice(0),
        );
        let loss = norm(&coefficients).powi(2);
        self.longest = gains.lengths.iter().copied().fold(self.longest, f64::max);
        let scores = gains.scores(&vec![self.longest; gains.lengths.len()], self.source.blank);
        self.trial = Trial { direction, coefficients, gains };
        scores.into_iter().map(|gain| gain - loss).collect()
    }

    fn exchange(&mut self, slot: usize, index: usize) {
        let Trial { direction, coefficients, gains } = &mut self.trial;
        subtract_product(self.rest.as_mut(), &scaled(&*direction, -1.0), adjoint(&*coefficients));
        project_out(&mut self.duals, &*direction);
        self.duals.col_as_slice_mut(slot).fill(F::ZERO);
        self.gains = std::mem::take(gains);
        if let Some((w, direction)) = self.insert(slot, index) {
            let image = self.gram_times(&w);
            self.gains.update(-1.0, w.col_as_slice(0), image.col_as_slice(0));
            subtract_product(self.rest.as_mut(), &direction, adjoint(&w));
        }
    }
}
