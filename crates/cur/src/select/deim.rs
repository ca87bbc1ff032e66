//! TDEIM and L-DEIM.

use std::collections::VecDeque;

use tubal_dense::{
    Mat, MatMut, MatRef, Real, Scalar, column, precompiled, subtract_product, zeros,
};
use tubal_transform::Spectrum;

use super::pivoting::{Pivots, Scorer, choose_pivots, per_slice, take_best};
use super::{Candidates, Choose, Selector};
use crate::CurError;

/// The least share of its column's largest entry at which a row that is already chosen serves as
/// the pivot.
const GOOD_PIVOT: f64 = 0.1;

/// TDEIM, the tubal discrete empirical interpolation method, which is the default selector.
///
/// It takes the basis vectors in turn. From each it subtracts the combination of the earlier ones
/// that matches it at the indices chosen so far. It then chooses the index where the remaining tube
/// is longest.
///
/// That is an LU factorisation of every transformed slice, with one order of pivots for all, and
/// costs O(n·R²) a slice for R indices out of n. The chosen tube may vanish in some slices. A slice
/// where the pivot is below √ε of its column's largest entry skips that step, and comes back to the
/// column once it has no other.
/// The row that it could not use may still serve it as the pivot of a later column.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Tdeim;

impl<T: Scalar> Selector<T> for Tdeim {
    fn name(&self) -> String {
        "tdeim".into()
    }

    fn select(&self, candidates: &Candidates<'_, T>) -> Result<Vec<usize>, CurError> {
        precompiled!(Tdeim::choose, for<T> Choose<Tdeim, T>)(self, candidates)
    }

    fn is_nested(&self) -> bool {
        true
    }
}

impl Tdeim {
    fn choose<T: Scalar>(&self, candidates: &Candidates<'_, T>) -> Result<Vec<usize>, CurError> {
        Ok(eliminate(candidates.basis, candidates.count)?.chosen)
    }
}

/// L-DEIM, of Gidisu and Hochstenbach, which needs fewer basis vectors than it chooses slices.
/// TDEIM chooses one slice for each vector. The other slices are those where TDEIM's residuals have
/// the largest squared lengths in total (their leverage scores).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[must_use]
pub struct Ldeim {
    vectors: Option<usize>,
}

impl Ldeim {
    /// Half as many vectors as slices, rounded up.
    pub fn new() -> Self {
        Self::default()
    }

    /// This many vectors: at least one, and no more than there are slices to choose.
    pub fn vectors(self, vectors: usize) -> Self {
        Self { vectors: Some(vectors) }
    }
}

impl<T: Scalar> Selector<T> for Ldeim {
    fn name(&self) -> String {
        "ldeim".into()
    }

    fn basis_width(&self, count: usize) -> usize {
        self.vectors.unwrap_or(count.div_ceil(2)).max(1).min(count)
    }

    fn select(&self, candidates: &Candidates<'_, T>) -> Result<Vec<usize>, CurError> {
        precompiled!(Ldeim::choose, for<T> Choose<Ldeim, T>)(self, candidates)
    }
}

impl Ldeim {
    fn choose<T: Scalar>(&self, candidates: &Candidates<'_, T>) -> Result<Vec<usize>, CurError> {
        let Pivots { mut chosen, totals } =
            eliminate(candidates.basis, candidates.basis.shape()[1])?;
        take_best::<T>(totals, candidates.count - chosen.len(), &mut chosen);
        Ok(chosen)
    }
}

/// TDEIM on the first `count` columns, which have length 1 or 0 in each slice.
pub(crate) fn eliminate<T: Scalar>(basis: &Spectrum<T>, count: usize) -> Result<Pivots, CurError> {
    let scorers = per_slice!(basis, dyn Scorer + '_, |a| Elimination::new(a));
    choose_pivots(scorers, basis, basis.shape()[0], count)
}

/// A left-looking LU: each column is brought up to date only when its turn comes.
struct Elimination<'a, E> {
    basis: MatRef<'a, E>,
    /// The residuals that had a pivot, divided by it.
    lower: Mat<E>,
    /// Each pivot's row, and that row of `lower` up to the pivot.
    pivots: Vec<(usize, Vec<E>)>,
    next: usize,
    skipped: VecDeque<usize>,
    /// The rows that were chosen at the skipped steps, and have not served as pivots here since.
    spare_rows: Vec<usize>,
    /// The column now being eliminated. `residual` is what is left of it.
    current: Option<usize>,
    residual: Vec<E>,
    scores: Vec<f64>,
}

