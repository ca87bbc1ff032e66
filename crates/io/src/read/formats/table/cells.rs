//! From a table's bytes to its cells.

use std::borrow::Cow;

use csv_core::{ReadFieldResult, ReaderBuilder};

use super::empty::Empty;
use super::refusal;
use crate::error::{FileErrorKind, Outcome};

/// How many lines decide on the delimiter.
const SAMPLE: usize = 20;

pub(super) struct Row<'a> {
    /// From 1.
    pub(super) line: usize,
    pub(super) cells: Vec<Cow<'a, str>>,
}

impl Row<'_> {
    /// The number of cells up to the last that is not empty.
    pub(super) fn filled_width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }
}

/// A table's lines, by their kind.
pub(super) struct Lines<'a> {
    /// A space stands for any run of them.
    pub(super) delimiter: u8,
    pub(super) rows: Vec<Row<'a>>,
    /// Those that start as a comment does.
    pub(super) marked: Vec<Row<'a>>,
    pub(super) empty: Empty,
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

pub(super) fn split(text: &str) -> Outcome<Lines<'_>> {
    let delimiter = delimiter(text);
    let mut lines =
        Lines { delimiter, rows: Vec::new(), marked: Vec::new(), empty: Empty::default() };
    for (text, line) in text.lines().zip(1..).filter(|(text, _)| !names_delimiter(text)) {
        if is_marked(text) {
            // A comment need not close its quotes.
            lines.marked.extend(cells(text, line, delimiter).map(|cells| Row { line, cells }));
            continue;
        }
        let row = Row { line, cells: cells(text, line, delimiter)? };
        if row.filled_width() > 0 {
            lines.rows.push(row);
        } else if row.cells.len() > 1 {
            lines.empty.delimited.push(line);
        } else if text.contains('"') {
            lines.empty.quoted.push(line);
        } else {
            lines.empty.blank.push(line);
        }
    }
    Ok(lines)
}

fn names_delimiter(line: &str) -> bool {
    line.trim_start().starts_with("sep=")
}

fn is_marked(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with(['#', '%']) && !line.starts_with("#N/A")
}

fn delimiter(text: &str) -> u8 {
    let lines = || text.lines().filter(|line| !line.trim().is_empty() && !names_delimiter(line));
    let mut sample: Vec<_> = lines().filter(|line| !is_marked(line)).take(SAMPLE).collect();
    if sample.is_empty() {
        sample = lines().rev().take(SAMPLE).collect();
    }
    let is_between = |line: &str, delimiter: u8| {
        line.split('"').step_by(2).any(|outside| outside.trim().as_bytes().contains(&delimiter))
    };
    let is_usual =
        |&it: &u8| 2 * sample.iter().filter(|line| is_between(line, it)).count() >= sample.len();
    let fallback = if sample.iter().any(|line| line.contains('\t')) { b'\t' } else { b' ' };
    [b';', b'|', b'\t', b','].into_iter().find(is_usual).unwrap_or(fallback)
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
