//! Reads NumPy's `.npz` files: zip archives of `.npy` files.

use std::fs::File;
use std::io::BufReader;

use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use super::npy;
use super::npy_header::Header;
use crate::error::{FileErrorKind, Outcome};
use crate::limits::{DEFLATE_RATIO, check_claim};
use crate::read::decoder::{
    ArrayDecoder, ArrayFile, Content, DataSink, Entry, Format, Holds, Input, drain,
};

pub(super) const FORMAT: Format = Format {
    endings: &["npz"],
    has_signature: |start| matches!(start, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..]),
    holds: Holds::Archive { open, first_index: 0 },
};

const SAVE_AGAIN: &str = "save it with numpy.savez or numpy.savez_compressed";

struct Npz(ZipArchive<BufReader<File>>);

fn open(input: Input) -> Outcome<ArrayFile> {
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
    Ok(ArrayFile { entries, decoder: Box::new(Npz(archive)) })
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

impl ArrayDecoder for Npz {
    fn stream(&mut self, place: u64, sink: DataSink<'_>) -> Outcome<()> {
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
