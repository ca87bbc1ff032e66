//! Leverage scores.

use tubal_dense::{
    Mat, MatRef, Real, Scalar, column, orthonormal_basis, pick_columns, precompiled,
};
use tubal_transform::{Spectrum, slicewise};

use super::pivoting::{take_best, weighted_sum};
use super::{Candidates, Choose, Selector};
use crate::CurError;

/// Chooses the slices with the largest tubal leverage scores. The score of index i is the squared
/// length of row i of the basis, once its columns are made orthonormal. Each slice is scored on its
/// own, so two that are alike may both be chosen.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Leverage;

impl<T: Scalar> Selector<T> for Leverage {
    fn name(&self) -> String {
        "leverage".into()
    }

    fn select(&self, candidates: &Candidates<'_, T>) -> Result<Vec<usize>, CurError> {
        precompiled!(Leverage::choose, for<T> Choose<Leverage, T>)(self, candidates)
    }
}

impl Leverage {
    fn choose<T: Scalar>(&self, candidates: &Candidates<'_, T>) -> Result<Vec<usize>, CurError> {
        let mut chosen = Vec::new();
        take_best::<T>(leverage_scores(candidates.basis)?, candidates.count, &mut chosen);
        Ok(chosen)
    }
}

pub(super) fn leverage_scores<T: Scalar>(basis: &Spectrum<T>) -> Result<Vec<f64>, CurError> {
    let slices = slicewise!("leverage", [basis], |_, [a]| Ok::<_, CurError>(squared_lengths(
        orthonormal(a).transpose(),
        1.0
    )))?;
    let mut scores = sum_over_slices(basis, &slices);
    scores.iter_mut().filter(|score| **score <= T::PRECISION).for_each(|score| *score = 0.0);
    Ok(scores)
}

pub(super) fn sum_over_slices<T: Scalar>(spectrum: &Spectrum<T>, scores: &[Vec<f64>]) -> Vec<f64> {
    let weights = spectrum.transform().slices().iter().map(|kind| kind.weight() as f64);
    weighted_sum(scores[0].len(), weights.zip(scores))
}

/// Orthonormal columns with the span of those of a basis that are not zero.
pub(super) fn orthonormal<E: Scalar>(basis: MatRef<'_, E>) -> Mat<E> {
    orthonormal_basis(&without_zeros(basis))
}

pub(crate) fn without_zeros<E: Scalar>(basis: MatRef<'_, E>) -> Mat<E> {
    let used: Vec<usize> =
        (0..basis.ncols()).filter(|&j| column(basis, j).iter().any(|&x| x != E::ZERO)).collect();
    pick_columns(basis, &used)
}

/// The squared length of each column of `factor·a`, read in the order of memory.
pub(super) fn squared_lengths<E: Scalar>(a: MatRef<'_, E>, factor: f64) -> Vec<f64> {
    let square = |x: &E| (x.re().as_f64() * factor).powi(2) + (x.im().as_f64() * factor).powi(2);
    if a.row_stride() == 1 {
        return (0..a.ncols()).map(|j| column(a, j).iter().map(square).sum()).collect();
    }
    let mut sums = vec![0.0; a.ncols()];
    for row in a.row_iter() {
        sums.iter_mut().zip(row.iter()).for_each(|(sum, x)| *sum += square(x));
    }
    sums
}
