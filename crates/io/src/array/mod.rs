//! Descriptions of an array in a file: its shape, the type of its entries, its pixels and its chunks.

mod chunking;
mod element;
mod info;
mod lengths;
mod no_data;
mod pixels;
mod selection;

pub(crate) use chunking::Chunking;
pub use element::ElementType;
pub(crate) use element::{Encoding, NATIVE_IS_BIG_ENDIAN, Parts};
pub use info::ArrayInfo;
pub(crate) use lengths::{Lengths, product};
pub(crate) use no_data::NoData;
pub use pixels::{BitDepth, PixelFormat};
pub(crate) use selection::{ByteRuns, Selection, one_run, place_in_grid};
