//! What one HDF5 dataset holds, from its header.

use hdf5_pure::{AttrValue, Dataset, Datatype, Layout};

use super::Dialect;
use super::netcdf::{self, Conventions, Dimensions, Padding};
use super::numbers::{NumberFormat, Refusal};
use super::search::Variable;
use super::structure::RawFile;
use crate::array::{ArrayInfo, ElementType, Parts, product};
use crate::error::{FileErrorKind, Outcome};
use crate::limits::{DEFLATE_RATIO, check_claim};
use crate::read::decoder::{Content, DataLayout};

/// The bytes to fetch at a time, where the chunks allow so few.
const WINDOW: u64 = 1 << 22;

/// What a dataset's meaning depends on in the file around it.
pub(super) struct Context<'a> {
    pub(super) dialect: Dialect,
    pub(super) file_size: u64,
    pub(super) raw: &'a RawFile,
    /// Only a NetCDF file has them.
    pub(super) dimensions: Option<Dimensions>,
}

#[derive(Clone)]
pub(super) struct Array {
    pub(super) name: String,
    pub(super) dialect: Dialect,
    pub(super) format: NumberFormat,
    pub(super) padding: Option<Padding>,
    /// That of its bytes once they are converted and padded.
    pub(super) layout: DataLayout,
    /// The converted bytes for each step along the dataset's first axis, and the steps to fetch at a time.
    pub(super) row_size: u64,
    pub(super) window: u64,
    /// Where its bytes start, if they lie in the file as they are.
    pub(super) start: Option<u64>,
    pub(super) is_unwritten: bool,
    pub(super) ignored_attributes: Vec<&'static str>,
}

pub(super) fn describe(
    name: &str,
    variable: &Variable,
    context: &Context<'_>,
) -> Outcome<(Content, Option<Array>)> {
    let is_matlab = context.dialect == Dialect::Matlab;
    let class = variable.attributes.get("MATLAB_class").filter(|_| is_matlab);
    let class = class.and_then(AttrValue::as_str).unwrap_or_default();
    let other = match (is_matlab, class) {
        (true, "cell") => Some("a cell array"),
        (true, _) => element_of_class(class).is_none().then_some("an object"),
        _ => netcdf::is_bare_dimension(variable).then_some("a dimension"),
    };
    if let Some(what) = other {
        return Ok((Content::Other(what), None));
    }
    let format = match number_format(variable, context)? {
        Some(format) => format,
        None if is_matlab => {
            let feature = format!("the number format of '{name}'");
            return Err(FileErrorKind::unsupported(feature, context.dialect.remedy()));
        }
        None => return Ok((Content::Other("a dataset of something other than numbers"), None)),
    };

    let mut shape = variable.dataset.shape().map_err(|error| context.dialect.explain(error))?;
    let mut array = Array::as_stored(name, &variable.dataset, &shape, format, context)?;
    if !is_matlab && format.parts == Parts::Real {
        shape = array.apply_conventions(variable, shape, context)?;
    }
    let lengths = if is_matlab {
        array.matlab_lengths(variable, shape, context)?
    } else {
        shape.into_iter().map(length).collect()
    };
    let element = element_of_class(class).unwrap_or(array.layout.encoding.element);
    let content = match (class, &lengths[..]) {
        ("char", [0 | 1, _]) => Content::Text,
        ("char", _) => Content::Other("several lines of text"),
        _ => Content::Numbers(ArrayInfo::new(lengths, element, format.parts == Parts::Interleaved)),
    };
    Ok((content, Some(array)))
}

fn number_format(variable: &Variable, context: &Context<'_>) -> Outcome<Option<NumberFormat>> {
    let datatype = variable.dataset.datatype().map_err(|error| context.dialect.explain(error))?;
    let flags = match (&datatype, variable.address) {
        // Without its flags, a float is read only if its fields are IEEE's.
        (Datatype::FloatingPoint { .. }, Some(at)) => context.raw.float_flags(at).ok().flatten(),
        _ => None,
    };
    NumberFormat::of(&datatype, flags)
        .map_err(|Refusal(what)| FileErrorKind::unsupported(what, context.dialect.remedy()))
}

impl Array {
    fn as_stored(
        name: &str,
        dataset: &Dataset,
        shape: &[u64],
        format: NumberFormat,
        context: &Context<'_>,
    ) -> Outcome<Self> {
        let Context { dialect, file_size, .. } = *context;
        let (explain, is_matlab) = (|error| dialect.explain(error), dialect == Dialect::Matlab);
        let (encoding, parts) = (format.encoding(), format.parts);
        let size_of = |lengths: &[usize], element| {
            ArrayInfo::new(lengths.to_vec(), element, parts == Parts::Interleaved).size()
        };
        let lengths = reversed(shape.to_vec());
        let chunk = dataset.chunk_shape().map_err(explain)?.map(reversed);
        let entry_size = size_of(&[], format.stored.element);
        let is_unwritten =
            check_storage(dataset, &lengths, chunk.as_deref(), entry_size, file_size, dialect)?;
        let start = match dataset.layout().map_err(explain)? {
            Layout::Contiguous { address: Some(start), .. } if !is_matlab => {
                let end = start.saturating_add(size_of(&lengths, format.stored.element));
                check_claim(end, file_size, 1)?;
                format.is_ordinary().then_some(start)
            }
            _ => None,
        };

        let size = size_of(&lengths, encoding.element);
        let row_size = size.checked_div(shape.first().copied().unwrap_or(1)).unwrap_or(0);
        let chunk_rows = chunk.and_then(|chunk| chunk.last().copied()).unwrap_or(1).max(1);
        Ok(Self {
            name: name.into(),
            dialect,
            format,
            padding: None,
            layout: DataLayout { encoding, parts, row_major: !is_matlab, size, packing: None },
            row_size,
            // A window of whole chunks inflates each of them once.
            window: WINDOW.div_ceil(row_size.max(1)).next_multiple_of(chunk_rows as u64),
            start,
            is_unwritten,
            ignored_attributes: Vec::new(),
        })
    }

