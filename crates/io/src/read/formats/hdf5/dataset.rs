//! What one HDF5 dataset holds, from its header.

use hdf5_pure::Datatype;

use super::Dialect;
use super::chunks::{by_chunks, by_rows};
use super::file::Hdf5File;
use super::netcdf::{self, Dimensions};
use super::numbers::{NumberFormat, Refusal};
use super::search::Variable;
use super::storage::Storage;
use super::structure::RawFile;
use crate::array::{ArrayInfo, ElementType, Parts, product};
use crate::error::{FileErrorKind, Outcome};
use crate::limits::check_claim;
use crate::read::decoder::{Content, DataLayout, Stored};
use crate::read::formats::classic_netcdf::conventions::{Conventions, Number};
use crate::warning::FileWarning;

/// What a dataset's meaning depends on in the file around it.
pub(super) struct Context<'a> {
    pub(super) file: &'a Hdf5File,
    pub(super) raw: &'a RawFile,
    /// Only a NetCDF file has them.
    pub(super) dimensions: Option<Dimensions>,
}

#[derive(Clone)]
pub(super) struct Array {
    pub(super) file: Hdf5File,
    /// Its path in that file, by hard links.
    pub(super) name: String,
    pub(super) format: NumberFormat,
    storage: Storage,
    /// Those of the dataset, and those of its NetCDF dimensions, with the slowest axis first.
    pub(super) stored_lengths: Vec<usize>,
    pub(super) lengths: Vec<usize>,
    /// The bytes of an entry that the dataset lacks, if it is the shorter.
    pub(super) padding: Option<Vec<u8>>,
    /// That of its bytes once they are converted and padded.
    pub(super) layout: DataLayout,
    conventions: Option<Conventions>,
    is_unwritten: bool,
}

pub(super) fn describe(
    name: &str,
    variable: &Variable,
    context: &Context<'_>,
) -> Outcome<(Content, Option<Array>)> {
    let dialect = context.file.dialect;
    let is_matlab = dialect == Dialect::Matlab;
    let class = variable.attributes.text("MATLAB_class").filter(|_| is_matlab).unwrap_or_default();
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
            return Err(FileErrorKind::unsupported(feature, dialect.remedy()));
        }
        None => return Ok((Content::Other("a dataset of something other than numbers"), None)),
    };

    let shape = variable.dataset.shape().map_err(|error| dialect.explain(error))?;
    let mut array = Array::as_stored(name, variable, &shape, format, context)?;
    if is_matlab {
        array.apply_emptiness(variable)?;
    } else if format.parts == Parts::Real {
        array.apply_conventions(variable, &shape, context)?;
    }
    let mut lengths = array.lengths.clone();
    if is_matlab {
        lengths.reverse();
    }
    let element = element_of_class(class).unwrap_or(array.layout.encoding.element);
    let content = match (class, &lengths[..]) {
        ("char", [0 | 1, _]) => Content::Text,
        ("char", _) => Content::Other("several lines of text"),
        _ => Content::Numbers(ArrayInfo {
            units: variable.attributes.units(),
            ..ArrayInfo::new(lengths, element, format.parts == Parts::Interleaved)
        }),
    };
    Ok((content, Some(array)))
}

fn number_format(variable: &Variable, context: &Context<'_>) -> Outcome<Option<NumberFormat>> {
    let dialect = context.file.dialect;
    let datatype = variable.dataset.datatype().map_err(|error| dialect.explain(error))?;
    let flags = match (&datatype, variable.address) {
        // Without its flags, a float is read only if its fields are IEEE's.
        (Datatype::FloatingPoint { .. }, Some(at)) => context.raw.float_flags(at).ok().flatten(),
        _ => None,
    };
    NumberFormat::of(&datatype, flags)
        .map_err(|Refusal(what)| FileErrorKind::unsupported(what, dialect.remedy()))
}

impl Array {
    fn as_stored(
        name: &str,
        variable: &Variable,
        shape: &[u64],
        format: NumberFormat,
        &Context { file, raw, .. }: &Context<'_>,
    ) -> Outcome<Self> {
        let (parts, row_major) = (format.parts, file.dialect != Dialect::Matlab);
        let layout =
            DataLayout { encoding: format.stored, parts, row_major, size: 0, packing: None };
        let (storage, is_unwritten) =
            Storage::of(variable, shape, layout.entry_size() as u64, file, raw)?;
        let mut array = Self {
            file: file.clone(),
            name: name.into(),
            format,
            storage,
            stored_lengths: lengths_of(shape),
            lengths: Vec::new(),
            padding: None,
            layout: DataLayout { encoding: format.encoding(), ..layout },
            conventions: None,
            is_unwritten,
        };
        array.set_lengths(lengths_of(shape));
        Ok(array)
    }

    fn set_lengths(&mut self, lengths: Vec<usize>) {
        self.layout.size = product(&lengths).saturating_mul(self.layout.entry_size() as u64);
        self.lengths = lengths;
    }

    /// Applies NetCDF's attributes and dimensions.
    fn apply_conventions(
        &mut self,
        variable: &Variable,
        shape: &[u64],
        context: &Context<'_>,
    ) -> Outcome<()> {
        let is_netcdf = context.dimensions.is_some();
        let conventions = Conventions::of(&variable.attributes, self.layout.encoding, is_netcdf)?;
        self.layout.encoding = conventions.encoding;
        self.layout.packing = conventions.packing.clone();
        if let Some(dimensions) = &context.dimensions {
            self.set_lengths(lengths_of(&dimensions.shape(variable, shape, context.raw)?));
        }
        if self.lengths != self.stored_lengths {
            if self.layout.size == u64::MAX {
                return Err(FileErrorKind::damaged("a dimension is impossibly long"));
            }
            self.is_unwritten |= !conventions.is_fill_a_gap;
            self.padding = Some(conventions.fill.clone());
        }
        self.conventions = Some(conventions);
        Ok(())
    }

    /// An empty MATLAB array stores its shape in place of its entries.
    fn apply_emptiness(&mut self, variable: &Variable) -> Outcome<()> {
        if !matches!(variable.attributes.numbers("MATLAB_empty"), Some([Number::Whole(1..)])) {
            return Ok(());
        }
        check_claim(self.layout.size, self.file.size, 1)?;
        let mut shape = variable.dataset.read_u64().map_err(|it| self.file.dialect.explain(it))?;
        if !shape.contains(&0) {
            return Err(FileErrorKind::damaged(format!("'{}' is both empty and not", self.name)));
        }
        shape.reverse();
        self.set_lengths(lengths_of(&shape));
        Ok(())
    }

    /// What to say when it is read under this name.
    pub(super) fn warnings(&self, name: &str) -> Vec<FileWarning> {
        let unwritten = self.is_unwritten.then(|| FileWarning::Unwritten { name: name.into() });
        let ignored = self.conventions.iter().flat_map(|conventions| conventions.warnings(name));
        unwritten.into_iter().chain(ignored).collect()
    }

    pub(super) fn stored(&self) -> Outcome<Stored> {
        match &self.storage {
            &Storage::Contiguous(start) if self.format.is_ordinary() && self.padding.is_none() => {
                Ok(Stored::plain(&self.file.path, start, self.layout.clone(), self.lengths.clone()))
            }
            Storage::Chunked(chunked) => by_chunks(self, chunked),
            _ => by_rows(self),
        }
    }
}

fn lengths_of(shape: &[u64]) -> Vec<usize> {
    shape.iter().map(|&len| len.try_into().unwrap_or(usize::MAX)).collect()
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
