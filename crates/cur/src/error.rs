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
    #[error("there is no selector `{name}`; choose from {}, or for a pair {}", crate::select::NAMES.join(", "), crate::select::PAIR_NAMES.join(", "))]
    UnknownSelector {
        /// The name asked for.
        name: String,
    },
    /// A background has too few rows to judge by, or would have in some permutation of its groups.
    #[error("the background has only {rows} rows{}, and at least {least} are needed to judge by", if *in_a_permutation { " when it is dealt the smallest groups" } else { "" })]
    #[non_exhaustive]
    BackgroundTooSmall {
        /// How many it has.
        rows: usize,
        /// How many it needs.
        least: usize,
        /// Whether that happens only in a permutation.
        in_a_permutation: bool,
    },
    /// All rows of a background are the same.
    #[error("all rows of the background are the same, so it gives no measure of what is usual")]
    ConstantBackground,
    /// An entry is NaN where every entry is needed.
    #[error(
        "{name} has a gap at {index:?}, which is NaN; fill the gaps by completion, of X and Y stacked so that both are treated alike, or leave out the rows that have them"
    )]
    #[non_exhaustive]
    Gap {
        /// `'X'` or `'Y'`.
        name: char,
        /// The first such entry.
        index: [usize; 3],
    },
    /// There is not one group for each row.
    #[error(
        "the groups have {labels} labels for {rows} rows; give one for each row of X and then of Y"
    )]
    #[non_exhaustive]
    GroupCount {
        /// The number of labels.
        labels: usize,
        /// The number of rows of X and Y together.
        rows: usize,
    },
    /// Some groups have rows in both X and Y, and others do not.
    #[error(
        "the group of label {on_both_sides} (counted from 0) has rows in both X and Y, but that of label {on_one_side} in only one. Groups on one side are dealt out whole and groups on both are permuted within, so no one test fits a mixture; keep the groups of one kind"
    )]
    #[non_exhaustive]
    MixedGroups {
        /// The place among the labels of a group that has rows in both.
        on_both_sides: usize,
        /// That of a group that has not.
        on_one_side: usize,
    },
    /// A selector that compares X with a background was not given a pair.
    #[error("the selector `contrast` compares X with a background Y, so it needs a pair")]
    NeedsPair,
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
