//! The same entries in another shape, or with the axes in another order.

use crate::layout::{Layout, check_fills};
use crate::{Axis, Shape, Tensor, TensorError, TensorRef};

impl<T> TensorRef<'_, T> {
    /// The view whose three axes are these axes of `self`, like NumPy's `transpose`.
    ///
    /// ```
    /// use tubal_tensor_core::Axis::{Frontal, Horizontal, Lateral};
    /// # use tubal_tensor_core::Tensor;
    ///
    /// let x = Tensor::<f64>::zeros([2, 3, 4])?;
    /// assert_eq!(x.permute_axes([Frontal, Horizontal, Lateral])?.shape(), [4, 2, 3]);
    /// # Ok::<(), tubal_tensor_core::TensorError>(())
    /// ```
    ///
    /// # Errors
    /// If an axis is named twice.
    pub fn permute_axes(self, order: [Axis; 3]) -> Result<Self, TensorError> {
        let [a, b, c] = order;
        if a == b || b == c || a == c {
            return Err(TensorError::RepeatedAxis { order });
        }
        let pick = |of: [usize; 3]| order.map(|axis| of[axis.index()]);
        Ok(Self {
            layout: Layout { shape: pick(self.shape()), strides: pick(self.strides()) },
            ..self
        })
    }
}

impl<T> Tensor<T> {
    /// A view of the entries in another shape. As in MATLAB, the first index runs fastest.
    ///
    /// # Errors
    /// If the shape has another number of entries.
    pub fn reshape(&self, shape: Shape) -> Result<TensorRef<'_, T>, TensorError> {
        TensorRef::from_column_major(shape, &self.data)
    }

    /// As [`reshape`](Self::reshape), for the tensor itself.
    ///
    /// # Errors
    /// If the shape has another number of entries.
    pub fn into_shape(self, shape: Shape) -> Result<Self, TensorError> {
        check_fills(shape, self.len()).map(|()| Self { shape, ..self })
    }

    /// See [`TensorRef::swap_axes`].
    pub fn swap_axes(&self, a: Axis, b: Axis) -> TensorRef<'_, T> {
        self.view().swap_axes(a, b)
    }

    /// See [`TensorRef::permute_axes`].
    pub fn permute_axes(&self, order: [Axis; 3]) -> Result<TensorRef<'_, T>, TensorError> {
        self.view().permute_axes(order)
    }
}
