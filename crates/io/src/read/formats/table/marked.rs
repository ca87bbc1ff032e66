//! Tells comments from rows whose first cell starts with `#` or `%`.

use super::cells::{Lines, Row};
use super::doubts::Doubts;
use super::headings::has_words_first;
use super::is_total;
use super::numbers::{is_gap, is_number_or_gap, is_word};
use super::options::TableOptions;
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
    /// The first column that must hold numbers.
    start: usize,
    has_header: bool,
    has_empty_corner: bool,
    has_body: bool,
    has_names: bool,
    is_spaced: bool,
}

/// Moves the marked lines that are rows to the other rows.
pub(super) fn restore_rows(
    lines: &mut Lines<'_>,
    marked: Marked,
    options: &TableOptions,
    doubts: &mut Doubts,
) {
    if options.header == Some(true) {
        restore_header(lines, options.label_columns.unwrap_or(0));
    }
    let table = Surroundings::of(lines, options);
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

/// NumPy writes its header as a comment. If that were skipped, the first row of numbers would be taken for it.
fn restore_header(lines: &mut Lines<'_>, label_columns: usize) {
    let Some(first) = lines.rows.first() else { return };
    let Some(at) = lines.marked.iter().rposition(|row| row.line < first.line) else { return };
    let header = without_mark(&lines.marked[at], lines.delimiter);
    let start = label_columns.max(usize::from(first.cells.len() > 1));
    let words = |row: &Row<'_>| row.cells.iter().skip(start).filter(|it| is_word(it)).count();
    if header.cells.len() == first.cells.len() && words(first) == 0 && words(&header) > 0 {
        lines.marked.remove(at);
        lines.rows.insert(0, header);
    }
}

/// A marked line as a row of headings.
pub(super) fn without_mark<'a>(row: &Row<'a>, delimiter: u8) -> Row<'a> {
    let mut cells = row.cells.clone();
    cells[0] = cells[0].trim_start_matches(['#', '%']).trim_start().to_owned().into();
    if delimiter == b' ' && cells[0].is_empty() {
        cells.remove(0);
    }
    Row { line: row.line, cells }
}

impl Surroundings {
    fn of(lines: &Lines<'_>, options: &TableOptions) -> Self {
        let start = options.label_columns.unwrap_or(0).max(1);
        let models = if lines.rows.is_empty() {
            &lines.marked[lines.marked.len().saturating_sub(1)..]
        } else {
            &lines.rows[..]
        };
        let first = lines.rows.first();
        let has_empty_corner = first.is_some_and(|row| row.cells[0].is_empty());
        let has_headings =
            first.is_some_and(|row| row.cells.iter().skip(start).any(|it| is_word(it)));
        let has_header =
            first.is_some() && options.header.unwrap_or(has_empty_corner || has_headings);
        let body = &lines.rows[usize::from(has_header)..];
        Self {
            least_width: models.iter().map(Row::filled_width).max().unwrap_or(0),
            most_width: models.last().map_or(0, |row| row.cells.len()),
            first_line: first.map_or(0, |row| row.line),
            start,
            has_header,
            has_empty_corner,
            has_body: !body.is_empty(),
            has_names: options
                .label_columns
                .map_or_else(|| has_words_first(body), |count| count > 0),
            is_spaced: lines.delimiter == b' ',
        }
    }

    fn fits(&self, row: &Row<'_>) -> bool {
        row.cells.len() >= self.least_width
            && row.filled_width() <= self.most_width.max(self.least_width)
            && row.cells.iter().skip(self.start).all(|cell| is_number_or_gap(cell))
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
