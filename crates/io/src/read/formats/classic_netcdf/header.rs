//! The header of a classic NetCDF file: its dimensions, attributes and variables.

use std::io::Read;

use super::conventions::{Attribute, Attributes, LONGEST_NAME, Number};
use crate::array::{ElementType, Encoding};
use crate::error::{FileErrorKind, Outcome};
use crate::limits::{check_claim, zero_bytes};

/// The tags of the header's three kinds of list.
const DIMENSIONS: u64 = 10;
const VARIABLES: u64 = 11;
const ATTRIBUTES: u64 = 12;
/// The NetCDF library allows a variable no more.
const MOST_AXES: u64 = 1024;

pub(super) struct Header {
    /// `None` if the file was written as a stream, so that only its size tells.
    pub(super) records: Option<u64>,
    pub(super) dimensions: Vec<Dimension>,
    pub(super) attributes: Attributes,
    pub(super) variables: Vec<Variable>,
    /// In bytes.
    pub(super) size: u64,
}

pub(super) struct Dimension {
    pub(super) name: String,
    /// `None` for the unlimited one, whose length is the number of records.
    pub(super) length: Option<u64>,
}

pub(super) struct Variable {
    pub(super) name: String,
    /// Indices into the header's dimensions, the slowest first.
    pub(super) dimensions: Vec<usize>,
    pub(super) attributes: Attributes,
    pub(super) kind: Kind,
    /// Where its bytes start, or those of its first record.
    pub(super) start: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Kind {
    pub(super) encoding: Encoding,
    pub(super) is_text: bool,
}

impl Header {
    pub(super) fn read(file: &mut dyn Read, file_size: u64) -> Outcome<Self> {
        let mut fields = Fields { file, remaining: file_size, count_size: 4, offset_size: 4 };
        (fields.count_size, fields.offset_size) = match fields.padded(4)?[..] {
            [b'C', b'D', b'F', 1] => (4, 4),
            [b'C', b'D', b'F', 2] => (4, 8),
            [b'C', b'D', b'F', 5] => (8, 8),
            _ => return Err(FileErrorKind::UnknownFormat),
        };
        let records = fields.count()?;
        let is_stream = u64::from(records.count_ones()) == 8 * fields.count_size;
        let dimensions = fields.list(DIMENSIONS, Fields::dimension)?;
        if dimensions.iter().filter(|dimension| dimension.length.is_none()).count() > 1 {
            return Err(FileErrorKind::damaged("several dimensions are unlimited"));
        }
        let attributes = fields.attributes()?;
        let variables = fields.list(VARIABLES, |fields| fields.variable(&dimensions))?;
        let (records, size) = ((!is_stream).then_some(records), file_size - fields.remaining);
        Ok(Self { records, dimensions, attributes, variables, size })
    }
}

/// The big-endian fields of a header, in turn.
struct Fields<'a> {
    file: &'a mut dyn Read,
    /// The bytes left in the file, which bound every allocation.
    remaining: u64,
    count_size: u64,
    offset_size: u64,
}

impl Fields<'_> {
    /// So many bytes, and then those that pad them to a multiple of four.
    fn padded(&mut self, len: u64) -> Outcome<Vec<u8>> {
        let with_padding = len.div_ceil(4).saturating_mul(4);
        check_claim(with_padding, self.remaining, 1)?;
        self.remaining -= with_padding;
        let mut bytes = zero_bytes(with_padding)?;
        self.file.read_exact(&mut bytes).map_err(FileErrorKind::reading)?;
        bytes.truncate(len as usize);
        Ok(bytes)
    }

    fn number(&mut self, len: u64) -> Outcome<u64> {
        Ok(big_endian(&self.padded(len)?))
    }

    fn count(&mut self) -> Outcome<u64> {
        self.number(self.count_size)
    }

    fn name(&mut self) -> Outcome<String> {
        let len = self.count()?;
        if len > LONGEST_NAME as u64 {
            return Err(FileErrorKind::damaged(format!("a name has {len} bytes")));
        }
        Ok(String::from_utf8_lossy(&self.padded(len)?).trim_end_matches('\0').to_owned())
    }

    /// The list grows as its items are read, so a false count allocates nothing.
    fn list<V>(&mut self, tag: u64, item: impl Fn(&mut Self) -> Outcome<V>) -> Outcome<Vec<V>> {
        let (found, count) = (self.number(4)?, self.count()?);
        if found != tag && (found, count) != (0, 0) {
            return Err(FileErrorKind::damaged("a list in the header has the wrong tag"));
        }
        let mut items = Vec::new();
        for _ in 0..count {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn kind(&mut self) -> Outcome<Kind> {
        use ElementType::*;
        const TEXT: u64 = 2;
        let code = self.number(4)?;
        let element = match code {
            1..=11 => [I8, U8, I16, I32, F32, F64, U8, U16, U32, I64, U64][code as usize - 1],
            _ => return Err(FileErrorKind::damaged(format!("there is no type {code}"))),
        };
        Ok(Kind { encoding: Encoding { element, big_endian: true }, is_text: code == TEXT })
    }

    fn dimension(&mut self) -> Outcome<Dimension> {
        Ok(Dimension { name: self.name()?, length: Some(self.count()?).filter(|&len| len > 0) })
    }

    fn attributes(&mut self) -> Outcome<Attributes> {
        Ok(Attributes(self.list(ATTRIBUTES, Self::attribute)?.into_iter().collect()))
    }

    fn attribute(&mut self) -> Outcome<(String, Attribute)> {
        let (name, kind, count) = (self.name()?, self.kind()?, self.count()?);
        let element = kind.encoding.element;
        let bytes = self.padded(count.saturating_mul(element.size() as u64))?;
        if kind.is_text {
            return Ok((name, Attribute::of_text(&String::from_utf8_lossy(&bytes))));
        }
        let numbers = bytes.chunks_exact(element.size()).map(|entry| number_of(entry, element));
        Ok((name, Attribute::of_numbers(numbers)))
    }

    fn variable(&mut self, all: &[Dimension]) -> Outcome<Variable> {
        let (name, rank) = (self.name()?, self.count()?);
        let damaged = |what| FileErrorKind::damaged(format!("'{}' {what}", name.escape_debug()));
        if rank > MOST_AXES {
            return Err(damaged("has too many dimensions"));
        }
        let mut dimensions = Vec::new();
        for axis in 0..rank {
            let index = usize::try_from(self.count()?).unwrap_or(usize::MAX);
            let dimension = all.get(index).ok_or_else(|| damaged("has an unknown dimension"))?;
            if axis > 0 && dimension.length.is_none() {
                return Err(damaged("is unlimited along another axis than its first"));
            }
            dimensions.push(index);
        }
        let (attributes, kind) = (self.attributes()?, self.kind()?);
        // The size follows from the dimensions, and is too large for its field beyond 4 GiB.
        self.count()?;
        Ok(Variable { name, dimensions, attributes, kind, start: self.number(self.offset_size)? })
    }
}

fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

fn number_of(entry: &[u8], element: ElementType) -> Number {
    let (word, unused) = (big_endian(entry), 64 - 8 * entry.len());
    match element {
        ElementType::F32 => Number::Real(f32::from_bits(word as u32).into()),
        ElementType::F64 => Number::Real(f64::from_bits(word)),
        _ if element.family() == 'i' => Number::Whole(((word << unused) as i64 >> unused).into()),
        _ => Number::Whole(word.into()),
    }
}
