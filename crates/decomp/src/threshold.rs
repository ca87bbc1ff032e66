//! Singular value thresholding.

use tubal_dense::{DenseError, Mat, MatRef, Vectors, adjoint, mul, scale_columns, svd};
use tubal_tensor_core::{Scalar, Tensor};
use tubal_transform::{IntoSpectrum, Spectrum, Transform, slicewise};

use crate::DecompError;
use crate::error::check_parameter;
use crate::factors::input;

/// `U∗max(S − threshold, 0)∗Vᴴ`: lowers every singular value of every transformed slice.
///
/// Under a unitary transform this is the Y that minimises `threshold·‖Y‖⁎ + ½‖Y − X‖²`, for the
/// [nuclear norm](crate::SingularValues::nuclear_norm). It costs a t-SVD.
///
/// ```
/// use tubal_decomp::threshold_singular_values;
/// # use tubal_transform::Transform;
///
/// let dft = Transform::<f64>::dft(4)?;
/// let eye = dft.identity(3)?;
/// let shrunk = threshold_singular_values(&eye, 0.25, &dft)?;
/// assert!(shrunk.relative_distance(&eye * 0.75)? < 1e-15);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the threshold is negative or NaN, the tubes do not fit, or an entry is not finite.
pub fn threshold_singular_values<T: Scalar>(
    x: impl IntoSpectrum<T>,
    threshold: f64,
    transform: &Transform<T>,
) -> Result<Tensor<T>, DecompError> {
    check_parameter("threshold", threshold, threshold >= 0.0, "at least 0")?;
    let x = input('X', x, transform)?;
    let mut shrunk = Spectrum::zeros(transform, x.shape()[0], x.shape()[1])?;
    let writer = shrunk.writer();
    slicewise!("thresholding", [&x], |k, [a]| {
        let slice = shrink(a, T::Real::of(threshold)).map_err(DecompError::in_slice(k))?;
        Ok::<_, DecompError>(writer.write(k, slice)?)
    })?;
    Ok(shrunk.into_tensor()?)
}

fn shrink<E: Scalar>(a: MatRef<'_, E>, threshold: E::Real) -> Result<Mat<E>, DenseError> {
    let (mut u, mut values, v) = svd(a, Vectors::Thin)?.above(threshold).into_parts();
    values.iter_mut().for_each(|value| *value -= threshold);
    scale_columns(&mut u, &values);
    Ok(mul(&u, adjoint(&v)))
}
