//! Tells comments from rows whose first cell starts with `#` or `%`.

use super::cells::{Lines, Row};
use super::doubts::Doubts;
use super::numbers::{is_gap, is_number_or_gap, is_word};
use super::{has_words_first, is_total};
use crate::assumption::TableAssumption;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Marked {
    MayBeRows,
    AreComments,
}

#[derive(Clone, Copy)]
enum Verdict {
    Comment,
    LikelyComment,
    LikelyRow,
    Row,
}

/// What the lines without a mark say of the table.
struct Surroundings {
    /// The least and the most cells that a row can fill.
    least_width: usize,
    most_width: usize,
    first_line: usize,
    has_header: bool,
    has_empty_corner: bool,
    has_body: bool,
    has_names: bool,
    is_spaced: bool,
}

/// Moves the marked lines that are rows to the other rows.
pub(super) fn restore_rows(lines: &mut Lines<'_>, marked: Marked, doubts: &mut Doubts) {
    let table = Surroundings::of(lines);
    let (mut read, mut skipped) = (Vec::new(), Vec::new());
    for row in std::mem::take(&mut lines.marked) {
        match (table.judge(&row), marked) {
            (Verdict::Comment, _) => {}
            (Verdict::LikelyComment, _) | (_, Marked::AreComments) => skipped.push(row.line),
            (Verdict::LikelyRow, _) => {
                read.push(row.line);
                lines.rows.push(row);
            }
            (Verdict::Row, _) => lines.rows.push(row),
        }
    }
    lines.rows.sort_by_key(|row| row.line);
    doubts.add_for(&read, |count| TableAssumption::MarkedLinesAreRows { count });
    doubts.add_for(&skipped, |count| TableAssumption::MarkedLinesAreComments { count });
}

impl Surroundings {
    fn of(lines: &Lines<'_>) -> Self {
        let models = if lines.rows.is_empty() {
            &lines.marked[lines.marked.len().saturating_sub(1)..]
        } else {
            &lines.rows[..]
        };
        let first = lines.rows.first();
        let has_empty_corner = first.is_some_and(|row| row.cells[0].is_empty());
        let has_headings = first.is_some_and(|row| row.cells[1..].iter().any(|it| is_word(it)));
        let has_header = has_empty_corner || has_headings;
        let body = &lines.rows[usize::from(has_header)..];
        Self {
            least_width: models.iter().map(Row::filled_width).max().unwrap_or(0),
            most_width: models.last().map_or(0, |row| row.cells.len()),
            first_line: first.map_or(0, |row| row.line),
            has_header,
            has_empty_corner,
            has_body: !body.is_empty(),
            has_names: has_words_first(body),
            is_spaced: lines.delimiter == b' ',
        }
    }

    fn fits(&self, row: &Row<'_>) -> bool {
        row.cells.len() >= self.least_width
            && row.filled_width() <= self.most_width.max(self.least_width)
            && row.cells[1..].iter().all(|cell| is_number_or_gap(cell))
    }

    fn judge(&self, row: &Row<'_>) -> Verdict {
        if !self.fits(row) {
            return Verdict::Comment;
        }
        let name = &*row.cells[0];
        if is_gap(name) {
            // A spreadsheet's error, such as #DIV/0!.
            return Verdict::Row;
        }
        let is_above = row.line < self.first_line;
        let unmarked = name.trim_start_matches(['#', '%']).trim_start();
        let is_doubled = name.starts_with("##") || name.starts_with("%%");
        let has_values = row.filled_width() > 1;
        if self.least_width < 2
            || (is_above && (self.has_header || !self.has_names))
            || (unmarked.is_empty() && self.is_spaced)
            || (is_doubled && !unmarked.is_empty())
            || is_total(unmarked)
        {
            return Verdict::Comment;
        }
        let is_prose = name.starts_with("# ") && !name.starts_with("# of ");
        if !has_values {
            // A spreadsheet pads its comments with empty cells too.
            let may_be_name = self.has_names && !is_above && !name.contains(' ');
            return if may_be_name { Verdict::LikelyComment } else { Verdict::Comment };
        }
        if is_prose {
            return self.skipped(unmarked);
        }
        match (self.has_body, self.has_names) {
            (false, _) => Verdict::Row,
            (true, true) => Verdict::LikelyRow,
            (true, false) => self.skipped(unmarked),
        }
    }

    /// Where no row has a name, a marked number can only be a row that was put aside.
    fn skipped(&self, unmarked: &str) -> Verdict {
        let is_number = !unmarked.is_empty() && is_number_or_gap(unmarked);
        if is_number && !self.has_names && !self.has_empty_corner {
            Verdict::Comment
        } else {
            Verdict::LikelyComment
        }
    }
}
