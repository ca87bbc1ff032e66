//! Tensors put together from blocks.

use crate::{AsView, Axis, Scalar, Tensor, TensorError, TensorRef};

impl<T: Clone> Tensor<T> {
    /// The slices of all the parts, one part after another. `axis` is their kind, so
    /// [`Axis::Lateral`] sets the parts side by side.
    ///
    /// ```
    /// use tubal_tensor_core::{Axis, Tensor};
    ///
    /// let (a, b) = (Tensor::<f64>::zeros([2, 3, 4])?, Tensor::zeros([2, 1, 4])?);
    /// assert_eq!(Tensor::concatenate(Axis::Lateral, &[&a, &b])?.shape(), [2, 4, 4]);
    /// # Ok::<(), tubal_tensor_core::TensorError>(())
    /// ```
    ///
    /// # Errors
    /// If there is no part, or their other two lengths differ.
    pub fn concatenate(axis: Axis, parts: &[impl AsView<T>]) -> Result<Self, TensorError> {
        let first = parts.first().ok_or(TensorError::NoParts)?.as_view().shape();
        let (mut shape, along) = (first, axis.index());
        shape[along] = 0;
        for other in parts.iter().map(|part| part.as_view().shape()) {
            if (0..3).any(|at| at != along && other[at] != first[at]) {
                return Err(TensorError::NotJoinable { axis, shapes: [first, other] });
            }
            shape[along] = shape[along].saturating_add(other[along]);
        }
        let mut data = crate::tensor::reserve(shape)?;
        // In column-major order, each part gives one run of entries for each value of the later indices.
        let runs = if shape.contains(&0) { 0 } else { shape[along + 1..].iter().product() };
        for run in 0..runs {
            for part in parts {
                let part = match axis {
                    Axis::Horizontal => {
                        part.as_view().frontal(run / shape[1]).lateral(run % shape[1])
                    }
                    Axis::Lateral => part.as_view().frontal(run),
                    Axis::Frontal => part.as_view(),
                };
                match part.as_slice() {
                    Some(entries) => data.extend_from_slice(entries),
                    None => data.extend(part.iter().cloned()),
                }
            }
        }
        Ok(Self { shape, data })
    }
}

impl<T: Scalar> TensorRef<'_, T> {
    /// The `n1·n3 × n2·n3` matrix, as a tensor with one frontal slice, whose block (p, q) is frontal
    /// slice `p − q` modulo n3. Under the DFT, it times `b.unfold()` is the unfolding of the
    /// t-product with `b`. It is n3 times as large as the tensor, and meant for teaching and tests.
    ///
    /// # Errors
    /// If there is no memory for it.
    pub fn block_circulant(self) -> Result<Tensor<T>, TensorError> {
        let n3 = self.shape()[2];
        self.block_matrix(|p, q| Some((n3 + p - q) % n3))
    }

    /// The matrix of the same size with the frontal slices along its diagonal.
    ///
    /// # Errors
    /// If there is no memory for it.
    pub fn block_diagonal(self) -> Result<Tensor<T>, TensorError> {
        self.block_matrix(|p, q| (p == q).then_some(p))
    }

    fn block_matrix(
        self,
        slice: impl Fn(usize, usize) -> Option<usize>,
    ) -> Result<Tensor<T>, TensorError> {
        let [n1, n2, n3] = self.shape();
        Tensor::from_fn([n1 * n3, n2 * n3, 1], |i, j, _| {
            slice(i / n1, j / n2).map_or(T::ZERO, |k| self[[i % n1, j % n2, k]])
        })
    }
}

impl<T: Scalar> Tensor<T> {
    /// See [`TensorRef::block_circulant`].
    pub fn block_circulant(&self) -> Result<Self, TensorError> {
        self.view().block_circulant()
    }

    /// See [`TensorRef::block_diagonal`].
    pub fn block_diagonal(&self) -> Result<Self, TensorError> {
        self.view().block_diagonal()
    }
}
