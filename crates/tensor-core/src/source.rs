//! Tensors that are read in pieces.

use std::ops::{ControlFlow, Range};

use crate::{Axis, Scalar, Shape, Tensor, TensorError, TensorRef};

/// Anything that can give a block of a tensor, or some of its slices: a view, a [`Formula`], or a file
/// that is larger than memory. Every piece has whole tubes, so it can be transformed alone.
///
/// ```
/// use tubal_tensor_core::{Axis, Formula, TensorSource};
///
/// let x = Formula::new([1_000_000, 1_000_000, 4], |i, j, k| 1.0 / (1 + i + j + k) as f64);
/// assert_eq!(x.read_block(5..7, 0..3)?.shape(), [2, 3, 4]);
/// assert_eq!(x.read_slices(Axis::Lateral, &[9])?[[0, 0, 0]], 0.1);
/// # Ok::<(), tubal_tensor_core::TensorError>(())
/// ```
pub trait TensorSource<T: Scalar>: Sync {
    /// The shape of the whole tensor.
    fn shape(&self) -> Shape;

    /// `X[rows, columns, :]`.
    ///
    /// # Errors
    /// If a range is out of bounds or there is no memory, or [`TensorError::Unreadable`].
    fn read_block(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
    ) -> Result<Tensor<T>, TensorError>;

    /// The horizontal or lateral slices with these indices. By default each is read as a block.
    ///
    /// # Errors
    /// As [`read_block`](Self::read_block). Frontal slices may be refused, since they have no whole tubes.
    fn read_slices(&self, axis: Axis, indices: &[usize]) -> Result<Tensor<T>, TensorError> {
        let [n1, n2, _] = self.shape();
        let mut slices = Tensor::zeros(shape_of_slices(self.shape(), axis, indices)?)?;
        for (at, &index) in indices.iter().enumerate() {
            let slice = match axis {
                Axis::Lateral => self.read_block(0..n1, index..index + 1)?,
                _ => self.read_block(index..index + 1, 0..n2)?,
            };
            slices.view_mut().slices(axis, at..=at).copy_from(&slice)?;
        }
        Ok(slices)
    }

    /// The kind of slice of which a run is quickest to read. By default it is lateral.
    fn block_axis(&self) -> Axis {
        Axis::Lateral
    }

    /// Called before each pass over the tensor in blocks of so many rows and columns, so that a source
    /// to which they come hard can rearrange itself, in about `memory` bytes. It tells `progress` the
    /// steps done and their total, and gives up if that breaks. By default it does nothing.
    ///
    /// # Errors
    /// [`TensorError::Unreadable`].
    fn prepare_for_blocks(
        &self,
        _sides: [usize; 2],
        _memory: usize,
        _progress: &dyn Fn(usize, usize) -> ControlFlow<()>,
    ) -> Result<(), TensorError> {
        Ok(())
    }

    /// The whole tensor, if it is in memory already and need not be copied.
    fn in_memory(&self) -> Option<TensorRef<'_, T>> {
        None
    }
}

/// The shape of [`TensorSource::read_slices`], for a source of your own.
///
/// # Errors
/// If those slices do not exist.
pub fn shape_of_slices(shape: Shape, axis: Axis, indices: &[usize]) -> Result<Shape, TensorError> {
    if axis == Axis::Frontal {
        let problem = "a piece has whole tubes, so it is not made of frontal slices".into();
        return Err(TensorError::Unreadable { problem });
    }
    let (len, mut part) = (shape[axis.index()], shape);
    part[axis.index()] = indices.len();
    match indices.iter().find(|&&index| index >= len) {
        Some(&index) => Err(TensorError::IndexOutOfRange { index, axis, shape }),
        None => Ok(part),
    }
}

/// The shape of [`TensorSource::read_block`], for a source of your own.
///
/// # Errors
/// If that block does not exist.
pub fn shape_of_block(
    shape: Shape,
    rows: &Range<usize>,
    columns: &Range<usize>,
) -> Result<Shape, TensorError> {
    for (axis, range) in [(Axis::Horizontal, rows), (Axis::Lateral, columns)] {
        let (index, len) = (range.start.max(range.end), shape[axis.index()]);
        if index > len {
            return Err(TensorError::IndexOutOfRange { index: index - 1, axis, shape });
        }
    }
    Ok([rows.len(), columns.len(), shape[2]])
}

impl<T: Scalar> TensorSource<T> for TensorRef<'_, T> {
    fn shape(&self) -> Shape {
        TensorRef::shape(*self)
    }

    fn read_block(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
    ) -> Result<Tensor<T>, TensorError> {
        let [m, n, _] = shape_of_block(TensorRef::shape(*self), &rows, &columns)?;
        Ok(self
            .subtensor(rows.start..rows.start + m, columns.start..columns.start + n, ..)
            .to_tensor())
    }

    fn read_slices(&self, axis: Axis, indices: &[usize]) -> Result<Tensor<T>, TensorError> {
        self.gather(axis, indices)
    }

    fn in_memory(&self) -> Option<TensorRef<'_, T>> {
        Some(*self)
    }
}

impl<T: Scalar> TensorSource<T> for Tensor<T> {
    fn shape(&self) -> Shape {
        Tensor::shape(self)
    }

    fn read_block(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
    ) -> Result<Tensor<T>, TensorError> {
        self.view().read_block(rows, columns)
    }

    fn read_slices(&self, axis: Axis, indices: &[usize]) -> Result<Tensor<T>, TensorError> {
        self.gather(axis, indices)
    }

    fn in_memory(&self) -> Option<TensorRef<'_, T>> {
        Some(self.view())
    }
}

/// A tensor that is a function of its indices, and is never stored. See [`TensorSource`].
#[derive(Debug, Clone, Copy)]
pub struct Formula<F> {
    shape: Shape,
    entry: F,
}

impl<F> Formula<F> {
    /// The tensor of this shape with the entries `entry(i, j, k)`.
    pub fn new<T>(shape: Shape, entry: F) -> Self
    where
        F: Fn(usize, usize, usize) -> T,
    {
        Self { shape, entry }
    }
}

impl<T: Scalar, F: Fn(usize, usize, usize) -> T + Sync> TensorSource<T> for Formula<F> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn read_block(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
    ) -> Result<Tensor<T>, TensorError> {
        let shape = shape_of_block(self.shape, &rows, &columns)?;
        Tensor::from_fn(shape, |i, j, k| (self.entry)(rows.start + i, columns.start + j, k))
    }

    fn read_slices(&self, axis: Axis, indices: &[usize]) -> Result<Tensor<T>, TensorError> {
        let shape = shape_of_slices(self.shape, axis, indices)?;
        match axis {
            Axis::Lateral => Tensor::from_fn(shape, |i, j, k| (self.entry)(i, indices[j], k)),
            _ => Tensor::from_fn(shape, |i, j, k| (self.entry)(indices[i], j, k)),
        }
    }
}
