//! The residuals of TDEIM, from an LU factorisation of each transformed slice.

use std::collections::VecDeque;

use tubal_dense::{Mat, MatMut, MatRef, Real, Scalar, column, subtract_product, vectorized, zeros};
use tubal_transform::Spectrum;

use crate::CurError;
use crate::select::pivoting::{Scorer, Scorers, per_slice};

/// The least share of its column's largest entry at which a row that is already chosen serves as
/// the pivot.
const GOOD_PIVOT: f64 = 0.1;

/// How many columns are brought up to date in one product.
const PANEL: usize = 8;

/// The residual of one column of the basis after another, in all transformed slices.
///
/// The paper solves a system for each column's interpolant. But the earlier residuals span what the earlier columns
/// do, and each vanishes at the indices chosen before it. In that basis the system is triangular, and subtracting the
/// interpolant is a step of an LU factorisation with those pivots. `tubal_laws::reference::tdeim` has the plain form.
pub(super) struct Residual<'a, T: Scalar> {
    slices: Scorers<'a, T>,
}

impl<'a, T: Scalar> Residual<'a, T> {
    pub(super) fn before_first_column(basis: &'a Spectrum<T>) -> Result<Self, CurError> {
        let slices = per_slice!(basis, dyn Scorer + '_, |a| Elimination::new(a));
        Ok(Self { slices: Scorers::new(slices, basis, basis.shape()[0]) })
    }

    /// Becomes the next column, less its interpolant at `indices`. They have grown by one since the last call.
    pub(super) fn take_next_column(&mut self, indices: &[usize]) -> Result<(), CurError> {
        self.slices.advance(indices.last().copied())
    }

    pub(super) fn squared_tube_lengths(&self) -> Vec<f64> {
        self.slices.summed()
    }
}

/// A left-looking LU: a panel of columns is brought up to date only when its turn comes.
struct Elimination<'a, E> {
    basis: MatRef<'a, E>,
    /// The residuals that had a pivot, divided by it. The panel's residuals wait in their own columns.
    lower: Mat<E>,
    /// How many pivots there were when the panel was made.
    before_panel: usize,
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
            before_panel: 0,
            pivots: Vec::new(),
            next: 0,
            skipped: VecDeque::new(),
            spare_rows: Vec::new(),
            current: None,
            residual,
            scores,
        }
    }

    /// Writes the multiples of the columns of `lower` from `first` on that match `x` at their pivots.
    fn fit(&self, x: &[E], first: usize, weights: &mut [E]) {
        for (at, (row, before)) in self.pivots[first..].iter().enumerate() {
            weights[at] =
                x[*row] - before[first..].iter().zip(&*weights).map(|(&l, &w)| l * w).sum();
        }
    }

    fn make_panel(&mut self) {
        let (done, width) = (self.pivots.len(), PANEL.min(self.basis.ncols() - self.next));
        let mut weights = zeros(done, width);
        for j in 0..width {
            let x = column(self.basis, self.next + j);
            self.fit(x, 0, weights.col_as_slice_mut(j));
            self.lower.col_as_slice_mut(self.next + j).copy_from_slice(x);
        }
        let (left, right) = self.lower.split_at_col_mut(self.next);
        subtract_product(right.subcols_mut(0, width), left.as_ref().subcols(0, done), &weights);
        self.before_panel = done;
    }

    /// Computes the residual and the scores of column `j`. Returns `None` if only round-off is left
    /// of it.
    fn take_up(&mut self, j: usize) -> Option<usize> {
        let (x, first) = match j == self.next {
            true => (self.lower.col_as_slice(j), self.before_panel),
            false => (column(self.basis, j), 0),
        };
        self.residual.copy_from_slice(x);
        let (len, count) = (x.len(), self.pivots.len() - first);
        let mut weights = vec![E::ZERO; count];
        self.fit(x, first, &mut weights);
        subtract_product(
            MatMut::from_column_major_slice_mut(&mut self.residual, len, 1),
            self.lower.subcols(first, count),
            MatRef::from_column_major_slice(&weights, count, 1),
        );
        score(&self.residual, &mut self.scores).then_some(j)
    }

    /// Takes up the next column, or else a skipped one.
    fn move_on(&mut self) {
        let is_left = self.next < self.basis.ncols();
        if is_left && self.next.is_multiple_of(PANEL) {
            self.make_panel();
        }
        self.current = is_left.then(|| self.take_up(self.next)).flatten();
        self.next += 1;
        while let (None, Some(&column)) = (self.current, self.skipped.front()) {
            self.skipped.pop_front();
            self.current = self.take_up(column);
        }
        if self.current.is_none() {
            self.scores.fill(0.0);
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
        let entries = self.lower.col_as_slice_mut(done).iter_mut().zip(&self.residual);
        vectorized(
            #[inline(always)]
            || entries.for_each(|(l, &x)| *l = x * inverse),
        );
        self.pivots.push((row, self.lower.row(row).iter().take(done).copied().collect()));
    }
}

/// Writes the squares of a residual's entries, and returns whether it is more than round-off.
fn score<E: Scalar>(residual: &[E], scores: &mut [f64]) -> bool {
    vectorized(
        #[inline(always)]
        || {
            scores
                .iter_mut()
                .zip(residual)
                .for_each(|(score, x)| *score = x.abs_squared().as_f64());
            // Numbers that are not negative are ordered as their bits, whose maximum is quicker.
            let bits = scores.iter().fold(0, |most, score| score.to_bits().cast_signed().max(most));
            let largest = f64::from_bits(bits.cast_unsigned());
            // An entry too small to be a pivot has no score either.
            let least = E::PRECISION * largest;
            scores.iter_mut().for_each(|score| *score = if *score > least { *score } else { 0.0 });
            largest > (64.0 * E::PRECISION).powi(2)
        },
    )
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
