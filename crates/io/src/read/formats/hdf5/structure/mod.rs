//! What the HDF5 reader keeps to itself, read from the file's own structures: links that are not
//! hard, the chunks and the dimensions of a variable, and where a float has its sign.

mod btree;
mod checksum;
mod chunk_index;
mod dense;
mod dimension_list;
mod fields;
mod header;
mod layout;
mod links;

pub(super) use chunk_index::{ChunkIndex, Space};
pub(super) use fields::RawFile;
pub(super) use header::FloatFlags;
pub(super) use layout::{ChunkLayout, Layout};
pub(super) use links::{Link, Target};
