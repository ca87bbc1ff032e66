//! The background that one deal of the rows gives, and the scores of the columns against it.
//!
//! With the inverse Θ of a slice's covariance, entry j of `row·Θ` is Θⱼⱼ times what the other columns do not
//! predict of column j. Its square over Θⱼⱼ has the mean 1 in the background.

use tubal_dense::{
    Complex, Mat, Scalar, column_norms, convert, parallel_map, pick_columns, scaled,
    subtract_product, zeros,
};
use tubal_transform::Transform;

use super::covariance::Covariance;
use super::deals::Deal;
use super::planes::{Planes, StoredSlice, join};
use crate::CurError;
use crate::select::pivoting::{take_best, weighted_sum};

pub(super) struct Model<'a> {
    planes: &'a Planes,
    deal: Deal,
    /// For each plane, the mean of each column in the background.
    means: Vec<Vec<f64>>,
    /// What gives each centred column the mean square 1 there.
    factors: Vec<f64>,
    is_constant: Vec<bool>,
    /// For each slice, the mean square of the background once it is centred and scaled.
    variances: Vec<f64>,
}

/// The columns in the order chosen, with scores that still lack their unit.
pub(super) struct Chosen {
    pub(super) columns: Vec<usize>,
    pub(super) scores: Vec<f64>,
    /// Those of all columns, before any was chosen.
    pub(super) first_scores: Vec<f64>,
    /// For each slice, a matrix that takes centred rows to their residuals in the chosen columns.
    pub(super) filters: Vec<Mat<Complex<f64>>>,
}

impl<'a> Model<'a> {
    pub(super) fn fit(planes: &'a Planes, deal: Deal) -> Self {
        let (means, variances): (Vec<_>, Vec<_>) =
            parallel_map(&planes.planes, planes.grain(), &|_, plane| moments(plane, &deal.y))
                .into_iter()
                .unzip();
        let in_slice = |slice: &StoredSlice, j: usize| -> f64 {
            variances[slice.planes.clone()].iter().map(|plane| plane[j]).sum()
        };
        // The planes' longest columns have the length 1.
        let of_all_rows = 1.0 / planes.planes[0].nrows() as f64;
        let (mut factors, mut is_constant) = (Vec::new(), Vec::new());
        for j in 0..planes.width() {
            let variance: f64 =
                planes.slices.iter().map(|slice| slice.share * in_slice(slice, j)).sum();
            let is_round_off = variance <= (16.0 * f64::EPSILON).powi(2) * of_all_rows;
            factors.push(if is_round_off { of_all_rows } else { variance }.sqrt().recip());
            is_constant.push(is_round_off);
        }
        let mean_square = |slice: &StoredSlice| {
            let squares =
                factors.iter().enumerate().map(|(j, factor)| factor * factor * in_slice(slice, j));
            squares.sum::<f64>() / planes.width() as f64
        };
        let variances = planes.slices.iter().map(mean_square).collect();
        Self { planes, deal, means, factors, is_constant, variances }
    }

    pub(super) fn constant_columns(&self) -> impl Iterator<Item = bool> {
        self.is_constant.iter().copied()
    }

    /// The score of each column.
    pub(super) fn scores(&self) -> Vec<f64> {
        let identity = Covariance::identity(self.planes.width());
        let pooled = self.pooled(&identity);
        self.over_slices(self.planes.map_slices(&|slice| self.fit_slice(slice, &pooled).scores()))
    }

    /// Takes the best column `count` times. Each is then left out, so that it cannot make its neighbours look odd.
    pub(super) fn choose<T: Scalar>(
        &self,
        count: usize,
        transform: &Transform<T>,
    ) -> Result<Chosen, CurError> {
        let identity = Covariance::identity(self.planes.width());
        let pooled = self.pooled(&identity);
        let mut slices = self.planes.map_slices(&|slice| self.fit_slice(slice, &pooled));
        let (mut columns, mut scores, mut first_scores) = (Vec::new(), Vec::new(), Vec::new());
        for step in 1..=count {
            transform.check_cancelled()?;
            let all =
                self.over_slices(parallel_map(&mut slices, self.planes.grain(), &|_, slice| {
                    slice.scores()
                }));
            take_best::<T>(all.clone(), 1, &mut columns);
            let best = columns[step - 1];
            scores.push(all[best]);
            if step == 1 {
                first_scores = all;
            }
            parallel_map(&mut slices, self.planes.grain(), &|_, slice| slice.leave_out(best));
            transform.report_progress("selection", step, count);
        }
        let factors: Vec<f64> =
            self.factors.iter().zip(&self.planes.factors).map(|(a, b)| a * b).collect();
        let filters = slices.iter().map(|slice| slice.filter(&factors)).collect();
        Ok(Chosen { columns, scores, first_scores, filters })
    }

    /// The mean over the slices of each column's scores.
    fn over_slices(&self, by_slice: Vec<Vec<f64>>) -> Vec<f64> {
        let shares = self.planes.slices.iter().map(|slice| slice.share);
        weighted_sum(self.planes.width(), shares.zip(by_slice))
    }

    /// A variance below this is round-off of the transform.
    fn floor(&self) -> f64 {
        (100.0 * self.planes.precision).powi(2).max(1e-20)
    }

    /// Writes some rows of a plane from row `first` of `out` on, centred and scaled, and times `factor`.
    fn write_rows(
        &self,
        plane: usize,
        rows: &[usize],
        factor: f64,
        out: &mut Mat<f64>,
        first: usize,
    ) {
        for (j, (mean, of_column)) in self.means[plane].iter().zip(&self.factors).enumerate() {
            let (from, factor) = (self.planes.planes[plane].col_as_slice(j), factor * of_column);
            for (to, &row) in out.col_as_slice_mut(j)[first..].iter_mut().zip(rows) {
                *to = (from[row] - mean) * factor;
            }
        }
    }

