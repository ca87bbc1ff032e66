//! Builds tensors and spectra from random entries. Each keeps its structure, such as a given rank,
//! whatever the entries are, so shrinking cannot spoil it.

use tubal_dense::{diagonal, norm, orthonormal_basis, scaled};
use tubal_tensor_core::{Complex, Scalar, Shape, Tensor};
use tubal_transform::{Transform, TransformError};

use super::shrink::Entries;
use crate::slices::{Matrix, Slices, is_real};

/// How far a basis from `planted` lies from columns of the identity. Each of TDEIM's pivots then
/// stays more than twice as large as any other candidate.
const NOISE: f64 = 0.3;

/// `count` values, evenly spaced from 1 down to above ¼.
pub(super) fn separated(count: usize) -> Vec<f64> {
    (0..count).map(|j| 1.0 - 0.75 * j as f64 / count as f64).collect()
}

impl Entries<'_> {
    pub(super) fn tensor<T: Scalar>(&mut self, shape: Shape) -> Result<Tensor<T>, TransformError> {
        self.next_block();
        Ok(Tensor::from_fn(shape, |i, j, k| {
            let re = self.at([i, j, k, 0]);
            let im = if T::IS_COMPLEX { self.at([i, j, k, 1]) } else { 0.0 };
            T::from_parts(Scalar::of(re), Scalar::of(im)).unwrap_or_default()
        })?)
    }

    fn slices<T: Scalar>(&mut self, t: &Transform<T>, rows: usize, columns: usize) -> Slices {
        self.next_block();
        let slice = |(k, &kind)| {
            Matrix::from_fn(rows, columns, |i, j| {
                let im = if is_real::<T>(kind) { 0.0 } else { self.at([i, j, k, 1]) };
                Complex::new(self.at([i, j, k, 0]), im)
            })
        };
        Slices(t.slices().iter().enumerate().map(slice).collect())
    }

    /// Orthonormal columns, for `rows ≥ columns`.
    pub(super) fn orthonormal<T: Scalar>(
        &mut self,
        t: &Transform<T>,
        rows: usize,
        columns: usize,
    ) -> Slices {
        self.slices(t, rows, columns).orthonormalized()
    }

    /// As many of `values` as fit are the singular values of each slice, and the others are zero.
    pub(super) fn with_values<T: Scalar>(
        &mut self,
        t: &Transform<T>,
        [rows, columns]: [usize; 2],
        values: &[f64],
    ) -> Slices {
        let rank = values.len().min(rows).min(columns);
        let (u, v) = (self.orthonormal(t, rows, rank), self.orthonormal(t, columns, rank));
        &u.stretched(values) * &v.adjoint()
    }

    /// Shuffled columns of the identity, the same in every slice, plus noise: a well-conditioned
    /// basis whose TDEIM indices round-off cannot change. For `rows ≥ columns`.
    pub(super) fn planted<T: Scalar>(
        &mut self,
        t: &Transform<T>,
        rows: usize,
        columns: usize,
    ) -> Slices {
        self.next_block();
        let mut order: Vec<_> = (0..rows).map(|i| (self.at([i, 0, 0, 0]), i)).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.slices(t, rows, columns).map(|noise| {
            let mut basis = scaled(noise, NOISE / norm(noise).max(1.0));
            (0..columns).for_each(|j| basis[(order[j].1, j)] += 1.0);
            basis
        })
    }
}

impl Slices {
    pub(super) fn orthonormalized(&self) -> Self {
        self.map(|a| orthonormal_basis(a))
    }

    /// Column `j` times `values[j]`.
    pub(super) fn stretched(&self, values: &[f64]) -> Self {
        self * &self.map(|a| diagonal(a.ncols(), a.ncols(), &values[..a.ncols()]))
    }
}
