//! Conversions to and from ndarray. Only those to an owned tensor can copy.

use ndarray::{Array3, ArrayView3, ArrayViewMut3, ShapeBuilder, StrideShape};

use crate::layout::Layout;
use crate::{Shape, Tensor, TensorError, TensorMut, TensorRef};

const VALID: &str = "a layout stays inside its data and does not overlap itself";

fn strided(layout: Layout) -> StrideShape<ndarray::Ix3> {
    layout.shape.strides(if layout.len() == 0 { [0; 3] } else { layout.strides })
}

fn layout_of(shape: Shape, strides: &[isize]) -> Option<Layout> {
    let stride = |axis: usize| match shape[axis] {
        0 | 1 => Some(1),
        _ => usize::try_from(strides[axis]).ok(),
    };
    Some(Layout { shape, strides: [stride(0)?, stride(1)?, stride(2)?] })
}

impl<'a, T> From<TensorRef<'a, T>> for ArrayView3<'a, T> {
    fn from(view: TensorRef<'a, T>) -> Self {
        Self::from_shape(strided(view.layout), view.data).expect(VALID)
    }
}

impl<'a, T> From<TensorMut<'a, T>> for ArrayViewMut3<'a, T> {
    fn from(view: TensorMut<'a, T>) -> Self {
        Self::from_shape(strided(view.layout), view.data).expect(VALID)
    }
}

impl<T> From<Tensor<T>> for Array3<T> {
    fn from(tensor: Tensor<T>) -> Self {
        Self::from_shape_vec(tensor.shape.f(), tensor.data).expect(VALID)
    }
}

/// Views a contiguous array, whatever the order of its axes.
impl<'a, T> TryFrom<ArrayView3<'a, T>> for TensorRef<'a, T> {
    type Error = TensorError;

    fn try_from(array: ArrayView3<'a, T>) -> Result<Self, TensorError> {
        let shape = array.dim().into();
        let parts = layout_of(shape, array.strides()).zip(array.to_slice_memory_order());
        let (layout, data) = parts.ok_or(TensorError::NotContiguous { shape })?;
        Ok(Self { data, layout })
    }
}

/// Views a contiguous array, whatever the order of its axes.
impl<'a, T> TryFrom<ArrayViewMut3<'a, T>> for TensorMut<'a, T> {
    type Error = TensorError;

    fn try_from(array: ArrayViewMut3<'a, T>) -> Result<Self, TensorError> {
        let shape = array.dim().into();
        let parts = layout_of(shape, array.strides()).zip(array.into_slice_memory_order());
        let (layout, data) = parts.ok_or(TensorError::NotContiguous { shape })?;
        Ok(Self { data, layout })
    }
}

/// Copies any array.
impl<T: Clone> From<ArrayView3<'_, T>> for Tensor<T> {
    fn from(array: ArrayView3<'_, T>) -> Self {
        Self { shape: array.dim().into(), data: array.t().iter().cloned().collect() }
    }
}

/// Takes over the array's memory if it is in Fortran order, and else copies the entries.
impl<T: Clone> From<Array3<T>> for Tensor<T> {
    fn from(array: Array3<T>) -> Self {
        if !array.t().is_standard_layout() {
            return array.view().into();
        }
        let (shape, len) = (array.dim().into(), array.len());
        // An array that was cut down in place still owns the entries outside it.
        let (mut data, first) = array.into_raw_vec_and_offset();
        data.drain(..first.unwrap_or(0));
        data.truncate(len);
        Self { shape, data }
    }
}
