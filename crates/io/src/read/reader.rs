use std::path::Path;

use tubal_dense::precompiled;
use tubal_tensor_core::{Scalar, Tensor};

use super::arrays::{Catalog, FileTensor};
use super::axes::Axes;
use super::decoder::{Format, Holds, Input};
use super::formats;
use super::formats::table::{self, Split, TableOptions};
use super::images::Stack;
use super::source::Source;
use crate::array::ArrayInfo;
use crate::error::{FileError, FileErrorKind, Outcome};
use crate::warning::FileWarning;

/// Reads a tensor from a file, a folder of frames or `PATH:NAME`, with [`Reader`]'s defaults.
///
/// ```no_run
/// let cube = tubal_io::read::<f64>("scene.mat:cube")?;
/// let photograph = tubal_io::read::<f32>("photograph.png")?;
/// # Ok::<(), tubal_io::FileError>(())
/// ```
///
/// # Errors
/// As [`Reader::read`].
pub fn read<T: Scalar>(source: impl Into<Source>) -> Result<Tensor<T>, FileError> {
    Reader::new().read(source)
}

/// Reads tensors with options, and describes files without decoding them.
///
/// ```
/// use tubal_io::{BitDepth, Reader};
/// # let folder = tempfile::tempdir()?;
/// # std::env::set_current_dir(&folder)?;
/// # let black = tubal_tensor_core::Tensor::<f64>::zeros([48, 64, 3])?;
/// # tubal_io::write_png("photograph.png", &black, BitDepth::Eight)?;
///
/// let reader = Reader::new().resize(32, 24).memory_limit(1 << 30);
/// let info = reader.inspect("photograph.png")?;
/// assert_eq!((info.is_complex(), info.peak()), (false, Some(255.0)));
/// assert_eq!(reader.read::<f64>("photograph.png")?.shape(), [24, 32, 3]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Reader {
    /// Height and width.
    size: Option<[usize; 2]>,
    memory_limit: u64,
    axes: Option<Axes>,
    marks_gaps: bool,
    table: TableOptions,
}

enum Opened {
    Arrays(Catalog),
    Images(Stack),
}

impl Default for Reader {
    fn default() -> Self {
        Self::new()
    }
}

impl Reader {
    /// The memory limit unless another is set: 8 GiB.
    pub const DEFAULT_MEMORY_LIMIT: u64 = 8 << 30;

    /// A reader that leaves images at their size, with the default memory limit.
    pub fn new() -> Self {
        Self {
            size: None,
            memory_limit: Self::DEFAULT_MEMORY_LIMIT,
            axes: None,
            marks_gaps: false,
            table: TableOptions::default(),
        }
    }

    /// Resamples every image or frame to this size with the Lanczos3 filter. 8- and 16-bit images
    /// are then rounded and clamped to their range. Arrays are left as they are.
    pub fn resize(mut self, width: usize, height: usize) -> Self {
        self.size = Some([height, width]);
        self
    }

    /// Says which of the array's axes, from 0, are the rows, the columns and the tubes, as for a
    /// [`Folding`](tubal_tensor_core::Folding). An image has the axes height, width and channels.
    pub fn axes(mut self, axes: &[usize]) -> Self {
        self.axes = Some(Axes::Numbers(axes.to_vec()));
        self
    }

    /// As [`axes`](Self::axes), by the names of the array's [dimensions](ArrayInfo::dimensions). A number from 0
    /// may stand for a name, and a matrix needs only two.
    pub fn named_axes(mut self, names: &[impl AsRef<str>]) -> Self {
        self.axes = Some(Axes::Names(owned(names)));
        self
    }

    /// Says whether a table's first row names its columns.
    ///
    /// With [`label_columns`](Self::label_columns) too, the layout is not guessed and there are no warnings. Like
    /// every option for tables, it makes any other input an error: [`FileErrorKind::NotATable`].
    pub fn header(mut self, has_header: bool) -> Self {
        self.table.header = Some(has_header);
        self
    }

    /// Says how many of a table's first columns name its rows, and are no data.
    pub fn label_columns(mut self, count: usize) -> Self {
        self.table.label_columns = Some(count);
        self
    }

