//! The identity, and other f-diagonal tensors.

use tubal_dense::{Mat, parallel_map};
use tubal_tensor_core::{Scalar, Tensor};

use crate::{Slice, Spectrum, Transform, TransformError};

impl<T: Scalar> Transform<T> {
    /// The `n×n×n3` identity, with `I∗A = A`.
    ///
    /// # Errors
    /// If there is no memory for it.
    pub fn identity(&self, n: usize) -> Result<Tensor<T>, TransformError> {
        // A huge `n` must be refused here, since allocating the list of ones would abort.
        Tensor::<T>::zeros([n, n, self.tube_len()])?;
        self.f_diagonal(n, n, &vec![vec![T::Real::ONE; n]; self.slices().len()])
    }

    /// The `rows × columns × n3` tensor whose stored slice `k` has `values[k]` on its diagonal,
    /// followed by zeros. Such a tensor is called f-diagonal: all its frontal slices are diagonal.
    /// Only the tubes on the diagonal need transforming.
    ///
    /// # Errors
    /// Unless there is one list for each stored slice, none longer than the diagonal.
    pub fn f_diagonal(
        &self,
        rows: usize,
        columns: usize,
        values: &[Vec<T::Real>],
    ) -> Result<Tensor<T>, TransformError> {
        let mut tensor = Tensor::zeros([rows, columns, self.tube_len()])?;
        let len = rows.min(columns);
        if let Some(slice) = values.iter().position(|values| values.len() > len) {
            return Err(TransformError::BadSlice { slice });
        }
        let padded = |values: &Vec<T::Real>| {
            Slice::Real(Mat::from_fn(len, 1, |i, _| values.get(i).copied().unwrap_or_default()))
        };
        let tubes =
            Spectrum::from_slices(self, values.iter().map(padded).collect())?.into_tensor()?;
        let planes = tensor.as_mut_slice().chunks_mut((rows * columns).max(1));
        let batch = 1 + (1 << 16) / (rows * columns).max(1);
        parallel_map(planes, batch, &|k, plane: &mut [T]| {
            (0..len).for_each(|i| plane[i * (rows + 1)] = tubes[[i, 0, k]]);
        });
        Ok(tensor)
    }
}
