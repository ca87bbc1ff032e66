//! The library's errors as Python's exceptions.

use std::fmt::Display;

use pyo3::exceptions::{PyFileNotFoundError, PyOSError, PyValueError};
use pyo3::prelude::*;
use tubal::cur::CurError;
use tubal::decomp::DecompError;
use tubal::io::{FileError, FileErrorKind, PackError};
use tubal::learn::LearnError;
use tubal::prelude::Scalar;
use tubal::recover::RecoverError;
use tubal::tensor::TensorError;
use tubal::transform::TransformError;
use tubal_laws::{Counterexample, Violation};

pyo3::create_exception!(
    tubal,
    TubalError,
    PyValueError,
    "An input or an option that tubal cannot work with."
);

pyo3::create_exception!(
    tubal,
    NonFiniteError,
    TubalError,
    "An entry is NaN or infinite where a number is needed."
);

/// The message of any error, and the type of its exception.
pub(crate) struct Failure {
    message: String,
    raise: fn(String) -> PyErr,
}

pub(crate) type Outcome<T> = Result<T, Failure>;

impl Failure {
    pub(crate) fn of_file(error: FileError) -> Self {
        let raise = match error.kind() {
            FileErrorKind::NotFound | FileErrorKind::NoFolder { .. } => {
                PyFileNotFoundError::new_err
            }
            FileErrorKind::System(_) => PyOSError::new_err,
            _ => TubalError::new_err,
        };
        Self { message: error.to_string(), raise }
    }
}

impl<E: Cause> From<E> for Failure {
    fn from(error: E) -> Self {
        let raise =
            if error.is_non_finite() { NonFiniteError::new_err } else { TubalError::new_err };
        Self { message: error.to_string(), raise }
    }
}

impl From<Failure> for PyErr {
    fn from(Failure { message, raise }: Failure) -> Self {
        raise(message)
    }
}

/// An error that can tell which exception it is.
pub(crate) trait Cause: Display {
    fn is_non_finite(&self) -> bool {
        false
    }
}

impl Cause for &str {}

impl Cause for String {}

impl Cause for Counterexample {}

impl<T: Scalar> Cause for Violation<T> {}

impl Cause for TensorError {
    fn is_non_finite(&self) -> bool {
        matches!(self, Self::GapBesideEmptyTubes { .. })
    }
}

impl Cause for TransformError {
    fn is_non_finite(&self) -> bool {
        matches!(self, Self::NonFinite { .. })
    }
}

impl Cause for DecompError {
    fn is_non_finite(&self) -> bool {
        matches!(self, Self::Input { cause, .. } | Self::Transform(cause) if cause.is_non_finite())
    }
}

impl Cause for CurError {
    fn is_non_finite(&self) -> bool {
        match self {
            Self::Decomp(cause) => cause.is_non_finite(),
            other => matches!(other, Self::Gap { .. }),
        }
    }
}

impl Cause for LearnError {
    fn is_non_finite(&self) -> bool {
        matches!(self, Self::Decomp(cause) if cause.is_non_finite())
    }
}

impl Cause for PackError {
    fn is_non_finite(&self) -> bool {
        matches!(self, Self::Decomp(cause) if cause.is_non_finite())
    }
}

impl Cause for RecoverError {
    fn is_non_finite(&self) -> bool {
        match self {
            Self::Decomp(cause) => cause.is_non_finite(),
            other => matches!(other, Self::Infinite { .. }),
        }
    }
}
