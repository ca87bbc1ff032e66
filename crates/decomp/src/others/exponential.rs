//! The exponential of a square tensor.

use tubal_dense::exponential;
use tubal_tensor_core::{Scalar, Tensor};
use tubal_transform::{IntoSpectrum, Spectrum, Transform, TransformError, slicewise};

use crate::DecompError;
use crate::common::factors::input;
use crate::error::check_square;

/// The exponential `I + A + A∗A/2 + …` of a square tensor, as Lund defines it, in O(n³·n3).
///
/// It uses no eigenvectors, so it is right for defective slices too. Other functions need a
/// Hermitian tensor, and are methods of [`Teigh`](crate::Teigh).
///
/// ```
/// use tubal_decomp::texp;
/// # use tubal_transform::{Transform, random};
///
/// let (a, dft) = (random::gaussian::<f64>([4, 4, 3], 1)? / 4.0, Transform::dft(3)?);
/// let there_and_back = dft.product(texp(&a, &dft)?, texp(-a, &dft)?)?;
/// assert!(there_and_back.relative_distance(dft.identity(4)?)? < 1e-13);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If A is not square, the tubes do not fit the transform, an entry is not finite, or the result
/// overflows.
pub fn texp<T: Scalar>(
    a: impl IntoSpectrum<T>,
    transform: &Transform<T>,
) -> Result<Tensor<T>, DecompError> {
    let a = input('A', a, transform)?;
    let n = check_square(a.shape())?;
    let mut result = Spectrum::zeros(transform, n, n)?;
    let writer = result.writer();
    slicewise!("exponential", [&a], |k, [a]| {
        writer.write(k, exponential(a).map_err(|_| TransformError::Overflow)?)
    })?;
    Ok(result.into_tensor()?)
}
