//! Copies that rearrange: gathering by index lists, folding and unfolding.

use crate::{Axis, Tensor, TensorError, TensorRef};

impl<T: Clone> TensorRef<'_, T> {
    /// Copies the slices along `axis` that `indices` names, in that order. Indices may repeat.
    ///
    /// # Errors
    /// If an index is out of range.
    pub fn gather(self, axis: Axis, indices: &[usize]) -> Result<Tensor<T>, TensorError> {
        let mut shape = self.shape();
        if let Some(&index) = indices.iter().find(|&&index| index >= shape[axis.index()]) {
            return Err(TensorError::IndexOutOfRange { axis, index, shape });
        }
        shape[axis.index()] = indices.len();
        let mut data = crate::tensor::reserve(shape)?;
        let ([n1, n2, n3], [s1, s2, s3]) = (shape, self.strides());
        let source = |along: Axis, at: usize| if along == axis { indices[at] } else { at };
        for k in 0..if n1 * n2 == 0 { 0 } else { n3 } {
            for j in 0..n2 {
                let column =
                    &self.data[source(Axis::Lateral, j) * s2 + source(Axis::Frontal, k) * s3..];
                match (axis, s1) {
                    (Axis::Horizontal, _) => {
                        data.extend(indices.iter().map(|i| column[i * s1].clone()))
                    }
                    (_, 1) => data.extend_from_slice(&column[..n1]),
                    _ => data.extend((0..n1).map(|i| column[i * s1].clone())),
                }
            }
        }
        Ok(Tensor { shape, data })
    }

    /// The frontal slices stacked on top of each other, of shape `n1·n3 × n2 × 1`.
    pub fn unfold(self) -> Tensor<T> {
        let [n1, n2, n3] = self.shape();
        Tensor {
            shape: [n1 * n3, n2, 1],
            data: self.swap_axes(Axis::Lateral, Axis::Frontal).to_vec(),
        }
    }

    /// The inverse of [`unfold`](Self::unfold): cuts a stack into `n3` frontal slices.
    ///
    /// # Errors
    /// Unless the shape is `n1·n3 × n2 × 1` for some `n1`, with `n3 > 0`.
    pub fn fold(self, n3: usize) -> Result<Tensor<T>, TensorError> {
        let shape @ [rows, n2, depth] = self.shape();
        if depth != 1 || n3 == 0 || !rows.is_multiple_of(n3) {
            return Err(TensorError::Fold { shape, n3 });
        }
        let n1 = rows / n3;
        Tensor::from_fn([n1, n2, n3], |i, j, k| self[[k * n1 + i, j, 0]].clone())
    }
}

impl<T: Clone> Tensor<T> {
    /// See [`TensorRef::gather`].
    pub fn gather(&self, axis: Axis, indices: &[usize]) -> Result<Self, TensorError> {
        self.view().gather(axis, indices)
    }

    /// See [`TensorRef::unfold`].
    pub fn unfold(&self) -> Self {
        self.view().unfold()
    }

    /// See [`TensorRef::fold`].
    pub fn fold(&self, n3: usize) -> Result<Self, TensorError> {
        self.view().fold(n3)
    }
}
