use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::npy;
use super::raw_array::RawArray;

/// Members are not compressed: computed floating-point numbers hardly shrink.
pub(super) struct NpzWriter(ZipWriter<FailOnce>);

impl NpzWriter {
    pub(super) fn new(out: BufWriter<File>) -> Self {
        Self(ZipWriter::new(FailOnce { out, position_after_failure: None }))
    }

    pub(super) fn add(&mut self, name: &str, array: &RawArray<'_>) -> io::Result<()> {
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Stored)
            .large_file(npy::file_size(array) >= u32::MAX.into());
        self.0.start_file(format!("{name}.npy"), options)?;
        npy::write(&mut self.0, array)
    }

    pub(super) fn finish(self) -> io::Result<BufWriter<File>> {
        self.0.finish()?.into_inner()
    }
}

/// Reports its first failure, then discards what it is given. A dropped `ZipWriter` tries to
/// finish its file, and on a full disk would print a second error to standard error.
struct FailOnce {
    out: BufWriter<File>,
    /// The position that the writing would have reached.
    position_after_failure: Option<u64>,
}

impl FailOnce {
    fn watch<V>(&mut self, result: io::Result<V>) -> io::Result<V> {
        if result.as_ref().is_err_and(|error| error.kind() != io::ErrorKind::Interrupted) {
            let written = self.out.get_mut().stream_position().unwrap_or(0);
            self.position_after_failure = Some(written + self.out.buffer().len() as u64);
        }
        result
    }

    fn into_inner(self) -> io::Result<BufWriter<File>> {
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
