use std::fs::{self, File};
use std::io::{BufReader, Read, Seek};
use std::path::Path;

use crate::error::Outcome;
use crate::{FileErrorKind, matlab, numpy};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Npy,
    Npz,
    Mat,
    Png,
    Jpeg,
    Bmp,
    Tiff,
}

impl Format {
    pub(crate) fn of_ending(path: &Path) -> Option<Self> {
        Some(match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "npy" => Self::Npy,
            "npz" => Self::Npz,
            "mat" => Self::Mat,
            "png" => Self::Png,
            "jpg" | "jpeg" => Self::Jpeg,
            "bmp" => Self::Bmp,
            "tif" | "tiff" => Self::Tiff,
            _ => return None,
        })
    }

    fn of_content(start: &[u8]) -> Option<Self> {
        Some(match start {
            _ if start.starts_with(numpy::MAGIC) => Self::Npy,
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Self::Npz,
            [0x89, b'P', b'N', b'G', ..] => Self::Png,
            [0xff, 0xd8, 0xff, ..] => Self::Jpeg,
            [b'B', b'M', _, _, _, _, 0, 0, 0, 0, ..] => Self::Bmp,
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::Tiff,
            _ if start.starts_with(b"MATLAB ") => Self::Mat,
            _ => return None,
        })
    }

    pub(crate) fn is_image(self) -> bool {
        matches!(self, Self::Png | Self::Jpeg | Self::Bmp | Self::Tiff)
    }
}

/// Whether a file of this name in a folder would be read as a frame.
pub fn has_image_ending(path: &Path) -> bool {
    Format::of_ending(path).is_some_and(Format::is_image)
}

/// An open file, at its start.
pub(crate) struct Input {
    pub(crate) file: BufReader<File>,
    pub(crate) size: u64,
    pub(crate) format: Format,
    /// The first bytes: as many as the longest fixed header has, if the file has them.
    pub(crate) start: Vec<u8>,
}

impl Input {
    /// Content outranks the ending: many a `.png` is a JPEG.
    pub(crate) fn open(path: &Path) -> Outcome<Self> {
        let metadata = fs::metadata(path).map_err(FileErrorKind::reading)?;
        if !metadata.is_file() {
            return Err(FileErrorKind::NotAFile);
        }
        let mut file = File::open(path).map_err(FileErrorKind::reading)?;
        let mut start = Vec::new();
        let read = (&mut file).take(matlab::HEADER_SIZE as u64).read_to_end(&mut start);
        read.and_then(|_| file.rewind()).map_err(FileErrorKind::reading)?;
        let format = Format::of_content(&start).or_else(|| Format::of_ending(path));
        let format = format.ok_or(FileErrorKind::UnknownFormat)?;
        Ok(Self { file: BufReader::new(file), size: metadata.len(), format, start })
    }
}
