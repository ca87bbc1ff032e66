//! From a table's text to its rows of cells.

use std::borrow::Cow;

use super::empty::Empty;
use super::records::{Record, Records, is_marked, names_delimiter};
use crate::error::Outcome;

/// How many lines decide on the delimiter.
const SAMPLE: usize = 20;

/// Where several occur, the earlier is taken. Failing all, cells lie between spaces.
pub(super) const DELIMITERS: [u8; 4] = [b';', b'|', b'\t', b','];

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

    /// A cell beyond the last is empty.
    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// The first cells, as one name.
    pub(super) fn name(&self, label_columns: usize) -> String {
        self.cells[..label_columns].join(" ").trim().to_owned()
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

pub(super) fn split(text: &str) -> Outcome<Lines<'_>> {
    split_at(text, delimiter(text))
}

pub(super) fn split_at(text: &str, delimiter: u8) -> Outcome<Lines<'_>> {
    let mut lines =
        Lines { delimiter, rows: Vec::new(), marked: Vec::new(), empty: Empty::default() };
    for record in Records::new(text, delimiter) {
        let Record { row, text } = record?;
        if is_marked(text) {
            lines.marked.push(row);
        } else if row.filled_width() > 0 {
            lines.rows.push(row);
        } else if row.cells.len() > 1 {
            lines.empty.delimited.push(row.line);
        } else if text.contains('"') {
            lines.empty.quoted.push(row.line);
        } else {
            lines.empty.blank.push(row.line);
        }
    }
    Ok(lines)
}

pub(super) fn delimiter(text: &str) -> u8 {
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
    DELIMITERS.into_iter().find(is_usual).unwrap_or(fallback)
}