    /// Applies NetCDF's attributes and dimensions, and gives the shape that results.
    fn apply_conventions(
        &mut self,
        variable: &Variable,
        stored: Vec<u64>,
        context: &Context<'_>,
    ) -> Outcome<Vec<u64>> {
        let is_netcdf = context.dimensions.is_some();
        let conventions = Conventions::of(&variable.attributes, self.layout.encoding, is_netcdf)?;
        self.layout.encoding = conventions.encoding;
        self.layout.packing = conventions.packing;
        self.ignored_attributes = conventions.ignored;

        let Some(dimensions) = &context.dimensions else { return Ok(stored) };
        let full = dimensions.shape(variable, &stored, context.raw)?;
        if full != stored {
            let fill = conventions.fill;
            let size = full.iter().try_fold(fill.len() as u64, |size, &it| size.checked_mul(it));
            self.layout.size =
                size.ok_or_else(|| FileErrorKind::damaged("a dimension is impossibly long"))?;
            self.is_unwritten |= !conventions.is_fill_a_gap;
            self.start = None;
            self.padding = Some(Padding { stored, full: full.clone(), fill });
        }
        Ok(full)
    }

    fn matlab_lengths(
        &mut self,
        variable: &Variable,
        shape: Vec<u64>,
        context: &Context<'_>,
    ) -> Outcome<Vec<usize>> {
        let flag = variable.attributes.get("MATLAB_empty").and_then(AttrValue::as_u64);
        if flag.unwrap_or(0) == 0 {
            return Ok(reversed(shape));
        }
        // An empty array stores its shape in place of its entries.
        check_claim(self.layout.size, context.file_size, 1)?;
        let shape = variable.dataset.read_u64().map_err(|error| self.dialect.explain(error))?;
        let lengths: Vec<_> = shape.into_iter().map(length).collect();
        if product(&lengths) != 0 {
            return Err(FileErrorKind::damaged(format!("'{}' is both empty and not", self.name)));
        }
        self.layout.size = 0;
        Ok(lengths)
    }
}

/// Checks the stored size against the file's, and tells whether any part was never written.
fn check_storage(
    dataset: &Dataset,
    lengths: &[usize],
    chunk: Option<&[usize]>,
    entry_size: u64,
    file_size: u64,
    dialect: Dialect,
) -> Outcome<bool> {
    let explain = |error| dialect.explain(error);
    let size = |lengths| product(lengths).saturating_mul(entry_size);
    let Some(chunk) = chunk else {
        return match dataset.layout().map_err(explain)? {
            Layout::Contiguous { address: None, size: planned, .. } if planned == size(lengths) => {
                // Data in an external file looks the same, until a read refuses it.
                dataset.read_raw_rows(0, 0).map_err(explain).map(|_| planned > 0)
            }
            Layout::Virtual | Layout::Contiguous { address: None, .. } => {
                Err(FileErrorKind::unsupported("a virtual or null dataset", dialect.remedy()))
            }
            _ => check_claim(size(lengths), file_size, 1).map(|()| false),
        };
    };
    let written = dataset.chunks().map_err(explain)?;
    check_claim(size(chunk).saturating_mul(written.len() as u64), file_size, DEFLATE_RATIO)?;
    // The HDF5 reader allocates a chunk's stated size before it reads the chunk.
    for chunk in &written {
        check_claim(chunk.address.saturating_add(chunk.storage_size), file_size, 1)?;
    }
    let counts = lengths.iter().zip(chunk).map(|(length, &side)| length.div_ceil(side.max(1)));
    Ok((written.len() as u64) < product(&Vec::from_iter(counts)))
}

fn length(stored: u64) -> usize {
    stored.try_into().unwrap_or(usize::MAX)
}

fn reversed(shape: Vec<u64>) -> Vec<usize> {
    shape.into_iter().rev().map(length).collect()
}

fn element_of_class(class: &str) -> Option<ElementType> {
    match class {
        "double" => Some(ElementType::F64),
        "single" => Some(ElementType::F32),
        "logical" => Some(ElementType::Bool),
        "char" => Some(ElementType::U16),
        _ => {
            let bits: usize = class.trim_start_matches('u').strip_prefix("int")?.parse().ok()?;
            ElementType::of(class.chars().next()?, bits / 8)
        }
    }
}
