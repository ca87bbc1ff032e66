use std::ops::{Index, RangeBounds};

use crate::layout::{Layout, check_fills, check_same};
use crate::{Axis, Shape, Tensor, TensorError, TensorMut};

/// A shared, strided view of a tensor. It is `Copy`, and making one copies no entries.
///
/// Indexing, and the methods that take a slice or a range, panic if an index is out of range.
///
/// ```
/// use tubal_tensor_core::TensorRef;
///
/// let pixels = [10, 11, 12, 20, 21, 22];
/// let picture = TensorRef::from_row_major([1, 2, 3], &pixels)?;
/// assert_eq!(picture.frontal(1).to_vec(), [11, 21]);
/// # Ok::<(), tubal_tensor_core::TensorError>(())
/// ```
pub struct TensorRef<'a, T> {
    pub(crate) data: &'a [T],
    pub(crate) layout: Layout,
}

/// A tensor or a view of one, or a reference to either.
pub trait AsView<T> {
    /// A shared view of all the entries.
    fn as_view(&self) -> TensorRef<'_, T>;

    /// The tensor itself, if this is one, so that an operator can reuse its memory.
    ///
    /// # Errors
    /// Anything else is given back as it is.
    fn into_owned_tensor(self) -> Result<Tensor<T>, Self>
    where
        Self: Sized,
    {
        Err(self)
    }
}

impl<'a, T> TensorRef<'a, T> {
    /// Views entries whose first index runs fastest.
    ///
    /// # Errors
    /// If `data` does not fill the shape.
    pub fn from_column_major(shape: Shape, data: &'a [T]) -> Result<Self, TensorError> {
        check_fills(shape, data.len())?;
        Ok(Self { data, layout: Layout::column_major(shape) })
    }

    /// Views entries whose last index runs fastest.
    ///
    /// # Errors
    /// If `data` does not fill the shape.
    pub fn from_row_major(shape: Shape, data: &'a [T]) -> Result<Self, TensorError> {
        check_fills(shape, data.len())?;
        Ok(Self { data, layout: Layout::row_major(shape) })
    }

    /// The lengths of the axes.
    pub fn shape(self) -> Shape {
        self.layout.shape
    }

    /// The distance in memory, in entries, between neighbours along each axis.
    pub fn strides(self) -> [usize; 3] {
        self.layout.strides
    }

    /// The number of entries.
    pub fn len(self) -> usize {
        self.layout.len()
    }

    /// Whether some axis has length 0.
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The entries, if they are contiguous and in column-major order.
    pub fn as_slice(self) -> Option<&'a [T]> {
        self.layout.is_column_major().then(|| &self.data[..self.len()])
    }

    /// The entry at `[i, j, k]`, if there is one.
    pub fn get(self, index: [usize; 3]) -> Option<&'a T> {
        self.layout.offset(index).map(|offset| &self.data[offset])
    }

    /// The entries in column-major order.
    pub fn iter(self) -> impl Iterator<Item = &'a T> + Clone {
        self.layout.offsets().map(move |offset| &self.data[offset])
    }

    /// The slices along `axis` whose indices lie in `range`.
    #[track_caller]
    pub fn slices(self, axis: Axis, range: impl RangeBounds<usize>) -> Self {
        let (layout, span) = self.layout.narrow(axis, range);
        Self { data: &self.data[span], layout }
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

    /// The view with two axes exchanged. This is not the algebra's adjoint, which depends on the
    /// transform.
    pub fn swap_axes(mut self, a: Axis, b: Axis) -> Self {
        self.layout.shape.swap(a.index(), b.index());
        self.layout.strides.swap(a.index(), b.index());
        self
    }

    /// The tensor of `f(entry)`, called in column-major order.
    pub fn map<U>(self, mut f: impl FnMut(&T) -> U) -> Tensor<U> {
        let mut data = Vec::with_capacity(self.len());
        match self.as_slice() {
            Some(entries) => data.extend(entries.iter().map(f)),
            None => self.iter().for_each(|entry| data.push(f(entry))),
        }
        Tensor { shape: self.shape(), data }
    }

    /// The tensor of `f(a, b)` over the entries of `self` and `other`.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn zip_map<U, V>(
        self,
        other: impl AsView<U>,
        mut f: impl FnMut(&T, &U) -> V,
    ) -> Result<Tensor<V>, TensorError> {
        let other = other.as_view();
        check_same(self.shape(), other.shape())?;
        let data = match self.as_slice().zip(other.as_slice()) {
            Some((a, b)) => a.iter().zip(b).map(|(a, b)| f(a, b)).collect(),
            None => self.iter().zip(other.iter()).map(|(a, b)| f(a, b)).collect(),
        };
        Ok(Tensor { shape: self.shape(), data })
    }
}

impl<T: Clone> TensorRef<'_, T> {
    /// Copies the entries into a tensor.
    pub fn to_tensor(self) -> Tensor<T> {
        self.map(T::clone)
    }

    /// Copies the entries, in column-major order.
    pub fn to_vec(self) -> Vec<T> {
        self.to_tensor().data
    }

    /// Copies the entries, in row-major order.
    pub fn to_row_major(self) -> Vec<T> {
        self.swap_axes(Axis::Horizontal, Axis::Frontal).to_vec()
    }
}

impl<T> Clone for TensorRef<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for TensorRef<'_, T> {}

impl<T: PartialEq> PartialEq for TensorRef<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        self.shape() == other.shape() && self.iter().eq(other.iter())
    }
}

impl<T> Index<[usize; 3]> for TensorRef<'_, T> {
    type Output = T;

    #[inline]
    #[track_caller]
    fn index(&self, index: [usize; 3]) -> &T {
        &self.data[self.layout.expect_offset(index)]
    }
}

impl<T> AsView<T> for Tensor<T> {
    fn as_view(&self) -> TensorRef<'_, T> {
        self.view()
    }

    fn into_owned_tensor(self) -> Result<Self, Self> {
        Ok(self)
    }
}

impl<T> AsView<T> for TensorRef<'_, T> {
    fn as_view(&self) -> TensorRef<'_, T> {
        *self
    }
}

impl<T> AsView<T> for TensorMut<'_, T> {
    fn as_view(&self) -> TensorRef<'_, T> {
        self.view()
    }
}

impl<T, V: AsView<T> + ?Sized> AsView<T> for &V {
    fn as_view(&self) -> TensorRef<'_, T> {
        V::as_view(self)
    }
}
