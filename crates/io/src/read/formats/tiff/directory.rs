//! The header and the tagged fields of a TIFF or BigTIFF.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};

use super::tags::Tag;
use crate::error::{FileErrorKind, Outcome};
use crate::limits::{check_claim, zero_bytes};
use crate::read::decoder::Input;

pub(super) struct Tiff {
    file: BufReader<File>,
    pub(super) size: u64,
    pub(super) big_endian: bool,
    /// The bytes of an offset: 4, or 8 in a BigTIFF.
    word: usize,
    pub(super) first_directory: u64,
}

impl Tiff {
    pub(super) fn open(input: Input) -> Outcome<Self> {
        let (big_endian, word) = match input.start[..] {
            [b'I', b'I', 42, 0, ..] => (false, 4),
            [b'M', b'M', 0, 42, ..] => (true, 4),
            [b'I', b'I', 43, 0, ..] => (false, 8),
            [b'M', b'M', 0, 43, ..] => (true, 8),
            _ => return Err(FileErrorKind::damaged("it does not start as a TIFF does")),
        };
        let Input { file, size, .. } = input;
        let mut tiff = Self { file, size, big_endian, word, first_directory: 0 };
        let pointer = tiff.bytes(word as u64, word as u64)?;
        tiff.first_directory = tiff.unsigned(&pointer);
        if tiff.first_directory == 0 {
            return Err(FileErrorKind::damaged(
                "it has no pages; its writer may not have finished",
            ));
        }
        Ok(tiff)
    }

    /// A stream of `size` bytes from `offset` on.
    pub(super) fn section(&mut self, offset: u64, size: u64) -> Outcome<impl Read> {
        check_claim(offset.saturating_add(size), self.size, 1)?;
        self.file.seek(SeekFrom::Start(offset)).map_err(FileErrorKind::reading)?;
        Ok((&mut self.file).take(size))
    }

    fn bytes(&mut self, offset: u64, size: u64) -> Outcome<Vec<u8>> {
        let mut section = self.section(offset, size)?;
        let mut bytes = zero_bytes(size)?;
        section.read_exact(&mut bytes).map_err(FileErrorKind::reading)?;
        Ok(bytes)
    }

    fn unsigned(&self, bytes: &[u8]) -> u64 {
        let push = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        if self.big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
    }
}

struct Field {
    type_code: u64,
    count: u64,
    /// The values if they fit in an offset's bytes, or else their offset.
    slot: Vec<u8>,
}

impl Field {
    fn value_size(&self) -> Option<usize> {
        match self.type_code {
            1 | 2 | 6 | 7 => Some(1),
            3 | 8 => Some(2),
            4 | 9 | 11 | 13 => Some(4),
            5 | 10 | 12 | 16..=18 => Some(8),
            _ => None,
        }
    }
}

/// The fields of one page. Values are fetched on demand, so a bad field of no interest is harmless.
pub(super) struct Directory<'a> {
    tiff: &'a mut Tiff,
    fields: BTreeMap<u16, Field>,
    pub(super) offset: u64,
    /// The offset of the next directory, or 0.
    pub(super) next: u64,
}

impl<'a> Directory<'a> {
    pub(super) fn read(tiff: &'a mut Tiff, offset: u64) -> Outcome<Self> {
        let word = tiff.word;
        let (count_size, field_size) = (if word == 4 { 2 } else { 8 }, 4 + 2 * word);
        let count = tiff.bytes(offset, count_size)?;
        let size = tiff.unsigned(&count).saturating_mul(field_size as u64);
        let bytes = tiff.bytes(offset + count_size, size.saturating_add(word as u64))?;
        let (table, next) = bytes.split_at(bytes.len() - word);
        let fields = table.chunks_exact(field_size).map(|bytes| {
            let (count, slot) = bytes[4..].split_at(word);
            let (type_code, count) = (tiff.unsigned(&bytes[2..4]), tiff.unsigned(count));
            (tiff.unsigned(&bytes[..2]) as u16, Field { type_code, count, slot: slot.to_vec() })
        });
        Ok(Self { fields: fields.collect(), next: tiff.unsigned(next), offset, tiff })
    }