    /// The real covariance of all slices together, each at the same size. A slice has few rows, so it borrows
    /// from this.
    fn pooled<'t>(&self, identity: &'t Covariance<'t, f64>) -> Covariance<'t, f64> {
        let mut planes_and_factors = Vec::new();
        for (slice, &variance) in self.planes.slices.iter().zip(&self.variances) {
            if variance > self.floor() {
                let factor = (slice.planes.len() as f64 / variance).sqrt();
                planes_and_factors.extend(slice.planes.clone().map(|plane| (plane, factor)));
            }
        }
        if planes_and_factors.is_empty() {
            return Covariance::identity(self.planes.width());
        }
        let rows = &self.deal.y;
        let mut all = zeros(planes_and_factors.len() * rows.len(), self.planes.width());
        for (at, (plane, factor)) in planes_and_factors.into_iter().enumerate() {
            self.write_rows(plane, rows, factor, &mut all, at * rows.len());
        }
        Covariance::of(&all, identity, self.floor())
    }

    fn fit_slice<'t>(
        &self,
        slice: &StoredSlice,
        pooled: &'t Covariance<'t, f64>,
    ) -> Box<dyn SliceFit + 't> {
        match slice.planes.len() {
            1 => Box::new(self.residuals::<f64>(slice, pooled)),
            _ => Box::new(self.residuals::<Complex<f64>>(slice, pooled)),
        }
    }

    fn residuals<'t, E: Scalar<Real = f64>>(
        &self,
        slice: &StoredSlice,
        pooled: &'t Covariance<'t, f64>,
    ) -> Residuals<'t, E> {
        let covariance = Covariance::of(&self.rows_of(slice, &self.deal.y), pooled, self.floor());
        let divided = covariance.divide(&self.rows_of(slice, &self.deal.x));
        let diagonal = covariance.diagonal_of_inverse.clone();
        Residuals { covariance, divided, diagonal, left_out: Vec::new() }
    }

    /// Some rows of a slice, centred and scaled.
    fn rows_of<E: Scalar<Real = f64>>(&self, slice: &StoredSlice, rows: &[usize]) -> Mat<E> {
        let of_plane = |plane| {
            let mut part = zeros(rows.len(), self.planes.width());
            self.write_rows(plane, rows, 1.0, &mut part, 0);
            part
        };
        join(&Vec::from_iter(slice.planes.clone().map(of_plane)))
    }
}

/// The mean and the variance of each column over some rows.
fn moments(plane: &Mat<f64>, rows: &[usize]) -> (Vec<f64>, Vec<f64>) {
    let of_column = |j: usize| {
        let (column, count) = (plane.col_as_slice(j), rows.len() as f64);
        // From the first entry, so that a constant column has its own value as its mean.
        let first = column[rows[0]];
        let mean = first + rows.iter().map(|&row| column[row] - first).sum::<f64>() / count;
        (mean, rows.iter().map(|&row| (column[row] - mean).powi(2)).sum::<f64>() / count)
    };
    (0..plane.ncols()).map(of_column).unzip()
}

/// One real or complex slice.
trait SliceFit: Send {
    /// The mean square of each column's residuals in X.
    fn scores(&self) -> Vec<f64>;
    /// From now on, this column no longer helps to predict the others.
    fn leave_out(&mut self, column: usize);
    /// A column for each that was left out, for rows whose columns have yet to be multiplied by `factors`.
    fn filter(&self, factors: &[f64]) -> Mat<Complex<f64>>;
}

/// Θ is the inverse of the covariance of the columns that are left.
struct Residuals<'a, E> {
    /// Of all columns.
    covariance: Covariance<'a, E>,
    /// X·Θ.
    divided: Mat<E>,
    /// That of Θ.
    diagonal: Vec<f64>,
    /// For each column j that was left out, row j of Θ at that time, over √Θⱼⱼ.
    left_out: Vec<Mat<E>>,
}

impl<E: Scalar<Real = f64>> SliceFit for Residuals<'_, E> {
    fn scores(&self) -> Vec<f64> {
        let rows = self.divided.nrows() as f64;
        let score = |(length, diagonal): (f64, &f64)| length * length / (rows * diagonal);
        column_norms(&self.divided).into_iter().zip(&self.diagonal).map(score).collect()
    }

    /// That is one step of a Cholesky factorisation of Θ.
    fn leave_out(&mut self, column: usize) {
        let mut unit = zeros(1, self.diagonal.len());
        unit[(0, column)] = E::ONE;
        let mut row = self.covariance.divide(&unit);
        for earlier in &self.left_out {
            let factor = earlier[(0, column)].conj();
            (0..row.ncols()).for_each(|j| row[(0, j)] -= factor * earlier[(0, j)]);
        }
        let over_root = self.diagonal[column].sqrt().recip();
        let row = scaled(&row, over_root);
        let residuals = scaled(&pick_columns(&self.divided, &[column]), over_root);
        subtract_product(self.divided.as_mut(), &residuals, &row);
        let at_first = &self.covariance.diagonal_of_inverse;
        for (j, diagonal) in self.diagonal.iter_mut().enumerate() {
            *diagonal = (*diagonal - row[(0, j)].abs_squared()).max(f64::EPSILON * at_first[j]);
        }
        self.left_out.push(row);
    }

    fn filter(&self, factors: &[f64]) -> Mat<Complex<f64>> {
        let entry = |j: usize, at: usize| self.left_out[at][(0, j)].conj().scaled(factors[j]);
        convert(Mat::from_fn(factors.len(), self.left_out.len(), entry).as_ref(), 1.0)
    }
}
