//! What the HDF5 reader keeps to itself, read from the file's own structures: links that are not
//! hard, the dimensions of a variable, and where a float has its sign.

mod dense;
mod dimension_list;
mod fields;
mod header;
mod links;

pub(super) use fields::RawFile;
pub(super) use header::FloatFlags;
pub(super) use links::{Link, Target};
