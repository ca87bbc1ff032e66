//! Between a factorisation's tensors and its kernel's matrices.

use std::borrow::Cow;

use tubal_tensor_core::{Scalar, Tensor};
use tubal_transform::{IntoSpectrum, Slice, Spectrum, Transform};

use crate::DecompError;

/// The spectrum of an input, whose errors carry its letter.
pub(crate) fn input<'a, T: Scalar>(
    name: char,
    x: impl IntoSpectrum<T> + 'a,
    transform: &Transform<T>,
) -> Result<Cow<'a, Spectrum<T>>, DecompError> {
    x.into_spectrum(transform).map_err(|cause| DecompError::Input { name, cause })
}

/// Refuses square factors that memory cannot hold, before a kernel asks for one.
pub(crate) fn check_room<T: Scalar>(
    order: usize,
    transform: &Transform<T>,
) -> Result<(), DecompError> {
    Ok(Tensor::<T>::zeros([order, order, transform.tube_len()]).map(drop)?)
}

/// From the N factors of each slice to the slices of each factor.
pub(crate) fn regroup<F, const N: usize>(
    per_slice: impl IntoIterator<Item = [F; N]>,
) -> [Vec<F>; N] {
    let mut per_factor = std::array::from_fn(|_| Vec::new());
    for factors in per_slice {
        per_factor.iter_mut().zip(factors).for_each(|(all, factor)| all.push(factor));
    }
    per_factor
}

pub(crate) fn to_tensor<T: Scalar>(
    transform: &Transform<T>,
    slices: Vec<Slice<T::Real>>,
) -> Result<Tensor<T>, DecompError> {
    Ok(Spectrum::from_slices(transform, slices)?.into_tensor()?)
}

/// `left∗middle∗rightᴴ`.
pub(crate) fn multiply_out<T: Scalar>(
    transform: &Transform<T>,
    [left, middle, right]: [&Tensor<T>; 3],
) -> Result<Tensor<T>, DecompError> {
    let first = transform.forward(left)?.product(&transform.forward(middle)?)?;
    Ok(first.product(&transform.forward(right)?.adjoint()?)?.into_tensor()?)
}
