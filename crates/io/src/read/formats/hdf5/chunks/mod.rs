//! Reads a dataset that is not one plain run of bytes, a chunk at a time.

mod filters;
mod gather;
mod scale_offset;

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

pub(super) use self::filters::Filters;
use self::gather::{Grid, Span};
use super::dataset::Array;
use super::storage::Chunked;
use super::structure::{ChunkIndex, RawFile};
use crate::array::{Chunking, product};
use crate::error::{FileErrorKind, Outcome};
use crate::read::decoder::Stored;

/// The bytes to ask the HDF5 reader for at a time, where the rows allow so few.
const WINDOW: u64 = 1 << 22;

/// From the file's own chunks.
pub(super) fn by_chunks(array: &Array, chunked: &Chunked) -> Outcome<Stored> {
    let (_, raw) = array.file.open()?;
    let index = raw.chunk_index(&chunked.layout, &chunked.space)?;
    let chunks =
        Chunks { raw: Mutex::new(raw), index, chunked: chunked.clone(), array: array.clone() };
    let sides = chunked.layout.sides.iter().map(|&side| side as usize).collect();
    Ok(stored(array, sides, chunked.layout.has_filters, move |place, span| {
        chunks.read(place, span)
    }))
}

/// From windows of whole rows, which the HDF5 reader gives.
pub(super) fn by_rows(array: &Array) -> Outcome<Stored> {
    let (dialect, format, size) = (array.file.dialect, array.format, array.layout.entry_size());
    let dataset = array.file.open()?.0.dataset(&array.name).map_err(|it| dialect.explain(it))?;
    let mut sides: Vec<_> = array.stored_lengths.iter().map(|&len| len.max(1)).collect();
    if let Some((height, row)) = sides.split_first_mut() {
        let rows = WINDOW.div_ceil(product(row).saturating_mul(size as u64)) as usize;
        *height = rows.min(*height);
    }
    let height = sides.first().copied().unwrap_or(1) as u64;
    Ok(stored(array, sides, true, move |place, span| {
        let first_row = place.first().map_or(0, |window| window * height);
        match dataset.read_raw_rows(first_row, height) {
            Ok(rows) => Ok(Span::Bytes { bytes: format.convert(rows), first: span.start * size }),
            Err(hdf5_pure::Error::Io(error)) => Err(FileErrorKind::reading(error)),
            Err(error) => Err(FileErrorKind::damaged(error)),
        }
    }))
}

fn stored(
    array: &Array,
    sides: Vec<usize>,
    is_compressed: bool,
    read: impl Fn(&[u64], Range<usize>) -> Outcome<Span> + Send + Sync + 'static,
) -> Stored {
    let size = product(&sides).saturating_mul(array.layout.entry_size() as u64);
    let chunking = Chunking { sides: sides.clone(), size, is_compressed };
    let grid =
        Grid { sides, lengths: array.stored_lengths.clone(), padding: array.padding.clone() };
    let (layout, lengths) = (array.layout.clone(), array.lengths.clone());
    let gather = move |selection: &_| grid.gather(selection, &read);
    Stored::in_chunks(&array.file.path, layout, lengths, chunking, gather)
}

struct Chunks {
    raw: Mutex<RawFile>,
    index: ChunkIndex,
    chunked: Chunked,
    array: Array,
}

impl Chunks {
    fn read(&self, place: &[u64], span: Range<usize>) -> Outcome<Span> {
        let (Chunked { layout, filters, fill, .. }, format) = (&self.chunked, self.array.format);
        let Some(chunk) = self.index.find(place) else {
            return Ok(Span::Filled(format.convert(fill.clone())));
        };
        // The file is free again while the chunk is unpacked.
        let fetch = |offset: u64, len: u64| {
            let raw = self.raw.lock().unwrap_or_else(PoisonError::into_inner);
            raw.bytes(chunk.address.saturating_add(offset), len)
        };
        if !layout.has_filters {
            if chunk.size != layout.chunk_size() {
                return Err(FileErrorKind::damaged("a chunk has the wrong size"));
            }
            let [offset, len] = [span.start, span.len()].map(|it| it as u64 * layout.entry_size);
            return Ok(Span::Bytes { bytes: format.convert(fetch(offset, len)?), first: 0 });
        }
        let (size, remedy) = (layout.chunk_size(), self.array.file.dialect.remedy());
        let bytes = filters.undo(fetch(0, chunk.size)?, chunk.skipped, size, remedy)?;
        let first = span.start * self.array.layout.entry_size();
        Ok(Span::Bytes { bytes: format.convert(bytes), first })
    }
}
