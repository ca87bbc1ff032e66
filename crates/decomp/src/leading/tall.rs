//! Tall tensors, by way of their triangles. With `X = Q∗R`, the lateral basis of X is that of R, and
//! its horizontal basis is R's, multiplied by `Q = X∗R†`. So Q is never formed.

use tubal_dense::{
    DenseError, Mat, MatRef, Scalar, Vectors, adjoint, convert, mul, scale_columns, svd, triangle,
};

use super::{Leading, Request, routes};
use crate::cutoff::Cutoff;

/// Whether the triangle is so much smaller, and the slice so large, that it pays.
pub(super) fn is_tall<E>(a: MatRef<'_, E>) -> bool {
    a.nrows() >= 2048.max(8 * a.ncols())
}

pub(super) fn pair<E: Scalar>(
    matrices: [MatRef<'_, E>; 2],
    cutoffs: [Cutoff; 2],
    request: Request,
) -> Result<Leading<E>, DenseError> {
    let triangles =
        [0, 1].map(|at| convert::<_, E>(triangle(matrices[at], cutoffs[at].unit).as_ref(), 1.0));
    let balanced = cutoffs.map(|cutoff| Cutoff { unit: 1.0, ..cutoff });
    let mut found = routes::pair(triangles.each_ref().map(Mat::as_ref), balanced, request)?;
    for (at, basis) in [0, 2].into_iter().enumerate() {
        let weights = combination(triangles[at].as_ref(), found.bases[basis].as_ref())?;
        found.bases[basis] = mul(matrices[at], &weights);
    }
    Ok(found)
}

/// Columns `w` for which `r·w` points as `basis` does, which lies in the range of `r`. Each has the
/// length 1 or 0.
pub(crate) fn combination<E: Scalar>(
    r: MatRef<'_, E>,
    basis: MatRef<'_, E>,
) -> Result<Mat<E>, DenseError> {
    let whole = svd(r, Vectors::Thin)?;
    let largest = whole.values().first().copied().unwrap_or_default();
    let (u, values, mut v) = whole.above(largest * E::Real::of(E::PRECISION)).into_parts();
    scale_columns(&mut v, &values.iter().map(|&value| largest / value).collect::<Vec<_>>());
    let mut weights = mul(&v, &mul(adjoint(&u), basis));
    tubal_dense::normalize_columns(&mut weights);
    Ok(weights)
}
