use std::io::{self, Seek, SeekFrom, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::encoder::ArchiveEncoder;
use super::npy;
use super::output::Output;
use super::raw_array::RawArray;
use crate::error::{FileErrorKind, Outcome};

/// Members are not compressed: computed floating-point numbers hardly shrink.
struct Npz(ZipWriter<FailOnce>);

pub(super) fn start(out: Output) -> io::Result<Box<dyn ArchiveEncoder>> {
    Ok(Box::new(Npz(ZipWriter::new(FailOnce { out, position_after_failure: None }))))
}

impl ArchiveEncoder for Npz {
    fn first_index(&self) -> i64 {
        0
    }

    fn array(&mut self, name: &str, array: &RawArray<'_>) -> Outcome<()> {
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Stored)
            .large_file(npy::file_size(array) >= u32::MAX.into());
        let started = self.0.start_file(format!("{name}.npy"), options).map_err(io::Error::from);
        started.and_then(|()| npy::write(&mut self.0, array)).map_err(FileErrorKind::System)
    }

    fn text(&mut self, name: &str, text: &str) -> Outcome<()> {
        self.array(name, &RawArray::utf8(text))
    }

    fn finish(self: Box<Self>) -> io::Result<Output> {
        self.0.finish()?.into_inner()
    }
}

/// Reports its first failure, then discards what it is given. A dropped `ZipWriter` tries to
/// finish its file, and on a full disk would print a second error to standard error.
struct FailOnce {
    out: Output,
    /// The position that the writing would have reached.
    position_after_failure: Option<u64>,
}

impl FailOnce {
    fn watch<V>(&mut self, result: io::Result<V>) -> io::Result<V> {
        if result.as_ref().is_err_and(|error| error.kind() != io::ErrorKind::Interrupted) {
            self.position_after_failure = Some(self.out.position());
        }
        result
    }

    fn into_inner(self) -> io::Result<Output> {
        self.position_after_failure.map_or(Ok(self.out), |_| Err(io::ErrorKind::WriteZero.into()))
    }
}

impl Write for FailOnce {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some(position) = &mut self.position_after_failure {
            *position += bytes.len() as u64;
            return Ok(bytes.len());
        }
        let result = self.out.write(bytes);
        self.watch(result)
    }

    fn flush(&mut self) -> io::Result<()> {
        let result = if self.position_after_failure.is_some() { Ok(()) } else { self.out.flush() };
        self.watch(result)
    }
}

impl Seek for FailOnce {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        if let Some(position) = &mut self.position_after_failure {
            if let SeekFrom::Start(target) = target {
                *position = target;
            }
            return Ok(*position);
        }
        let result = self.out.seek(target);
        self.watch(result)
    }
}
