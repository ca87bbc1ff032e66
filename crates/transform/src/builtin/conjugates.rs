//! A complex matrix as a transform of real tensors.

use tubal_dense::{Mat, MatRef, adjoint, distance, norm, scale_columns, to_owned};
use tubal_tensor_core::{Complex, Real, Scalar};

use crate::{SliceKind, TransformError};

/// The real matrix that takes a tube to its coefficients, and the slices that those make.
///
/// A real row of `matrix` gives one coefficient. A pair of conjugate rows gives two: the real and
/// imaginary parts of the first row's result. Two rows count as conjugate if they miss it by at
/// most `tolerance` times their length, and are then averaged.
pub(super) fn real_form<R: Real>(
    matrix: MatRef<'_, Complex<R>>,
    tolerance: f64,
) -> Result<(Mat<R>, Vec<SliceKind>), TransformError> {
    let (n, row) = (matrix.nrows(), |i: usize| matrix.subrows(i, 1));
    let are_conjugate = |i: usize, j: usize| {
        distance(row(i).transpose(), adjoint(row(j))) <= R::of(tolerance) * norm(row(i))
    };
    let (mut slices, mut parts) = (Vec::new(), Vec::new());
    let mut left: Vec<usize> = (0..n).rev().collect();
    while let Some(i) = left.pop() {
        if are_conjugate(i, i) {
            parts.push((i, i, false));
            slices.push(SliceKind::Single);
            continue;
        }
        let partner = left.iter().position(|&j| are_conjugate(i, j));
        let partner = left.remove(partner.ok_or(TransformError::LeavesTheReals { row: i })?);
        parts.extend([(i, partner, false), (i, partner, true)]);
        slices.push(SliceKind::ConjugatePair);
    }
    let entry = |k: usize, j| {
        let (i, partner, is_imaginary) = parts[k];
        let (own, other) = (matrix[(i, j)], matrix[(partner, j)].conj());
        let mean = own + (other - own).scaled(R::of(0.5));
        if is_imaginary { mean.im } else { mean.re }
    };
    Ok((Mat::from_fn(n, n, entry), slices))
}

/// Multiplies the two rows of each conjugate pair by `factor`. With √2, the result has the singular
/// values of the complex matrix.
pub(super) fn weigh_pairs<T: Scalar>(matrix: &Mat<T>, slices: &[SliceKind], factor: f64) -> Mat<T> {
    let weights = |kind: &SliceKind| match kind {
        SliceKind::Single => vec![T::Real::ONE],
        SliceKind::ConjugatePair => vec![T::Real::of(factor); 2],
    };
    let mut transposed = to_owned(matrix.transpose());
    scale_columns(&mut transposed, &slices.iter().flat_map(weights).collect::<Vec<_>>());
    to_owned(transposed.transpose())
}
