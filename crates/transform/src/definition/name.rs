//! Transforms by name, for programs that take them from their users.

use tubal_tensor_core::{Scalar, TensorRef};

use crate::{Setting, Transform, TransformError, TransformWarning};

/// The name of the transform that a job takes unless it is told another, or has a default of its own.
pub const DEFAULT_TRANSFORM: &str = "dft";

/// What the name of a transform stands for, in the command and in Python.
///
/// ```
/// use tubal_transform::{Tensor, TransformName};
///
/// let x = Tensor::from_fn([4, 4, 3], |i, j, k| (i + j * k) as f64)?;
/// for name in ["dct", "data", "random"] {
///     assert_eq!(TransformName::of(name).make(3, &[x.view()], 0)?.name(), name);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TransformName<'a> {
    /// Any other name, for [`Transform::named`].
    Standard(&'a str),
    /// `data`: [`Transform::from_data`] of the job's inputs.
    Data,
    /// `random`: [`Transform::random_orthogonal`].
    Random,
    /// `learned`: a transform that the job fits to itself.
    Learned,
}

impl<'a> TransformName<'a> {
    /// Reads a name.
    pub fn of(name: &'a str) -> Self {
        match name {
            "data" => Self::Data,
            "random" => Self::Random,
            "learned" => Self::Learned,
            name => Self::Standard(name),
        }
    }

    /// The transform for tubes of this length. For `learned` it is the DCT, from which the fitting starts.
    ///
    /// # Errors
    /// As the constructor that the name stands for.
    pub fn make<T: Scalar>(
        self,
        tube_len: usize,
        inputs: &[TensorRef<'_, T>],
        seed: u64,
    ) -> Result<Transform<T>, TransformError> {
        match self {
            Self::Standard(name) => Transform::named(name, tube_len),
            Self::Data => Transform::from_data(inputs),
            Self::Random => Transform::random_orthogonal(tube_len, seed),
            Self::Learned => Transform::dct(tube_len),
        }
    }

    /// Whether it is fitted to the inputs, and so cannot be made before they are in memory.
    pub fn is_fitted(self) -> bool {
        matches!(self, Self::Data | Self::Learned)
    }

    /// The options that change it. See [`NoEffect`](crate::NoEffect).
    pub fn settings_used(self) -> Vec<Setting> {
        if self == Self::Random { vec![Setting::Seed] } else { Vec::new() }
    }

    /// The warnings for a product, an inverse or another step whose result means nothing without the
    /// transform, and goes on to further steps. All of those must be under one and the same.
    pub fn warnings_in_algebra(self) -> Vec<TransformWarning> {
        if self == Self::Data { vec![TransformWarning::FittedAnew] } else { Vec::new() }
    }
}
