//! Chooses pivots that all transformed slices share. At each step every slice scores every
//! candidate index, and the candidate with the largest weighted total is the next pivot.

use tubal_dense::parallel_map;
use tubal_tensor_core::Scalar;
use tubal_transform::Spectrum;

use crate::CurError;

/// The state of one transformed slice during a selection.
pub(crate) trait Scorer: Send {
    /// Prepares the next scores, once `chosen` has become the last pivot.
    fn advance(&mut self, chosen: Option<usize>);
    fn scores(&self) -> &[f64];
}

pub(crate) type Weighted<V> = Vec<(f64, Box<V>)>;

/// Builds `$make` for the real or complex matrix of each stored slice, with the slice's weight.
macro_rules! per_slice {
    ($spectrum:expr, $state:ty, |$matrix:ident| $make:expr) => {{
        use tubal_transform::SliceRef;
        let spectrum = $spectrum;
        let (kinds, grain) =
            (spectrum.transform().slices(), $crate::select::pivoting::grain(spectrum));
        tubal_dense::parallel_map(kinds, grain, &|k, kind| {
            spectrum.transform().check_cancelled()?;
            let state: Box<$state> = match spectrum.slice(k) {
                SliceRef::Real($matrix) => Box::new($make),
                SliceRef::Complex($matrix) => Box::new($make),
            };
            Ok((kind.weight() as f64, state))
        })
        .into_iter()
        .collect::<Result<Vec<_>, $crate::CurError>>()?
    }};
}
pub(crate) use per_slice;

/// How many slices make a job that is worth handing to another thread.
pub(crate) fn grain<T: Scalar>(spectrum: &Spectrum<T>) -> usize {
    (1 << 17) / (spectrum.shape()[0] * spectrum.shape()[1]).max(1) + 1
}

/// The scorers of all slices, which move in step.
pub(crate) struct Scorers<'a, T: Scalar> {
    each: Weighted<dyn Scorer + 'a>,
    /// They were made from slices like this one's.
    spectrum: &'a Spectrum<T>,
    candidates: usize,
}

impl<'a, T: Scalar> Scorers<'a, T> {
    pub(crate) fn new(
        each: Weighted<dyn Scorer + 'a>,
        spectrum: &'a Spectrum<T>,
        candidates: usize,
    ) -> Self {
        Self { each, spectrum, candidates }
    }

    /// See [`Scorer::advance`].
    pub(crate) fn advance(&mut self, chosen: Option<usize>) -> Result<(), CurError> {
        self.spectrum.transform().check_cancelled()?;
        parallel_map(&mut self.each, grain(self.spectrum), &|_, (_, scorer)| {
            scorer.advance(chosen)
        });
        Ok(())
    }

    /// Each candidate's score over all slices.
    pub(crate) fn summed(&self) -> Vec<f64> {
        let scores = self.each.iter().map(|(weight, scorer)| (*weight, scorer.scores()));
        weighted_sum(self.candidates, scores)
    }

    /// Takes the candidate with the best score, `count` times.
    pub(super) fn choose_pivots(mut self, count: usize) -> Result<Vec<usize>, CurError> {
        let mut chosen = Vec::new();
        for _ in 0..count {
            self.advance(chosen.last().copied())?;
            take_best::<T>(self.summed(), 1, &mut chosen);
            self.spectrum.transform().report_progress("selection", chosen.len(), count);
        }
        Ok(chosen)
    }
}

/// Summed in the order given, so that the totals do not depend on the threads.
pub(crate) fn weighted_sum(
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
pub(crate) fn take_best<T: Scalar>(mut scores: Vec<f64>, count: usize, chosen: &mut Vec<usize>) {
    chosen.iter().for_each(|&index| scores[index] = f64::NEG_INFINITY);
    for _ in 0..count {
        let index = best::<T>(&scores);
        scores[index] = f64::NEG_INFINITY;
        chosen.push(index);
    }
}
