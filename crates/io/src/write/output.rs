//! Where the bytes of an archive go.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};

pub(super) enum Output {
    File(BufWriter<File>),
    /// Nowhere: they are only counted.
    Counted {
        position: u64,
        end: u64,
    },
}

impl Output {
    pub(super) const COUNTED: Self = Self::Counted { position: 0, end: 0 };

    /// The position, without flushing, which may fail.
    pub(super) fn position(&mut self) -> u64 {
        match self {
            Self::File(out) => {
                out.get_mut().stream_position().unwrap_or(0) + out.buffer().len() as u64
            }
            Self::Counted { position, .. } => *position,
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::File(out) => out.write(bytes),
            Self::Counted { position, end } => {
                *position += bytes.len() as u64;
                *end = (*end).max(*position);
                Ok(bytes.len())
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        if let Self::File(out) = self { out.flush() } else { Ok(()) }
    }
}

impl Seek for Output {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        match self {
            Self::File(out) => out.seek(target),
            Self::Counted { position, end } => {
                *position = match target {
                    SeekFrom::Start(offset) => offset,
                    SeekFrom::Current(offset) => position.saturating_add_signed(offset),
                    SeekFrom::End(offset) => end.saturating_add_signed(offset),
                };
                Ok(*position)
            }
        }
    }
}
