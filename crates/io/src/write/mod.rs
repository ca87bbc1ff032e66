//! Writes tensors as `.npy`, `.npz`, `.mat` and PNG files.

mod archive;
mod encoder;
mod matlab;
mod npy;
mod npz;
mod output;
mod png;
mod raw_array;
mod temporary_file;

pub use archive::ArchiveWriter;
pub use npy::{write_npy, write_npy_in_blocks, write_npy_unfolded};
pub use png::{encode_png, write_png};
pub use temporary_file::{check_writable, write_atomic};
