use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};

use tubal_tensor_core::Shape;
use tubal_transform::TransformError;

use crate::array::{ArrayInfo, Lengths};

/// Why a file could not be read or written. Its message names the file, the cause and the remedy.
///
/// ```
/// use tubal_io::FileErrorKind;
///
/// let error = tubal_io::read::<f64>("absent.npy").unwrap_err();
/// assert!(matches!(error.kind(), FileErrorKind::NotFound));
/// assert!(error.to_string().starts_with("absent.npy: "));
/// ```
#[derive(Debug)]
pub struct FileError {
    path: Option<PathBuf>,
    kind: FileErrorKind,
}

impl FileError {
    /// The file at fault: in a folder, the frame. `None` when encoding to memory.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The cause.
    pub fn kind(&self) -> &FileErrorKind {
        &self.kind
    }
}

impl Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.path {
            Some(path) => write!(f, "{}: {}", path.display(), self.kind),
            None => self.kind.fmt(f),
        }
    }
}

impl std::error::Error for FileError {}

/// The cause of a [`FileError`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FileErrorKind {
    /// The input does not exist.
    #[error("no such file or folder; check the path")]
    NotFound,
    /// The operating system reported an error.
    #[error("{0}; check the path, its permissions and the disk")]
    System(io::Error),
    /// The path leads to a device or a pipe, or an output's path to a folder.
    #[error("not an ordinary file; give the path of one")]
    NotAFile,
    /// The content is in no format that is read.
    #[error(
        "unknown format; give a .npy, .npz, .mat, HDF5, NetCDF (4 or classic), PNG, JPEG, BMP or TIFF \
         file, a table (.csv, .tsv, .tab, .txt, .dat or .data, also with .gz), or a folder of frames"
    )]
    UnknownFormat,
    /// The file ends before the data that its header announces.
    #[error("the file is cut off: it holds less than its header claims; copy or save it again")]
    CutOff,
    /// The file breaks the rules of its format.
    #[error("the file is damaged ({detail}); copy or save it again")]
    Damaged {
        /// The rule broken.
        detail: String,
    },
    /// The file uses a part of its format that is not read.
    #[error("cannot read {feature}; {remedy}")]
    Unsupported {
        /// The part of the format.
        feature: String,
        /// How to save the data so that it is read.
        remedy: &'static str,
    },
    /// A line of a table of numbers cannot be understood.
    #[error("line {line}: {problem}")]
    #[non_exhaustive]
    BadTable {
        /// The line, from 1.
        line: usize,
        /// What is wrong, and the remedy.
        problem: String,
        /// Whether the table may be sound, and need a [header](crate::Reader::header),
        /// [label columns](crate::Reader::label_columns) or [keys](crate::Reader::keys) to be given.
        may_need_options: bool,
    },
    /// The table has no column of this name.
    #[error("has no column '{name}'; choose from {}, or give a number from 1", abridged(choices))]
    #[non_exhaustive]
    NoSuchColumn {
        /// The name asked for.
        name: String,
        /// The heading of each column, or else its number.
        choices: Vec<String>,
    },
    /// The options for tables contradict each other or the table.
    #[error("{problem}")]
    #[non_exhaustive]
    BadTableOptions {
        /// What is wrong, and the remedy.
        problem: String,
    },
    /// An option for tables was given with another kind of input.
    #[error("this is no table; leave out the options for tables")]
    NotATable,
    /// A table would make a large tensor in which less than one entry of a thousand has a cell.
    #[error(
        "its {cells} values would make a tensor of shape {} that is almost all gaps; choose keys \
         whose values recur, or delete the empty rows",
        Lengths(lengths)
    )]
    #[non_exhaustive]
    AlmostEmpty {
        /// The lengths of the axes.
        lengths: Vec<usize>,
        /// How many values the table has.
        cells: usize,
    },
    /// The archive has no numeric array.
    #[error("holds no numeric array; save the data as a full array, outside any cell")]
    NoArrays,
    /// The archive has several numeric arrays, and none was named.
    #[error("holds several arrays; choose one as PATH:NAME from {}", list(choices))]
    SeveralArrays {
        /// The numeric arrays.
        choices: Vec<ArrayInfo>,
    },
    /// The archive has no entry of this name.
    #[error("holds nothing named '{name}'; its arrays are: {}", list(choices))]
    NoSuchEntry {
        /// The name asked for.
        name: String,
        /// The numeric arrays.
        choices: Vec<ArrayInfo>,
    },
    /// A name was given with a file that is not an archive.
    #[error(
        "only .npz, .mat, HDF5 and NetCDF files hold named arrays; give the path without ':{name}'"
    )]
    NotAnArchive {
        /// The name given.
        name: String,
    },
    /// An entry is not the kind of value asked for.
    #[error("'{name}' is {found}, but must be {expected}")]
    WrongKind {
        /// The entry's name.
        name: String,
        /// What it is.
        found: String,
        /// What was asked for.
        expected: &'static str,
    },
    /// The array has more than three axes that are longer than 1, and no [order](crate::Reader::axes) was given.
    #[error(
        "the array of shape {} has {} axes and a tensor has 3; say which are its rows, columns and tubes",
        Lengths(lengths),
        lengths.len()
    )]
    TooManyAxes {
        /// The lengths of its axes.
        lengths: Vec<usize>,
    },
    /// The axes that were named do not fit the array.
    #[error(transparent)]
    Axes(tubal_tensor_core::TensorError),
    /// The array has no dimension of this name.
    #[error("has no dimension '{name}'; {}", dimensions(choices))]
    #[non_exhaustive]
    NoSuchDimension {
        /// The name asked for.
        name: String,
        /// The names of the array's dimensions, if it has any.
        choices: Vec<String>,
    },
    /// A real scalar type was asked of complex data.
    #[error("the data is complex; read it as a complex type")]
    ComplexData,
    /// A finite entry is too large for `f32`.
    #[error("the entry {value:e} overflows f32; read the data as f64")]
    Overflow {
        /// The entry, or its real or imaginary part.
        value: f64,
    },
    /// Even the largest entry is too small for `f32` to hold its digits.
    #[error("the largest entry, {value:e}, underflows f32; read the data as f64")]
    Underflow {
        /// The largest magnitude of a real or imaginary part.
        value: f64,
    },
    /// Reading would pass the memory limit.
    #[error(
        "reading needs about {} and the memory limit is {}; raise the limit or use less data",
        Bytes(*needed),
        Bytes(*limit)
    )]
    MemoryLimit {
        /// The estimate, in bytes.
        needed: u64,
        /// The limit, in bytes.
        limit: u64,
    },
    /// Memory could not be allocated.
    #[error("the system has no {} of memory to give; use less data", Bytes(*needed))]
    OutOfMemory {
        /// The request, in bytes.
        needed: u64,
    },
    /// The folder has no image in it.
    #[error("the folder holds no PNG, JPEG, BMP or TIFF frame; name a file or another folder")]
    NoFrames,
    /// A frame or page is not like the first.
    #[error(
        "frame {number} is {found} but the first is {first}; save all frames at one size, \
         depth and number of channels"
    )]
    FramesDiffer {
        /// The place of the frame at fault, from 1.
        number: usize,
        /// That frame.
        found: Box<ArrayInfo>,
        /// The first frame.
        first: Box<ArrayInfo>,
    },
    /// A width or height of 0 was asked for.
    #[error("cannot resize to a width or height of 0; give at least 1×1")]
    EmptyResize,
    /// The ending of an archive's path names no format.
    #[error("cannot tell which format to write; end the name in .npz or .mat")]
    UnknownEnding,
    /// The folder of an output does not exist.
    #[error("there is no folder {}; create it first", folder.display())]
    NoFolder {
        /// The folder.
        folder: PathBuf,
    },
    /// An entry's name is taken, or is not one that MATLAB accepts.
    #[error(
        "cannot name an entry '{name}'; use a new name of up to 63 ASCII letters, digits and \
         underscores that starts with a letter"
    )]
    BadName {
        /// The name.
        name: String,
    },
    /// An entry passes MATLAB's limit of 2 GiB for a variable.
    #[error("'{name}' is too large for a .mat file, which allows 2 GiB a variable; write .npz")]
    TooLargeForMat {
        /// The entry's name.
        name: String,
    },
    /// The archive was not written by a [`ResultWriter`](crate::ResultWriter).
    #[error("holds no stored result: it has no 'format_version'; give a result that tubal saved")]
    NotAResult,
    /// The result is in a later format than this release knows.
    #[error(
        "the result has format version {found} and this release reads up to {supported}; \
         update tubal"
    )]
    NewerVersion {
        /// The file's version.
        found: i64,
        /// [`RESULT_FORMAT_VERSION`](crate::RESULT_FORMAT_VERSION).
        supported: i64,
    },
    /// The stored transform cannot be made again.
    #[error("cannot make the stored transform ({0}); load it as the type that it was saved in")]
    Transform(TransformError),
    /// What was given to be saved would not load again.
    #[error("cannot store this result: {problem}")]
    NotStorable {
        /// What is wrong with it.
        problem: String,
    },
    /// The tensor does not have the shape of a picture.
    #[error(
        "a tensor of shape {} is no picture; give 1 or 3 frontal slices that are not empty",
        Lengths(shape)
    )]
    NotAPicture {
        /// The tensor's shape.
        shape: Shape,
    },
    /// A picture has an entry that is NaN.
    #[error("the entry at {index:?} is NaN, which no pixel can show; replace it")]
    NanPixel {
        /// The entry's place.
        index: [usize; 3],
    },
}