impl<'a, E: Scalar> Elimination<'a, E> {
    fn new(basis: MatRef<'a, E>) -> Self {
        let (len, width) = basis.shape();
        let (residual, scores) = (vec![E::ZERO; len], vec![0.0; len]);
        Self {
            basis,
            lower: zeros(len, width),
            pivots: Vec::new(),
            next: 0,
            skipped: VecDeque::new(),
            spare_rows: Vec::new(),
            current: None,
            residual,
            scores,
        }
    }

    /// Computes the residual and the scores of column `j`. Returns `None` if only round-off is left
    /// of it.
    fn take_up(&mut self, j: usize) -> Option<usize> {
        self.residual.copy_from_slice(column(self.basis, j));
        let mut weights: Vec<E> = Vec::with_capacity(self.pivots.len());
        for (row, before) in &self.pivots {
            weights.push(
                self.residual[*row] - before.iter().zip(&weights).map(|(&l, &w)| l * w).sum(),
            );
        }
        let (len, done) = (self.residual.len(), weights.len());
        subtract_product(
            MatMut::from_column_major_slice_mut(&mut self.residual, len, 1),
            self.lower.subcols(0, done),
            MatRef::from_column_major_slice(&weights, done, 1),
        );
        self.scores
            .iter_mut()
            .zip(&self.residual)
            .for_each(|(score, x)| *score = x.abs_squared().as_f64());
        let largest = self.scores.iter().fold(0.0, |a, &b| if b > a { b } else { a });
        let is_round_off = largest <= (64.0 * E::PRECISION).powi(2);
        // An entry too small to be a pivot has no score either.
        let least = if is_round_off { f64::INFINITY } else { E::PRECISION * largest };
        self.scores.iter_mut().for_each(|score| *score = if *score > least { *score } else { 0.0 });
        (!is_round_off).then_some(j)
    }

    /// Takes up the next column, or else a skipped one.
    fn move_on(&mut self) {
        self.scores.fill(0.0);
        self.current = (self.next < self.basis.ncols()).then(|| self.take_up(self.next)).flatten();
        self.next += 1;
        while let (None, Some(&column)) = (self.current, self.skipped.front()) {
            self.skipped.pop_front();
            self.current = self.take_up(column);
        }
    }

    /// A spare row that is a good pivot for the current column. Without it, the slice could spend
    /// its next step on a copy of that row.
    fn spare_pivot(&mut self) -> Option<usize> {
        self.current.filter(|_| !self.spare_rows.is_empty())?;
        let least = GOOD_PIVOT.powi(2) * self.scores.iter().copied().fold(0.0, f64::max);
        let at = self.spare_rows.iter().position(|&row| self.scores[row] >= least)?;
        Some(self.spare_rows.remove(at))
    }

    fn pivot(&mut self, row: usize) {
        let (pivot, done) = (self.residual[row], self.pivots.len());
        let inverse = pivot.conj().scaled(E::Real::ONE / pivot.abs_squared());
        self.lower
            .col_as_slice_mut(done)
            .iter_mut()
            .zip(&self.residual)
            .for_each(|(l, &x)| *l = x * inverse);
        self.pivots.push((row, self.lower.row(row).iter().take(done).copied().collect()));
    }
}

impl<E: Scalar> Scorer for Elimination<'_, E> {
    fn advance(&mut self, chosen: Option<usize>) {
        match chosen.zip(self.current) {
            Some((row, _)) if self.scores[row] > 0.0 => self.pivot(row),
            Some((row, column)) => {
                self.skipped.push_back(column);
                self.spare_rows.push(row);
            }
            None => {}
        }
        self.move_on();
        while let Some(row) = self.spare_pivot() {
            self.pivot(row);
            self.move_on();
        }
    }

    fn scores(&self) -> &[f64] {
        &self.scores
    }
}
