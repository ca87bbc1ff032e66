//! Algorithms 1 and 2: the product and the pseudoinverse.

use tubal_decomp::{DecompError, default_rank_cutoff};
use tubal_dense::{Mat, MatRef, Vectors, adjoint, mul, scale_columns, svd};
use tubal_tensor_core::{Scalar, Tensor};
use tubal_transform::{Spectrum, Transform, TransformError, slicewise};

/// Algorithm 1: the t-product `X∗Y`. The fast form is [`Transform::product`].
///
/// # Errors
/// If the shapes do not conform, an entry is not finite, or the result overflows.
pub fn product<T: Scalar>(
    x: &Tensor<T>,
    y: &Tensor<T>,
    transform: &Transform<T>,
) -> Result<Tensor<T>, TransformError> {
    let (left, right) = (x.shape(), y.shape());
    if left[1] != right[0] {
        return Err(TransformError::NotConformable { left, right });
    }
    let (x_hat, y_hat) = (transform.forward(x)?, transform.forward(y)?);
    let mut result = Spectrum::zeros(transform, left[0], right[1])?;
    let writer = result.writer();
    slicewise!("product", [&x_hat, &y_hat], |k, [a, b]| writer.write(k, mul(a, b)))?;
    result.into_tensor()
}

/// Algorithm 2: the pseudoinverse `X†`. The fast form is [`tubal_decomp::pinv`].
///
/// A singular value counts as zero by the scale of the whole tensor, so that a slice of mere
/// round-off is not inverted.
///
/// # Errors
/// If the tubes do not fit the transform, an entry is not finite, or the result overflows.
pub fn pinv<T: Scalar>(x: &Tensor<T>, transform: &Transform<T>) -> Result<Tensor<T>, DecompError> {
    let [n1, n2, _] = x.shape();
    let x_hat = transform.forward(x)?;
    let floor = default_rank_cutoff::<T>(x.shape()) * x_hat.scale()?;
    let mut result = Spectrum::zeros(transform, n2, n1)?;
    let writer = result.writer();
    slicewise!("pseudoinverse", [&x_hat], |k, [a]| writer.write(k, matrix_pinv(a, floor)?))?;
    Ok(result.into_tensor()?)
}

/// The pseudoinverse of one slice, which Algorithms 2 and 7 call. Singular values up to `floor`
/// count as zero.
///
/// # Errors
/// If an entry is not finite, or the result overflows.
pub fn matrix_pinv<E: Scalar>(a: MatRef<'_, E>, floor: f64) -> Result<Mat<E>, TransformError> {
    let (u, values, mut v) = svd(a, Vectors::Thin)?.above(E::Real::of(floor)).into_parts();
    let reciprocals: Vec<_> = values.iter().map(|&value| E::Real::ONE / value).collect();
    if !reciprocals.iter().all(|reciprocal| reciprocal.is_finite_scalar()) {
        return Err(TransformError::Overflow);
    }
    scale_columns(&mut v, &reciprocals);
    Ok(mul(&v, adjoint(&u)))
}
