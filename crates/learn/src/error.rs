use tubal_cur::CurError;
use tubal_decomp::DecompError;
use tubal_dense::DenseError;
use tubal_tensor_core::TensorError;
use tubal_transform::TransformError;

/// Why a transform could not be learned or compared.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LearnError {
    /// There is nothing to learn from.
    #[error("learning needs at least one tensor, and none may be empty")]
    NoData,
    /// A learned transform was asked for in a job that is exact under any transform.
    #[error(
        "the transform 'learned' needs an error to lower, as in a compression, a CUR, or a t-SVD with a rank or a largest error"
    )]
    NoErrorToLower,
    /// A loss of your own failed, or returned something that cannot be used.
    #[error("the loss {problem}")]
    #[non_exhaustive]
    Loss {
        /// What it did.
        problem: String,
    },
    /// The gradient of a loss of your own does not match its finite differences.
    #[error(
        "the gradient is wrong: {direction} it gives the slope {claimed:.4e}, but the loss has the slope {measured:.4e}"
    )]
    #[non_exhaustive]
    WrongGradient {
        /// Which way the spectra were moved.
        direction: &'static str,
        /// The slope that follows from the gradient.
        claimed: f64,
        /// The slope from finite differences.
        measured: f64,
    },
    /// An input or an option is wrong, or a factorisation failed.
    #[error(transparent)]
    Decomp(#[from] DecompError),
    /// A CUR could not be made.
    #[error(transparent)]
    Cur(CurError),
}

impl LearnError {
    /// Whether the work was stopped by a [`Cancellation`](tubal_transform::Cancellation).
    pub fn is_cancelled(&self) -> bool {
        matches!(self, Self::Decomp(error) if error.is_cancelled())
    }
}

impl From<CurError> for LearnError {
    fn from(error: CurError) -> Self {
        if let CurError::Decomp(error) = error { error.into() } else { Self::Cur(error) }
    }
}

macro_rules! through_transform_error {
    ($($error:ty),*) => {$(
        impl From<$error> for LearnError {
            fn from(error: $error) -> Self {
                Self::Decomp(DecompError::Transform(error.into()))
            }
        }
    )*};
}

through_transform_error!(TransformError, TensorError, DenseError);