    /// Lays a long table out by these columns, given by their headings or by their numbers from 1.
    ///
    /// Each key is an axis. Numeric keys are sorted by value, and others keep the order in which they first
    /// appear. An entry that no line has is NaN, and two lines with the same keys are an error. Unless one column
    /// of [`values`](Self::values) is named, the remaining numeric columns make a second axis, named `columns`.
    ///
    /// ```
    /// use tubal_io::Reader;
    /// # let folder = tempfile::tempdir()?;
    /// # std::env::set_current_dir(&folder)?;
    ///
    /// std::fs::write("visits.csv", "subject,day,iron,zinc\nann,7,1,2\nann,0,3,4\nbo,0,5,6\n")?;
    /// let x = Reader::new().keys(&["subject", "day"]).read::<f64>("visits.csv")?;
    /// assert_eq!((x.shape(), x[[0, 1, 0]]), ([2, 2, 2], 4.0));
    /// assert!(x[[1, 0, 1]].is_nan());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn keys(mut self, columns: &[impl AsRef<str>]) -> Self {
        self.table.keys = owned(columns);
        self
    }

    /// Names the columns that hold the values of a long table. With one, the [keys](Self::keys) are all the
    /// axes. Several make the second axis, in this order.
    pub fn values(mut self, columns: &[impl AsRef<str>]) -> Self {
        self.table.values = owned(columns);
        self
    }

    /// Names a table's column that has the group of each row, and is no data.
    /// [`read_groups`](Self::read_groups) reads it.
    pub fn group_by(mut self, column: &str) -> Self {
        self.table.groups = Some(column.to_owned());
        self
    }

    /// Readers of two tensors X and Y from one table, whose `column` says which of them a line belongs to.
    ///
    /// X has the lines with the value `x` there. Y has those with `y`, or else all the others. Each has rows of
    /// its own, and both have the same columns and tubes. Without [keys](Self::keys), each line is a row.
    ///
    /// ```
    /// use tubal_io::Reader;
    /// # let folder = tempfile::tempdir()?;
    /// # std::env::set_current_dir(&folder)?;
    ///
    /// std::fs::write("study.csv", "arm,site,iron\nill,A,1\nwell,A,2\nwell,B,3\n")?;
    /// let [ill, others] = Reader::new().group_by("site").split("arm", "ill", None);
    /// assert_eq!(ill.read::<f64>("study.csv")?.as_slice(), [1.0]);
    /// assert_eq!(others.read_groups("study.csv")?, ["A", "B"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn split(self, column: &str, x: &str, y: Option<&str>) -> [Self; 2] {
        [true, false].map(|reads_x| {
            let (column, x, y) = (column.to_owned(), x.to_owned(), y.map(str::to_owned));
            let mut reader = self.clone();
            reader.table.split = Some(Split { column, x, y, reads_x });
            reader
        })
    }

    /// Reads as NaN the pixels that are more than half transparent, and the entries that have a file's
    /// no-data value. Resizing spreads them to their neighbours.
    pub fn mark_gaps(mut self) -> Self {
        self.marks_gaps = true;
        self
    }

    /// Refuses, before allocating, to read a tensor of more than this many bytes. For images the
    /// room to decode and resize one frame counts too. The room to parse a gzipped table must be within it as well.
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.memory_limit = bytes;
        self
    }

    /// Describes every numeric array of a file, in its order, from the headers alone. An image or
    /// a folder is one array. Text, structs, cells and the like are left out, and so are
    /// entries that cannot be read, if others can.
    ///
    /// # Errors
    /// If the file is missing, of an unknown format, cut off or damaged, or if frames differ.
    pub fn list(&self, path: impl AsRef<Path>) -> Result<Vec<ArrayInfo>, FileError> {
        self.list_with_warnings(path).map(|(arrays, _)| arrays)
    }

    /// As [`list`](Self::list), with the warnings that the headers give. They name the entries that
    /// cannot be read.
    ///
    /// # Errors
    /// As [`list`](Self::list).
    pub fn list_with_warnings(
        &self,
        path: impl AsRef<Path>,
    ) -> Result<(Vec<ArrayInfo>, Vec<FileWarning>), FileError> {
        self.list_path(path.as_ref())
    }

    fn list_path(&self, path: &Path) -> Result<(Vec<ArrayInfo>, Vec<FileWarning>), FileError> {
        match self.open(&Source::new(path))? {
            Opened::Arrays(catalog) => catalog.list().map_err(|kind| kind.at(path)),
            Opened::Images(stack) => Ok((vec![stack.info()], stack.warnings.into_vec())),
        }
    }

    /// Describes the array that [`read`](Self::read) would return, from the headers and any coordinates.
    ///
    /// # Errors
    /// As [`list`](Self::list), and if the source does not identify one numeric array whose axes
    /// make a tensor.
    pub fn inspect(&self, source: impl Into<Source>) -> Result<ArrayInfo, FileError> {
        self.inspect_source(&source.into())
    }

    fn inspect_source(&self, source: &Source) -> Result<ArrayInfo, FileError> {
        match self.open_with_axes(source)? {
            Opened::Arrays(catalog) => match catalog.choose(source.name()) {
                Ok((_, info)) => Ok(info),
                Err(kind) => Err(kind.at(source.path())),
            },
            Opened::Images(stack) => {
                self.folded(stack.info()).map_err(|kind| kind.at(source.path()))
            }
        }
    }

    /// Reads a tensor, rounding each entry to `T`. NaN and infinite entries pass through.
    /// Warnings are discarded: see [`read_with_warnings`](Self::read_with_warnings).
    ///
    /// # Errors
    /// As [`inspect`](Self::inspect), and if the data is damaged, is complex while `T` is real,
    /// overflows or wholly underflows `T`, or would pass the memory limit.
    pub fn read<T: Scalar>(&self, source: impl Into<Source>) -> Result<Tensor<T>, FileError> {
        self.read_with_warnings(source).map(|(tensor, _)| tensor)
    }

    /// As [`read`](Self::read), with warnings about what the tensor leaves out or may misrepresent.
    ///
    /// ```no_run
    /// let (heights, warnings) = tubal_io::Reader::new().read_with_warnings::<f64>("terrain.tif")?;
    /// warnings.iter().for_each(|warning| eprintln!("terrain.tif: {warning}"));
    /// # Ok::<(), tubal_io::FileError>(())
    /// ```
    ///
    /// # Errors
    /// As [`read`](Self::read).
    pub fn read_with_warnings<T: Scalar>(
        &self,
        source: impl Into<Source>,
    ) -> Result<(Tensor<T>, Vec<FileWarning>), FileError> {
        type Read<T> = fn(&Reader, &Source) -> Result<(Tensor<T>, Vec<FileWarning>), FileError>;
        precompiled!(Reader::decode, for<T> Read<T>)(self, &source.into())
    }

    fn decode<T: Scalar>(
        &self,
        source: &Source,
    ) -> Result<(Tensor<T>, Vec<FileWarning>), FileError> {
        match self.open_with_axes(source)? {
            Opened::Arrays(mut catalog) => catalog
                .tensor(source.name(), self.memory_limit)
                .map(|tensor| (tensor, catalog.warnings(source.name())))
                .map_err(|kind| kind.at(source.path())),
            Opened::Images(stack) => {
                let mut warnings = stack.warnings.clone();
                let at_path = |kind: FileErrorKind| kind.at(source.path());
                let folding = self.folded(stack.info()).map_err(at_path)?.folding;
                let mut tensor = stack.tensor(self.memory_limit, self.marks_gaps, &mut warnings)?;
                if let Some(folding) = folding {
                    let folded = folding.fold_column_major(tensor.as_slice());
                    tensor = folded.map_err(FileErrorKind::Axes).map_err(at_path)?;
                }
                Ok((tensor, warnings.into_vec()))
            }
        }
    }

    /// Opens an array without reading it, as a [`TensorSource`](tubal_tensor_core::TensorSource). That works
    /// for `.npy`, HDF5, NetCDF (4 or classic) and MATLAB 7.3 files, and the memory limit does not apply.
    ///
    /// # Errors
    /// As [`inspect`](Self::inspect), or if the format can only be read whole. A piece is an error if the
    /// file has changed since.
    pub fn open_pieces<T: Scalar>(
        &self,
        source: impl Into<Source>,
    ) -> Result<FileTensor<T>, FileError> {
        let source = source.into();
        let whole = || {
            FileErrorKind::unsupported("this format in pieces", "save it as .npy, HDF5 or NetCDF")
        };
        let open = |opened| {
            let Opened::Arrays(mut catalog) = opened else { return Err(whole()) };
            let (place, info) = catalog.choose(source.name())?;
            info.check_type::<T>()?;
            let stored = catalog.decoder.stored(place)?.ok_or_else(whole)?;
            FileTensor::new(source.path(), info, stored, catalog.warnings(source.name()))
        };
        open(self.open_with_axes(&source)?).map_err(|kind| kind.at(source.path()))
    }

    /// Reads a list of labels, such as the groups of rows, from an array with one long axis or a table of one column.
    /// A table's labels may be words. If it has one more than `expected`, a first word that does not recur is its heading.
    ///
    /// # Errors
    /// As [`read`](Self::read), or if it is no such list, or a number in an array is not finite.
    pub fn read_labels(
        &self,
        source: impl Into<Source>,
        expected: usize,
    ) -> Result<Vec<String>, FileError> {
        let source = source.into();
        let at_path = |kind: FileErrorKind| kind.at(source.path());
        if source.name().is_none() {
            let (format, input) = formats::detect(source.path()).map_err(at_path)?;
            if format.is_table() {
                return table::label_list(input, expected, self.memory_limit).map_err(at_path);
            }
        }
        let numbers = Self::new().memory_limit(self.memory_limit).read::<f64>(&source)?;
        let refusal = |what| at_path(FileErrorKind::unsupported(what, "give one list of numbers"));
        if numbers.shape().iter().filter(|&&len| len > 1).count() > 1 {
            return Err(refusal("labels from an array with several long axes"));
        }
        // Beyond this, different integers may have become one number.
        let is_exact = |number: &f64| number.abs() < (1_u64 << f64::MANTISSA_DIGITS) as f64;
        if !numbers.iter().all(is_exact) {
            return Err(refusal("labels that are missing, or larger than 2⁵³"));
        }
        Ok(numbers.iter().map(|number| (number + 0.0).to_string()).collect())
    }

    /// Reads the group of each row of the tensor, from the column that [`group_by`](Self::group_by) names.
    ///
    /// # Errors
    /// As [`read`](Self::read), or if no column was named, or a row has no group or several.
    pub fn read_groups(&self, source: impl Into<Source>) -> Result<Vec<String>, FileError> {
        let source = source.into();
        let groups = match self.detect(&source) {
            Ok(Some((format, input))) if format.is_table() => {
                table::groups(input, &self.table, self.memory_limit)
            }
            Ok(_) => Err(FileErrorKind::NotATable),
            Err(kind) => Err(kind),
        };
        groups.map_err(|kind| kind.at(source.path()))
    }

    /// The format of a file, and `None` for a folder of frames.
    fn detect(&self, source: &Source) -> Outcome<Option<(&'static Format, Input)>> {
        let path = source.path();
        let file = if path.is_dir() {
            formats::refuse_zarr(path)?;
            None
        } else {
            Some(formats::detect(path)?)
        };
        let format = file.as_ref().map(|&(format, _)| format);
        if let Some(name) = source.name().filter(|_| !format.is_some_and(Format::is_archive)) {
            return Err(FileErrorKind::NotAnArchive { name: name.into() });
        }
        if self.table.are_given() && !format.is_some_and(Format::is_table) {
            return Err(FileErrorKind::NotATable);
        }
        Ok(file)
    }

    fn open(&self, source: &Source) -> Result<Opened, FileError> {
        let path = source.path();
        let file = self.detect(source).map_err(|kind| kind.at(path))?;
        let arrays = match file.map(|(format, input)| (format.holds, input)) {
            Some((Holds::Array(open) | Holds::Archive { open, .. }, input)) => open(input),
            Some((Holds::Table, input)) => table::open(input, &self.table, self.memory_limit),
            Some((Holds::Images(_), _)) | None => {
                return Stack::open(path, self.size).map(Opened::Images);
            }
        };
        arrays.map(|file| Opened::Arrays(Catalog::new(file))).map_err(|kind| kind.at(path))
    }

    /// As `open`, for reading the one array that the source names.
    fn open_with_axes(&self, source: &Source) -> Result<Opened, FileError> {
        match (self.open(source)?, &self.axes) {
            (Opened::Arrays(catalog), Some(axes)) => self
                .order_axes(catalog, source.name(), axes)
                .map(Opened::Arrays)
                .map_err(|kind| kind.at(source.path())),
            (opened, _) => Ok(opened),
        }
    }

    fn order_axes(
        &self,
        mut catalog: Catalog,
        name: Option<&str>,
        axes: &Axes,
    ) -> Outcome<Catalog> {
        // An array with many axes is described only once they have some order.
        if let Err(FileErrorKind::TooManyAxes { lengths }) = catalog.choose(name) {
            catalog = catalog.with_axes(Some((0..lengths.len()).collect()));
        }
        let axes = axes.of(&catalog.choose(name)?.1)?;
        if self.table.describe_rows() && axes.first() != Some(&0) {
            return Err(FileErrorKind::table_options(
                "a split and groups belong to the first key, so it must stay the rows; reorder the \
                 keys, not the axes",
            ));
        }
        Ok(catalog.with_axes(Some(axes)))
    }

    fn folded(&self, info: ArrayInfo) -> Outcome<ArrayInfo> {
        let axes = self.axes.as_ref().map(|axes| axes.of(&info)).transpose()?;
        info.folded(axes.as_deref())
    }
}

fn owned(names: &[impl AsRef<str>]) -> Vec<String> {
    names.iter().map(|name| name.as_ref().to_owned()).collect()
}
