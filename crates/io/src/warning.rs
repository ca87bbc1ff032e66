use std::fmt;

use crate::array::NoData;
use crate::assumption::TableAssumption;

/// Something in a file that the tensor leaves out, or that changes what its values mean.
///
/// It comes from [`Reader::read_with_warnings`](crate::Reader::read_with_warnings) or
/// [`Reader::list_with_warnings`](crate::Reader::list_with_warnings). Its message does not name
/// the file.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum FileWarning {
    /// An alpha channel that is not opaque everywhere was left out.
    AlphaDropped,
    /// A TIFF's mask of valid pixels was left out, so the masked pixels are read like any others.
    MaskSkipped,
    /// A TIFF gives a formula from its samples to physical values, which was not applied.
    ScaleIgnored,
    /// Some samples have the value that marks a gap, and are read as that number.
    #[non_exhaustive]
    NoData {
        /// The value, as [`ArrayInfo::no_data`](crate::ArrayInfo::no_data) gives it.
        value: f64,
        /// How many samples have it, before any resizing.
        count: u64,
    },
    /// Some or all of a preallocated array was never written, and is read as its fill value.
    #[non_exhaustive]
    Unwritten {
        /// The array's name.
        name: String,
    },
    /// An entry of an archive cannot be read, and was passed over.
    #[non_exhaustive]
    Unreadable {
        /// The entry's name, if it can be read.
        name: Option<String>,
        /// The message of the error that reading it gives.
        cause: String,
    },
    /// A limit of a NetCDF variable's valid values does not fit the type that it is stored in, or its
    /// missing value is no number. The entries concerned are read like any others, as netCDF4 reads them.
    #[non_exhaustive]
    LimitIgnored {
        /// The variable's name.
        name: String,
        /// `valid_range`, `valid_min`, `valid_max` or `missing_value`.
        attribute: String,
    },
    /// A table can be read in more than one way.
    #[non_exhaustive]
    AmbiguousTable {
        /// The first line concerned, from 1.
        line: usize,
        /// The way in which it was read.
        assumption: TableAssumption,
    },
    /// No array was named, so the file's own is read, and not this one that it links to.
    #[non_exhaustive]
    LinkPassedOver {
        /// The link's name.
        name: String,
    },
}

impl fmt::Display for FileWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AlphaDropped => f.write_str(
                "the alpha channel is left out, though it is not opaque; if it holds data, save \
                 the array as .npy",
            ),
            Self::MaskSkipped => {
                f.write_str("the mask of valid pixels is left out, so masked pixels count as data")
            }
            Self::ScaleIgnored => {
                f.write_str("the values are as stored, without the file's scale and offset")
            }
            Self::NoData { value, count } => {
                let entries = if *count == 1 { "entry has" } else { "entries have" };
                let value = format!("{value:?}");
                let value = value.trim_end_matches(".0");
                write!(f, "{count} {entries} the no-data value {value}, which counts as data")
            }
            Self::Unwritten { name } => write!(
                f,
                "some or all of '{}' was never written, and is read as its fill value",
                name.escape_debug()
            ),
            Self::Unreadable { name: Some(name), cause } => {
                write!(f, "'{}' is passed over: {cause}", name.escape_debug())
            }
            Self::Unreadable { name: None, cause } => write!(f, "an entry is passed over: {cause}"),
            Self::LinkPassedOver { name } => write!(
                f,
                "the link '{}' to an array of another file is passed over; choose one as PATH:NAME",
                name.escape_debug()
            ),
            Self::AmbiguousTable { line, assumption } => write!(f, "line {line}: {assumption}"),
            Self::LimitIgnored { name, attribute } => write!(
                f,
                "the {attribute} of '{}' does not fit its stored type, so the entries that it rules \
                 out count as data; to make them gaps, give the attribute in that type",
                name.escape_debug()
            ),
        }
    }
}

/// The warnings of one input. Each is listed once, however many frames give it.
#[derive(Debug, Clone, Default)]
pub(crate) struct Warnings(Vec<FileWarning>);

impl Warnings {
    pub(crate) fn add(&mut self, warning: FileWarning) {
        if !self.0.contains(&warning) {
            self.0.push(warning);
        }
    }

    pub(crate) fn count_gaps(&mut self, no_data: NoData, entries: &[f64]) {
        let found = entries.iter().filter(|&&entry| no_data.marks(entry)).count() as u64;
        let earlier = self.0.iter_mut().find_map(|warning| match warning {
            FileWarning::NoData { value, count } if no_data.marks(*value) => Some(count),
            _ => None,
        });
        match earlier {
            Some(count) => *count += found,
            None if found == 0 => {}
            None => self.0.push(FileWarning::NoData { value: no_data.value(), count: found }),
        }
    }

    pub(crate) fn into_vec(self) -> Vec<FileWarning> {
        self.0
    }
}
