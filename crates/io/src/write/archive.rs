use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{fmt, io};

use tubal_dense::precompiled;
use tubal_tensor_core::{AsView, Folding, Scalar, Tensor, TensorRef};

use super::encoder::ArchiveEncoder;
use super::output::Output;
use super::raw_array::{RawArray, unfold};
use super::temporary_file::TemporaryFile;
use super::{matlab, npz};
use crate::array::{ElementType, Lengths};
use crate::error::{FileError, FileErrorKind, Outcome};

/// Stores named entries in a `.npz` or `.mat` file, by the path's ending.
///
/// Entries go straight to a temporary file, which [`finish`](Self::finish) renames. A writer that
/// fails or is dropped removes it, and leaves an earlier file as it was.
///
/// # Errors
/// Adding an entry fails if writing does, if a `.mat` variable would pass 2 GiB, or if the name is
/// taken or is not a MATLAB identifier. That rule holds for `.npz` too, so that code which writes
/// one format writes the other.
///
/// # Examples
/// ```
/// use tubal_io::ArchiveWriter;
/// use tubal_tensor_core::Tensor;
/// # let folder = tempfile::tempdir()?;
/// # std::env::set_current_dir(&folder)?;
///
/// let x = Tensor::<f64>::zeros([4, 3, 2])?;
/// ArchiveWriter::create("result.npz")?
///     .tensor("c", x.lateral(2))?
///     .indices("lateral", &[2])?
///     .text("transform", "dft")?
///     .finish()?;
/// assert_eq!(tubal_io::read::<f64>("result.npz:c")?.shape(), [4, 1, 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use = "no file appears until `finish` is called"]
pub struct ArchiveWriter {
    path: PathBuf,
    names: HashSet<String>,
    // Before `temporary`, so that the file is closed before it is removed.
    encoder: Box<dyn ArchiveEncoder>,
    /// `None` if the bytes are only counted.
    temporary: Option<TemporaryFile>,
}

