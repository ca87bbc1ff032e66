use std::fmt;
use std::ops::{Bound, Range, RangeBounds};

use crate::TensorError;

/// The lengths `[n1, n2, n3]` of the axes (rows, columns, tubes).
pub type Shape = [usize; 3];

/// A kind of slice, named for the index that it fixes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Axis {
    /// `X[i, :, :]`
    Horizontal,
    /// `X[:, j, :]`
    Lateral,
    /// `X[:, :, k]`
    Frontal,
}

impl Axis {
    /// The three orders of the axes that matter, for [`permute_axes`](crate::TensorRef::permute_axes):
    /// with the tubes along the third, the second and the first. Exchanging rows and columns only
    /// transposes the slices.
    pub const ORIENTATIONS: [[Self; 3]; 3] = [
        [Self::Horizontal, Self::Lateral, Self::Frontal],
        [Self::Horizontal, Self::Frontal, Self::Lateral],
        [Self::Lateral, Self::Frontal, Self::Horizontal],
    ];

    /// The position of the fixed index in a [`Shape`].
    pub const fn index(self) -> usize {
        self as usize
    }
}

impl fmt::Display for Axis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Horizontal => "horizontal",
            Self::Lateral => "lateral",
            Self::Frontal => "frontal",
        })
    }
}

/// The number of entries. Empty shapes are checked too, so that no stride can overflow.
pub(crate) fn checked_len(shape: Shape) -> Result<usize, TensorError> {
    shape
        .iter()
        .try_fold(1_usize, |len, &n| len.checked_mul(n.max(1)))
        .filter(|&len| isize::try_from(len).is_ok())
        .map(|_| shape.iter().product())
        .ok_or(TensorError::TooLarge { shape })
}

pub(crate) fn check_fills(shape: Shape, len: usize) -> Result<(), TensorError> {
    if checked_len(shape)? == len { Ok(()) } else { Err(TensorError::Length { shape, len }) }
}

pub(crate) fn check_same(left: Shape, right: Shape) -> Result<(), TensorError> {
    if left == right { Ok(()) } else { Err(TensorError::ShapeMismatch { left, right }) }
}

/// Where the entries of a view lie in its data. No two indices share an offset.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Layout {
    pub(crate) shape: Shape,
    pub(crate) strides: [usize; 3],
}

impl Layout {
    pub(crate) fn column_major(shape: Shape) -> Self {
        Self { shape, strides: [1, shape[0], shape[0] * shape[1]] }
    }

    pub(crate) fn row_major(shape: Shape) -> Self {
        Self { shape, strides: [shape[1] * shape[2], shape[2], 1] }
    }

    pub(crate) fn len(self) -> usize {
        self.shape.iter().product()
    }

    pub(crate) fn is_column_major(self) -> bool {
        let packed = Self::column_major(self.shape).strides;
        (0..3).all(|axis| self.shape[axis] <= 1 || self.strides[axis] == packed[axis])
    }

    #[inline]
    pub(crate) fn offset(self, index: [usize; 3]) -> Option<usize> {
        (0..3)
            .all(|axis| index[axis] < self.shape[axis])
            .then(|| (0..3).map(|axis| index[axis] * self.strides[axis]).sum())
    }

    #[inline]
    #[track_caller]
    pub(crate) fn expect_offset(self, index: [usize; 3]) -> usize {
        match self.offset(index) {
            Some(offset) => offset,
            None => panic!("index {index:?} is out of range for the shape {:?}", self.shape),
        }
    }

    /// The offsets of all entries, in column-major order.
    pub(crate) fn offsets(self) -> impl Iterator<Item = usize> + Clone {
        let [n1, n2, n3] = if self.len() == 0 { [0; 3] } else { self.shape };
        let [s1, s2, s3] = self.strides;
        (0..n3)
            .flat_map(move |k| (0..n2).map(move |j| j * s2 + k * s3))
            .flat_map(move |column| (0..n1).map(move |i| column + i * s1))
    }

    /// The layout of a range along one axis, and the part of the data that it spans.
    #[track_caller]
    pub(crate) fn narrow(self, axis: Axis, range: impl RangeBounds<usize>) -> (Self, Range<usize>) {
        let len = self.shape[axis.index()];
        let start = match range.start_bound() {
            Bound::Included(&start) => Some(start),
            Bound::Excluded(&start) => start.checked_add(1),
            Bound::Unbounded => Some(0),
        };
        let end = match range.end_bound() {
            Bound::Included(&end) => end.checked_add(1),
            Bound::Excluded(&end) => Some(end),
            Bound::Unbounded => Some(len),
        };
        let Some((start, end)) = start.zip(end).filter(|&(start, end)| start <= end && end <= len)
        else {
            let [start, end] = [start, end].map(|bound| bound.unwrap_or(usize::MAX));
            panic!("{axis} slices {start}..{end} are out of range for the shape {:?}", self.shape)
        };
        let mut part = self;
        part.shape[axis.index()] = end - start;
        if part.len() == 0 {
            return (Self::column_major(part.shape), 0..0);
        }
        let first = start * self.strides[axis.index()];
        (part, first..first + part.expect_offset(part.shape.map(|n| n - 1)) + 1)
    }
}
