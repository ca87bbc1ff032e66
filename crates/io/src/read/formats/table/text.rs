//! From a table's bytes to its text.

use std::io::Read;

use flate2::bufread::MultiGzDecoder;

use crate::error::{FileErrorKind, Outcome};
use crate::limits::check_memory;
use crate::read::decoder::Input;

/// `limit` bounds a gzipped table, whose size on disk says little.
pub(super) fn read(mut input: Input, limit: u64) -> Outcome<String> {
    if input.start.starts_with(b"\x1f\x8b") {
        return decode(unpack(input, limit)?);
    }
    let mut bytes = Vec::new();
    input.file.read_to_end(&mut bytes).map_err(FileErrorKind::reading)?;
    decode(bytes)
}

fn unpack(input: Input, limit: u64) -> Outcome<Vec<u8>> {
    const BLOCK: u64 = 1 << 16;
    let (mut stream, mut bytes, mut needed) = (MultiGzDecoder::new(input.file), Vec::new(), 0);
    loop {
        let start = bytes.len();
        if (&mut stream).take(BLOCK).read_to_end(&mut bytes).map_err(FileErrorKind::reading)? == 0 {
            return Ok(bytes);
        }
        needed += room_to_parse(&bytes[start..]);
        check_memory(needed, limit)?;
    }
}

/// About how many bytes it takes to hold this text, its lines and its cells.
fn room_to_parse(bytes: &[u8]) -> u64 {
    const FOR_A_BYTE: u64 = 3;
    const FOR_A_CELL: u64 = 48;
    const FOR_A_LINE: u64 = 128;
    let (mut room, mut previous) = (FOR_A_BYTE * bytes.len() as u64, 0);
    for &byte in bytes {
        room += match (previous, byte) {
            (b' ', b' ') | (b'\r', b'\n') => 0,
            (_, b'\r' | b'\n') => FOR_A_LINE,
            (_, b',' | b';' | b'|' | b'\t' | b' ') => FOR_A_CELL,
            _ => 0,
        };
        previous = byte;
    }
    room
}

/// UTF-8, or UTF-16 as spreadsheets write it. Any other bytes are taken for Latin-1, which can misspell a
/// name but no number.
fn decode(bytes: Vec<u8>) -> Outcome<String> {
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(
            &bytes.as_chunks().0.iter().map(|&it| unit(it)).collect::<Vec<_>>(),
        )
    };
    let text = match &bytes[..] {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => wide(&bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => wide(&bytes, u16::from_be_bytes),
        _ => String::from_utf8(bytes)
            .unwrap_or_else(|it| it.as_bytes().iter().map(|&b| char::from(b)).collect()),
    };
    if text.contains('\0') {
        return Err(FileErrorKind::UnknownFormat);
    }
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}
