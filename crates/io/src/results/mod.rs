//! CURs and factorisations in `.npz` and `.mat` files, with their transform.

mod compact;
mod empty_tubes;
mod layout;
mod notes;
mod reader;
mod scalar_type;
mod stored;
mod transform;
mod writer;

use std::fmt::Display;
use std::path::Path;

use tubal_tensor_core::{Scalar, Tensor};

use crate::{ArchiveReader, FileError, FileErrorKind};

pub use layout::{RESULT_FORMAT_VERSION, ResultKind};
pub use notes::Notes;
pub use reader::{ResultReader, load_result};
pub use scalar_type::ScalarType;
pub use stored::StoredResult;
pub use transform::stores_matrix_of;
pub use writer::ResultWriter;

fn damaged(path: &Path, detail: impl Display) -> FileError {
    FileErrorKind::damaged(detail).at(path)
}

fn finite<T: Scalar>(archive: &mut ArchiveReader, name: &str) -> Result<Tensor<T>, FileError> {
    let tensor = archive.tensor::<T>(name)?;
    match tensor.view().find_non_finite() {
        Some(index) => {
            Err(damaged(archive.path(), format_args!("entry {index:?} of '{name}' is not finite")))
        }
        None => Ok(tensor),
    }
}
