use std::ops::{Index, IndexMut, RangeBounds};

use crate::layout::{Layout, check_fills, check_same};
use crate::{AsView, Axis, Shape, TensorError, TensorRef};

/// A mutable, strided view of a tensor.
///
/// Taking a slice consumes the view; call [`reborrow`](Self::reborrow) first to keep it. Indexing,
/// and the methods that take a slice or a range, panic if an index is out of range.
///
/// ```
/// use tubal_tensor_core::Tensor;
///
/// let mut x = Tensor::<f64>::zeros([2, 2, 3])?;
/// x.view_mut().tube(0, 1).fill(7.0);
/// assert_eq!(x[[0, 1, 2]], 7.0);
/// # Ok::<(), tubal_tensor_core::TensorError>(())
/// ```
pub struct TensorMut<'a, T> {
    pub(crate) data: &'a mut [T],
    pub(crate) layout: Layout,
}

impl<'a, T> TensorMut<'a, T> {
    /// Views entries whose first index runs fastest.
    ///
    /// # Errors
    /// If `data` does not fill the shape.
    pub fn from_column_major(shape: Shape, data: &'a mut [T]) -> Result<Self, TensorError> {
        check_fills(shape, data.len())?;
        Ok(Self { data, layout: Layout::column_major(shape) })
    }

    /// Views entries whose last index runs fastest.
    ///
    /// # Errors
    /// If `data` does not fill the shape.
    pub fn from_row_major(shape: Shape, data: &'a mut [T]) -> Result<Self, TensorError> {
        check_fills(shape, data.len())?;
        Ok(Self { data, layout: Layout::row_major(shape) })
    }

    /// The lengths of the axes.
    pub fn shape(&self) -> Shape {
        self.layout.shape
    }

    /// A shared view of the same entries.
    pub fn view(&self) -> TensorRef<'_, T> {
        TensorRef { data: self.data, layout: self.layout }
    }

    /// A mutable view of the same entries that only borrows this one, so this one can be used again
    /// afterwards.
    pub fn reborrow(&mut self) -> TensorMut<'_, T> {
        TensorMut { data: self.data, layout: self.layout }
    }

    /// The entry at `[i, j, k]`, if there is one.
    pub fn get_mut(&mut self, index: [usize; 3]) -> Option<&mut T> {
        self.layout.offset(index).map(|offset| &mut self.data[offset])
    }

    /// The slices along `axis` whose indices lie in `range`.
    #[track_caller]
    pub fn slices(self, axis: Axis, range: impl RangeBounds<usize>) -> Self {
        let (layout, span) = self.layout.narrow(axis, range);
        Self { data: &mut self.data[span], layout }
    }

    /// `X[i, :, :]`, of shape `1 × n2 × n3`.
    #[track_caller]
    pub fn horizontal(self, i: usize) -> Self {
        self.slices(Axis::Horizontal, i..=i)
    }

    /// `X[:, j, :]`, of shape `n1 × 1 × n3`.
    #[track_caller]
    pub fn lateral(self, j: usize) -> Self {
        self.slices(Axis::Lateral, j..=j)
    }

    /// `X[:, :, k]`, of shape `n1 × n2 × 1`.
    #[track_caller]
    pub fn frontal(self, k: usize) -> Self {
        self.slices(Axis::Frontal, k..=k)
    }

    /// `X[i, j, :]`, of shape `1 × 1 × n3`.
    #[track_caller]
    pub fn tube(self, i: usize, j: usize) -> Self {
        self.horizontal(i).lateral(j)
    }

    /// `X[rows, columns, tubes]`.
    #[track_caller]
    pub fn subtensor(
        self,
        rows: impl RangeBounds<usize>,
        columns: impl RangeBounds<usize>,
        tubes: impl RangeBounds<usize>,
    ) -> Self {
        self.slices(Axis::Horizontal, rows)
            .slices(Axis::Lateral, columns)
            .slices(Axis::Frontal, tubes)
    }

    /// Calls `f` on each entry, in column-major order.
    pub fn apply(&mut self, mut f: impl FnMut(&mut T)) {
        if self.layout.is_column_major() {
            return self.data[..self.layout.len()].iter_mut().for_each(f);
        }
        self.layout.offsets().for_each(|offset| f(&mut self.data[offset]));
    }

    /// Calls `f` on each entry and its counterpart in `other`.
    ///
    /// # Errors
    /// If the shapes differ; nothing is changed then.
    pub fn zip_apply<U>(
        &mut self,
        other: impl AsView<U>,
        mut f: impl FnMut(&mut T, &U),
    ) -> Result<(), TensorError> {
        let other = other.as_view();
        check_same(self.shape(), other.shape())?;
        if let Some(entries) = other.as_slice().filter(|_| self.layout.is_column_major()) {
            self.data.iter_mut().zip(entries).for_each(|(own, entry)| f(own, entry));
            return Ok(());
        }
        for (offset, entry) in self.layout.offsets().zip(other.iter()) {
            f(&mut self.data[offset], entry);
        }
        Ok(())
    }
}

impl<T: Clone> TensorMut<'_, T> {
    /// Sets every entry to `value`.
    pub fn fill(&mut self, value: T) {
        self.apply(|entry| entry.clone_from(&value));
    }

    /// Overwrites the entries with those of `source`.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn copy_from(&mut self, source: impl AsView<T>) -> Result<(), TensorError> {
        self.zip_apply(source, T::clone_from)
    }
}

impl<T> Index<[usize; 3]> for TensorMut<'_, T> {
    type Output = T;

    #[inline]
    #[track_caller]
    fn index(&self, index: [usize; 3]) -> &T {
        &self.data[self.layout.expect_offset(index)]
    }
}

impl<T> IndexMut<[usize; 3]> for TensorMut<'_, T> {
    #[inline]
    #[track_caller]
    fn index_mut(&mut self, index: [usize; 3]) -> &mut T {
        &mut self.data[self.layout.expect_offset(index)]
    }
}
