//! Reads a table of numbers as a matrix: CSV, TSV, or columns between spaces.

mod cells;
mod doubts;
mod empty;
mod headings;
mod keys;
mod label_list;
mod marked;
mod numbers;
mod sequence;

use std::io::{self, Read};
use std::sync::Arc;

use self::cells::Row;
use self::doubts::Doubts;
use self::headings::Layout;
pub(in crate::read) use self::label_list::label_list;
use self::marked::Marked;
use self::numbers::{Notation, is_word};
use crate::array::{ArrayInfo, ElementType, Encoding, NATIVE_IS_BIG_ENDIAN, Parts, product};
use crate::error::{FileErrorKind, Outcome};
use crate::read::decoder::{
    ArrayDecoder, ArrayFile, Content, DataLayout, DataSink, Entry, Format, Holds, Input,
};

pub(in crate::read) const FORMAT: Format = Format {
    endings: &["csv", "tsv", "tab", "txt", "dat", "data"],
    has_signature: |_| false,
    holds: Holds::Array(open),
};

struct Table {
    width: usize,
    /// The numbers of the rows that have any, row after row.
    entries: Vec<f64>,
    /// For each row, whether it is one of gaps. Those are left out of `entries`.
    is_empty: Vec<bool>,
}

fn refusal(line: usize, problem: impl Into<String>) -> FileErrorKind {
    FileErrorKind::BadTable { line, problem: problem.into() }
}

fn open(mut input: Input) -> Outcome<ArrayFile> {
    let mut bytes = Vec::new();
    input.file.read_to_end(&mut bytes).map_err(FileErrorKind::reading)?;
    let text = cells::decode(bytes)?;
    // Lines that spoil the table as rows are comments after all.
    parse(&text, Marked::MayBeRows).or_else(|_| parse(&text, Marked::AreComments))
}

fn parse(text: &str, marked: Marked) -> Outcome<ArrayFile> {
    let (mut lines, mut doubts) = (cells::split(text)?, Doubts::default());
    marked::restore_rows(&mut lines, marked, &mut doubts);
    let mut rows = lines.rows;
    let has_padded_columns = empty::crop_columns(&mut rows);
    add_missing_corner(&mut rows);
    check_lengths(&rows)?;
    let layout = Layout::of(&rows, &mut doubts)?;
    check_body(&rows, layout)?;
    let layout = keys::find(&rows, layout, &mut doubts);
    let width = rows[0].cells.len() - usize::from(layout.has_names);
    let entries = entries(&rows, layout, lines.delimiter)?;
    let labels = labels(&rows, layout);
    let is_empty = lines.empty.rows_of_gaps(&rows, layout, has_padded_columns, &mut doubts);

    let mut info = ArrayInfo::new(vec![is_empty.len(), width], ElementType::F64, false);
    info.labels = Some(Arc::new(labels));
    let entry = Entry { warnings: doubts.0, ..Entry::new(None, Content::Numbers(info), 0) };
    Ok(ArrayFile { entries: vec![entry], decoder: Box::new(Table { width, entries, is_empty }) })
}

/// R leaves out the heading of the row names.
fn add_missing_corner(rows: &mut [Row<'_>]) {
    if let [first, second, ..] = rows
        && first.cells.len() + 1 == second.cells.len()
        && first.cells.iter().all(|cell| is_word(cell))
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
        Some(row) if layout.has_names && is_total(&row.cells[0]) => {
            let problem = format!("'{}' is a row of totals, not of data", row.cells[0]);
            Err(refusal(row.line, problem + "; start it with #, or rename it"))
        }
        Some(_) => Ok(()),
    }
}

fn entries(rows: &[Row<'_>], layout: Layout, delimiter: u8) -> Outcome<Vec<f64>> {
    let (body, skip) = (layout.body(rows), usize::from(layout.has_names));
    let notation = Notation::of(body, skip, delimiter)?;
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
    let names = layout.body(rows).iter().filter(|_| layout.has_names).map(|row| &row.cells[0]);
    let headings = rows[0].cells[usize::from(layout.has_names)..].iter();
    let headings = headings.filter(|_| layout.has_header);
    [names.map(ToString::to_string).collect(), headings.map(ToString::to_string).collect()]
}

fn has_words_first(rows: &[Row<'_>]) -> bool {
    2 * rows.iter().filter(|row| is_word(&row.cells[0])).count() > rows.len()
}

/// Taken for data, the sums of a spreadsheet would outweigh every other row.
fn is_total(label: &str) -> bool {
    ["total", "totals", "grand total", "sum"].iter().any(|it| label.eq_ignore_ascii_case(it))
}

fn not_a_number(row: &Row<'_>, column: usize) -> FileErrorKind {
    let cell: String = row.cells[column].escape_debug().take(40).collect();
    let remedy = "only the first row and the first column may hold names";
    refusal(row.line, format!("'{cell}' in column {} is no number; {remedy}", column + 1))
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
