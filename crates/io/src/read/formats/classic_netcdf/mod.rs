//! Reads classic NetCDF files: CDF-1, CDF-2 with 64-bit offsets, and CDF-5 with 64-bit data.

pub(super) mod conventions;
mod extent;
mod header;

use std::collections::HashSet;
use std::path::PathBuf;

use self::conventions::{Conventions, labels_of_numbers, labels_of_text};
use self::extent::{Extent, extents};
use self::header::{Header, Variable};
use crate::array::{ArrayInfo, Parts};
use crate::error::Outcome;
use crate::read::decoder::{
    ArrayDecoder, ArrayFile, Content, DataLayout, DataSink, Entry, Format, Holds, Input, Stored,
};

pub(super) const FORMAT: Format = Format {
    endings: &[],
    has_signature: |start| matches!(start, [b'C', b'D', b'F', 1 | 2 | 5, ..]),
    holds: Holds::Archive { open, first_index: 0 },
};

/// A variable's place is its index in the header.
struct Classic {
    path: PathBuf,
    header: Header,
    extents: Vec<Extent>,
}

fn open(mut input: Input) -> Outcome<ArrayFile> {
    let header = Header::read(&mut input.file, input.size)?;
    let file = Classic { path: input.path, extents: extents(&header, input.size)?, header };
    Ok(ArrayFile { entries: file.entries()?, decoder: Box::new(file) })
}

fn conventions(variable: &Variable) -> Outcome<Conventions> {
    Conventions::of(&variable.attributes, variable.kind.encoding, true)
}

impl Classic {
    fn entries(&self) -> Outcome<Vec<Entry>> {
        let mut auxiliaries: HashSet<_> = self.header.attributes.auxiliaries().collect();
        for Variable { name, attributes, .. } in &self.header.variables {
            auxiliaries.extend(attributes.auxiliaries().filter(|other| other != name));
        }
        let mut entries = Vec::new();
        for (place, variable) in self.header.variables.iter().enumerate() {
            let (content, warnings) = match conventions(variable) {
                _ if variable.kind.is_text => (Content::Other("text"), Vec::new()),
                Ok(it) => (Content::Numbers(self.info(place, &it)), it.warnings(&variable.name)),
                Err(error) => (Content::unreadable(error)?, Vec::new()),
            };
            let is_auxiliary =
                auxiliaries.contains(&*variable.name) || self.axis_named_by(variable).is_some();
            let entry = Entry::new(Some(variable.name.clone()), content, place as u64);
            entries.push(Entry { warnings, is_auxiliary, ..entry });
        }
        Ok(entries)
    }

    fn info(&self, place: usize, conventions: &Conventions) -> ArrayInfo {
        let (variable, lengths) = (&self.header.variables[place], &self.extents[place].lengths);
        let names = variable.dimensions.iter().map(|&it| self.header.dimensions[it].name.clone());
        ArrayInfo {
            dimensions: (!lengths.is_empty()).then(|| names.collect()),
            units: variable.attributes.units(),
            ..ArrayInfo::new(lengths.clone(), conventions.encoding.element, false)
        }
    }

    /// The dimension of a coordinate variable, which is a list with the name of its dimension.
    fn axis_named_by(&self, variable: &Variable) -> Option<usize> {
        let (&first, rest) = variable.dimensions.split_first()?;
        let is_list = rest.len() == usize::from(variable.kind.is_text);
        (is_list && self.header.dimensions[first].name == variable.name).then_some(first)
    }

    fn bytes_of(&self, place: usize) -> Outcome<Stored> {
        let (variable, extent) = (&self.header.variables[place], &self.extents[place]);
        let (encoding, packing) = match variable.kind.is_text {
            true => (variable.kind.encoding, None),
            false => conventions(variable).map(|it| (it.encoding, it.packing))?,
        };
        let (parts, size) = (Parts::Real, extent.size());
        Ok(extent
            .stored(&self.path, DataLayout { encoding, parts, row_major: true, size, packing }))
    }
}

impl ArrayDecoder for Classic {
    fn stream(&mut self, place: u64, sink: DataSink<'_>) -> Outcome<()> {
        self.bytes_of(place as usize)?.stream(sink)
    }

    fn stored(&mut self, place: u64) -> Outcome<Option<Stored>> {
        self.bytes_of(place as usize).map(Some)
    }

    fn labels(&self, place: u64, axis: usize) -> Vec<String> {
        let variables = &self.header.variables;
        let dimension = variables[place as usize].dimensions[axis];
        let found = variables.iter().position(|it| self.axis_named_by(it) == Some(dimension));
        let read = |place: usize| match (&variables[place], self.bytes_of(place).ok()?) {
            (variable, stored) if variable.kind.is_text => labels_of_text(&stored),
            (variable, stored) => labels_of_numbers(&stored, &variable.attributes),
        };
        found.and_then(read).unwrap_or_default()
    }
}
