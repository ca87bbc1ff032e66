//! The library's errors as Python's exceptions.

use std::fmt::Display;

use pyo3::exceptions::{PyFileNotFoundError, PyOSError, PyValueError};
use pyo3::prelude::*;
use tubal::io::{FileError, FileErrorKind};

pyo3::create_exception!(
    tubal,
    TubalError,
    PyValueError,
    "An input or an option that tubal cannot work with."
);

/// The message of any error.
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

impl<E: Display> From<E> for Failure {
    fn from(error: E) -> Self {
        Self { message: error.to_string(), raise: TubalError::new_err }
    }
}

impl From<Failure> for PyErr {
    fn from(Failure { message, raise }: Failure) -> Self {
        raise(message)
    }
}
