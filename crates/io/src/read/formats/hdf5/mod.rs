//! Reads HDF5 files, and so NetCDF-4 and MATLAB 7.3. This module finds the datasets.

mod dataset;
mod netcdf;

use std::path::Path;

use hdf5_pure::{File, FormatError, Group};

use self::dataset::{Array, Hdf5, describe};
use crate::error::{FileErrorKind, Outcome};
use crate::read::decoder::{ArrayFile, Content, Entry, Format, Holds};

pub(super) const FORMAT: Format = Format {
    endings: &["h5", "hdf5", "he5", "nc", "nc4"],
    has_signature: |start| start.starts_with(b"\x89HDF\r\n\x1a\n"),
    holds: Holds::Archive {
        open: |input| open(&input.path, input.size, Dialect::Plain),
        first_index: 0,
    },
};

pub(super) const SAVE_AGAIN: &str = "in MATLAB or Octave, load it and call save with '-v7'";
/// Links can make a cycle, so the search for datasets ends at this depth, or after this many groups.
const DEEPEST: usize = 16;
const MOST_GROUPS: usize = 10_000;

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

struct Search {
    dialect: Dialect,
    file_size: u64,
    groups: usize,
    entries: Vec<Entry>,
    arrays: Vec<Array>,
}

pub(super) fn open(path: &Path, file_size: u64, dialect: Dialect) -> Outcome<ArrayFile> {
    let file = File::open_streaming(path).map_err(|error| dialect.explain(error))?;
    let mut search =
        Search { dialect, file_size, groups: 0, entries: Vec::new(), arrays: Vec::new() };
    search.visit(&file.root(), "", 0)?;
    let decoder = Box::new(Hdf5 { path: path.to_owned(), file, arrays: search.arrays });
    Ok(ArrayFile { entries: search.entries, decoder })
}

impl Search {
    /// `prefix` is the group's path, with a slash after it.
    fn visit(&mut self, group: &Group, prefix: &str, depth: usize) -> Outcome<()> {
        let (dialect, is_matlab) = (self.dialect, self.dialect == Dialect::Matlab);
        let entry = |path: &str, content, place| {
            let name = if is_matlab { path.replace('/', ".") } else { path.to_owned() };
            Entry { is_field: is_matlab && depth > 0, ..Entry::new(Some(name), content, place) }
        };
        for (name, dataset) in group.iter_datasets().map_err(|error| dialect.explain(error))? {
            let (path, place) = (format!("{prefix}{name}"), self.arrays.len() as u64);
            let (content, array) = match describe(&path, &dataset, self.file_size, dialect) {
                Ok(described) => described,
                Err(error) => (Content::unreadable(error)?, None),
            };
            let is_unwritten = array.as_ref().is_some_and(|array| array.is_unwritten);
            self.entries.push(Entry { is_unwritten, ..entry(&path, content, place) });
            self.arrays.extend(array);
        }
        for name in group.groups().map_err(|error| dialect.explain(error))? {
            let path = format!("{prefix}{name}");
            let what = if is_matlab { "a struct or a sparse matrix" } else { "a group" };
            self.entries.push(entry(&path, Content::Other(what), 0));
            self.groups += 1;
            let is_struct = |inner: &Group| {
                let class = inner.attrs().ok().and_then(|mut all| all.remove("MATLAB_class"));
                class.is_some_and(|class| class.as_str() == Some("struct"))
            };
            let inner = group.group(&name).ok().filter(|inner| !is_matlab || is_struct(inner));
            // A group that cannot be listed does not block the others.
            if let Some(inner) = inner.filter(|_| depth < DEEPEST && self.groups < MOST_GROUPS)
                && let Err(error) = self.visit(&inner, &format!("{path}/"), depth + 1)
            {
                self.entries.push(entry(&path, Content::unreadable(error)?, 0));
            }
        }
        Ok(())
    }
}
