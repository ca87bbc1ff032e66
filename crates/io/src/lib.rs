//! Third-order tensors in and out of NumPy, MATLAB, HDF5, NetCDF, text and image files.
//!
//! [`read()`] takes a `.npy`, `.npz`, `.mat`, HDF5, NetCDF-4 or classic NetCDF file, a table of numbers
//! (`.csv`, `.tsv`, `.tab`, `.txt`, `.dat` or `.data`, plain or gzipped), a PNG, JPEG, BMP or TIFF image, or a
//! folder of frames. [`Reader::keys`] lays out a long table, which has a line for each entry or each visit.
//!
//! Axes are (rows, columns, tubes): an image is height × width × channels in its stored
//! range, and a 2-D array has `n3 = 1`. A [`Reader`] adds options, describes a file without
//! decoding it, and tells in [`FileWarning`]s what a tensor leaves out.
//!
//! ```
//! use tubal_tensor_core::Tensor;
//! # let folder = tempfile::tempdir()?;
//! # std::env::set_current_dir(&folder)?;
//!
//! let x = Tensor::from_fn([4, 3, 2], |i, j, k| (i + j * k) as f64)?;
//! tubal_io::write_npy("x.npy", &x)?;
//! assert_eq!(tubal_io::read::<f64>("x.npy")?, x);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`pack()`] compresses a tensor into as few bytes as it can.
//!
//! [`ResultWriter`] saves CURs and factorisations with their transform, and [`load_result`] loads
//! them again. Beneath them, [`ArchiveWriter`] and [`ArchiveReader`] store and fetch named entries
//! in `.npz` and `.mat` files. Every writer fills a temporary file and renames it, so a failure
//! leaves no half-written file and does no harm to an earlier one.

// The three jobs are `read`, `write` and, on top of both, `results`. The rest lies beneath them.
mod array;
mod assumption;
mod constants;
mod error;
mod limits;
mod pack;
mod read;
mod results;
#[cfg(test)]
mod tests;
mod warning;
mod write;

pub use array::{ArrayInfo, BitDepth, ElementType, PixelFormat};
pub use assumption::TableAssumption;
pub use error::{FileError, FileErrorKind};
pub use pack::{PackError, PackOptions, Packed, largest_error, pack};
pub use read::has_image_ending;
pub use read::{ArchiveReader, FileTensor, Reader, Source, read};
#[doc(hidden)]
pub use results::Notes;
pub use results::stores_matrix_of;
pub use results::{
    RESULT_FORMAT_VERSION, ResultKind, ResultReader, ResultWriter, ScalarType, StoredResult,
    load_result,
};
pub use tubal_transform::{Complex, Scalar, Tensor, Transform};
pub use warning::FileWarning;
pub use write::{
    ArchiveWriter, encode_png, write_npy, write_npy_in_blocks, write_npy_unfolded, write_png,
};
pub use write::{check_writable, write_atomic};

/// The examples of the README and the manual.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Pages;
