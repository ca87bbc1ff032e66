//! Transforms by name, for programs that take them from their users.

use tubal_tensor_core::{Axis, Scalar, Tensor, TensorRef};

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

    /// Its Kronecker factor along one of the axes that are folded into the inputs' tubes. Each axis has its own seed,
    /// and for `data` its own fibres take the place of the tubes.
    #[doc(hidden)]
    pub fn make_factor<T: Scalar>(
        self,
        (tube_lengths, at): (&[usize], usize),
        inputs: &[TensorRef<'_, T>],
        seed: u64,
    ) -> Result<Transform<T>, TransformError> {
        let (len, seed) = (tube_lengths[at], seed.wrapping_add(at as u64));
        if self != Self::Data || tube_lengths.len() == 1 {
            return self.make(len, inputs, seed);
        }
        let slower: usize = tube_lengths[..at].iter().product();
        let copies: Vec<Option<Tensor<T>>> =
            inputs.iter().map(|x| x.as_slice().is_none().then(|| x.to_tensor())).collect();
        let mut fibres = Vec::new();
        for (x, copy) in inputs.iter().zip(&copies) {
            let entries = x.as_slice().or(copy.as_ref().map(Tensor::as_slice)).unwrap_or_default();
            let shape = [entries.len() / (len * slower).max(1), len, slower];
            let along_axis = TensorRef::from_column_major(shape, entries)?;
            fibres.push(along_axis.swap_axes(Axis::Lateral, Axis::Frontal));
        }
        self.make(len, &fibres, seed)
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
