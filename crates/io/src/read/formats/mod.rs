//! The formats that are read. A new one is a module here and a line in [`FORMATS`].

mod bmp;
mod image_crate;
mod jpeg;
mod matlab;
mod npy;
mod npy_header;
mod npz;
mod png;
mod tiff;

use std::path::Path;

use super::decoder::{Format, Holds, Input};
use crate::error::{FileErrorKind, Outcome};

const FORMATS: &[Format] = &[
    npy::FORMAT,
    npz::FORMAT,
    matlab::FORMAT,
    png::FORMAT,
    jpeg::FORMAT,
    bmp::FORMAT,
    tiff::FORMAT,
];

/// Opens a file and finds its format. Content comes before the ending: many a `.png` is a JPEG.
pub(super) fn detect(path: &Path) -> Outcome<(&'static Format, Input)> {
    let input = Input::open(path)?;
    let by_content = FORMATS.iter().find(|format| (format.has_signature)(&input.start));
    let format = by_content.or_else(|| of_ending(path)).ok_or(FileErrorKind::UnknownFormat)?;
    Ok((format, input))
}

pub(super) fn of_ending(path: &Path) -> Option<&'static Format> {
    let ending = path.extension()?;
    FORMATS.iter().find(|format| format.endings.iter().any(|it| ending.eq_ignore_ascii_case(it)))
}

/// Whether a file of this name in a folder would be read as a frame.
pub fn has_image_ending(path: &Path) -> bool {
    of_ending(path).is_some_and(|format| matches!(format.holds, Holds::Images(_)))
}
