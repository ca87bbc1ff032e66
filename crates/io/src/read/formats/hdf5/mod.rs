//! Reads HDF5 files, and so NetCDF-4 and MATLAB 7.3.

mod attributes;
mod chunks;
mod dataset;
mod file;
mod links;
mod listing;
mod netcdf;
mod numbers;
mod search;
mod storage;
mod structure;

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use hdf5_pure::FormatError;

use self::file::Hdf5File;
use self::links::with_links_followed;
use self::listing::{Dataset, Item};
use crate::error::{FileErrorKind, Outcome};
use crate::read::decoder::{
    ArrayDecoder, ArrayFile, Content, DataSink, Entry, Format, Holds, Stored,
};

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

pub(super) fn open(path: &Path, size: u64, dialect: Dialect) -> Outcome<ArrayFile> {
    let (mut entries, mut datasets, mut places) = (Vec::new(), Vec::new(), HashMap::new());
    for (name, item) in with_links_followed(Hdf5File { path: path.to_owned(), size, dialect })? {
        let is_field = dialect == Dialect::Matlab && name.contains('/');
        let name = if is_field { name.replace('/', ".") } else { name };
        let entry = match item {
            Item::Dataset(dataset) => {
                let place = *places.entry(Arc::as_ptr(&dataset)).or_insert_with(|| {
                    datasets.push(Arc::clone(&dataset));
                    datasets.len() as u64 - 1
                });
                let (warnings, is_auxiliary) =
                    (dataset.array.warnings(&name), dataset.is_auxiliary);
                let entry = Entry::new(Some(name), dataset.content.clone(), place);
                Entry {
                    warnings,
                    is_auxiliary,
                    is_external: dataset.array.file.path != path,
                    ..entry
                }
            }
            Item::Other(content) => Entry::new(Some(name), content, 0),
            Item::Link(_) => Entry::new(Some(name), Content::Other("a link"), 0),
        };
        entries.push(Entry { is_field, ..entry });
    }
    Ok(ArrayFile { entries, decoder: Box::new(Datasets(datasets)) })
}

/// By place.
struct Datasets(Vec<Arc<Dataset>>);

impl ArrayDecoder for Datasets {
    fn stream(&mut self, place: u64, sink: DataSink<'_>) -> Outcome<()> {
        self.0[place as usize].array.stored()?.stream(sink)
    }

    fn stored(&mut self, place: u64) -> Outcome<Option<Stored>> {
        self.0[place as usize].array.stored().map(Some)
    }

    fn labels(&self, place: u64, axis: usize) -> Vec<String> {
        let Dataset { array, coordinates, .. } = &*self.0[place as usize];
        let labels = coordinates.get(axis).and_then(|coordinate| coordinate.as_ref()?.labels());
        // Outside NetCDF, a scale need not be as long as the axes that it is attached to.
        labels.filter(|labels| labels.len() == array.lengths[axis]).unwrap_or_default()
    }
}
