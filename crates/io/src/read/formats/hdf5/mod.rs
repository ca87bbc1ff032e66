//! Reads HDF5 files, and so NetCDF-4 and MATLAB 7.3.

mod bytes;
mod dataset;
mod netcdf;
mod numbers;
mod search;
mod structure;

use std::path::Path;

use hdf5_pure::{File, FormatError};

use self::bytes::Hdf5;
use self::dataset::{Array, Context, describe};
use self::netcdf::{Dimensions, is_netcdf};
use self::search::{Found, Member, search};
use self::structure::RawFile;
use crate::error::{FileErrorKind, Outcome};
use crate::read::decoder::{ArrayFile, Content, Entry, Format, Holds};
use crate::warning::FileWarning;

pub(super) const FORMAT: Format = Format {
    endings: &["h5", "hdf5", "he5", "nc", "nc4"],
    has_signature: |start| start.starts_with(b"\x89HDF\r\n\x1a\n"),
    holds: Holds::Archive {
        open: |input| open(&input.path, input.size, Dialect::Plain),
        first_index: 0,
    },
};

pub(super) const SAVE_AGAIN: &str = "in MATLAB or Octave, load it and call save with '-v7'";

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    /// With NetCDF's attributes, where there are any.
    Plain,
    /// MATLAB reverses the axes, so that the bytes are column-major, and keeps a struct as a group.
    Matlab,
}

impl Dialect {
    fn remedy(self) -> &'static str {
        match self {
            Self::Plain => "read it with h5py, and save it with numpy.save",
            Self::Matlab => SAVE_AGAIN,
        }
    }

    fn explain(self, error: hdf5_pure::Error) -> FileErrorKind {
        let kind = if self == Self::Matlab { "v7.3" } else { "HDF5" };
        match error {
            hdf5_pure::Error::Io(error) => FileErrorKind::reading(error),
            hdf5_pure::Error::Format(FormatError::UnexpectedEof { .. }) => FileErrorKind::CutOff,
            error => {
                FileErrorKind::unsupported(format!("this {kind} file ({error})"), self.remedy())
            }
        }
    }
}

pub(super) fn open(path: &Path, file_size: u64, dialect: Dialect) -> Outcome<ArrayFile> {
    let file = File::open_streaming(path).map_err(|error| dialect.explain(error))?;
    let raw = RawFile::open(path, file_size, file.superblock())?;
    let found = search(&file.root(), &raw, dialect)?;
    let variables: Vec<_> = found.iter().filter_map(Found::variable).collect();
    let has_dimensions = dialect == Dialect::Plain && is_netcdf(&file.root(), &variables);
    let dimensions = has_dimensions.then(|| Dimensions::of(&variables, &raw));
    let context = Context { dialect, file_size, raw: &raw, dimensions };

    let (mut entries, mut arrays) = (Vec::new(), Vec::new());
    for Found { path, member } in found {
        let (content, array) = match member {
            Member::Other(content) => (content, None),
            Member::Variable(variable) => match describe(&path, &variable, &context) {
                Ok(described) => described,
                Err(error) => (Content::unreadable(error)?, None),
            },
        };
        let is_field = dialect == Dialect::Matlab && path.contains('/');
        let name = if is_field { path.replace('/', ".") } else { path };
        let warnings = array.as_ref().map(|array| warnings(&name, array)).unwrap_or_default();
        let entry = Entry::new(Some(name), content, arrays.len() as u64);
        entries.push(Entry { is_field, warnings, ..entry });
        arrays.extend(array);
    }
    Ok(ArrayFile { entries, decoder: Box::new(Hdf5 { path: path.to_owned(), file, arrays }) })
}

fn warnings(name: &str, array: &Array) -> Vec<FileWarning> {
    let unwritten = array.is_unwritten.then(|| FileWarning::Unwritten { name: name.into() });
    let ignored = array.ignored_attributes.iter().map(|&attribute| FileWarning::LimitIgnored {
        name: name.into(),
        attribute: attribute.into(),
    });
    unwritten.into_iter().chain(ignored).collect()
}
