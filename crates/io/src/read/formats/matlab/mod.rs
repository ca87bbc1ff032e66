//! Reads MATLAB's `.mat` files.

mod level5;

use super::hdf5::{self, Dialect, SAVE_AGAIN};
use crate::constants::matlab::HEADER_SIZE;
use crate::error::{FileErrorKind, Outcome};
use crate::read::decoder::{ArrayFile, Format, Holds, Input};

pub(super) const FORMAT: Format = Format {
    endings: &["mat"],
    has_signature: |start| start.starts_with(b"MATLAB "),
    holds: Holds::Archive { open, first_index: 1 },
};

fn open(input: Input) -> Outcome<ArrayFile> {
    // The header ends with the version and a mark that shows the byte order.
    match input.start.get(HEADER_SIZE - 4..) {
        Some([0, 1, b'I', b'M']) => level5::open(input, false),
        Some([1, 0, b'M', b'I']) => level5::open(input, true),
        Some([0, 2, b'I', b'M'] | [2, 0, b'M', b'I']) => {
            hdf5::open(&input.path, input.size, Dialect::Matlab)
        }
        _ if input.start.len() < HEADER_SIZE && input.start.starts_with(b"MATLAB") => {
            Err(FileErrorKind::CutOff)
        }
        _ => Err(FileErrorKind::unsupported("a .mat file that is not of v5 to v7.3", SAVE_AGAIN)),
    }
}
