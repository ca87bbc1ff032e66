//! Reads a table of numbers: CSV, TSV, or columns between spaces, plain or gzipped.
//!
//! `text`, `records` and `cells` lead from the bytes to rows of cells. `matrix` takes those as they stand, and `long`
//! lays them out by the columns that the options name.

mod cells;
mod doubts;
mod empty;
mod headings;
mod keys;
mod label_list;
mod long;
mod marked;
mod matrix;
mod numbers;
mod options;
mod records;
mod sequence;
mod text;

pub(in crate::read) use self::label_list::label_list;
pub(in crate::read) use self::options::{Split, TableOptions};
use crate::array::product;
use crate::error::{FileErrorKind, Outcome};
use crate::read::decoder::{ArrayFile, Format, Holds, Input};

pub(super) const FORMAT: Format = Format {
    endings: &["csv", "tsv", "tab", "txt", "dat", "data"],
    has_signature: |_| false,
    holds: Holds::Table,
};

pub(in crate::read) fn open(
    input: Input,
    options: &TableOptions,
    limit: u64,
) -> Outcome<ArrayFile> {
    options.check()?;
    let text = text::read(input, limit)?;
    if options.names_columns() {
        long::parse(&text, options)
    } else {
        matrix::parse(&text, options)
    }
}

/// The group of each row of the array that [`open`] gives.
pub(in crate::read) fn groups(
    input: Input,
    options: &TableOptions,
    limit: u64,
) -> Outcome<Vec<String>> {
    options.check()?;
    long::groups(&text::read(input, limit)?, options)
}

fn refusal(line: usize, problem: impl Into<String>) -> FileErrorKind {
    FileErrorKind::BadTable { line, problem: problem.into(), may_need_options: false }
}

/// A cell as a message shows it.
fn quoted(cell: &str) -> String {
    format!("'{}'", cell.escape_debug().take(40).collect::<String>())
}

/// Taken for data, the sums of a spreadsheet would outweigh every other row.
fn is_total(label: &str) -> bool {
    ["total", "totals", "grand total", "sum"].iter().any(|it| label.eq_ignore_ascii_case(it))
}

fn row_of_totals(line: usize, label: &str) -> FileErrorKind {
    refusal(
        line,
        format!("'{label}' is a row of totals, not of data; start it with #, or rename it"),
    )
}

/// Gaps take no room in a file, so a small one could otherwise ask for any amount of memory.
fn check_fill(lengths: &[usize], cells: usize) -> Outcome<()> {
    const ALWAYS_ALLOWED: u64 = 1 << 20;
    const ENTRIES_FOR_A_CELL: u64 = 1000;
    if product(lengths) > ALWAYS_ALLOWED.max(ENTRIES_FOR_A_CELL.saturating_mul(cells as u64)) {
        return Err(FileErrorKind::AlmostEmpty { lengths: lengths.to_vec(), cells });
    }
    Ok(())
}
