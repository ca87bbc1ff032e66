//! Reads a table as a matrix, with a row for each line.

use std::io::{self, Read};
use std::sync::Arc;

use super::cells::{self, Row};
use super::doubts::Doubts;
use super::headings::{Layout, not_a_number};
use super::marked::{self, Marked};
use super::numbers::{Notation, is_word};
use super::options::TableOptions;
use super::{check_fill, empty, is_total, keys, refusal, row_of_totals};
use crate::array::{ArrayInfo, ElementType, Encoding, NATIVE_IS_BIG_ENDIAN, Parts, product};
use crate::error::Outcome;
use crate::read::decoder::{ArrayDecoder, ArrayFile, Content, DataLayout, DataSink, Entry};

struct Table {
    width: usize,
    /// The numbers of the rows that have any, row after row.
    entries: Vec<f64>,
    /// For each row, whether it is one of gaps. Those are left out of `entries`.
    is_empty: Vec<bool>,
}

pub(super) fn parse(text: &str, options: &TableOptions) -> Outcome<ArrayFile> {
    let as_rows = parse_with(text, Marked::MayBeRows, options);
    if options.settle_layout() {
        // No warning would tell of a second guess.
        return as_rows;
    }
    // Lines that spoil the table as rows are comments after all.
    as_rows.or_else(|_| parse_with(text, Marked::AreComments, options))
}

fn parse_with(text: &str, marked: Marked, options: &TableOptions) -> Outcome<ArrayFile> {
    let (mut lines, mut doubts) = (cells::split(text)?, Doubts::default());
    marked::restore_rows(&mut lines, marked, options, &mut doubts);
    let mut rows = lines.rows;
    let has_padded_columns = empty::crop_columns(&mut rows);
    add_missing_corner(&mut rows, options);
    check_lengths(&rows)?;
    let mut layout = Layout::of(&rows, options, &mut doubts)?;
    check_body(&rows, layout)?;
    if options.label_columns.is_none() {
        layout = keys::find(&rows, layout, &mut doubts);
    }
    let width = rows[0].cells.len() - layout.label_columns;
    let entries = entries(&rows, layout, lines.delimiter)?;
    let labels = labels(&rows, layout);
    let is_empty = lines.empty.rows_of_gaps(&rows, layout, has_padded_columns, &mut doubts);
    check_fill(&[is_empty.len(), width], entries.len())?;

    let mut info = ArrayInfo::new(vec![is_empty.len(), width], ElementType::F64, false);
    info.labels = Some(Arc::new(labels));
    let warnings = if options.settle_layout() { Vec::new() } else { doubts.0 };
    let entry = Entry { warnings, ..Entry::new(None, Content::Numbers(info), 0) };
    Ok(ArrayFile { entries: vec![entry], decoder: Box::new(Table { width, entries, is_empty }) })
}

/// R leaves out the heading of the row names.
fn add_missing_corner(rows: &mut [Row<'_>], options: &TableOptions) {
    if let [first, second, ..] = rows
        && first.cells.len() + 1 == second.cells.len()
        && options.label_columns != Some(0)
        && options.header.unwrap_or_else(|| first.cells.iter().all(|cell| is_word(cell)))
    {
        first.cells.insert(0, "".into());
    }
}

fn check_lengths(rows: &[Row<'_>]) -> Outcome<()> {
    let first = rows.first().ok_or_else(|| refusal(1, "there is no row of numbers"))?;
    if let Some(row) = rows.iter().find(|row| row.cells.len() != first.cells.len()) {
        let (found, wanted, line) = (row.cells.len(), first.cells.len(), first.line);
        let remedy = "give all rows the same, and start any title with #";
        return Err(refusal(
            row.line,
            format!("it has {found} cells and line {line} has {wanted}; {remedy}"),
        ));
    }
    Ok(())
}

fn check_body(rows: &[Row<'_>], layout: Layout) -> Outcome<()> {
    match layout.body(rows).last() {
        None => Err(refusal(rows[0].line, "there is no row of numbers")),
        Some(row) if layout.has_names() && is_total(&row.cells[0]) => {
            Err(row_of_totals(row.line, &row.cells[0]))
        }
        Some(_) => Ok(()),
    }
}

fn entries(rows: &[Row<'_>], layout: Layout, delimiter: u8) -> Outcome<Vec<f64>> {
    let (body, skip) = (layout.body(rows), layout.label_columns);
    let cells = body.iter().flat_map(|row| row.cells[skip..].iter().map(|it| (row.line, &**it)));
    let notation = Notation::of(cells, delimiter)?;
    let mut entries = Vec::with_capacity(body.len() * (rows[0].cells.len() - skip));
    for row in body {
        for (column, cell) in row.cells.iter().enumerate().skip(skip) {
            entries.push(notation.read(cell).ok_or_else(|| not_a_number(row, column))?);
        }
    }
    Ok(entries)
}

/// The names of the rows and of the columns.
fn labels(rows: &[Row<'_>], layout: Layout) -> [Vec<String>; 2] {
    let named = layout.body(rows).iter().filter(|_| layout.has_names());
    let headings = rows[0].cells[layout.label_columns..].iter().filter(|_| layout.has_header);
    [
        named.map(|row| row.name(layout.label_columns)).collect(),
        headings.map(ToString::to_string).collect(),
    ]
}

impl ArrayDecoder for Table {
    fn stream(&mut self, _: u64, sink: DataSink<'_>) -> Outcome<()> {
        let (gaps, mut filled) = (vec![f64::NAN; self.width], self.entries.chunks(self.width));
        let rows =
            self.is_empty.iter().filter_map(|&it| if it { Some(&gaps[..]) } else { filled.next() });
        let encoding = Encoding { element: ElementType::F64, big_endian: NATIVE_IS_BIG_ENDIAN };
        let size = product(&[self.is_empty.len(), self.width, size_of::<f64>()]);
        sink(
            DataLayout { encoding, parts: Parts::Real, row_major: true, size, packing: None },
            &mut RowBytes { rows, current: &[] },
        )
    }
}

/// The bytes of some rows, one after the other.
struct RowBytes<'a, I> {
    rows: I,
    current: &'a [u8],
}

impl<'a, I: Iterator<Item = &'a [f64]>> Read for RowBytes<'a, I> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.current.is_empty() {
            self.current = bytemuck::cast_slice(self.rows.next().unwrap_or_default());
        }
        self.current.read(buffer)
    }
}