    pub(super) fn file_size(&self) -> u64 {
        self.tiff.size
    }

    pub(super) fn contains(&self, tag: Tag) -> bool {
        self.fields.contains_key(&tag.0)
    }

    /// How many values the field has.
    pub(super) fn count(&self, tag: Tag) -> Option<u64> {
        self.fields.get(&tag.0).map(|field| field.count)
    }

    /// Empty if the field is absent, like `text`, `numbers` and `fractions`.
    pub(super) fn bytes(&mut self, tag: Tag) -> Outcome<Vec<u8>> {
        let Some(field) = self.fields.get(&tag.0) else { return Ok(Vec::new()) };
        let value_size = field.value_size().ok_or_else(|| malformed(tag))?;
        let size = field.count.saturating_mul(value_size as u64);
        if size <= field.slot.len() as u64 {
            return Ok(field.slot[..size as usize].to_vec());
        }
        self.tiff.bytes(self.tiff.unsigned(&field.slot), size)
    }

    /// Text should be ASCII, but writers put in any encoding.
    pub(super) fn text(&mut self, tag: Tag) -> Outcome<String> {
        let bytes = self.bytes(tag)?;
        Ok(String::from_utf8_lossy(&bytes).trim_end_matches('\0').to_owned())
    }

    pub(super) fn numbers(&mut self, tag: Tag) -> Outcome<Vec<u64>> {
        let Some(field) = self.fields.get(&tag.0) else { return Ok(Vec::new()) };
        let is_integer = !matches!(field.type_code, 2 | 5 | 10..=12);
        let size = field.value_size().filter(|_| is_integer).ok_or_else(|| malformed(tag))?;
        Ok(self.bytes(tag)?.chunks_exact(size).map(|bytes| self.tiff.unsigned(bytes)).collect())
    }

    /// One number, or one that is repeated for each sample.
    pub(super) fn number(&mut self, tag: Tag) -> Outcome<Option<u64>> {
        let numbers = self.numbers(tag)?;
        if numbers.iter().any(|&number| number != numbers[0]) {
            return Err(unsupported(format!("whose bands differ in {}", tag.1)));
        }
        Ok(numbers.first().copied())
    }

    /// A length from 1 to 2³² − 1, which the page must give unless it has a default.
    pub(super) fn length(&mut self, tag: Tag, default: Option<usize>) -> Outcome<usize> {
        match self.number(tag)? {
            Some(length @ 1..=0xffff_ffff) => Ok(length as usize),
            Some(_) => Err(malformed(tag)),
            None => default.ok_or_else(|| missing(tag)),
        }
    }

    pub(super) fn fractions(&mut self, tag: Tag) -> Outcome<Vec<f64>> {
        if self.fields.get(&tag.0).is_some_and(|field| field.type_code != 5) {
            return Ok(self.numbers(tag)?.into_iter().map(|number| number as f64).collect());
        }
        let bytes = self.bytes(tag)?;
        let part = |bytes| self.tiff.unsigned(bytes) as f64;
        Ok(bytes
            .as_chunks::<8>()
            .0
            .iter()
            .map(|pair| part(&pair[..4]) / part(&pair[4..]))
            .collect())
    }
}

pub(super) fn malformed(tag: Tag) -> FileErrorKind {
    FileErrorKind::damaged(format!("its {} tag is malformed", tag.1))
}

pub(super) fn missing(tag: Tag) -> FileErrorKind {
    FileErrorKind::damaged(format!("it has no {} tag", tag.1))
}

pub(super) fn unsupported(what: impl Display) -> FileErrorKind {
    let remedy = "save it as a grey or RGB TIFF with LZW, Deflate or no compression, or as .npy";
    FileErrorKind::unsupported(format!("a TIFF {what}"), remedy)
}
