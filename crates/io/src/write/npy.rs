use std::cell::Cell;
use std::io::{self, Write};
use std::path::Path;

use tubal_dense::precompiled;
use tubal_tensor_core::{AsView, Folding, Scalar, Tensor, TensorRef, TensorSource};

use super::raw_array::{RawArray, unfold};
use super::temporary_file::write_with;
use crate::array::{ArrayInfo, NATIVE_IS_BIG_ENDIAN, Parts};
use crate::constants::NPY_MAGIC;
use crate::error::{FileError, FileErrorKind};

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

/// As [`write_npy_unfolded`], for a tensor that is never held whole. It is read in blocks of at most about
/// `block_bytes`, but of at least one slice, and the file's order is the one that lets them follow each other.
///
/// # Errors
/// As `write_npy_unfolded`, or if a block cannot be read, or if the array's first and last axes both belong
/// to the tubes.
pub fn write_npy_in_blocks<T: Scalar>(
    path: impl AsRef<Path>,
    source: &dyn TensorSource<T>,
    folding: &Folding,
    block_bytes: usize,
) -> Result<(), FileError> {
    type Save<T> = fn(&Path, &dyn TensorSource<T>, &Folding, usize) -> Result<(), FileError>;
    precompiled!(save_blocks, for<T> Save<T>)(path.as_ref(), source, folding, block_bytes)
}

fn save_blocks<T: Scalar>(
    path: &Path,
    source: &dyn TensorSource<T>,
    folding: &Folding,
    block_bytes: usize,
) -> Result<(), FileError> {
    let refusal = |problem: String| FileErrorKind::NotStorable { problem }.at(path);
    let (shape, last) = (source.shape(), folding.lengths().len().saturating_sub(1));
    if shape != folding.shape() {
        return Err(refusal("the folding does not fit the tensor".into()));
    }
    let outermost = [0, 1].into_iter().filter(|&side| [0, last].contains(&folding.axes()[side]));
    let side = outermost.max_by_key(|&side| shape[side]).ok_or_else(|| {
        refusal("the array's first and last axes belong to the tubes, so it has no blocks".into())
    })?;
    let row_major = folding.axes()[side] == 0;
    let step = (block_bytes / (size_of::<T>() * shape[1 - side] * shape[2]).max(1)).max(1);
    let (info, failure) = (RawArray::shaped::<T>(&[], folding.lengths()).info, Cell::new(None));
    let block = |first: usize| {
        let mut ranges = [0..shape[0], 0..shape[1]];
        ranges[side] = first..shape[side].min(first + step);
        let (part, [rows, columns]) =
            (folding.clone().with_sides(ranges[0].len(), ranges[1].len()), ranges);
        let block = source.read_block(rows, columns)?;
        if row_major { part.unfold_row_major(&block) } else { part.unfold_column_major(&block) }
    };
    let written = write_with(path, &|out| {
        out.write_all(&header(&info, row_major))?;
        (0..shape[side]).step_by(step).try_for_each(|first| {
            let entries = block(first).map_err(|error| {
                failure.set(Some(error.to_string()));
                io::Error::from(io::ErrorKind::Other)
            })?;
            out.write_all(bytemuck::cast_slice(&entries))
        })
    });
    written.map_err(|error| failure.take().map_or(error, refusal))
}

fn save<T: Scalar>(path: &Path, tensor: TensorRef<'_, T>) -> Result<(), FileError> {
    write_with(path, &|out| write(out, &RawArray::view(tensor, 3)))
}

pub(super) fn file_size(array: &RawArray<'_>) -> u64 {
    header(&array.info, false).len() as u64 + array.info.data_bytes()
}

pub(super) fn write(out: &mut dyn Write, array: &RawArray<'_>) -> io::Result<()> {
    out.write_all(&header(&array.info, false))?;
    array.write(Parts::Interleaved, out)
}

/// The version 1 header of an array in this machine's byte order.
fn header(info: &ArrayInfo, row_major: bool) -> Vec<u8> {
    let order = if NATIVE_IS_BIG_ENDIAN { '>' } else { '<' };
    let size = info.element.size();
    let (family, size) = if info.complex { ('c', 2 * size) } else { (info.element.family(), size) };
    let shape: String = info.lengths.iter().map(|length| format!("{length},")).collect();
    let is_fortran = if row_major { "False" } else { "True" };
    let text = format!(
        "{{'descr': '{order}{family}{size}', 'fortran_order': {is_fortran}, 'shape': ({shape})}}"
    );
    // The data starts at a multiple of 64 bytes, after a newline.
    let before_text = NPY_MAGIC.len() + 4;
    let width = (before_text + text.len() + 1).next_multiple_of(64) - before_text - 1;
    let text = format!("{text:width$}\n");
    [NPY_MAGIC, &[1, 0], &(text.len() as u16).to_le_bytes(), text.as_bytes()].concat()
}
