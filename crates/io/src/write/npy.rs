use std::io::{self, Write};
use std::path::Path;

use tubal_dense::precompiled;
use tubal_tensor_core::{AsView, Folding, Scalar, Tensor, TensorRef};

use super::raw_array::{RawArray, unfold};
use super::temporary_file::write_with;
use crate::array::{ArrayInfo, NATIVE_IS_BIG_ENDIAN, Parts};
use crate::constants::NPY_MAGIC;
use crate::error::FileError;

/// Writes a tensor or a view as a `.npy` file of three axes, without copying it first.
///
/// ```no_run
/// let x = tubal_io::read::<f32>("frames")?;
/// tubal_io::write_npy("first.npy", x.frontal(0))?;
/// # Ok::<(), tubal_io::FileError>(())
/// ```
///
/// # Errors
/// If the folder is missing or closed to writing, `path` is a read-only file, a folder or a
/// device, or writing fails. An earlier file is then untouched, and no new one is left.
pub fn write_npy<T: Scalar>(
    path: impl AsRef<Path>,
    tensor: impl AsView<T>,
) -> Result<(), FileError> {
    type Save<T> = fn(&Path, TensorRef<'_, T>) -> Result<(), FileError>;
    precompiled!(save, for<T> Save<T>)(path.as_ref(), tensor.as_view())
}

/// As [`write_npy`], for the array that `tensor` was folded from.
///
/// # Errors
/// As `write_npy`, or if the tensor has another shape than the folding.
pub fn write_npy_unfolded<T: Scalar>(
    path: impl AsRef<Path>,
    tensor: &Tensor<T>,
    folding: &Folding,
) -> Result<(), FileError> {
    let entries = unfold(tensor, folding).map_err(|kind| kind.at(path.as_ref()))?;
    write_with(path.as_ref(), &|out| write(out, &RawArray::shaped(&entries, folding.lengths())))
}

fn save<T: Scalar>(path: &Path, tensor: TensorRef<'_, T>) -> Result<(), FileError> {
    write_with(path, &|out| write(out, &RawArray::view(tensor, 3)))
}

pub(super) fn file_size(array: &RawArray<'_>) -> u64 {
    header(&array.info).len() as u64 + array.info.size()
}

pub(super) fn write(out: &mut dyn Write, array: &RawArray<'_>) -> io::Result<()> {
    out.write_all(&header(&array.info))?;
    array.write(Parts::Interleaved, out)
}

/// The version 1 header of a column-major array in this machine's byte order.
fn header(info: &ArrayInfo) -> Vec<u8> {
    let order = if NATIVE_IS_BIG_ENDIAN { '>' } else { '<' };
    let size = info.element.size();
    let (family, size) = if info.complex { ('c', 2 * size) } else { (info.element.family(), size) };
    let shape: String = info.lengths.iter().map(|length| format!("{length},")).collect();
    let text =
        format!("{{'descr': '{order}{family}{size}', 'fortran_order': True, 'shape': ({shape})}}");
    // The data starts at a multiple of 64 bytes, after a newline.
    let before_text = NPY_MAGIC.len() + 4;
    let width = (before_text + text.len() + 1).next_multiple_of(64) - before_text - 1;
    let text = format!("{text:width$}\n");
    [NPY_MAGIC, &[1, 0], &(text.len() as u16).to_le_bytes(), text.as_bytes()].concat()
}
