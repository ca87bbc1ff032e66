//! Slices as faer matrices, and faer matrices as tensors.

use faer::{MatMut, MatRef};

use crate::layout::Layout;
use crate::{Axis, Tensor, TensorMut, TensorRef};

/// The shape and strides of the two axes that a slice along `axis` keeps.
fn matrix_layout(layout: Layout, axis: Axis) -> (usize, usize, isize, isize) {
    let [rows, columns] = [[1, 2], [0, 2], [0, 1]][axis.index()];
    // An empty matrix gets strides of 0, so that faer offsets no pointer past the data.
    let stride = |kept: usize| if layout.len() == 0 { 0 } else { layout.strides[kept] as isize };
    (layout.shape[rows], layout.shape[columns], stride(rows), stride(columns))
}

// faer has no safe constructor for two general strides, and a copy costs time in proportion to
// the slice: the `views` benchmarks measure both.
#[allow(unsafe_code)]
impl<'a, T> TensorRef<'a, T> {
    /// Slice `index` along `axis` as a faer matrix of the other two axes, without a copy.
    /// Panics out of range.
    ///
    /// ```
    /// use tubal_tensor_core::{Axis, Tensor};
    ///
    /// let x = Tensor::from_fn([2, 3, 4], |i, j, k| 100 * i + 10 * j + k)?;
    /// let slice = x.view().matrix(Axis::Horizontal, 1);
    /// assert_eq!((slice.shape(), slice[(2, 3)]), ((3, 4), 123));
    /// # Ok::<(), tubal_tensor_core::TensorError>(())
    /// ```
    #[track_caller]
    pub fn matrix(self, axis: Axis, index: usize) -> MatRef<'a, T> {
        let slice = self.slices(axis, index..=index);
        let (rows, columns, down, across) = matrix_layout(slice.layout, axis);
        // SAFETY: every offset of the layout lies in `slice.data`, which is shared for `'a`.
        unsafe { MatRef::from_raw_parts(slice.data.as_ptr(), rows, columns, down, across) }
    }
}

#[allow(unsafe_code)]
impl<'a, T> TensorMut<'a, T> {
    /// Slice `index` along `axis` as a mutable faer matrix, without a copy. Panics out of range.
    #[track_caller]
    pub fn matrix(self, axis: Axis, index: usize) -> MatMut<'a, T> {
        let slice = self.slices(axis, index..=index);
        let (rows, columns, down, across) = matrix_layout(slice.layout, axis);
        // SAFETY: every offset of the layout lies in `slice.data`, which is borrowed exclusively
        // for `'a`, and no two indices share an offset.
        unsafe { MatMut::from_raw_parts_mut(slice.data.as_mut_ptr(), rows, columns, down, across) }
    }
}

/// Copies a matrix into a tensor with one frontal slice.
impl<T: Clone> From<MatRef<'_, T>> for Tensor<T> {
    fn from(matrix: MatRef<'_, T>) -> Self {
        let data = matrix.col_iter().flat_map(|column| column.iter().cloned()).collect();
        Self { shape: [matrix.nrows(), matrix.ncols(), 1], data }
    }
}
