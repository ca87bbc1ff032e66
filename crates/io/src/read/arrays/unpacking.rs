//! Unpacks an array in chunks into a temporary file, where blocks would fetch each chunk many times.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use crate::array::{Chunking, Selection, one_run, place_in_grid, product};
use crate::error::FileErrorKind;
use crate::read::decoder::Stored;

/// If a pass would fetch each byte more often than this, a plain copy pays.
const MOST_REPEATS: f64 = 1.5;
/// The bytes that are written at a time.
const BUFFER: usize = 1 << 18;

#[derive(Debug, thiserror::Error)]
pub(super) enum UnpackError {
    #[error(transparent)]
    Reading(#[from] FileErrorKind),
    #[error(
        "to be streamed, the array is first unpacked into a temporary file of {} MiB, but {folder} \
         has room for {} MiB; set TMPDIR to a folder with more",
        needed.div_ceil(1 << 20),
        free >> 20
    )]
    NoRoom { folder: String, needed: u64, free: u64 },
    #[error(
        "cannot unpack the array into a temporary file in {folder} ({cause}); set TMPDIR to \
         another folder"
    )]
    Writing { folder: String, cause: io::Error },
}

/// Whether blocks with these sides should come from a copy: to save time, or because a chunk takes
/// more memory than a block.
pub(super) fn pays(chunking: &Chunking, whole: &Selection, block: &[usize]) -> bool {
    let is_one_block = block.iter().zip(&whole.lengths).all(|(side, len)| side >= len);
    let block_size = product(block).saturating_mul(whole.entry_size as u64);
    chunking.repeats(&whole.lengths, block) > MOST_REPEATS
        || (chunking.working_memory() > block_size && !is_one_block)
}

/// The same array in a plain file in `folder`, or `None` if `progress` stops the work. The file has
/// no name, so the system frees it however the process ends.
pub(super) fn unpack(
    stored: &Stored,
    chunking: &Chunking,
    folder: &Path,
    memory: u64,
    progress: &dyn Fn(usize, usize) -> ControlFlow<()>,
) -> Result<Option<Stored>, UnpackError> {
    let writing = |cause| UnpackError::Writing { folder: folder.display().to_string(), cause };
    let mut file = tempfile::tempfile_in(folder).map_err(writing)?;
    check_room(folder, stored.layout.size)?;

    let Selection { lengths, entry_size, .. } = &stored.whole;
    let sides = chunking.slab(lengths, *entry_size, memory);
    let counts: Vec<_> =
        lengths.iter().zip(&sides).map(|(len, &side)| len.div_ceil(side)).collect();
    let (total, mut slab, mut buffer) = (product(&counts), stored.whole.clone(), vec![0; BUFFER]);
    for number in 0..total {
        if progress(number as usize, total as usize).is_break() {
            return Ok(None);
        }
        for (axis, at) in place_in_grid(number, &counts).into_iter().enumerate() {
            slab.runs[axis] = one_run(at * sides[axis]..lengths[axis].min((at + 1) * sides[axis]));
        }
        let mut bytes = stored.read(&slab)?;
        for run in slab.byte_runs().0 {
            file.seek(SeekFrom::Start(run.start)).map_err(writing)?;
            for start in (run.start..run.end).step_by(BUFFER) {
                let part = &mut buffer[..(run.end - start).min(BUFFER as u64) as usize];
                bytes.read_exact(part).map_err(FileErrorKind::reading)?;
                file.write_all(part).map_err(writing)?;
            }
        }
    }
    Ok(Some(copy_in(file, stored)))
}

/// A file system that does not tell its room is given a try.
fn check_room(folder: &Path, needed: u64) -> Result<(), UnpackError> {
    match fs4::available_space(folder) {
        Ok(free) if free < needed => {
            Err(UnpackError::NoRoom { folder: folder.display().to_string(), needed, free })
        }
        _ => Ok(()),
    }
}

fn copy_in(file: File, original: &Stored) -> Stored {
    // A file without a name cannot be opened again, so the threads take turns.
    let file = Arc::new(Mutex::new(file));
    let (layout, lengths) = (original.layout.clone(), original.whole.lengths.clone());
    Stored::at_offsets(&original.path, layout, lengths, move || {
        let file = Arc::clone(&file);
        Ok(Box::new(move |offset, buffer| {
            let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
            file.seek(SeekFrom::Start(offset))?;
            file.read_exact(buffer)
        }))
    })
}
