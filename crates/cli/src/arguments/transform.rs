//! The values of `--transform`.

use std::ffi::OsStr;
use std::fmt;

use clap::builder::{OsStringValueParser, TypedValueParser};
use tubal_io::{Reader, Source};
use tubal_tensor_core::{Complex, Scalar, Tensor, TensorRef};
use tubal_transform::{MatRef, STANDARD_TRANSFORMS, Transform, TransformError};

use crate::failure::{Failure, Outcome};
use crate::inputs::Input;
use crate::table::joined;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Choice {
    Standard(&'static str),
    Data,
    Random,
    File(Source),
}

impl Choice {
    /// Every choice that has a name.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        STANDARD_TRANSFORMS.iter().copied().map(Self::Standard).chain([Self::Data, Self::Random])
    }

    /// A name outranks a file of that name.
    pub(crate) fn parse(text: &OsStr) -> Result<Self, String> {
        let named = Self::all().find(|choice| text == choice.to_string().as_str());
        let file = || Some(Source::parse(text)).filter(|file| file.path().exists()).map(Self::File);
        named.or_else(file).ok_or_else(|| {
            let (text, names) = (text.display(), joined(Self::all(), ", "));
            format!("'{text}' is no transform and no file; choose from {names}, or give a matrix")
        })
    }

    pub(crate) fn parser() -> impl TypedValueParser<Value = Self> {
        OsStringValueParser::new().try_map(|text| Self::parse(&text))
    }

    pub(crate) fn file(&self) -> Option<&Source> {
        if let Self::File(source) = self { Some(source) } else { None }
    }

    pub(crate) fn is_dense(&self) -> bool {
        !matches!(self, Self::Standard(_))
    }

    pub(crate) fn exists_for(&self, tube_len: usize) -> bool {
        *self != Self::Standard("hadamard") || tube_len.is_power_of_two()
    }

    /// Checks what can be checked without the inputs, and reads the matrix if there is one.
    pub(crate) fn prepare<T: Scalar>(
        &self,
        tube_len: usize,
        reader: &Reader,
    ) -> Outcome<Recipe<'_, T>> {
        if !self.exists_for(tube_len) {
            return Err(self.failure(&TransformError::NotPowerOfTwo { tube_len }));
        }
        let read = |source: &Source| {
            let matrix = Input::inspect(reader, source)?;
            if matrix.shape != [tube_len, tube_len, 1] {
                return Err(Failure::input(format!(
                    "--transform {source}: its shape is {} but the tubes have length {tube_len}; \
                     give a square {tube_len}×{tube_len} matrix",
                    joined(matrix.info.lengths(), "×")
                )));
            }
            matrix.read(reader, &mut Vec::new())
        };
        Ok(Recipe { choice: self, tube_len, matrix: self.file().map(read).transpose()? })
    }

    fn failure(&self, cause: &TransformError) -> Failure {
        let remedy = match cause {
            TransformError::LeavesTheReals { .. } => " by adding --complex",
            _ => "",
        };
        Failure::input(format!("--transform {self}: {cause}{remedy}"))
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Standard(name) => f.write_str(name),
            Self::Data => f.write_str("data"),
            Self::Random => f.write_str("random"),
            Self::File(source) => source.fmt(f),
        }
    }
}

/// A choice with all that it needs from the disk, so that making it is computation alone.
pub(crate) struct Recipe<'a, T: Scalar> {
    choice: &'a Choice,
    tube_len: usize,
    matrix: Option<Tensor<Complex<T::Real>>>,
}

impl<T: Scalar> Recipe<'_, T> {
    pub(crate) fn make(&self, inputs: &[TensorRef<'_, T>], seed: u64) -> Outcome<Transform<T>> {
        let n = self.tube_len;
        let made =
            match (self.choice, &self.matrix) {
                (_, Some(matrix)) => Transform::from_complex_matrix(
                    MatRef::from_column_major_slice(matrix.as_slice(), n, n),
                ),
                (Choice::Standard(name), _) => Transform::named(name, n),
                (Choice::Random, _) => Transform::random_orthogonal(n, seed),
                _ => Transform::from_data(inputs),
            };
        made.map_err(|cause| self.choice.failure(&cause))
    }
}
