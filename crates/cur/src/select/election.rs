//! One order of pivots for all slices: each slice scores the candidates, and the totals decide.

use rayon::prelude::*;
use tubal_tensor_core::Scalar;
use tubal_transform::Spectrum;

/// The state of one transformed slice during a selection.
pub(super) trait Voter: Send {
    /// Prepares the next scores, after `chosen` won the last round.
    fn advance(&mut self, chosen: Option<usize>);
    fn scores(&self) -> &[f64];
}

pub(super) type Weighted<V> = Vec<(f64, Box<V>)>;

/// Builds `$make` for the real or complex matrix of each stored slice, with the slice's weight.
macro_rules! per_slice {
    ($spectrum:expr, $state:ty, |$matrix:ident| $make:expr) => {{
        use rayon::prelude::*;
        use tubal_transform::SliceRef;
        let spectrum = $spectrum;
        let kinds = spectrum.transform().slices();
        let jobs =
            kinds.par_iter().enumerate().with_min_len($crate::select::election::batch(spectrum));
        jobs.map(|(k, kind)| {
            let state: Box<$state> = match spectrum.slice(k) {
                SliceRef::Real($matrix) => Box::new($make),
                SliceRef::Complex($matrix) => Box::new($make),
            };
            (kind.weight() as f64, state)
        })
        .collect::<Vec<_>>()
    }};
}
pub(super) use per_slice;

/// How many slices make a job that is worth handing to another thread.
pub(super) fn batch<T: Scalar>(spectrum: &Spectrum<T>) -> usize {
    (1 << 17) / (spectrum.shape()[0] * spectrum.shape()[1]).max(1) + 1
}

pub(crate) struct Outcome {
    pub(crate) chosen: Vec<usize>,
    /// Each candidate's scores, summed over the rounds.
    pub(super) support: Vec<f64>,
}

/// Holds `count` rounds among `len` candidates, with voters made from slices like `spectrum`'s.
pub(super) fn elect<T: Scalar>(
    mut voters: Weighted<dyn Voter + '_>,
    spectrum: &Spectrum<T>,
    len: usize,
    count: usize,
) -> Outcome {
    let (mut chosen, mut support) = (Vec::new(), vec![0.0; len]);
    for _ in 0..count {
        let last = chosen.last().copied();
        voters
            .par_iter_mut()
            .with_min_len(batch(spectrum))
            .for_each(|(_, voter)| voter.advance(last));
        let totals =
            weighted_sum(len, voters.iter().map(|(weight, voter)| (*weight, voter.scores())));
        support.iter_mut().zip(&totals).for_each(|(sum, total)| *sum += total);
        take_best::<T>(totals, 1, &mut chosen);
        spectrum.transform().report_progress("selection", chosen.len(), count);
    }
    Outcome { chosen, support }
}

/// Summed in the order given, so that the totals do not depend on the threads.
pub(super) fn weighted_sum(
    len: usize,
    scores: impl IntoIterator<Item = (f64, impl AsRef<[f64]>)>,
) -> Vec<f64> {
    let mut totals = vec![0.0; len];
    for (weight, scores) in scores {
        totals.iter_mut().zip(scores.as_ref()).for_each(|(total, score)| *total += weight * score);
    }
    totals
}

/// The lowest index whose score is tied with the largest.
pub(super) fn best<T: Scalar>(scores: &[f64]) -> usize {
    let largest = scores.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let tied = largest - T::PRECISION.sqrt() * largest.abs();
    scores.iter().position(|&score| score >= tied).unwrap_or(0)
}

/// Adds the `count` best candidates that are not yet in `chosen`.
pub(super) fn take_best<T: Scalar>(mut scores: Vec<f64>, count: usize, chosen: &mut Vec<usize>) {
    chosen.iter().for_each(|&index| scores[index] = f64::NEG_INFINITY);
    for _ in 0..count {
        let index = best::<T>(&scores);
        scores[index] = f64::NEG_INFINITY;
        chosen.push(index);
    }
}
