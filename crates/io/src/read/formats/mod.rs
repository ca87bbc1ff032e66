//! The formats that are read. A new one is a module here and a line in [`FORMATS`].

mod bmp;
mod classic_netcdf;
mod foreign;
mod hdf5;
mod image_crate;
mod jpeg;
mod matlab;
mod npy;
mod npy_header;
mod npz;
mod png;
pub(super) mod table;
mod tiff;

use std::path::Path;

pub(super) use self::foreign::{is_zarr, refuse_zarr};
use super::decoder::{Format, Holds, Input};
use crate::error::{FileErrorKind, Outcome};

const FORMATS: &[Format] = &[
    npy::FORMAT,
    npz::FORMAT,
    matlab::FORMAT,
    hdf5::FORMAT,
    classic_netcdf::FORMAT,
    png::FORMAT,
    jpeg::FORMAT,
    bmp::FORMAT,
    tiff::FORMAT,
    table::FORMAT,
    foreign::ENVI,
    foreign::NIFTI,
    foreign::PACKED,
    foreign::VIDEO,
];

/// Opens a file and finds its format. Content comes before the ending: many a `.png` is a JPEG.
pub(super) fn detect(path: &Path) -> Outcome<(&'static Format, Input)> {
    let input = Input::open(path)?;
    let by_content = FORMATS.iter().find(|format| (format.has_signature)(&input.start));
    // The first heading of a table may spell a signature, as BMI does that of a BMP.
    let is_text = input.start.iter().all(|&byte| byte >= b' ' || byte.is_ascii_whitespace());
    let by_ending = of_ending(path);
    let is_table = is_text && by_ending.is_some_and(Format::is_table);
    let by_name = || foreign::by_name(path).filter(|_| !is_table);
    let format = by_content
        .filter(|_| !is_table)
        .or_else(by_name)
        .or(by_ending)
        .ok_or(FileErrorKind::UnknownFormat)?;
    Ok((format, input))
}

pub(super) fn of_ending(path: &Path) -> Option<&'static Format> {
    let ending = path.extension()?;
    let inner = || of_ending(Path::new(path.file_stem()?));
    if ending.eq_ignore_ascii_case("gz") && inner().is_some_and(Format::is_table) {
        return Some(&table::FORMAT);
    }
    FORMATS.iter().find(|format| format.endings.iter().any(|it| ending.eq_ignore_ascii_case(it)))
}

/// Whether a file of this name in a folder would be read as a frame.
pub fn has_image_ending(path: &Path) -> bool {
    of_ending(path).is_some_and(|format| matches!(format.holds, Holds::Images(_)))
}
