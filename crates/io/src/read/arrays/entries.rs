//! Streams a file's numbers into their places in a tensor.

use std::io::Read;

use tubal_tensor_core::{Scalar, Shape, Tensor};

use crate::array::{ArrayInfo, NATIVE_IS_BIG_ENDIAN, Parts};
use crate::error::{FileErrorKind, Outcome};
use crate::limits::zero_tensor;
use crate::read::conversion::Conversion;
use crate::read::decoder::{DataLayout, DataSink};

/// Entries converted at a time: few enough to stay in the cache.
const BATCH: usize = 1 << 13;
/// The fewest and the most entries that are transposed at a time. Between them, a block has
/// [`TILE`] rows, which fill whole cache lines.
const BLOCK: [usize; 2] = [1 << 15, 1 << 21];
/// The side of the squares in which a block is transposed.
const TILE: usize = 32;

/// The tensor of an array whose bytes `stream` gives to its sink.
pub(super) fn read_tensor<T: Scalar>(
    info: &ArrayInfo,
    stream: &mut dyn FnMut(DataSink<'_>) -> Outcome<()>,
) -> Outcome<Tensor<T>> {
    let (shape, folding) =
        (info.tensor_shape()?, info.folding().filter(|folding| !folding.is_plain()));
    // An array that is to be folded is first read in the file's own order.
    let mut tensor =
        zero_tensor(if folding.is_some() { [shape.iter().product(), 1, 1] } else { shape })?;
    let (mut conversion, mut is_row_major) = (Conversion::default(), false);
    stream(&mut |layout, stream| {
        is_row_major = layout.row_major;
        let layout = DataLayout { row_major: is_row_major && folding.is_none(), ..layout };
        read_entries(&mut tensor, layout, stream, &mut conversion)
    })?;
    conversion.finish()?;
    let folded = match folding {
        Some(folding) if is_row_major => folding.fold_row_major(tensor.as_slice()),
        Some(folding) => folding.fold_column_major(tensor.as_slice()),
        None => Ok(tensor),
    };
    folded.map_err(FileErrorKind::Axes)
}

fn read_entries<T: Scalar>(
    tensor: &mut Tensor<T>,
    layout: DataLayout,
    stream: &mut dyn Read,
    conversion: &mut Conversion,
) -> Outcome<()> {
    let is_row_major = layout.row_major;
    let mut reader =
        EntryReader { layout, stream, conversion, bytes: Vec::new(), numbers: Vec::new() };
    if is_row_major {
        let row = tensor.len() / tensor.shape()[0].max(1);
        let capacity = row.saturating_mul(TILE).clamp(BLOCK[0], BLOCK[1]);
        read_row_major(tensor, capacity, |block| reader.read(block))
    } else {
        reader.read(tensor.as_mut_slice())
    }
}

struct EntryReader<'a> {
    layout: DataLayout,
    stream: &'a mut dyn Read,
    conversion: &'a mut Conversion,
    bytes: Vec<u8>,
    numbers: Vec<f64>,
}

impl EntryReader<'_> {
    fn read<T: Scalar>(&mut self, entries: &mut [T]) -> Outcome<()> {
        let DataLayout { encoding, parts, ref packing, .. } = self.layout;
        let is_whole = parts == if T::IS_COMPLEX { Parts::Interleaved } else { Parts::Real };
        let is_native = encoding.element.family() == 'f'
            && encoding.element.size() == size_of::<T::Real>()
            && encoding.big_endian == NATIVE_IS_BIG_ENDIAN;
        if is_whole && is_native && packing.is_none() {
            return self
                .stream
                .read_exact(bytemuck::cast_slice_mut(entries))
                .map_err(FileErrorKind::reading);
        }
        for batch in entries.chunks_mut(BATCH) {
            let count = batch.len() * if parts == Parts::Interleaved { 2 } else { 1 };
            self.bytes.resize(count * encoding.element.size(), 0);
            self.numbers.resize(count, 0.0);
            self.stream.read_exact(&mut self.bytes).map_err(FileErrorKind::reading)?;
            encoding.decode(&self.bytes, 0..count, &mut self.numbers);
            if let Some(packing) = packing {
                packing.unpack(encoding, &self.bytes, &mut self.numbers);
            }
            self.conversion.store(&self.numbers, parts, batch)?;
        }
        Ok(())
    }
}

/// Fills `tensor` from entries whose last index runs fastest, at most `capacity` at a time.
pub(crate) fn read_row_major<T: Scalar>(
    tensor: &mut Tensor<T>,
    capacity: usize,
    mut read: impl FnMut(&mut [T]) -> Outcome<()>,
) -> Outcome<()> {
    if tensor.is_empty() {
        return Ok(());
    }
    // A block is contiguous in the file: whole rows, whole tubes of one row, or part of one tube.
    let [n1, n2, n3] = tensor.shape();
    let depth = n3.min(capacity);
    let width = n2.min(capacity / depth);
    let height = n1.min(capacity / (width * depth));
    let mut buffer = vec![T::ZERO; height * width * depth];
    for i in (0..n1).step_by(height) {
        for j in (0..n2).step_by(width) {
            for k in (0..n3).step_by(depth) {
                let shape = [height.min(n1 - i), width.min(n2 - j), depth.min(n3 - k)];
                let block = &mut buffer[..shape.iter().product()];
                read(block)?;
                let corner = &mut tensor.as_mut_slice()[i + n1 * (j + n2 * k)..];
                transpose(block, shape, corner, [n1, n1 * n2]);
            }
        }
    }
    Ok(())
}

/// Copies a row-major block to where columns and frontal slices lie `strides` apart.
fn transpose<T: Copy>(block: &[T], shape: Shape, target: &mut [T], strides: [usize; 2]) {
    let [height, width, depth] = shape;
    for top in (0..height).step_by(TILE) {
        let rows = TILE.min(height - top);
        for front in (0..depth).step_by(TILE) {
            for j in 0..width {
                for k in front..depth.min(front + TILE) {
                    let column = &mut target[top + j * strides[0] + k * strides[1]..][..rows];
                    let first = (top * width + j) * depth + k;
                    for (i, entry) in column.iter_mut().enumerate() {
                        *entry = block[first + i * width * depth];
                    }
                }
            }
        }
    }
}
