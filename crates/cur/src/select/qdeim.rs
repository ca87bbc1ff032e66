//! Q-DEIM.

use tubal_dense::{
    Mat, MatRef, Scalar, adjoint, normalize_columns, pick_columns, precompiled, project_out,
    to_owned,
};

use super::leverage::{orthonormal, squared_lengths};
use super::pivoting::{Scorer, Scorers, per_slice};
use super::{Candidates, Choose, Selector};
use crate::CurError;

/// Q-DEIM, of Drmač and Gugercin: a pivoted QR of the basis's adjoint, with one order of pivots
/// for all slices. It depends on the span of the basis alone, and costs O(n·R²) a slice.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Qdeim;

impl<T: Scalar> Selector<T> for Qdeim {
    fn name(&self) -> String {
        "qdeim".into()
    }

    fn select(&self, candidates: &Candidates<'_, T>) -> Result<Vec<usize>, CurError> {
        precompiled!(Qdeim::choose, for<T> Choose<Qdeim, T>)(self, candidates)
    }
}

impl Qdeim {
    fn choose<T: Scalar>(&self, candidates: &Candidates<'_, T>) -> Result<Vec<usize>, CurError> {
        let scorers = per_slice!(candidates.basis, dyn Scorer, |a| PivotedQr::new(a));
        Scorers::new(scorers, candidates.basis, candidates.available())
            .choose_pivots(candidates.count)
    }
}

struct PivotedQr<E> {
    /// A column for each candidate, less its part along those chosen.
    rest: Mat<E>,
    scores: Vec<f64>,
}

impl<E: Scalar> PivotedQr<E> {
    fn new(basis: MatRef<'_, E>) -> Self {
        Self { rest: to_owned(adjoint(&orthonormal(basis))), scores: Vec::new() }
    }
}

impl<E: Scalar> Scorer for PivotedQr<E> {
    fn advance(&mut self, chosen: Option<usize>) {
        if let Some(index) = chosen.filter(|&index| self.scores[index] > 0.0) {
            let mut direction = pick_columns(&self.rest, &[index]);
            normalize_columns(&mut direction);
            project_out(&mut self.rest, &direction);
        }
        self.scores = squared_lengths(self.rest.as_ref(), 1.0);
        self.scores
            .iter_mut()
            .filter(|score| **score <= E::PRECISION)
            .for_each(|score| *score = 0.0);
    }

    fn scores(&self) -> &[f64] {
        &self.scores
    }
}
