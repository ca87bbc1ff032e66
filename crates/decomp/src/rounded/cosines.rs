//! The DCT along an axis. It gathers a smooth vector into a few numbers, and changes no distance.

use tubal_tensor_core::{Axis, Tensor};
use tubal_transform::{Spectrum, Transform, TransformError};

pub(super) fn to_cosines(x: &Tensor<f64>, axis: Axis) -> Result<Tensor<f64>, TransformError> {
    let dct = Transform::dct(x.shape()[axis.index()])?;
    let spectrum = dct.forward(x.swap_axes(axis, Axis::Frontal))?;
    Ok(spectrum.packed().swap_axes(axis, Axis::Frontal).to_tensor())
}

pub(super) fn from_cosines(x: &Tensor<f64>, axis: Axis) -> Result<Tensor<f64>, TransformError> {
    let dct = Transform::dct(x.shape()[axis.index()])?;
    let spectrum = Spectrum::from_packed(&dct, x.swap_axes(axis, Axis::Frontal).to_tensor())?;
    Ok(spectrum.into_tensor()?.swap_axes(axis, Axis::Frontal).to_tensor())
}
