//! Puts a page's frames together from its strips or tiles.

use super::chunks::Chunk;
use super::directory::Tiff;
use super::page::Page;
use crate::array::{ElementType, NATIVE_IS_BIG_ENDIAN};
use crate::error::Outcome;
use crate::limits::zero_bytes;
use crate::read::decoder::FrameSink;

pub(super) fn decode(tiff: &mut Tiff, page: &Page, sink: FrameSink<'_>) -> Outcome<()> {
    let mut layer = zero_bytes(page.layer_size())?;
    let mut buffer = zero_bytes(page.buffer_size())?;
    let (depth, frame_size) = (page.chunks.page_shape[0], page.frame.decoded_size() as usize);
    let page_size = page.chunks.iter().map(|chunk| chunk.needed).fold(0, u64::saturating_add);
    for repeat in 0..page.repeats as u64 {
        for front in (0..depth).step_by(page.chunks.shape[0]) {
            for mut chunk in page.chunks.layer(front) {
                if page.repeats > 1 {
                    (chunk.offset, chunk.size) = (chunk.offset + repeat * page_size, chunk.needed);
                }
                place(tiff, page, &chunk, &mut buffer, &mut layer)?;
            }
            for samples in layer.chunks_exact(frame_size).take(depth - front) {
                sink(page.frame, samples)?;
            }
        }
    }
    Ok(())
}

/// Decodes a chunk into its part of `layer`, by way of `buffer` unless that is empty.
fn place(
    tiff: &mut Tiff,
    page: &Page,
    chunk: &Chunk,
    buffer: &mut [u8],
    layer: &mut [u8],
) -> Outcome<()> {
    let (frame, chunks) = (&page.frame, &page.chunks);
    let pixel_size = frame.samples / chunks.planes * frame.element.size();
    let ([_, top, left], [depth, height, width]) = (chunk.corner, chunk.shape);
    let target = |k: usize, i: usize| {
        let row = (k * chunks.planes + chunk.plane) * frame.height + top + i;
        let start = (row * frame.width + left) * pixel_size;
        start..start + width * pixel_size
    };
    let rows = (0..depth).flat_map(|k| (0..height).map(move |i| (k, i)));
    if chunk.is_left_out() {
        let sample = encode(page.background, frame.element);
        for (k, i) in rows {
            let samples = layer[target(k, i)].chunks_exact_mut(sample.len());
            samples.for_each(|bytes| bytes.copy_from_slice(&sample));
        }
    } else if buffer.is_empty() {
        read(tiff, page, chunk, &mut layer[target(0, 0).start..][..chunk.needed as usize])?;
    } else {
        read(tiff, page, chunk, &mut buffer[..chunk.needed as usize])?;
        for (k, i) in rows {
            let stored = &buffer[(k * chunks.shape[1] + i) * chunks.row_size..];
            let row = &mut layer[target(k, i)];
            if page.bits < 8 {
                widen(stored, page.bits, row);
            } else {
                row.copy_from_slice(&stored[..row.len()]);
            }
        }
    }
    Ok(())
}

/// Fills `rows` with a chunk's samples in this machine's byte order.
fn read(tiff: &mut Tiff, page: &Page, chunk: &Chunk, rows: &mut [u8]) -> Outcome<()> {
    let (frame, chunks, big_endian) = (&page.frame, &page.chunks, tiff.big_endian);
    let stored = tiff.section(chunk.offset, chunk.size)?;
    let row = [chunks.shape[2], chunks.row_size];
    page.compression.decompress(stored, page.has_reversed_bits, row, rows)?;
    for row in rows.chunks_exact_mut(chunks.row_size) {
        page.predictor.undo(row, frame.element.size(), frame.samples / chunks.planes, big_endian);
    }
    Ok(())
}

/// Widens grey samples of 1, 2 or 4 bits to 0–255, as PNG's are.
fn widen(packed: &[u8], bits: usize, row: &mut [u8]) {
    let white = (1 << bits) - 1;
    for (j, sample) in row.iter_mut().enumerate() {
        let level = (packed[j * bits / 8] >> (8 - bits - j * bits % 8)) & white;
        *sample = level * (u8::MAX / white);
    }
}

/// The bytes of a value that the type can hold, in this machine's order.
fn encode(value: f64, element: ElementType) -> Vec<u8> {
    let bits = match element {
        ElementType::F16 => half::f16::from_f64(value).to_bits().into(),
        ElementType::F32 => (value as f32).to_bits().into(),
        ElementType::F64 => value.to_bits(),
        ElementType::U64 => value as u64,
        _ => (value as i64).cast_unsigned(),
    };
    let mut bytes = bits.to_le_bytes()[..element.size()].to_vec();
    if NATIVE_IS_BIG_ENDIAN {
        bytes.reverse();
    }
    bytes
}
