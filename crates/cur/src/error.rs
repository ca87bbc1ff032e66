use tubal_decomp::DecompError;
use tubal_dense::DenseError;
use tubal_tensor_core::{Axis, Shape, TensorError};
use tubal_transform::TransformError;

/// Why a CUR approximation failed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CurError {
    /// A tensor has no entries to choose from.
    #[error("{name} is empty: its shape is {shape:?}")]
    Empty {
        /// `'X'`, `'Y'` or `'Z'`.
        name: char,
        /// Its shape.
        shape: Shape,
    },
    /// The rank is 0, or more than a tensor has slices.
    #[error("rank {rank} is out of range: {name} {shape:?} has {} {axis} slices, so it must be from 1 to that number", shape[axis.index()])]
    RankOutOfRange {
        /// The number of slices asked for.
        rank: usize,
        /// Their kind.
        axis: Axis,
        /// `'X'`, `'Y'` or `'Z'`.
        name: char,
        /// That tensor's shape.
        shape: Shape,
    },
    /// A list of indices has the wrong length, repeats an index or has one out of range.
    #[error("the {axis} indices must be {count} distinct numbers below {len}, not {indices:?}")]
    BadIndices {
        /// The kind of slice.
        axis: Axis,
        /// The list at fault.
        indices: Vec<usize>,
        /// The length that it should have.
        count: usize,
        /// The number of slices to choose from.
        len: usize,
    },
    /// C, U and R do not fit each other or their indices.
    #[error(
        "the factors {shapes:?} do not make a CUR with {lateral} lateral and {horizontal} horizontal slices"
    )]
    BadFactors {
        /// The shapes of C, U and R.
        shapes: Box<[Shape; 3]>,
        /// The number of lateral indices.
        lateral: usize,
        /// The number of horizontal indices.
        horizontal: usize,
    },
    /// The factors of a stable form do not fit the middle tensor.
    #[error("V {:?} and W {:?} are no stable form of a U of shape {middle:?}", shapes[0], shapes[1])]
    BadStableForm {
        /// The shapes of V and W.
        shapes: [Shape; 2],
        /// The shape of U.
        middle: Shape,
    },
    /// No built-in selector has this name.
    #[error("there is no selector `{name}`; choose from {}", crate::select::NAMES.join(", "))]
    UnknownSelector {
        /// The name asked for.
        name: String,
    },
    /// A selector from another crate failed.
    #[error("the selector failed: {0}")]
    Selector(String),
    /// An input or option is at fault, no rank meets the error asked for, or a step failed.
    #[error(transparent)]
    Decomp(#[from] DecompError),
}

impl From<TransformError> for CurError {
    fn from(error: TransformError) -> Self {
        Self::Decomp(error.into())
    }
}

impl From<TensorError> for CurError {
    fn from(error: TensorError) -> Self {
        Self::Decomp(error.into())
    }
}

impl CurError {
    /// Whether the work was stopped by a [`Cancellation`](tubal_transform::Cancellation).
    pub fn is_cancelled(&self) -> bool {
        matches!(self, Self::Decomp(error) if error.is_cancelled())
    }

    pub(crate) fn in_slice(slice: usize) -> impl Fn(DenseError) -> Self {
        move |cause| DecompError::Slice { slice, cause }.into()
    }
}

pub(crate) fn check_indices(
    axis: Axis,
    indices: &[usize],
    count: usize,
    len: usize,
) -> Result<(), CurError> {
    let mut sorted = indices.to_vec();
    sorted.sort_unstable();
    sorted.dedup();
    if indices.len() == count
        && sorted.len() == count
        && sorted.last().is_none_or(|&last| last < len)
    {
        return Ok(());
    }
    Err(CurError::BadIndices { axis, indices: indices.to_vec(), count, len })
}
