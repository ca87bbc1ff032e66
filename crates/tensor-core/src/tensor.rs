use std::ops::{Index, IndexMut, RangeBounds};

use crate::layout::{Layout, check_fills, checked_len};
use crate::pages::prefer_huge_pages;
use crate::{AsView, Axis, Scalar, Shape, TensorError, TensorMut, TensorRef};

/// An owned third-order tensor. Entry `[i, j, k]` lies at `i + n1·(j + n2·k)`, as in MATLAB.
///
/// Indexing with `x[[i, j, k]]` panics if an index is out of range; [`get`](Self::get) does not.
///
/// ```
/// use tubal_tensor_core::Tensor;
///
/// let x = Tensor::from_row_major([1, 2, 2], &[1, 2, 3, 4])?;
/// assert_eq!(x[[0, 1, 0]], 3);
/// assert_eq!(x.as_slice(), [1, 3, 2, 4]);
/// # Ok::<(), tubal_tensor_core::TensorError>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Tensor<T> {
    pub(crate) shape: Shape,
    pub(crate) data: Vec<T>,
}

impl<T> Tensor<T> {
    /// Takes over entries whose first index runs fastest: the order of MATLAB and Fortran.
    ///
    /// # Errors
    /// If `data` does not fill the shape.
    pub fn from_column_major(shape: Shape, data: Vec<T>) -> Result<Self, TensorError> {
        check_fills(shape, data.len())?;
        Ok(Self { shape, data })
    }

    /// Copies entries whose last index runs fastest: the order of NumPy and C.
    ///
    /// # Errors
    /// If `data` does not fill the shape.
    pub fn from_row_major(shape: Shape, data: &[T]) -> Result<Self, TensorError>
    where
        T: Clone,
    {
        Ok(TensorRef::from_row_major(shape, data)?.to_tensor())
    }

    /// The tensor of `entry(i, j, k)`, called in column-major order.
    ///
    /// # Errors
    /// If the shape is too large for memory.
    pub fn from_fn(
        shape: Shape,
        mut entry: impl FnMut(usize, usize, usize) -> T,
    ) -> Result<Self, TensorError> {
        let mut data = reserve(shape)?;
        for k in 0..if shape.contains(&0) { 0 } else { shape[2] } {
            for j in 0..shape[1] {
                data.extend((0..shape[0]).map(|i| entry(i, j, k)));
            }
        }
        Ok(Self { shape, data })
    }

    /// The lengths of the axes.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.data.len()
    }

    /// Whether some axis has length 0.
    pub fn is_empty(&self) -> bool {
        self.data.is_empty()
    }

    /// The entries in column-major order.
    pub fn as_slice(&self) -> &[T] {
        &self.data
    }

    /// The entries in column-major order, to change.
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        &mut self.data
    }

    /// Gives up the entries, in column-major order.
    pub fn into_vec(self) -> Vec<T> {
        self.data
    }

    /// A shared view of the whole tensor.
    pub fn view(&self) -> TensorRef<'_, T> {
        TensorRef { data: &self.data, layout: Layout::column_major(self.shape) }
    }

    /// A mutable view of the whole tensor, from which mutable slices and tubes are taken.
    pub fn view_mut(&mut self) -> TensorMut<'_, T> {
        TensorMut { data: &mut self.data, layout: Layout::column_major(self.shape) }
    }

    /// The entry at `[i, j, k]`, if there is one.
    pub fn get(&self, index: [usize; 3]) -> Option<&T> {
        self.view().get(index)
    }

    /// The entries in column-major order.
    pub fn iter(&self) -> std::slice::Iter<'_, T> {
        self.data.iter()
    }

    /// The tensor of `f(entry)`.
    pub fn map<U>(&self, f: impl FnMut(&T) -> U) -> Tensor<U> {
        self.view().map(f)
    }

    /// The entries in column-major order, to change.
    pub fn iter_mut(&mut self) -> std::slice::IterMut<'_, T> {
        self.data.iter_mut()
    }

    /// See [`TensorRef::zip_map`].
    pub fn zip_map<U, V>(
        &self,
        other: impl AsView<U>,
        f: impl FnMut(&T, &U) -> V,
    ) -> Result<Tensor<V>, TensorError> {
        self.view().zip_map(other, f)
    }

    /// [`map`](Self::map) in place. See [`TensorMut::apply`].
    pub fn apply(&mut self, f: impl FnMut(&mut T)) {
        self.view_mut().apply(f);
    }

    /// [`zip_map`](Self::zip_map) in place. See [`TensorMut::zip_apply`].
    pub fn zip_apply<U>(
        &mut self,
        other: impl AsView<U>,
        f: impl FnMut(&mut T, &U),
    ) -> Result<(), TensorError> {
        self.view_mut().zip_apply(other, f)
    }

    /// See [`TensorRef::slices`].
    #[track_caller]
    pub fn slices(&self, axis: Axis, range: impl RangeBounds<usize>) -> TensorRef<'_, T> {
        self.view().slices(axis, range)
    }

    /// See [`TensorRef::horizontal`]. Panics out of range.
    #[track_caller]
    pub fn horizontal(&self, i: usize) -> TensorRef<'_, T> {
        self.view().horizontal(i)
    }

    /// See [`TensorRef::lateral`]. Panics out of range.
    #[track_caller]
    pub fn lateral(&self, j: usize) -> TensorRef<'_, T> {
        self.view().lateral(j)
    }

    /// See [`TensorRef::frontal`]. Panics out of range.
    #[track_caller]
    pub fn frontal(&self, k: usize) -> TensorRef<'_, T> {
        self.view().frontal(k)
    }

    /// See [`TensorRef::tube`]. Panics out of range.
    #[track_caller]
    pub fn tube(&self, i: usize, j: usize) -> TensorRef<'_, T> {
        self.view().tube(i, j)
    }

    /// See [`TensorRef::subtensor`]. Panics out of range.
    #[track_caller]
    pub fn subtensor(
        &self,
        rows: impl RangeBounds<usize>,
        columns: impl RangeBounds<usize>,
        tubes: impl RangeBounds<usize>,
    ) -> TensorRef<'_, T> {
        self.view().subtensor(rows, columns, tubes)
    }
}

/// Room for the entries of this shape.
pub(crate) fn reserve<T>(shape: Shape) -> Result<Vec<T>, TensorError> {
    let mut data = Vec::new();
    data.try_reserve_exact(checked_len(shape)?).map_err(|_| TensorError::TooLarge { shape })?;
    prefer_huge_pages(&mut data);
    Ok(data)
}

impl<T: Scalar> Tensor<T> {
    /// The tensor of zeros. Its memory is not touched until it is used.
    ///
    /// # Errors
    /// If the shape is too large for memory.
    pub fn zeros(shape: Shape) -> Result<Self, TensorError> {
        let mut data = bytemuck::allocation::try_zeroed_vec(checked_len(shape)?)
            .map_err(|()| TensorError::TooLarge { shape })?;
        prefer_huge_pages(&mut data);
        Ok(Self { shape, data })
    }
}

impl<T> Index<[usize; 3]> for Tensor<T> {
    type Output = T;

    #[inline]
    #[track_caller]
    fn index(&self, index: [usize; 3]) -> &T {
        &self.data[Layout::column_major(self.shape).expect_offset(index)]
    }
}

impl<T> IndexMut<[usize; 3]> for Tensor<T> {
    #[inline]
    #[track_caller]
    fn index_mut(&mut self, index: [usize; 3]) -> &mut T {
        &mut self.data[Layout::column_major(self.shape).expect_offset(index)]
    }
}
