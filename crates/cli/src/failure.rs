//! What ends the command: one message, and an exit code.

use std::fmt::Display;

use tubal_cur::CurError;
use tubal_decomp::DecompError;
use tubal_io::{FileError, FileErrorKind, PackError};
use tubal_learn::LearnError;
use tubal_recover::RecoverError;
use tubal_tensor_core::TensorError;
use tubal_transform::TransformError;

pub(crate) type Outcome<T> = Result<T, Failure>;

#[derive(Debug)]
pub(crate) struct Failure {
    pub(crate) message: String,
    pub(crate) exit_code: u8,
}

impl Failure {
    /// An input, an output or the computation is at fault.
    pub(crate) fn input(message: impl Display) -> Self {
        Self { message: message.to_string(), exit_code: 1 }
    }

    /// The arguments are at fault.
    pub(crate) fn usage(message: impl Display) -> Self {
        Self { message: message.to_string(), exit_code: 2 }
    }

    /// Puts the names of the inputs in place of the library's letters, and adds a remedy.
    pub(crate) fn of_library(error: impl Into<Cause>, names: &[String]) -> Self {
        // The two sides of a split have one name.
        let mut files = names.to_vec();
        files.dedup();
        let all = files.join(", ");
        let name = |letter| names.get("XYZ".find(letter).or("AB".find(letter)).unwrap_or(0));
        let name = |letter| name(letter).unwrap_or(&all);
        let error = match error.into() {
            Cause::Decomp(error) => error,
            Cause::Other(message) => return Self::input(format!("{all}: {message}")),
        };
        Self::input(match &error {
            DecompError::Input { name: letter, cause } => {
                format!("{}: {cause}{}", name(*letter), remedy(cause))
            }
            DecompError::ShapeMismatch { names: [a, b], shapes, axis } => {
                let ([a, b], [m, n]) = ([name(*a), name(*b)], shapes.map(|s| s[axis.index()]));
                let lines = ["rows", "columns", "frontal slices"][axis.index()];
                format!(
                    "{a} has {m} {lines} and {b} has {n}, but they must share their {axis} \
                     slices; check the order of the inputs, or give images one size with --resize"
                )
            }
            DecompError::ErrorNotReached { .. } => format!("{all}: {error}; raise --tol"),
            DecompError::SketchTooNarrow { .. } => {
                format!("{all}: {error}; raise --memory-limit, --ratio or --tol")
            }
            DecompError::RatioTooHigh { .. } => format!("{all}: {error}; lower --ratio"),
            DecompError::NotUnitary { .. } => {
                format!("{all}: {error}; choose another --transform, or use --tol")
            }
            DecompError::Slice { .. } => format!("{all}: {error}; try another --transform"),
            DecompError::Transform(cause) => format!("{all}: {cause}{}", remedy(cause)),
            _ => format!("{all}: {error}"),
        })
    }
}

/// An error of any of the library's crates.
pub(crate) enum Cause {
    Decomp(DecompError),
    Other(String),
}

macro_rules! causes {
    (within: $($inner:ident),*; around: $($outer:ident),*) => {
        $(impl From<$inner> for Cause {
            fn from(error: $inner) -> Self {
                Self::Decomp(error.into())
            }
        })*
        $(impl From<$outer> for Cause {
            fn from(error: $outer) -> Self {
                match error {
                    $outer::Decomp(error) => Self::Decomp(error),
                    other => Self::Other(other.to_string()),
                }
            }
        })*
    };
}

causes!(within: TensorError, TransformError, DecompError; around: CurError, LearnError, PackError, RecoverError);

fn remedy(cause: &TransformError) -> &'static str {
    match cause {
        TransformError::Tensor(TensorError::TooLarge { .. }) => "; use less data, or --f32",
        _ => "",
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        match error.kind() {
            FileErrorKind::MemoryLimit { .. } => Self::input(format!("{error} (--memory-limit)")),
            FileErrorKind::Overflow { .. } | FileErrorKind::Underflow { .. } => {
                Self::input(format!("{error} (leave out --f32)"))
            }
            FileErrorKind::TooManyAxes { .. }
            | FileErrorKind::Axes(_)
            | FileErrorKind::NoSuchDimension { .. } => Self::input(format!("{error} (--axes)")),
            FileErrorKind::BadTable { may_need_options: true, .. } => {
                Self::input(format!("{error} (--header, --label-columns, --keys)"))
            }
            FileErrorKind::NotATable => Self::usage(format!(
                "{error} (--keys, --value, --header, --label-columns, --split, --group-by)"
            )),
            FileErrorKind::BadTableOptions { .. } => Self::usage(error),
            FileErrorKind::UnknownEnding => Self::usage(error),
            _ => Self::input(error),
        }
    }
}
