//! Formats that are recognised but not read. Each gets one line that converts it.

use std::path::Path;

use crate::error::{FileErrorKind, Outcome};
use crate::read::decoder::{Format, Holds};

/// They count as archives, so that `PATH:NAME` gets the same advice.
macro_rules! refused {
    ($name:literal, $endings:expr, $has_signature:expr, $remedy:literal) => {
        Format {
            endings: &$endings,
            has_signature: $has_signature,
            holds: Holds::Archive {
                open: |_| Err(FileErrorKind::unsupported($name, concat!("convert it: ", $remedy))),
                first_index: 0,
            },
        }
    };
}

pub(super) const ENVI: Format = refused!(
    "ENVI files",
    ["bsq", "bil", "bip"],
    |start| start.starts_with(b"ENVI"),
    "python -c \"import numpy, spectral; numpy.save('x.npy', spectral.open_image('x.hdr').load())\""
);

pub(super) const NIFTI: Format = refused!(
    "NIfTI files",
    ["nii"],
    // Its header starts with its own length.
    |start| matches!(
        start,
        [92, 1, 0, 0, ..] | [0, 0, 1, 92, ..] | [28, 2, 0, 0, ..] | [0, 0, 2, 28, ..]
    ),
    "python -c \"import nibabel, numpy; numpy.save('x.npy', nibabel.load('x.nii').get_fdata())\""
);

pub(super) const VIDEO: Format = refused!(
    "video",
    ["mp4", "m4v", "mov", "avi", "mkv", "webm", "mpg", "mpeg", "y4m", "gif"],
    |start| {
        [&b"\x1aE\xdf\xa3"[..], b"YUV4MPEG2", b"GIF87a", b"GIF89a"]
            .iter()
            .any(|it| start.starts_with(it))
            || start.get(4..9).is_some_and(|it| it.starts_with(b"ftyp") && start[0] == 0)
            || (start.starts_with(b"RIFF") && start.get(8..12) == Some(b"AVI "))
    },
    "mkdir frames && ffmpeg -i x.mp4 frames/%d.png"
);

pub(super) const PACKED: Format = refused!(
    "compressed files, other than tables named like x.csv.gz",
    ["gz", "bz2", "xz", "zst"],
    |_| false,
    "gzip -dk x.gz, or likewise with bzip2, xz or zstd"
);

/// Whether it is the folder of a Zarr array or group, of version 2 or 3.
pub(in crate::read) fn is_zarr(path: &Path) -> bool {
    ["zarr.json", ".zarray", ".zgroup"].iter().any(|name| path.join(name).is_file())
}

pub(in crate::read) fn refuse_zarr(folder: &Path) -> Outcome<()> {
    let remedy = "go on in Python, with tubal.tsvd(xarray.open_zarr('x.zarr')['name']) or, for a bare \
                  array, tubal.tsvd(zarr.open('x.zarr')[...])";
    if is_zarr(folder) { Err(FileErrorKind::unsupported("Zarr folders", remedy)) } else { Ok(()) }
}

/// The formats that only the name or a neighbour gives away.
pub(super) fn by_name(path: &Path) -> Option<&'static Format> {
    if path.file_name()?.to_string_lossy().to_lowercase().ends_with(".nii.gz") {
        return Some(&NIFTI);
    }
    let headers = [path.with_extension("hdr"), path.with_added_extension("hdr")];
    let is_envi = |header| {
        crate::read::decoder::Input::open(header).is_ok_and(|it| it.start.starts_with(b"ENVI"))
    };
    headers.iter().any(|header| is_envi(header)).then_some(&ENVI)
}
