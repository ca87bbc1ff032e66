//! Reads a table of numbers as a matrix: CSV, TSV, or columns between spaces.

mod cells;
mod numbers;

use std::io::Read;
use std::sync::Arc;

use self::cells::Row;
use self::numbers::Notation;
use crate::array::{ArrayInfo, ElementType, Encoding, NATIVE_IS_BIG_ENDIAN, Parts};
use crate::error::{FileErrorKind, Outcome};
use crate::read::decoder::{
    ArrayDecoder, ArrayFile, Content, DataLayout, DataSink, Entry, Format, Holds, Input,
};

pub(super) const FORMAT: Format = Format {
    endings: &["csv", "tsv", "tab", "txt", "dat", "data"],
    has_signature: |_| false,
    holds: Holds::Array(open),
};

/// The numbers, row after row.
struct Table(Vec<f64>);

fn refusal(line: usize, problem: impl Into<String>) -> FileErrorKind {
    FileErrorKind::BadTable { line, problem: problem.into() }
}

fn open(mut input: Input) -> Outcome<ArrayFile> {
    let mut bytes = Vec::new();
    input.file.read_to_end(&mut bytes).map_err(FileErrorKind::reading)?;
    let text = cells::decode(bytes)?;
    let (mut rows, delimiter) = cells::split(&text)?;
    let width = rows.last().map_or(0, |row| row.cells.len());
    let usual = rows.get(1).map_or(width, |row| row.cells.len());
    let is_word = |cell: &str| !numbers::is_number_or_gap(cell);

    // R leaves out the heading of the row names.
    let is_short = rows.len() > 1
        && rows[0].cells.len() + 1 == usual
        && rows[0].cells.iter().all(|it| is_word(it));
    if is_short {
        rows[0].cells.insert(0, "".into());
    }
    let first = rows.first().ok_or_else(|| refusal(1, "there is no row of numbers"))?;
    if let Some(row) = rows.iter().find(|row| row.cells.len() != first.cells.len()) {
        let (found, wanted, line) = (row.cells.len(), first.cells.len(), first.line);
        let remedy = "give all rows the same, and start any title with #";
        return Err(refusal(
            row.line,
            format!("it has {found} cells and line {line} has {wanted}; {remedy}"),
        ));
    }
    let body = &rows[usize::from(rows.len() > 1)..];
    let words_below = body.iter().filter(|row| is_word(&row.cells[0])).count();
    let has_words_first = width > 1 && 2 * words_below > body.len();
    let has_header = is_header(first, has_words_first)?;
    let has_labels = has_words_first || (has_header && width > 1 && first.cells[0].is_empty());

    let (skip, body) = (usize::from(has_labels), &rows[usize::from(has_header)..]);
    if body.is_empty() {
        return Err(refusal(first.line, "there is no row of numbers"));
    }
    if let Some(row) = body.last().filter(|row| has_labels && is_total(&row.cells[0])) {
        let problem = format!("'{}' is a row of totals, not of data", row.cells[0]);
        return Err(refusal(row.line, problem + "; start it with #, or rename it"));
    }
    let notation = Notation::of(body, skip, delimiter)?;
    let mut entries = Vec::with_capacity(body.len() * (width - skip));
    for row in body {
        for (column, cell) in row.cells.iter().enumerate().skip(skip) {
            entries.push(notation.read(cell).ok_or_else(|| not_a_number(row, column))?);
        }
    }
    let labels = body.iter().filter(|_| has_labels).map(|row| row.cells[0].to_string());
    let headings = first.cells[skip..].iter().filter(|_| has_header).map(|cell| cell.to_string());
    let mut info = ArrayInfo::new(vec![body.len(), width - skip], ElementType::F64, false);
    info.labels = Some(Arc::new([labels.collect(), headings.collect()]));
    let listed = vec![Entry::new(None, Content::Numbers(info), 0)];
    Ok(ArrayFile { entries: listed, decoder: Box::new(Table(entries)) })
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

/// A header is made of words. Numbers pass for one only after a corner that is none, and only if they rise
/// in even steps, as years or wavelengths do.
fn is_header(row: &Row<'_>, has_labels: bool) -> Outcome<bool> {
    let is_word = |cell: &str| !numbers::is_number_or_gap(cell);
    let (corner, rest) = (&row.cells[0], &row.cells[1..]);
    let values: Vec<f64> = rest.iter().map_while(|cell| cell.parse().ok()).collect();
    let steps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let rises_evenly = values.len() == rest.len()
        && (steps.len() >= 2 || (corner.is_empty() && values.first() == Some(&0.0)))
        && steps.iter().all(|&step| step > 0.0 && step == steps[0] && step.fract() == 0.0);
    if rises_evenly
        && (corner.is_empty() || is_word(corner))
        && (!has_labels || values[0] >= 1000.0 || corner.is_empty())
    {
        return Ok(true);
    }
    let cells = || row.cells.iter().enumerate().skip(usize::from(has_labels));
    let numbers = cells().filter(|(_, cell)| !is_word(cell) && !numbers::is_gap(cell)).count();
    match cells().find(|(_, cell)| is_word(cell)) {
        // One slip among numbers must not cost a row in silence.
        Some((column, _)) if 2 * numbers >= cells().count() => Err(not_a_number(row, column)),
        word => Ok(word.is_some()),
    }
}

impl ArrayDecoder for Table {
    fn stream(&mut self, _: u64, sink: DataSink<'_>) -> Outcome<()> {
        let mut bytes: &[u8] = bytemuck::cast_slice(&self.0);
        let encoding = Encoding { element: ElementType::F64, big_endian: NATIVE_IS_BIG_ENDIAN };
        let size = bytes.len() as u64;
        sink(
            DataLayout { encoding, parts: Parts::Real, row_major: true, size, packing: None },
            &mut bytes,
        )
    }
}
