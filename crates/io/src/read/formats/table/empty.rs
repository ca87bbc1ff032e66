//! Tells rows of gaps from the padding that spreadsheets put around a table.

use super::cells::Row;
use super::doubts::Doubts;
use super::headings::Layout;
use crate::assumption::TableAssumption;

/// The lines that hold nothing.
#[derive(Default)]
pub(super) struct Empty {
    /// Those without even a delimiter.
    pub(super) blank: Vec<usize>,
    /// Those of several empty cells.
    pub(super) delimited: Vec<usize>,
    /// Those of one empty cell in quotes, which is how a gap is written in a table of one column.
    pub(super) quoted: Vec<usize>,
}

/// Drops the empty columns on either side, and tells whether there were any.
pub(super) fn crop_columns(rows: &mut [Row<'_>]) -> bool {
    let end = rows.iter().map(Row::filled_width).max().unwrap_or(0);
    let start = rows.iter().filter_map(|row| row.cells.iter().position(|it| !it.is_empty())).min();
    let start = start.unwrap_or(0);
    let is_padded = start > 0 || rows.iter().any(|row| row.cells.len() > end);
    for row in rows {
        row.cells.truncate(end);
        row.cells.drain(..start);
    }
    is_padded
}

impl Empty {
    /// For each row of the matrix, whether it is one of gaps. `rows` are the others, with any header.
    pub(super) fn rows_of_gaps(
        &self,
        rows: &[Row<'_>],
        layout: Layout,
        has_padded_columns: bool,
        doubts: &mut Doubts,
    ) -> Vec<bool> {
        let (first, last, width) = (rows[0].line, rows[rows.len() - 1].line, rows[0].cells.len());
        let is_inside = |line: &usize| (first..last).contains(line);
        let (mut gaps, mut skipped) = (Vec::new(), Vec::new());
        for &line in self.delimited.iter().chain(&self.quoted) {
            let is_written_gap = width == 1 && self.quoted.binary_search(&line).is_ok();
            if line < first && layout.has_header {
                continue;
            }
            // Where rows have names, so would a row of gaps.
            match (is_inside(&line) || is_written_gap, layout.has_names()) {
                (true, false) => gaps.push(line),
                (true, true) => skipped.push(line),
                (false, false) if !has_padded_columns => skipped.push(line),
                (false, _) => {}
            }
        }
        // In one column, a blank line may be a spreadsheet's empty cell, unless all lines are spaced.
        let is_spaced = rows.len() > 2 && rows.windows(2).all(|it| it[1].line > it[0].line + 1);
        if width == 1 && !is_spaced {
            skipped.extend(self.blank.iter().copied().filter(is_inside));
        }
        doubts.add_for(&skipped, |count| TableAssumption::EmptyRowsArePadding { count });

        let mut lines: Vec<_> = layout.body(rows).iter().map(|row| row.line).collect();
        lines.extend(&gaps);
        lines.sort_unstable();
        gaps.sort_unstable();
        lines.iter().map(|line| gaps.binary_search(line).is_ok()).collect()
    }
}
