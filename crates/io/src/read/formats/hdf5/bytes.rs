//! The bytes of a dataset, fetched a window of rows at a time.

use std::io::{self, Read};
use std::path::PathBuf;

use hdf5_pure::{Dataset, File, FormatError};

use super::dataset::Array;
use crate::error::{FileErrorKind, Outcome};
use crate::read::decoder::{ArrayDecoder, DataSink, ReadAt, Stored};

pub(super) struct Hdf5 {
    pub(super) path: PathBuf,
    pub(super) file: File,
    pub(super) arrays: Vec<Array>,
}

impl ArrayDecoder for Hdf5 {
    fn stream(&mut self, place: u64, sink: DataSink<'_>) -> Outcome<()> {
        let array = &self.arrays[place as usize];
        let mut stream = Stream { windows: Windows::new(&self.file, array)?, array, offset: 0 };
        sink(array.layout, &mut stream).map_err(|error| stream.windows.refusal.unwrap_or(error))
    }

    fn stored(&mut self, place: u64) -> Outcome<Option<Stored>> {
        let (path, array) = (self.path.clone(), self.arrays[place as usize].clone());
        if let Some(start) = array.start {
            return Ok(Some(Stored::plain(path, start, array.layout)));
        }
        let layout = array.layout;
        let open = move |_| {
            let file = File::open_streaming(&path).map_err(|error| array.dialect.explain(error))?;
            let (mut windows, array) = (Windows::new(&file, &array)?, array.clone());
            let read = move |offset, buffer: &mut [u8]| windows.read_at(&array, offset, buffer);
            Ok(Box::new(read) as ReadAt)
        };
        Ok(Some(Stored { layout, is_plain: false, open: Box::new(open) }))
    }
}

struct Windows {
    dataset: Dataset,
    /// The number of the window that `bytes` holds.
    held: Option<u64>,
    bytes: Vec<u8>,
    /// An unsupported filter, kept here because an I/O error would be reported as damage.
    refusal: Option<FileErrorKind>,
}

impl Windows {
    fn new(file: &File, array: &Array) -> Outcome<Self> {
        let dataset = file.dataset(&array.name).map_err(|error| array.dialect.explain(error))?;
        Ok(Self { dataset, held: None, bytes: Vec::new(), refusal: None })
    }

    fn read_at(&mut self, array: &Array, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        match &array.padding {
            Some(padding) => {
                padding.read_at(offset, buffer, |at, part| self.read_stored(array, at, part))
            }
            None => self.read_stored(array, offset, buffer),
        }
    }

    fn read_stored(
        &mut self,
        array: &Array,
        mut offset: u64,
        mut buffer: &mut [u8],
    ) -> io::Result<()> {
        let size = array.window.saturating_mul(array.row_size).max(1);
        while !buffer.is_empty() {
            self.fetch(array, offset / size)?;
            let mut rest = self.bytes.get((offset % size) as usize..).unwrap_or_default();
            let len = rest.read(buffer)?;
            if len == 0 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            (offset, buffer) = (offset + len as u64, &mut buffer[len..]);
        }
        Ok(())
    }

    fn fetch(&mut self, array: &Array, number: u64) -> io::Result<()> {
        if self.held == Some(number) {
            return Ok(());
        }
        // Frees the old window before the new one is allocated.
        (self.held, self.bytes) = (None, Vec::new());
        let rows = self.dataset.read_raw_rows(number * array.window, array.window);
        if let Err(hdf5_pure::Error::Format(error @ FormatError::UnsupportedFilter(_))) = &rows {
            let feature = format!("'{}' ({error})", array.name.escape_debug());
            self.refusal = Some(FileErrorKind::unsupported(feature, array.dialect.remedy()));
        }
        self.bytes = array.format.convert(rows.map_err(io::Error::other)?);
        self.held = Some(number);
        Ok(())
    }
}

/// All of an array's bytes, in order.
struct Stream<'a> {
    windows: Windows,
    array: &'a Array,
    offset: u64,
}

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = (self.array.layout.size - self.offset).min(buffer.len() as u64);
        self.windows.read_at(self.array, self.offset, &mut buffer[..len as usize])?;
        self.offset += len;
        Ok(len as usize)
    }
}
