//! Fills a variable up to the lengths of its unlimited dimensions.

use std::io;

#[derive(Debug, Clone)]
pub(crate) struct Padding {
    /// The lengths in the file, and those of the dimensions, with the slowest axis first.
    pub(crate) stored: Vec<u64>,
    pub(crate) full: Vec<u64>,
    /// The bytes of an entry that is not in the file.
    pub(crate) fill: Vec<u8>,
}

/// Bytes that are either all in the file, one after the other, or all absent.
struct Run {
    stored_offset: Option<u64>,
    len: u64,
}

impl Padding {
    /// Reads from the full array, given a way to read from the stored one.
    pub(crate) fn read_at(
        &self,
        mut offset: u64,
        mut buffer: &mut [u8],
        mut read_stored: impl FnMut(u64, &mut [u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        while !buffer.is_empty() {
            let run = self.run_at(offset);
            let len = run.len.min(buffer.len() as u64);
            let (part, rest) = buffer.split_at_mut(len as usize);
            if let Some(stored_offset) = run.stored_offset {
                read_stored(stored_offset, part)?;
            } else {
                let within_entry = (offset % self.fill.len() as u64) as usize;
                let fill = self.fill.iter().cycle().skip(within_entry);
                part.iter_mut().zip(fill).for_each(|(byte, fill)| *byte = *fill);
            }
            (offset, buffer) = (offset + len, rest);
        }
        Ok(())
    }

    fn run_at(&self, offset: u64) -> Run {
        // Up to the fastest axis that is too short, both arrays are laid out alike.
        let mut axes = self.stored.iter().zip(&self.full).rev().peekable();
        let mut step = self.fill.len() as u64;
        while let Some((_, full)) = axes.next_if(|(stored, full)| stored == full) {
            step *= full;
        }
        let (stored, full) = axes.next().unwrap_or((&1, &1));
        let (stored_line, full_line) = (stored * step, full * step);
        let (mut line, within) = (offset / full_line, offset % full_line);

        let absent = Run { stored_offset: None, len: full_line - within };
        if within >= stored_line {
            return absent;
        }
        let (mut stored_offset, mut stride) = (within, stored_line);
        for (&stored, &full) in axes {
            if line % full >= stored {
                return absent;
            }
            stored_offset += line % full * stride;
            (line, stride) = (line / full, stride * stored);
        }
        Run { stored_offset: Some(stored_offset), len: stored_line - within }
    }
}