/// A result whose error has no path yet: [`FileErrorKind::at`] adds it.
pub(crate) type Outcome<T> = Result<T, FileErrorKind>;

impl FileErrorKind {
    pub(crate) fn at(self, path: &Path) -> FileError {
        FileError { path: Some(path.to_owned()), kind: self }
    }

    pub(crate) fn in_memory(self) -> FileError {
        FileError { path: None, kind: self }
    }

    pub(crate) fn damaged(detail: impl Display) -> Self {
        Self::Damaged { detail: detail.to_string().trim().to_owned() }
    }

    pub(crate) fn unsupported(feature: impl Display, remedy: &'static str) -> Self {
        Self::Unsupported { feature: feature.to_string(), remedy }
    }

    pub(crate) fn table_options(problem: impl Into<String>) -> Self {
        Self::BadTableOptions { problem: problem.into() }
    }

    /// Decompressors report bad data as I/O errors; only the system's own have a code.
    pub(crate) fn reading(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::CutOff,
            io::ErrorKind::NotFound => Self::NotFound,
            _ if error.raw_os_error().is_some() => Self::System(error),
            _ => Self::damaged(error),
        }
    }
}

fn list(choices: &[ArrayInfo]) -> String {
    let choices: Vec<_> = choices.iter().map(ArrayInfo::to_string).collect();
    if choices.is_empty() { "none".to_owned() } else { choices.join(", ") }
}

/// The first few of some names from a file, which must not steer the terminal.
pub(crate) fn abridged(names: &[impl AsRef<str>]) -> String {
    const MOST: usize = 20;
    let shown = |name: &str| format!("'{}'", String::from_iter(name.escape_debug().take(80)));
    let list = Vec::from_iter(names.iter().take(MOST).map(|name| shown(name.as_ref()))).join(", ");
    if names.len() > MOST { format!("{list} and {} more", names.len() - MOST) } else { list }
}

fn dimensions(choices: &[String]) -> String {
    match choices {
        [] => "its axes have no names, so give their numbers from 0".to_owned(),
        _ => format!("choose from {}", abridged(choices)),
    }
}

struct Bytes(u64);

impl Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let units = [(40, "TiB"), (30, "GiB"), (20, "MiB"), (10, "KiB")];
        match units.into_iter().find(|(shift, _)| self.0 >> shift > 0) {
            Some((shift, unit)) => {
                write!(f, "{:.1} {unit}", self.0 as f64 / (1_u64 << shift) as f64)
            }
            None => write!(f, "{} bytes", self.0),
        }
    }
}
