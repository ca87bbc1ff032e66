//! An array of which any part can be read.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::{DataLayout, DataSink};
use crate::array::{ByteRuns, Chunking, Selection, one_run};
use crate::error::{FileErrorKind, Outcome};

/// Where runs of bytes start less than this far apart, it is quicker to read what lies between them too.
const CLOSE: u64 = 1 << 14;
/// The bytes that are then read at a time.
const AHEAD: u64 = 1 << 18;
/// The bytes of a layer of chunks, where the chunks allow so few.
const LAYER: u64 = 1 << 22;

/// Fills the buffer with the array's bytes from an offset on.
pub(crate) type ReadAt = Box<dyn FnMut(u64, &mut [u8]) -> io::Result<()>>;

type Fetch = Box<dyn Fn(&Selection) -> Outcome<Box<dyn Read>> + Send + Sync>;

pub(crate) struct Stored {
    /// The file that holds the bytes. A link may have led there from another.
    pub(crate) path: PathBuf,
    pub(crate) layout: DataLayout,
    pub(crate) whole: Selection,
    /// `None` if a few entries can be read without much else.
    pub(crate) chunking: Option<Chunking>,
    fetch: Fetch,
}

impl Stored {
    /// Bytes that lie in the file as they are, from `start` on. `lengths` has the slowest axis first.
    pub(crate) fn plain(path: &Path, start: u64, layout: DataLayout, lengths: Vec<usize>) -> Self {
        let own_path = path.to_owned();
        Self::at_offsets(path, layout, lengths, move || {
            let mut file = File::open(&own_path).map_err(FileErrorKind::reading)?;
            Ok(Box::new(move |offset, buffer| {
                file.seek(SeekFrom::Start(start + offset))?;
                file.read_exact(buffer)
            }))
        })
    }

    /// Bytes that can be read from any offset, by a reader that `open` makes for each thread.
    pub(crate) fn at_offsets(
        path: &Path,
        layout: DataLayout,
        lengths: Vec<usize>,
        open: impl Fn() -> Outcome<ReadAt> + Send + Sync + 'static,
    ) -> Self {
        let (size, whole) = (layout.size, Selection::whole(lengths, layout.entry_size()));
        let fetch = move |selection: &Selection| {
            let (runs, spacing) = selection.byte_runs();
            let read_at = if spacing < CLOSE { reading_ahead(open()?, size) } else { open()? };
            Ok(Box::new(Gathered { runs, current: 0..0, read_at }) as Box<dyn Read>)
        };
        Self { path: path.to_owned(), layout, whole, chunking: None, fetch: Box::new(fetch) }
    }

    /// Bytes that `gather` collects from chunks. It is never asked for none.
    pub(crate) fn in_chunks(
        path: &Path,
        layout: DataLayout,
        lengths: Vec<usize>,
        chunking: Chunking,
        gather: impl Fn(&Selection) -> Outcome<Vec<u8>> + Send + Sync + 'static,
    ) -> Self {
        let whole = Selection::whole(lengths, layout.entry_size());
        let fetch = move |selection: &Selection| {
            let bytes = if selection.size() == 0 { Vec::new() } else { gather(selection)? };
            Ok(Box::new(Cursor::new(bytes)) as Box<dyn Read>)
        };
        let (path, chunking) = (path.to_owned(), Some(chunking));
        Self { path, layout, whole, chunking, fetch: Box::new(fetch) }
    }

    /// The bytes of some entries, in the file's order.
    pub(crate) fn read(&self, selection: &Selection) -> Outcome<Box<dyn Read>> {
        (self.fetch)(selection)
    }

    /// Gives `sink` all the bytes. Chunks are fetched a layer at a time, and so each of them once.
    pub(crate) fn stream(&self, sink: DataSink<'_>) -> Outcome<()> {
        let Some(&side) = self.chunking.as_ref().and_then(|chunking| chunking.sides.first()) else {
            return sink(self.layout.clone(), &mut self.read(&self.whole)?);
        };
        let row_size = self.layout.size / self.whole.lengths[0].max(1) as u64;
        let height = (LAYER.div_ceil(row_size.max(1)) as usize).div_ceil(side) * side;
        let current = Box::new(io::empty());
        let mut layers = Layers { stored: self, height, next_row: 0, current, failure: None };
        sink(self.layout.clone(), &mut layers).map_err(|error| layers.failure.unwrap_or(error))
    }
}

/// Serves short reads from a buffer. `size` is that of the whole array.
fn reading_ahead(mut read_at: ReadAt, size: u64) -> ReadAt {
    let (mut first, mut held) = (0, Vec::new());
    Box::new(move |offset, buffer| {
        let len = buffer.len() as u64;
        if offset < first || offset + len > first + held.len() as u64 {
            if 16 * len >= AHEAD {
                return read_at(offset, buffer);
            }
            first = offset;
            held.resize(AHEAD.min(size - offset) as usize, 0);
            read_at(offset, &mut held)?;
        }
        buffer.copy_from_slice(&held[(offset - first) as usize..][..buffer.len()]);
        Ok(())
    })
}

/// Some runs of bytes, one after the other.
struct Gathered {
    runs: ByteRuns,
    current: Range<u64>,
    read_at: ReadAt,
}

impl Read for Gathered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.current.is_empty() {
            let Some(next) = self.runs.next() else { return Ok(0) };
            self.current = next;
        }
        let len = (self.current.end - self.current.start).min(buffer.len() as u64);
        (self.read_at)(self.current.start, &mut buffer[..len as usize])?;
        self.current.start += len;
        Ok(len as usize)
    }
}

/// All bytes of an array in chunks, in order.
struct Layers<'a> {
    stored: &'a Stored,
    height: usize,
    next_row: usize,
    current: Box<dyn Read>,
    /// Kept here, because an I/O error would be reported as damage.
    failure: Option<FileErrorKind>,
}

impl Read for Layers<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (len, rows) = (self.current.read(buffer)?, self.stored.whole.lengths[0]);
        if len > 0 || buffer.is_empty() || self.next_row == rows {
            return Ok(len);
        }
        let (mut layer, first) = (self.stored.whole.clone(), self.next_row);
        self.next_row = rows.min(first.saturating_add(self.height));
        layer.runs[0] = one_run(first..self.next_row);
        // Frees the old layer before the new one is allocated.
        self.current = Box::new(io::empty());
        self.current = self.stored.read(&layer).map_err(|failure| {
            self.failure = Some(failure);
            io::ErrorKind::Other
        })?;
        self.current.read(buffer)
    }
}
