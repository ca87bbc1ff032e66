//! Chooses one array of a file, whatever its format, and reads it into a tensor.

mod catalog;
mod entries;
mod pieces;
mod unpacking;

pub(super) use catalog::Catalog;
#[cfg(test)]
pub(crate) use entries::read_row_major;
pub use pieces::FileTensor;
