//! Singular vectors from the eigenvectors of `aᴴ·a`.

use faer::{Mat, MatRef};

use crate::{
    Real, Scalar, Svd, cholesky, convert, gram, leading_eigenpairs, mul, normalize_columns,
};

/// Whether this method is quicker than bidiagonalising a matrix of so many columns. The limit is
/// lower in single precision, because the method always works in double.
pub(super) fn is_quicker<E: Scalar>(columns: usize) -> bool {
    (16..=if E::PRECISION > f64::EPSILON { 128 } else { 256 }).contains(&columns)
}

/// Improves the first `count` of some approximate right singular vectors `v`, and their images
/// `u = a·v`, by removing their parts along the other vectors. An error of θ becomes θ². The
/// singular values must be distinct.
///
/// This works because inner products of the images are accurate relative to the values involved,
/// whereas `aᴴ·a` is accurate only relative to the largest.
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

/// The thin SVD of a matrix that is scaled to near 1 and is not wide. It is `None` unless the
/// values lie so far apart that the eigenvectors, found in double precision, are right to √ε. One
/// refinement then makes them right to ε.
pub(super) fn svd<E: Scalar>(a: MatRef<'_, E>) -> Option<Svd<E>> {
    if E::PRECISION == f64::EPSILON {
        return by_eigenvectors(a, E::PRECISION);
    }
    let wide = convert::<E, E::Widened>(a, 1.0);
    let Svd { u, values, v } = by_eigenvectors(wide.as_ref(), E::PRECISION)?;
    let values = values.into_iter().map(E::Real::of).collect();
    Some(Svd { u: convert(u.as_ref(), 1.0), values, v: convert(v.as_ref(), 1.0) })
}

fn by_eigenvectors<E: Scalar>(a: MatRef<'_, E>, precision: f64) -> Option<Svd<E>> {
    let (n, least_gap) = (a.ncols(), E::PRECISION / precision.sqrt());
    // Most matrices that will not do show it in Cholesky's pivots, for a tenth of the cost.
    let normal = gram(a);
    let l = cholesky(normal.clone())?;
    let pivots = || (0..n).map(|j| l[(j, j)].abs_squared().as_f64());
    (pivots().fold(f64::INFINITY, f64::min) > 1e3 * least_gap * pivots().fold(0.0, f64::max))
        .then_some(())?;

    let (mut squares, mut v) = leading_eigenpairs(normal, n).ok()?;
    squares.push(0.0);
    let gaps = squares.windows(2).map(|pair| (pair[0] - pair[1]) / squares[0]);
    let gap = gaps.fold(f64::INFINITY, f64::min);
    (gap > least_gap).then_some(())?;
    let mut u = mul(a, &v);
    if E::PRECISION > precision * gap {
        (u, v) = refine_singular_vectors(&u, &v, n);
    }
    let lengths = normalize_columns(&mut u).into_iter().zip(normalize_columns(&mut v));
    Some(Svd { values: lengths.map(|(image, vector)| image / vector).collect(), u, v })
}
