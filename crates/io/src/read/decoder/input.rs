use std::fs::{self, File};
use std::io::{BufReader, Read, Seek};
use std::path::{Path, PathBuf};

use crate::constants::matlab;
use crate::error::{FileErrorKind, Outcome};

/// An open file, at its start.
pub(crate) struct Input {
    pub(crate) path: PathBuf,
    pub(crate) file: BufReader<File>,
    pub(crate) size: u64,
    /// The first bytes: as many as the longest fixed header has, if the file has them.
    pub(crate) start: Vec<u8>,
}

impl Input {
    pub(crate) fn open(path: &Path) -> Outcome<Self> {
        let metadata = fs::metadata(path).map_err(FileErrorKind::reading)?;
        if !metadata.is_file() {
            return Err(FileErrorKind::NotAFile);
        }
        let mut file = File::open(path).map_err(FileErrorKind::reading)?;
        let mut start = Vec::new();
        let read = (&mut file).take(matlab::HEADER_SIZE as u64).read_to_end(&mut start);
        read.and_then(|_| file.rewind()).map_err(FileErrorKind::reading)?;
        Ok(Self { path: path.to_owned(), file: BufReader::new(file), size: metadata.len(), start })
    }
}
