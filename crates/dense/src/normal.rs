//! Singular vectors from the eigenvectors of `aᴴ·a`.

use faer::{Mat, MatRef};

use crate::{Real, Scalar, Svd, cholesky, gram, leading_eigenpairs, mul, normalize_columns};

/// Where this route is quicker than bidiagonalising, mostly by 10 to 40%.
const ORDERS: std::ops::RangeInclusive<usize> = 48..=256;

/// Rids the first `count` of some right singular vectors `v`, and their images `u = a·v`, of their
/// parts along the others. Errors of θ become θ². The values must be distinct.
///
/// Inner products of the images are exact relative to the values involved, where `aᴴ·a` was exact
/// only relative to the largest.
pub fn refine_singular_vectors<E: Scalar>(
    u: &Mat<E>,
    v: &Mat<E>,
    count: usize,
) -> (Mat<E>, Mat<E>) {
    let (images, overlaps) = (gram(u), gram(v));
    let square = |j: usize| images[(j, j)].re();
    let correction = Mat::from_fn(v.ncols(), count, |i, j| {
        if i == j {
            return E::ONE;
        }
        (images[(i, j)] - overlaps[(i, j)].scaled(square(j)))
            .scaled(E::Real::ONE / (square(j) - square(i)))
    });
    (mul(u, &correction), mul(v, &correction))
}

/// The thin SVD of a balanced matrix that is not wide, if its values lie so far apart that the
/// eigenvectors are right to √ε. One refinement then makes them right to ε.
pub(crate) fn normal_svd<E: Scalar>(a: MatRef<'_, E>) -> Option<Svd<E>> {
    let (n, enough) = (a.ncols(), E::PRECISION.sqrt());
    if !ORDERS.contains(&n) || E::PRECISION > f64::EPSILON {
        return None;
    }
    // Most matrices that will not do show it in Cholesky's pivots, for a tenth of the cost.
    let normal = gram(a);
    let l = cholesky(normal.clone())?;
    let pivots = || (0..n).map(|j| l[(j, j)].abs_squared().as_f64());
    (pivots().fold(f64::INFINITY, f64::min) > 1e4 * enough * pivots().fold(0.0, f64::max))
        .then_some(())?;

    let (mut squares, v) = leading_eigenpairs(normal, n).ok()?;
    squares.push(0.0);
    squares.windows(2).all(|pair| pair[0] - pair[1] > enough * squares[0]).then_some(())?;
    let (mut u, mut v) = refine_singular_vectors(&mul(a, &v), &v, n);
    let lengths = normalize_columns(&mut u).into_iter().zip(normalize_columns(&mut v));
    Some(Svd { values: lengths.map(|(image, vector)| image / vector).collect(), u, v })
}
