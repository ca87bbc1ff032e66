//! Reads tensors from files.
//!
//! Each layer imports only those after it: `reader`, `archive` and `source` are the public API;
//! `axes` orders an array's axes; `arrays` and `images` build tensors, by way of `conversion`; `formats` parses files; and
//! `decoder` defines what a format provides.

mod archive;
mod arrays;
mod axes;
mod conversion;
mod decoder;
mod formats;
mod images;
mod reader;
mod source;

pub use archive::ArchiveReader;
pub use arrays::FileTensor;
#[cfg(test)]
pub(crate) use arrays::read_row_major;
pub use formats::has_image_ending;
pub use reader::{Reader, read};
pub use source::Source;
