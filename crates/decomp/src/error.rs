use tubal_dense::DenseError;
use tubal_tensor_core::{Axis, Scalar, Shape, TensorError, TensorRef};
use tubal_transform::TransformError;

/// Why a factorisation or a solve failed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DecompError {
    /// One input could not be transformed.
    #[error("{name}: {cause}")]
    Input {
        /// The input's letter in the formula of the factorisation, such as `'Y'`.
        name: char,
        /// What is wrong with it.
        cause: TransformError,
    },
    /// Two inputs must have the same number of slices along an axis, and do not.
    #[error(
        "{} {:?} and {} {:?} must have the same number of {axis} slices, not {} and {}",
        names[0], shapes[0], names[1], shapes[1], shapes[0][axis.index()], shapes[1][axis.index()]
    )]
    ShapeMismatch {
        /// The inputs' letters.
        names: [char; 2],
        /// Their shapes.
        shapes: [Shape; 2],
        /// The slices that they must share.
        axis: Axis,
    },
    /// The number of tensors is not 1, 2 or 3.
    #[error("expected one, two or three tensors, not {count}")]
    TensorCount {
        /// The number given.
        count: usize,
    },
    /// The rank is 0, or more than the shape allows.
    #[error("rank {rank} is out of range for the shape {shape:?}, which allows 1 to {}", shape[0].min(shape[1]))]
    RankOutOfRange {
        /// The rank asked for.
        rank: usize,
        /// The tensor's shape.
        shape: Shape,
    },
    /// A numerical option is out of range.
    #[error("the {name} must be {expected}, not {value}")]
    Parameter {
        /// The option.
        name: &'static str,
        /// What it was set to.
        value: f64,
        /// What it may be.
        expected: &'static str,
    },
    /// Only a tensor with square frontal slices has an inverse.
    #[error(
        "the shape {shape:?} is not square, as it must be; the pseudoinverse and least squares take any shape"
    )]
    NotSquare {
        /// The tensor's shape.
        shape: Shape,
    },
    /// The tensor has no inverse.
    #[error(
        "the tensor is singular: transformed slice {slice} has rank {rank} of {order}; use the pseudoinverse or least squares"
    )]
    Singular {
        /// The first stored slice that is singular.
        slice: usize,
        /// Its numerical rank.
        rank: usize,
        /// Its number of rows.
        order: usize,
    },
    /// Truncation by energy was asked for under a transform without
    /// [gains](tubal_transform::Transform::slice_gains). Only orthogonal rows give each part a
    /// share of the squared norm.
    #[error(
        "truncation by energy needs a unitary transform or one with orthogonal rows, and `{transform}` is not known to be either"
    )]
    NotUnitary {
        /// The transform's name.
        transform: String,
    },
    /// No rank gives an error as small as asked.
    #[error(
        "no rank reaches a relative error of {target:e}; the least found is {least:.2e}, at rank {rank}"
    )]
    ErrorNotReached {
        /// The error asked for.
        target: f64,
        /// The least error found.
        least: f64,
        /// The rank that gave it.
        rank: usize,
    },
    /// A transformed slice is far from its conjugate transpose.
    #[error(
        "the tensor is not Hermitian: transformed slice {slice} differs from its adjoint by {departure:.1e} of the tensor's scale"
    )]
    NotHermitian {
        /// The first stored slice that is not.
        slice: usize,
        /// The norm of the difference, relative to the tensor's scale.
        departure: f64,
    },
    /// A transformed slice has an eigenvalue that is negative or counts as zero.
    #[error(
        "the tensor is not positive definite: transformed slice {slice} has an eigenvalue that is negative or zero"
    )]
    NotPositiveDefinite {
        /// The first such stored slice.
        slice: usize,
    },
    /// A function has no usable result at an eigenvalue or a singular value.
    #[error(
        "the function gives {result} at the value {value:e} of transformed slice {slice}; it must be {expected}"
    )]
    BadFunctionValue {
        /// The stored slice.
        slice: usize,
        /// The eigenvalue or singular value.
        value: f64,
        /// What the function gave.
        result: f64,
        /// What it may give.
        expected: &'static str,
    },
    /// A compression ratio leaves no room for one singular value with its vectors.
    #[error("a ratio of {ratio} leaves no room for one singular value with its vectors; this shape and transform allow at most {:.2}", (most * 100.0).floor() / 100.0)]
    RatioTooHigh {
        /// The ratio asked for.
        ratio: f64,
        /// The highest that keeps anything.
        most: f64,
    },
    /// A packed result would have room for nothing but its headers.
    #[error(
        "a ratio of {ratio} allows {allowed} bytes, and the file needs more than {least} to keep anything; give a lower ratio"
    )]
    #[non_exhaustive]
    TooFewBytes {
        /// The ratio asked for.
        ratio: f64,
        /// The bytes that it allows.
        allowed: u64,
        /// Those of a file that keeps nothing, or the bytes allowed if they are more.
        least: u64,
    },
    /// The parts of a compact t-SVD do not fit each other.
    #[error(
        "the ranks do not fit the transform, the shape {shape:?} and {entries} entries of factors"
    )]
    BadParts {
        /// The tensor's shape.
        shape: Shape,
        /// How many entries the factors have.
        entries: usize,
    },
    /// A randomized factorisation was asked for without a way to choose its rank.
    #[error("a randomized t-SVD needs a rank or a largest error")]
    SketchWithoutRank,
    /// The scores of real data would be complex.
    #[error(
        "the transform `{transform}` has complex slices; choose a real one, or make the data complex"
    )]
    #[non_exhaustive]
    ComplexSlices {
        /// The transform's name.
        transform: String,
    },
    /// This method needs the whole tensor in memory.
    #[error("this cannot be streamed: {why}")]
    NotStreamable {
        /// What streaming needs.
        why: &'static str,
    },
    /// A streamed compression wants a higher rank in some slice than its sketch may have.
    #[error("a slice needs a rank above {rank}, which is the most that the sketch may have")]
    #[non_exhaustive]
    SketchTooNarrow {
        /// The highest rank allowed.
        rank: usize,
    },
    /// The matrix kernel failed on one slice.
    #[error("transformed slice {slice}: {cause}")]
    Slice {
        /// The stored slice.
        slice: usize,
        /// What went wrong.
        cause: DenseError,
    },
    /// A result could not be made or transformed back.
    #[error(transparent)]
    Transform(#[from] TransformError),
}

