//! Steps that the factorisations share: transforming inputs, allocating factors, and multiplying
//! out.

use std::borrow::Cow;

use tubal_tensor_core::{Scalar, Tensor};
use tubal_transform::{IntoSpectrum, Spectrum, Transform};

use crate::DecompError;

/// The spectrum of an input. If it is owned, it is dropped before the factors are transformed back.
pub(crate) type Input<'a, T> = Cow<'a, Spectrum<T>>;

/// The spectrum of an input, whose errors carry its letter.
pub(crate) fn input<'a, T: Scalar>(
    name: char,
    x: impl IntoSpectrum<T> + 'a,
    transform: &Transform<T>,
) -> Result<Input<'a, T>, DecompError> {
    x.into_spectrum(transform).map_err(|cause| DecompError::Input { name, cause })
}

/// Spectra of zeros for factors with these numbers of rows and columns. A factor too large for
/// memory gives an error here, before a kernel tries to allocate a slice of it.
pub(crate) fn blank_spectra<T: Scalar, const N: usize>(
    transform: &Transform<T>,
    sides: [[usize; 2]; N],
) -> Result<[Spectrum<T>; N], DecompError> {
    let spectra = sides.iter().map(|&[rows, columns]| Spectrum::zeros(transform, rows, columns));
    Ok(spectra.collect::<Result<Vec<_>, _>>()?.try_into().expect("there are N of them"))
}

/// `left∗middle∗rightᴴ`.
pub(crate) fn multiply_out<T: Scalar>(
    transform: &Transform<T>,
    [left, middle, right]: [&Tensor<T>; 3],
) -> Result<Tensor<T>, DecompError> {
    let first = transform.forward(left)?.product(&transform.forward(middle)?)?;
    Ok(first.product_adjoint(&transform.forward(right)?)?.into_tensor()?)
}
