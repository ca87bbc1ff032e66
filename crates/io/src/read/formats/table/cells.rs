//! From a table's bytes to its cells.

use std::borrow::Cow;

use csv_core::{ReadFieldResult, ReaderBuilder};

use super::refusal;
use crate::error::{FileErrorKind, Outcome};

/// How many lines decide on the delimiter.
const SAMPLE: usize = 20;

pub(super) struct Row<'a> {
    /// From 1.
    pub(super) line: usize,
    pub(super) cells: Vec<Cow<'a, str>>,
}

/// UTF-8, or UTF-16 as spreadsheets write it. Any other bytes are taken for Latin-1, which can misspell a
/// name but no number.
pub(super) fn decode(bytes: Vec<u8>) -> Outcome<String> {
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

/// The rows without blank lines and comments, and their delimiter, which is a space for any run of them.
pub(super) fn split(text: &str) -> Outcome<(Vec<Row<'_>>, u8)> {
    let is_content = |line: &str| {
        let line = line.trim_start();
        !line.is_empty()
            && !line.starts_with("sep=")
            && (!line.starts_with(['#', '%']) || line.starts_with("#N/A"))
    };
    let lines = || text.lines().zip(1..).filter(|(line, _)| is_content(line));
    let is_between = |line: &str, delimiter: u8| {
        line.split('"').step_by(2).any(|outside| outside.trim().as_bytes().contains(&delimiter))
    };
    let sample: Vec<_> = lines().take(SAMPLE).collect();
    let is_usual = |&it: &u8| {
        2 * sample.iter().filter(|(line, _)| is_between(line, it)).count() >= sample.len()
    };
    let has_tabs = sample.iter().any(|(line, _)| line.contains('\t'));
    let delimiter = [b';', b'|', b'\t', b','].into_iter().find(is_usual).unwrap_or(if has_tabs {
        b'\t'
    } else {
        b' '
    });
    let mut rows = lines()
        .map(|(text, line)| Ok(Row { line, cells: cells(text, line, delimiter)? }))
        .collect::<Outcome<Vec<_>>>()?;

    // Spreadsheets pad a table with empty rows and columns.
    rows.retain(|row| row.cells.iter().any(|cell| !cell.is_empty()));
    let used =
        rows.iter().filter_map(|row| row.cells.iter().rposition(|cell| !cell.is_empty())).max();
    rows.iter_mut().for_each(|row| row.cells.truncate(used.map_or(0, |last| last + 1)));
    let unused =
        rows.iter().filter_map(|row| row.cells.iter().position(|cell| !cell.is_empty())).min();
    rows.iter_mut().for_each(|row| drop(row.cells.drain(..unused.unwrap_or(0))));
    Ok((rows, delimiter))
}

fn cells(text: &str, line: usize, delimiter: u8) -> Outcome<Vec<Cow<'_, str>>> {
    if !text.contains('"') {
        return Ok(match delimiter {
            b' ' => text.split_whitespace().map(Cow::from).collect(),
            _ => text.split(char::from(delimiter)).map(|cell| cell.trim().into()).collect(),
        });
    }
    if text.matches('"').count() % 2 == 1 {
        return Err(refusal(line, "a quote is not closed; keep each cell on one line"));
    }
    let mut reader = ReaderBuilder::new().delimiter(delimiter).build();
    let ended = format!("{text}\n");
    let (mut rest, mut buffer, mut cells) = (ended.as_bytes(), vec![0; ended.len()], Vec::new());
    while let (ReadFieldResult::Field { record_end }, read, written) =
        reader.read_field(rest, &mut buffer)
    {
        let cell = String::from_utf8_lossy(&buffer[..written]);
        if delimiter != b' ' || read > 1 {
            cells.push(cell.trim().trim_matches('"').trim().to_owned().into());
        }
        rest = &rest[read..];
        if record_end {
            break;
        }
    }
    Ok(cells)
}