type AddView<T> = fn(ArchiveWriter, &str, TensorRef<'_, T>) -> Result<ArchiveWriter, FileError>;

impl ArchiveWriter {
    /// Finds out, ahead of long work, whether [`create`](Self::create) would succeed. Leaves
    /// nothing behind.
    ///
    /// # Errors
    /// As [`create`](Self::create).
    pub fn check(path: impl AsRef<Path>) -> Result<(), FileError> {
        Self::create(path).map(drop)
    }

    /// Starts an archive.
    ///
    /// # Errors
    /// If the path does not end in `.npz` or `.mat`, in upper or lower case, and as
    /// [`write_npy`](crate::write_npy).
    pub fn create(path: impl AsRef<Path>) -> Result<Self, FileError> {
        Self::create_path(path.as_ref())
    }

    fn create_path(path: &Path) -> Result<Self, FileError> {
        let start = start_of(path)?;
        let (out, temporary) = TemporaryFile::create(path).map_err(|kind| kind.at(path))?;
        Self::new(path, start(Output::File(out)), Some(temporary))
    }

    /// Starts an archive that touches no file, and only counts its bytes.
    pub(crate) fn counting(path: &Path) -> Result<Self, FileError> {
        Self::new(path, start_of(path)?(Output::COUNTED), None)
    }

    fn new(
        path: &Path,
        encoder: io::Result<Box<dyn ArchiveEncoder>>,
        temporary: Option<TemporaryFile>,
    ) -> Result<Self, FileError> {
        let encoder = encoder.map_err(|error| FileErrorKind::System(error).at(path))?;
        Ok(Self { path: path.to_owned(), names: HashSet::new(), encoder, temporary })
    }

    /// Adds a tensor or a view, with all three axes, without copying it first.
    pub fn tensor<T: Scalar>(self, name: &str, tensor: impl AsView<T>) -> Result<Self, FileError> {
        precompiled!(ArchiveWriter::add_tensor, for<T> AddView<T>)(self, name, tensor.as_view())
    }

    /// Adds a tensor with `n3 = 1` as an array of two axes. Any other `n3` is an error.
    pub fn matrix<T: Scalar>(self, name: &str, matrix: impl AsView<T>) -> Result<Self, FileError> {
        precompiled!(ArchiveWriter::add_matrix, for<T> AddView<T>)(self, name, matrix.as_view())
    }

    /// Adds a tensor as the array that it was folded from. A tensor of another shape is an error.
    pub fn unfolded<T: Scalar>(
        self,
        name: &str,
        tensor: &Tensor<T>,
        folding: &Folding,
    ) -> Result<Self, FileError> {
        let entries = unfold(tensor, folding).map_err(|kind| kind.at(&self.path))?;
        self.add_array(name, &RawArray::shaped(&entries, folding.lengths()))
    }

    /// Adds indices that count from 0, as `int64`: unchanged in `.npz`, plus 1 in `.mat`.
    pub fn indices(self, name: &str, indices: &[usize]) -> Result<Self, FileError> {
        let first = self.encoder.first_index();
        self.add_list(name, indices, first)
    }

    /// Adds a list of whole numbers, as `int64`, unchanged in both formats.
    pub(crate) fn counts(self, name: &str, counts: &[usize]) -> Result<Self, FileError> {
        self.add_list(name, counts, 0)
    }

    fn add_list(self, name: &str, indices: &[usize], first: i64) -> Result<Self, FileError> {
        let stored: Option<Vec<_>> =
            indices.iter().map(|&index| i64::try_from(index).ok()?.checked_add(first)).collect();
        let Some(stored) = stored else {
            return Err(self.wrong_kind(name, "a list with a huge index".into(), "within int64"));
        };
        self.add_array(name, &RawArray::values(&stored, ElementType::I64, &[stored.len()]))
    }

    /// Adds one `int64`.
    pub fn integer(self, name: &str, value: i64) -> Result<Self, FileError> {
        self.add_array(name, &RawArray::values(&[value], ElementType::I64, &[]))
    }

    /// Adds one `float64`.
    pub fn real(self, name: &str, value: f64) -> Result<Self, FileError> {
        self.add_array(name, &RawArray::values(&[value], ElementType::F64, &[]))
    }

    /// Adds text: a character array in `.mat`, and in `.npz` its UTF-8 as a list of `uint8`, so
    /// that every array there is numeric.
    pub fn text(self, name: &str, text: &str) -> Result<Self, FileError> {
        self.add(name, |encoder| encoder.text(name, text))
    }

    /// Completes the file and gives it its name.
    ///
    /// # Errors
    /// If writing or renaming fails.
    pub fn finish(self) -> Result<(), FileError> {
        self.finish_counting().map(drop)
    }

    /// The same, and gives the bytes written.
    pub(crate) fn finish_counting(self) -> Result<u64, FileError> {
        let finished = self.encoder.finish().and_then(|mut out| {
            let bytes = out.position();
            if let (Output::File(out), Some(temporary)) = (out, self.temporary) {
                temporary.commit(out)?;
            }
            Ok(bytes)
        });
        finished.map_err(|error| FileErrorKind::System(error).at(&self.path))
    }

    /// Adds a list of `uint8`.
    pub(crate) fn bytes(self, name: &str, bytes: &[u8]) -> Result<Self, FileError> {
        self.add_array(name, &RawArray::values(bytes, ElementType::U8, &[bytes.len()]))
    }

    fn add_tensor<T: Scalar>(self, name: &str, view: TensorRef<'_, T>) -> Result<Self, FileError> {
        self.add_array(name, &RawArray::view(view, 3))
    }

    fn add_matrix<T: Scalar>(self, name: &str, view: TensorRef<'_, T>) -> Result<Self, FileError> {
        if view.shape()[2] != 1 {
            let found = format!("a tensor of shape {}", Lengths(&view.shape()));
            return Err(self.wrong_kind(name, found, "one frontal slice"));
        }
        self.add_array(name, &RawArray::view(view, 2))
    }

    fn add_array(self, name: &str, array: &RawArray<'_>) -> Result<Self, FileError> {
        self.add(name, |encoder| encoder.array(name, array))
    }

    fn add(
        mut self,
        name: &str,
        write: impl FnOnce(&mut dyn ArchiveEncoder) -> Outcome<()>,
    ) -> Result<Self, FileError> {
        if !matlab::is_identifier(name) || !self.names.insert(name.to_owned()) {
            return Err(FileErrorKind::BadName { name: name.into() }.at(&self.path));
        }
        write(&mut *self.encoder).map_err(|kind| kind.at(&self.path))?;
        Ok(self)
    }

    fn wrong_kind(&self, name: &str, found: String, expected: &'static str) -> FileError {
        FileErrorKind::WrongKind { name: name.into(), found, expected }.at(&self.path)
    }
}

type Start = fn(Output) -> io::Result<Box<dyn ArchiveEncoder>>;

/// The format that a path's ending names.
fn start_of(path: &Path) -> Result<Start, FileError> {
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("npz") => Ok(npz::start),
        Some("mat") => Ok(matlab::start),
        _ => Err(FileErrorKind::UnknownEnding.at(path)),
    }
}

impl fmt::Debug for ArchiveWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ArchiveWriter").field("path", &self.path).finish_non_exhaustive()
    }
}
