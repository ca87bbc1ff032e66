use std::fmt;
use std::path::{Path, PathBuf};

use tubal_dense::precompiled;
use tubal_tensor_core::{Scalar, Tensor};

use super::arrays::Catalog;
use super::decoder::{Content, Holds};
use super::formats;
use super::reader::Reader;
use crate::array::{ArrayInfo, ElementType, Encoding, product};
use crate::error::{FileError, FileErrorKind, Outcome};
use crate::limits::{check_memory, zero_bytes};

/// Fetches named entries from a `.npz` or `.mat` file, such as an
/// [`ArchiveWriter`](crate::ArchiveWriter) stores.
///
/// # Errors
/// Each getter fails if the entry is missing, is of another kind, is damaged, or would pass the
/// memory limit.
///
/// # Examples
/// ```
/// use tubal_io::{ArchiveReader, ArchiveWriter};
/// # let folder = tempfile::tempdir()?;
/// # std::env::set_current_dir(&folder)?;
///
/// ArchiveWriter::create("result.mat")?.indices("lateral", &[4, 0])?.finish()?;
///
/// let mut archive = ArchiveReader::open("result.mat")?;
/// assert_eq!(archive.indices("lateral")?, [4, 0]);
/// // MATLAB counts from 1.
/// assert_eq!(archive.tensor::<f64>("lateral")?.as_slice(), [5.0, 1.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct ArchiveReader {
    path: PathBuf,
    catalog: Catalog,
    first_index: usize,
    memory_limit: u64,
}

