//! Cuts a table's text into records, and those into cells. A record is a line, unless a cell in quotes goes on
//! to the next.

use std::borrow::Cow;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use super::cells::Row;
use super::refusal;
use crate::error::{FileErrorKind, Outcome};

pub(super) struct Record<'a> {
    pub(super) row: Row<'a>,
    pub(super) text: &'a str,
}

pub(super) struct Records<'a> {
    rest: &'a str,
    /// That of the start of `rest`, from 1.
    line: usize,
    delimiter: u8,
    /// For the records that have quotes. It is slow to build, so it is built once, for the first of them.
    parser: Option<Reader>,
}

pub(super) fn names_delimiter(line: &str) -> bool {
    line.trim_start().starts_with("sep=")
}

pub(super) fn is_marked(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with(['#', '%']) && !line.starts_with("#N/A")
}

impl<'a> Iterator for Records<'a> {
    type Item = Outcome<Record<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let (first, line) = (self.rest.lines().next()?, self.line);
            let has_odd_quotes = first.bytes().filter(|&byte| byte == b'"').count() % 2 == 1;
            // A comment need not close its quotes.
            if names_delimiter(first) || (has_odd_quotes && is_marked(first)) {
                self.advance(first.len());
                continue;
            }
            let len = if has_odd_quotes { self.length_with_quotes() } else { Some(first.len()) };
            let text = self.advance(len.unwrap_or(self.rest.len()));
            let cells = len.and_then(|_| self.cells(text)).ok_or_else(|| not_closed(line));
            return Some(cells.map(|cells| Record { row: Row { line, cells }, text }));
        }
    }
}

fn not_closed(line: usize) -> FileErrorKind {
    refusal(line, "a quote is not closed; keep each cell on one line")
}

impl<'a> Records<'a> {
    /// `text` has no carriage returns.
    pub(super) fn new(text: &'a str, delimiter: u8) -> Self {
        Self { rest: text, line: 1, delimiter, parser: None }
    }

    /// Takes a record of this length, and the end of its last line.
    fn advance(&mut self, len: usize) -> &'a str {
        let (text, rest) = self.rest.split_at(len);
        self.rest = rest.strip_prefix('\n').unwrap_or(rest);
        self.line += text.split('\n').count();
        text
    }

    /// The length of the next record, if its quotes close at the ends of cells. A quote within a cell, as in
    /// `5" tall`, opens nothing.
    fn length_with_quotes(&self) -> Option<usize> {
        let (bytes, mut at) = (self.rest.as_bytes(), 0);
        while bytes.get(at).is_some_and(|&byte| byte != b'\n') {
            if bytes[at] == b'"' && (at == 0 || bytes[at - 1] == self.delimiter) {
                // A doubled quote closes the cell and opens it again.
                while bytes.get(at) == Some(&b'"') {
                    at += 2 + self.rest[at + 1..].find('"')?;
                }
                if bytes.get(at).is_some_and(|&byte| byte != b'\n' && byte != self.delimiter) {
                    return None;
                }
            } else {
                at += 1;
            }
        }
        Some(at)
    }

    /// `None` if two stray quotes may have swallowed a row.
    fn cells(&mut self, text: &'a str) -> Option<Vec<Cow<'a, str>>> {
        let delimiter = char::from(self.delimiter);
        if !text.contains('"') {
            return Some(match delimiter {
                ' ' => text.split_whitespace().map(Cow::from).collect(),
                _ => text.split(delimiter).map(|cell| cell.trim().into()).collect(),
            });
        }
        let build = || ReaderBuilder::new().delimiter(self.delimiter).build();
        let parser = self.parser.get_or_insert_with(build);
        parser.reset();
        let ended = format!("{text}\n");
        let (mut rest, mut buffer, mut cells) =
            (ended.as_bytes(), vec![0; ended.len()], Vec::new());
        let mut most_swallowed = 0;
        while let (ReadFieldResult::Field { record_end }, read, written) =
            parser.read_field(rest, &mut buffer)
        {
            let mut cell = String::from_utf8_lossy(&buffer[..written]);
            if cell.contains('\n') {
                most_swallowed = cell.split(delimiter).count().max(most_swallowed);
                cell = cell.replace('\n', " ").into();
            }
            if delimiter != ' ' || read > 1 {
                cells.push(cell.trim().trim_matches('"').trim().to_owned().into());
            }
            rest = &rest[read..];
            if record_end {
                break;
            }
        }
        (most_swallowed == 0 || most_swallowed < cells.len()).then_some(cells)
    }
}
