use std::fs::File;
use std::io::{self, BufReader, BufWriter, Seek, SeekFrom, Write};

use zip::result::ZipError;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::header::Header;
use super::npy;
use crate::FileErrorKind;
use crate::container::{Backend, Container, Content, Entry, Sink, drain};
use crate::error::Outcome;
use crate::format::{Format, Input};
use crate::limits::{DEFLATE_RATIO, check_claim};
use crate::outgoing::Outgoing;

const SAVE_AGAIN: &str = "save it with numpy.savez or numpy.savez_compressed";

struct Npz(ZipArchive<BufReader<File>>);

pub(crate) fn open_npz(input: Input) -> Outcome<Container> {
    let mut archive = ZipArchive::new(input.file).map_err(|error| match error {
        // The directory comes last, so it is the first thing that a cut takes.
        ZipError::InvalidArchive(why) => {
            FileErrorKind::damaged(format!("cut off, or no zip archive: {why}"))
        }
        error => explain(error),
    })?;
    let mut entries = Vec::new();
    for index in 0..archive.len() {
        let Some(name) = archive.name_for_index(index).transpose().map_err(explain)? else { break };
        let Some(name) = name.strip_suffix(".npy").map(str::to_owned) else { continue };
        let content = describe(&mut archive, index, input.size).or_else(Content::unreadable)?;
        entries.push(Entry::new(Some(name), content, index as u64));
    }
    Ok(Container { format: Format::Npz, entries, backend: Box::new(Npz(archive)) })
}

fn describe(
    archive: &mut ZipArchive<BufReader<File>>,
    index: usize,
    file_size: u64,
) -> Outcome<Content> {
    let method = archive.by_index_raw(index).map_err(explain)?.compression();
    if ![CompressionMethod::STORE, CompressionMethod::DEFLATE].contains(&method) {
        return Err(FileErrorKind::unsupported(
            "an array compressed otherwise than by Deflate",
            SAVE_AGAIN,
        ));
    }
    let mut member = archive.by_index(index).map_err(explain)?;
    let (size, stored) = (member.size(), method == CompressionMethod::STORE);
    check_claim(member.compressed_size(), file_size, 1)?;
    check_claim(size, member.compressed_size(), if stored { 1 } else { DEFLATE_RATIO })?;
    Ok(Header::read(&mut member, size)?.content())
}

impl Backend for Npz {
    fn stream(&mut self, place: u64, sink: Sink<'_>) -> Outcome<()> {
        let mut member = self.0.by_index(place as usize).map_err(explain)?;
        let size = member.size();
        npy::stream_array(&mut member, size, sink)?;
        drain(member)
    }
}

fn explain(error: ZipError) -> FileErrorKind {
    match error {
        ZipError::Io(error) => FileErrorKind::reading(error),
        ZipError::InvalidArchive(why) => FileErrorKind::damaged(why),
        error => FileErrorKind::unsupported(format!("this zip archive ({error})"), SAVE_AGAIN),
    }
}

/// Members are not compressed: computed floating-point numbers hardly shrink.
pub(crate) struct NpzWriter(ZipWriter<FailOnce>);

impl NpzWriter {
    pub(crate) fn new(out: BufWriter<File>) -> Self {
        Self(ZipWriter::new(FailOnce { out, void: None }))
    }

    pub(crate) fn add(&mut self, name: &str, array: &Outgoing<'_>) -> io::Result<()> {
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Stored)
            .large_file(npy::file_size(array) >= u32::MAX.into());
        self.0.start_file(format!("{name}.npy"), options)?;
        npy::write(&mut self.0, array)
    }

    pub(crate) fn finish(self) -> io::Result<BufWriter<File>> {
        self.0.finish()?.into_inner()
    }
}

/// Reports its first failure, then discards what it is given. A dropped `ZipWriter` tries to
/// finish its file, and on a full disk would print a second error to standard error.
struct FailOnce {
    out: BufWriter<File>,
    /// After a failure, the position that the writing would have reached.
    void: Option<u64>,
}

impl FailOnce {
    fn watch<V>(&mut self, result: io::Result<V>) -> io::Result<V> {
        if result.as_ref().is_err_and(|error| error.kind() != io::ErrorKind::Interrupted) {
            let written = self.out.get_mut().stream_position().unwrap_or(0);
            self.void = Some(written + self.out.buffer().len() as u64);
        }
        result
    }

    fn into_inner(self) -> io::Result<BufWriter<File>> {
        self.void.map_or(Ok(self.out), |_| Err(io::ErrorKind::WriteZero.into()))
    }
}

impl Write for FailOnce {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some(position) = &mut self.void {
            *position += bytes.len() as u64;
            return Ok(bytes.len());
        }
        let result = self.out.write(bytes);
        self.watch(result)
    }

    fn flush(&mut self) -> io::Result<()> {
        let result = if self.void.is_some() { Ok(()) } else { self.out.flush() };
        self.watch(result)
    }
}

impl Seek for FailOnce {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        if let Some(position) = &mut self.void {
            if let SeekFrom::Start(target) = target {
                *position = target;
            }
            return Ok(*position);
        }
        let result = self.out.seek(target);
        self.watch(result)
    }
}
