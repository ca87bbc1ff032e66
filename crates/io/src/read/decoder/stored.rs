//! An array whose bytes can be read from any place.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;

use super::DataLayout;
use crate::error::{FileErrorKind, Outcome};

/// Fills the buffer with the array's bytes from an offset on. Offsets that rise are the quickest.
pub(crate) type ReadAt = Box<dyn FnMut(u64, &mut [u8]) -> io::Result<()>>;

/// Makes a reader for one thread. It is told whether the places wanted lie close together.
type Open = Box<dyn Fn(bool) -> Outcome<ReadAt> + Send + Sync>;

pub(crate) struct Stored {
    pub(crate) layout: DataLayout,
    /// Whether a few entries can be read without much else.
    pub(crate) is_plain: bool,
    pub(crate) open: Open,
}

impl Stored {
    /// Bytes that lie in the file as they are, from `start` on.
    pub(crate) fn plain(path: PathBuf, start: u64, layout: DataLayout) -> Self {
        const AHEAD: u64 = 1 << 18;
        let open = move |are_close: bool| {
            let mut file = File::open(&path).map_err(FileErrorKind::reading)?;
            let (mut first, mut held) = (0, Vec::new());
            let read = move |offset: u64, buffer: &mut [u8]| {
                let len = buffer.len() as u64;
                if offset < first || offset + len > first + held.len() as u64 {
                    file.seek(SeekFrom::Start(start + offset))?;
                    if !are_close || 16 * len >= AHEAD {
                        return file.read_exact(buffer);
                    }
                    first = offset;
                    held.resize(AHEAD.min(layout.size - offset) as usize, 0);
                    file.read_exact(&mut held)?;
                }
                buffer.copy_from_slice(&held[(offset - first) as usize..][..buffer.len()]);
                Ok(())
            };
            Ok(Box::new(read) as ReadAt)
        };
        Self { layout, is_plain: true, open: Box::new(open) }
    }
}
