//! MATLAB's `.mat` files.

mod codes;
mod hdf5;
mod level5;
mod write;

use std::path::Path;

pub(crate) use write::{is_identifier, write_array, write_header, write_text};

use crate::FileErrorKind;
use crate::container::Container;
use crate::error::Outcome;
use crate::format::Input;

pub(crate) const HEADER_SIZE: usize = 128;
const SAVE_AGAIN: &str = "in MATLAB or Octave, load it and call save with '-v7'";

pub(crate) fn open(path: &Path, input: Input) -> Outcome<Container> {
    // The header ends with the version and a mark that shows the byte order.
    match input.start.get(HEADER_SIZE - 4..) {
        Some([0, 1, b'I', b'M']) => level5::open(input, false),
        Some([1, 0, b'M', b'I']) => level5::open(input, true),
        Some([0, 2, b'I', b'M'] | [2, 0, b'M', b'I']) => hdf5::open(path, input.size),
        _ if input.start.len() < HEADER_SIZE && input.start.starts_with(b"MATLAB") => {
            Err(FileErrorKind::CutOff)
        }
        _ => Err(FileErrorKind::unsupported("a .mat file that is not of v5 to v7.3", SAVE_AGAIN)),
    }
}
