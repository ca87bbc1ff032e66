//! Which lines of a long table are data.

use super::columns::Columns;
use super::header::Header;
use crate::assumption::TableAssumption;
use crate::error::Outcome;
use crate::read::formats::table::cells::{Lines, Row};
use crate::read::formats::table::doubts::Doubts;
use crate::read::formats::table::numbers::{self, is_gap, is_number_or_gap};
use crate::read::formats::table::{is_total, refusal, row_of_totals};

/// There is at least one, and each has a cell under every heading.
pub(super) fn of_data<'a>(
    lines: Lines<'a>,
    header: &Header,
    columns: &Columns,
    doubts: &mut Doubts,
) -> Outcome<Vec<Row<'a>>> {
    let mut rows = lines.rows;
    check_titles(&rows[..rows.partition_point(|row| row.line < header.line)], header)?;
    rows.retain(|row| row.line > header.line);
    restore_marked(&mut rows, lines.marked, lines.delimiter, header, columns, doubts);

    let last =
        rows.last().ok_or_else(|| refusal(header.line.max(1), "there is no row of numbers"))?;
    let name = &last.cells[0];
    if is_total(name) && rows.iter().filter(|row| row.cells[0] == *name).count() == 1 {
        return Err(row_of_totals(last.line, name));
    }
    let width = rows.iter().map(Row::filled_width).max().unwrap_or(0).min(header.headings.len());
    if let Some(row) = rows.iter().find(|row| !fits(row, header) || row.cells.len() < width) {
        let (found, wanted) = (row.cells.len(), header.headings.len());
        let remedy = "give all lines the same, and start any note with #";
        let problem = format!("it has {found} cells and the table has {wanted} columns; {remedy}");
        return Err(refusal(row.line, problem));
    }
    // Without keys, an empty line may stand for a row.
    if columns.keys.is_empty() {
        let mut empty = lines.empty.delimited;
        empty.retain(|line| (header.line..last.line).contains(line));
        doubts.add_for(&empty, |count| TableAssumption::EmptyRowsArePadding { count });
    }
    Ok(rows)
}

fn fits(row: &Row<'_>, header: &Header) -> bool {
    row.cells.len() >= header.least_width && row.filled_width() <= header.headings.len()
}

/// Sorting a file can move its header down among the data.
fn check_titles(above: &[Row<'_>], header: &Header) -> Outcome<()> {
    let is_data = |row: &&Row<'_>| {
        row.filled_width() == header.least_width
            && row.cells.iter().any(|cell| numbers::finite(cell).is_some())
    };
    above.iter().find(is_data).map_or(Ok(()), |row| {
        let problem = format!("it looks like data, but the header is line {}", header.line);
        Err(refusal(row.line, problem + "; put the header first, or start this line with #"))
    })
}

/// A key may start as a comment does.
fn restore_marked<'a>(
    rows: &mut Vec<Row<'a>>,
    marked: Vec<Row<'a>>,
    delimiter: u8,
    header: &Header,
    columns: &Columns,
    doubts: &mut Doubts,
) {
    let (are_all_marked, mut read, mut skipped) = (rows.is_empty(), Vec::new(), Vec::new());
    for row in marked.into_iter().filter(|row| row.line > header.line && fits(row, header)) {
        let start = &*row.cells[0];
        let unmarked = start.trim_start_matches(['#', '%']);
        let is_row = row.cells[1..].iter().any(|cell| !cell.is_empty())
            && (columns.values.iter().all(|&column| is_number_or_gap(row.cell(column))))
            && (!columns.values.is_empty() || row.cells.iter().any(|it| is_number_or_gap(it)));
        let is_doubled = start.len() > unmarked.len() + 1;
        if is_gap(start) {
            // A spreadsheet's error, such as #DIV/0!.
            rows.push(row);
        } else if !is_row || is_doubled || is_total(unmarked.trim_start()) {
            continue;
        } else if (start.starts_with("# ") && !start.starts_with("# of "))
            || (unmarked.is_empty() && delimiter == b' ')
        {
            skipped.push(row.line);
        } else {
            read.push(row.line);
            rows.push(row);
        }
    }
    rows.sort_by_key(|row| row.line);
    if !are_all_marked {
        doubts.add_for(&read, |count| TableAssumption::MarkedLinesAreRows { count });
    }
    doubts.add_for(&skipped, |count| TableAssumption::MarkedLinesAreComments { count });
}
