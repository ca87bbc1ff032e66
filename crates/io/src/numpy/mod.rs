//! NumPy's `.npy` and `.npz` files.

mod header;
mod npy;
mod npz;

pub(crate) use header::MAGIC;
pub(crate) use npy::open_npy;
pub use npy::write_npy;
pub(crate) use npz::{NpzWriter, open_npz};
