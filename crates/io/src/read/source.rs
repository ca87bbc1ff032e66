use std::ffi::{OsStr, OsString};
use std::fmt;
use std::path::{Path, PathBuf};

use super::decoder::Format;
use super::formats;

/// An input: a file or folder, and perhaps the name of one array in it.
///
/// Strings and paths convert to a source by [`parse`](Self::parse).
///
/// ```
/// use std::path::Path;
/// use tubal_io::Source;
///
/// let source = Source::parse("scene.mat:cube");
/// assert_eq!(source.path(), Path::new("scene.mat"));
/// assert_eq!(source.name(), Some("cube"));
/// assert_eq!(Source::parse(r"C:\data\scene.mat").name(), None);
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Source {
    path: PathBuf,
    name: Option<String>,
}

impl Source {
    /// A file or folder. A colon is taken as part of the path.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), name: None }
    }

    /// The array of this name in a `.npz`, `.mat`, HDF5 or NetCDF file.
    pub fn named(path: impl Into<PathBuf>, name: impl Into<String>) -> Self {
        Self { path: path.into(), name: Some(name.into()) }
    }

    /// Parses `PATH` or `PATH:NAME`. The result depends on which files exist.
    ///
    /// The path of an existing file or folder is not split. Other text splits at the last
    /// colon that follows an existing file, or failing that, one that follows `.npz` or `.mat`.
    pub fn parse(text: impl AsRef<OsStr>) -> Self {
        let whole = Path::new(text.as_ref());
        if whole.exists() {
            return Self::new(whole);
        }
        let bytes = whole.as_os_str().as_encoded_bytes();
        let is_drive = |at| cfg!(windows) && at == 1;
        let splits =
            (0..bytes.len()).rev().filter(|&at| bytes[at] == b':' && !is_drive(at)).filter_map(
                |at| Some((path_of(&bytes[..at])?, str::from_utf8(&bytes[at + 1..]).ok()?)),
            );
        let is_archive = |path| formats::of_ending(path).is_some_and(Format::is_archive);
        let existing = splits.clone().find(|(path, _)| path.is_file() || formats::is_zarr(path));
        match existing.or_else(|| splits.clone().find(|&(path, _)| is_archive(path))) {
            Some((path, name)) => Self::named(path, name),
            None => Self::new(whole),
        }
    }

    /// The file or folder.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The array's name, if one was given.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }
}

#[cfg(unix)]
fn path_of(bytes: &[u8]) -> Option<&Path> {
    Some(Path::new(<OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes)))
}

#[cfg(not(unix))]
fn path_of(bytes: &[u8]) -> Option<&Path> {
    str::from_utf8(bytes).ok().map(Path::new)
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.path.display())?;
        self.name.iter().try_for_each(|name| write!(f, ":{name}"))
    }
}

impl<S: AsRef<OsStr> + ?Sized> From<&S> for Source {
    fn from(text: &S) -> Self {
        Self::parse(text)
    }
}

impl From<String> for Source {
    fn from(text: String) -> Self {
        Self::parse(text)
    }
}

impl From<OsString> for Source {
    fn from(text: OsString) -> Self {
        Self::parse(text)
    }
}

impl From<PathBuf> for Source {
    fn from(text: PathBuf) -> Self {
        Self::parse(text)
    }
}

impl From<&Source> for Source {
    fn from(source: &Source) -> Self {
        source.clone()
    }
}