impl ArchiveReader {
    /// Reads the headers of the entries.
    ///
    /// # Errors
    /// If the file is missing, is no `.npz` or `.mat` file, or is cut off or damaged.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, FileError> {
        Self::open_path(path.as_ref())
    }

    fn open_path(path: &Path) -> Result<Self, FileError> {
        let opened = formats::detect(path).and_then(|(format, input)| match format.holds {
            Holds::Archive { open, first_index } => {
                let catalog = Catalog::new(open(input)?);
                catalog.check_names().map(|()| (catalog, first_index))
            }
            _ => Err(FileErrorKind::unsupported("it as an archive", "give a .npz or .mat file")),
        });
        let (catalog, first_index) = opened.map_err(|kind| kind.at(path))?;
        let memory_limit = Reader::DEFAULT_MEMORY_LIMIT;
        Ok(Self { path: path.to_owned(), catalog, first_index, memory_limit })
    }

    /// Refuses entries of more than this many bytes, in place of
    /// [`Reader::DEFAULT_MEMORY_LIMIT`].
    #[must_use]
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.memory_limit = bytes;
        self
    }

    /// Refuses to go on if these arrays together would pass the memory limit.
    pub(crate) fn check_room<T>(&self, names: &[&str]) -> Result<(), FileError> {
        let needed = names.iter().try_fold(0_u64, |sum, name| {
            self.inspect(name).map(|info| sum.saturating_add(info.size_at(size_of::<T>())))
        })?;
        check_memory(needed, self.memory_limit).map_err(|kind| kind.at(&self.path))
    }

    /// Refuses to go on if an array of these lengths would pass the memory limit.
    pub(crate) fn check_size<T>(&self, lengths: &[usize]) -> Result<(), FileError> {
        let needed = product(lengths).saturating_mul(size_of::<T>() as u64);
        check_memory(needed, self.memory_limit).map_err(|kind| kind.at(&self.path))
    }

    pub(crate) fn limit(&self) -> u64 {
        self.memory_limit
    }

    /// The path of the archive.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether there is an entry of this name, of any kind.
    pub fn contains(&self, name: &str) -> bool {
        self.catalog.find(name).is_ok()
    }

    /// Describes a numeric array of at most three axes, without reading it.
    pub fn inspect(&self, name: &str) -> Result<ArrayInfo, FileError> {
        self.catalog.choose(Some(name)).map(|(_, info)| info).map_err(|kind| kind.at(&self.path))
    }

    /// A tensor, or a matrix as a tensor with `n3 = 1`, converted as by [`Reader::read`].
    pub fn tensor<T: Scalar>(&mut self, name: &str) -> Result<Tensor<T>, FileError> {
        type Read<T> = fn(&mut Catalog, Option<&str>, u64) -> Outcome<Tensor<T>>;
        let read = precompiled!(Catalog::tensor, for<T> Read<T>);
        read(&mut self.catalog, Some(name), self.memory_limit).map_err(|kind| kind.at(&self.path))
    }

    /// A list of indices, counted from 0 whichever way the file counts. They may be stored as any
    /// type that holds them exactly, as MATLAB's doubles do.
    pub fn indices(&mut self, name: &str) -> Result<Vec<usize>, FileError> {
        self.list(name, self.first_index)
    }

    /// A list of whole numbers, as they are stored.
    pub(crate) fn counts(&mut self, name: &str) -> Result<Vec<usize>, FileError> {
        self.list(name, 0)
    }

    fn list(&mut self, name: &str, first: usize) -> Result<Vec<usize>, FileError> {
        let expected = match first {
            0 => "a list of whole numbers from 0 up",
            _ => "a list of whole numbers from 1 up",
        };
        self.fetch(name, expected, is_list, |encoding, bytes| {
            (0..bytes.len() / encoding.element.size())
                .map(|at| usize::try_from(encoding.integer(bytes, at)?).ok()?.checked_sub(first))
                .collect()
        })
    }

    /// One whole number, exactly.
    pub fn integer(&mut self, name: &str) -> Result<i64, FileError> {
        self.fetch(name, "one whole number", is_single, |encoding, bytes| {
            encoding.integer(bytes, 0)
        })
    }

    /// One real number.
    pub fn real(&mut self, name: &str) -> Result<f64, FileError> {
        self.fetch(name, "one real number", is_single, |encoding, bytes| {
            let mut number = [0.0];
            encoding.decode(bytes, 0..1, &mut number);
            Some(number[0])
        })
    }

    /// Text: a row of MATLAB characters, or a list of `uint8` that holds UTF-8.
    pub fn text(&mut self, name: &str) -> Result<String, FileError> {
        let is_text = |content: &Content| match content {
            Content::Numbers(info) => info.element == ElementType::U8 && is_list(content),
            _ => matches!(content, Content::Text),
        };
        let expected = "text: MATLAB characters, or UTF-8 as a list of uint8";
        self.fetch(name, expected, is_text, |encoding, bytes| {
            let units = (0..bytes.len() / encoding.element.size())
                .map(|at| u32::try_from(encoding.integer(bytes, at)?).ok());
            match encoding.element {
                ElementType::U8 => String::from_utf8(bytes.to_vec()).ok(),
                ElementType::U16 => {
                    let units: Option<Vec<_>> = units.map(|unit| unit?.try_into().ok()).collect();
                    String::from_utf16(&units?).ok()
                }
                _ => units.map(|unit| char::from_u32(unit?)).collect(),
            }
        })
    }

    /// A list of `uint8`.
    pub(crate) fn bytes(&mut self, name: &str) -> Result<Vec<u8>, FileError> {
        self.fetch(name, "a list of uint8", is_list, |encoding, bytes| {
            (encoding.element == ElementType::U8).then(|| bytes.to_vec())
        })
    }

    /// Converts the stored bytes of a real entry whose header `fits`.
    fn fetch<V>(
        &mut self,
        name: &str,
        expected: &'static str,
        fits: impl Fn(&Content) -> bool,
        convert: impl Fn(Encoding, &[u8]) -> Option<V>,
    ) -> Result<V, FileError> {
        let limit = self.memory_limit;
        let fetch = |catalog: &mut Catalog| -> Outcome<V> {
            let entry = catalog.find(name)?;
            let mismatch = entry.is_not(expected);
            if !fits(&entry.content) {
                return Err(mismatch);
            }
            check_memory(entry.numbers().map_or(0, |info| info.size_at(size_of::<u64>())), limit)?;
            let (place, mut value) = (entry.place, None);
            catalog.decoder.stream(place, &mut |layout, stream| {
                check_memory(layout.size, limit)?;
                let mut bytes = zero_bytes(layout.size)?;
                stream.read_exact(&mut bytes).map_err(FileErrorKind::reading)?;
                value = convert(layout.encoding, &bytes);
                Ok(())
            })?;
            value.ok_or(mismatch)
        };
        fetch(&mut self.catalog).map_err(|kind| kind.at(&self.path))
    }
}

fn is_list(content: &Content) -> bool {
    matches!(content, Content::Numbers(info)
        if !info.complex && info.lengths.iter().filter(|&&length| length > 1).count() <= 1)
}

fn is_single(content: &Content) -> bool {
    matches!(content, Content::Numbers(info) if !info.complex && product(&info.lengths) == 1)
}

impl fmt::Debug for ArchiveReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ArchiveReader").field("path", &self.path).finish_non_exhaustive()
    }
}
