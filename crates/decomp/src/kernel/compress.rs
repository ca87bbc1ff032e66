//! Revealing the rank.

use tubal_dense::{
    AsMatrix, DenseError, Mat, Qr, Real, Scalar, Vectors, adjoint, has_values_above, identity,
    inverse_norm, mul, scale_columns, svd, thin_qr, to_owned,
};

/// `a = basis·rows` but for a negligible part: orthonormal columns, times independent rows.
#[derive(Clone)]
pub(crate) struct Compressed<E> {
    pub(crate) basis: Mat<E>,
    pub(crate) rows: Mat<E>,
}

impl<E: Scalar> Compressed<E> {
    /// Drops the singular values that are at most `floor`.
    pub(crate) fn new<'a>(a: impl AsMatrix<'a, E>, floor: f64) -> Result<Self, DenseError> {
        Self::keeping(a, floor, 0)
    }

    /// As `new`, but keeps at least `least_rank` values.
    pub(crate) fn keeping<'a>(
        a: impl AsMatrix<'a, E>,
        floor: f64,
        least_rank: usize,
    ) -> Result<Self, DenseError> {
        // A QR costs a fraction of an SVD, and proves full rank when there is room to spare.
        let (m, n) = a.operand().shape();
        if m > n {
            let (basis, rows) = thin_qr(a);
            if inverse_norm(&rows) * floor < 1.0 {
                return Ok(Self { basis, rows });
            }
        } else if has_values_above(adjoint(a), floor)
            || inverse_norm(&Qr::new(to_owned(adjoint(a))).r()) * floor < 1.0
        {
            return Ok(Self { basis: identity(m, m), rows: to_owned(a) });
        }
        let svd = svd(a, Vectors::Thin)?;
        let rank = svd.values().partition_point(|value| value.as_f64() > floor);
        let (basis, values, mut v) = svd.truncated(rank.max(least_rank)).into_parts();
        scale_columns(&mut v, &values);
        Ok(Self { basis, rows: to_owned(adjoint(&v)) })
    }

    pub(crate) fn rank(&self) -> usize {
        self.rows.nrows()
    }

    pub(crate) fn to_matrix(&self) -> Mat<E> {
        mul(&self.basis, &self.rows)
    }
}
