//! Writes uncompressed level 5 files, which every MATLAB since 5, Octave and SciPy read.

use std::io::{self, Write};

use super::encoder::ArchiveEncoder;
use super::output::Output;
use super::raw_array::RawArray;
use crate::array::Parts;
use crate::constants::matlab::*;
use crate::error::{FileErrorKind, Outcome};

/// MATLAB's limit on the bytes of a variable, and on the length of an axis.
const LARGEST: u64 = i32::MAX as u64;

pub(super) fn is_identifier(name: &str) -> bool {
    name.len() <= 63
        && name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

struct Mat(Output);

pub(super) fn start(mut out: Output) -> io::Result<Box<dyn ArchiveEncoder>> {
    write_header(&mut out)?;
    Ok(Box::new(Mat(out)))
}

impl ArchiveEncoder for Mat {
    fn first_index(&self) -> i64 {
        1
    }

    fn array(&mut self, name: &str, array: &RawArray<'_>) -> Outcome<()> {
        write_array(&mut self.0, name, array)
    }

    fn text(&mut self, name: &str, text: &str) -> Outcome<()> {
        let characters = text.chars().count();
        let lengths = [characters.min(1), characters];
        write_variable(&mut self.0, name, CLASS_CHAR, &lengths, TYPE_UTF8, &RawArray::utf8(text))
    }

    fn finish(self: Box<Self>) -> io::Result<Output> {
        Ok(self.0)
    }
}

fn write_header(out: &mut dyn Write) -> io::Result<()> {
    const VERSION: u16 = 0x0100;
    const BYTE_ORDER_MARK: u16 = u16::from_be_bytes(*b"MI");
    write!(out, "{:1$}", "MATLAB 5.0 MAT-file, written by tubal", HEADER_SIZE - 12)?;
    out.write_all(bytemuck::cast_slice(&[0, 0, 0, 0, VERSION, BYTE_ORDER_MARK]))
}

fn write_array(out: &mut dyn Write, name: &str, array: &RawArray<'_>) -> Outcome<()> {
    let info = &array.info;
    let (code, class) = type_and_class(info.element).ok_or_else(|| FileErrorKind::WrongKind {
        name: name.into(),
        found: info.to_string(),
        expected: "of a MATLAB class",
    })?;
    // MATLAB's arrays have two axes at least; a list becomes a row.
    let mut lengths = vec![1; 2_usize.saturating_sub(info.lengths.len())];
    lengths.extend(&info.lengths);
    let flags = class | if info.complex { FLAG_COMPLEX } else { 0 };
    write_variable(out, name, flags, &lengths, code, array)
}

fn write_variable(
    out: &mut dyn Write,
    name: &str,
    flags: u32,
    lengths: &[usize],
    code: u32,
    data: &RawArray<'_>,
) -> Outcome<()> {
    let parts = &[Parts::Real, Parts::Imaginary][..if data.info.complex { 2 } else { 1 }];
    let part_size = data.info.size_at(data.info.element.size());
    let (flags, shape) = ([flags, 0], Vec::from_iter(lengths.iter().map(|&length| length as u32)));
    let fields = [
        (TYPE_U32, bytemuck::cast_slice(&flags)),
        (TYPE_I32, bytemuck::cast_slice(&shape)),
        (TYPE_I8, name.as_bytes()),
    ];
    let tagged = |size: u64| 8 + size.next_multiple_of(8);
    let size = fields.iter().map(|(_, bytes)| tagged(bytes.len() as u64)).sum::<u64>()
        + parts.len() as u64 * tagged(part_size);
    if size > LARGEST || lengths.iter().any(|&length| length as u64 > LARGEST) {
        return Err(FileErrorKind::TooLargeForMat { name: name.into() });
    }
    let written = write_element(out, TYPE_MATRIX, size, |out| {
        for (code, bytes) in fields {
            write_element(out, code, bytes.len() as u64, |out| out.write_all(bytes))?;
        }
        parts
            .iter()
            .try_for_each(|&part| write_element(out, code, part_size, |out| data.write(part, out)))
    });
    written.map_err(FileErrorKind::System)
}

fn write_element(
    out: &mut dyn Write,
    code: u32,
    size: u64,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    out.write_all(bytemuck::cast_slice(&[code, size as u32]))?;
    write(out)?;
    out.write_all(&[0; 8][..(size.next_multiple_of(8) - size) as usize])
}