impl From<TensorError> for DecompError {
    fn from(error: TensorError) -> Self {
        Self::Transform(error.into())
    }
}

impl DecompError {
    /// Whether the work was stopped by a [`Cancellation`](tubal_transform::Cancellation).
    pub fn is_cancelled(&self) -> bool {
        matches!(self, Self::Input { cause, .. } | Self::Transform(cause) if cause.is_cancelled())
    }

    pub(crate) fn in_slice(slice: usize) -> impl Fn(DenseError) -> Self {
        move |cause| Self::Slice { slice, cause }
    }
}

pub(crate) fn check_shared(
    axis: Axis,
    names: [char; 2],
    shapes: [Shape; 2],
) -> Result<(), DecompError> {
    let is_shared = shapes[0][axis.index()] == shapes[1][axis.index()];
    is_shared.then_some(()).ok_or(DecompError::ShapeMismatch { names, shapes, axis })
}

pub(crate) fn check_rank(rank: usize, shape: Shape) -> Result<(), DecompError> {
    let is_in_range = (1..=shape[0].min(shape[1])).contains(&rank);
    is_in_range.then_some(()).ok_or(DecompError::RankOutOfRange { rank, shape })
}

pub(crate) fn check_parameter(
    name: &'static str,
    value: f64,
    is_valid: bool,
    expected: &'static str,
) -> Result<(), DecompError> {
    is_valid.then_some(()).ok_or(DecompError::Parameter { name, value, expected })
}

/// The order of square slices.
pub(crate) fn check_square(shape: Shape) -> Result<usize, DecompError> {
    (shape[0] == shape[1]).then_some(shape[0]).ok_or(DecompError::NotSquare { shape })
}

/// For an input that is centred first. A mean would spread a gap over its column, so the entry is named
/// before that.
pub(crate) fn check_finite<T: Scalar>(name: char, x: TensorRef<'_, T>) -> Result<(), DecompError> {
    let cause = x.find_non_finite().map(|index| TransformError::NonFinite { index });
    cause.map_or(Ok(()), |cause| Err(DecompError::Input { name, cause }))
}
