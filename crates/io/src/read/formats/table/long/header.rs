//! Finds the line that has the names of the columns, and a column by its name.

use std::collections::HashSet;

use crate::error::{FileErrorKind, Outcome};
use crate::read::formats::table::cells::{self, DELIMITERS, Lines, Row};
use crate::read::formats::table::marked::without_mark;
use crate::read::formats::table::numbers::is_word;
use crate::read::formats::table::options::TableOptions;
use crate::read::formats::table::records::{Records, is_marked};
use crate::read::formats::table::{quoted, refusal};

/// The header is looked for among this many rows, beside any comments.
const SAMPLE: usize = 50;

pub(super) struct Header {
    /// From 1, or 0 if the table has no header.
    pub(super) line: usize,
    /// One for each column. They are empty if the table has no header.
    pub(super) headings: Vec<String>,
    /// How many cells a line must have. Any further ones are padding.
    pub(super) least_width: usize,
}

/// The delimiter and the header.
pub(super) fn find(text: &str, options: &TableOptions) -> Outcome<(u8, Header)> {
    let names = Vec::from_iter(options.named_columns().filter(|name| number(name).is_none()));
    if options.header != Some(false)
        && let Some((delimiter, row)) = line_with_most_of(&names, text)
    {
        return Ok((delimiter, Header::of(&row)));
    }
    let delimiter = cells::delimiter(text);
    let (mut rows, mut comment) = (Vec::new(), None);
    for record in Records::new(text, delimiter) {
        let record = record?;
        if is_marked(record.text) && rows.is_empty() {
            comment = Some(without_mark(&record.row, delimiter));
        } else if !is_marked(record.text) && record.row.filled_width() > 0 {
            rows.push(record.row);
        }
        if rows.len() == 2 {
            break;
        }
    }
    let first = rows.first().ok_or_else(|| refusal(1, "there is no row of numbers"))?;
    let last = &rows[rows.len() - 1];
    let heads = |row: &Row<'_>| {
        row.cells.iter().zip(&last.cells).any(|(above, below)| is_word(above) && !is_word(below))
    };
    let comment = comment.filter(|row| row.cells.len() == first.cells.len() && heads(row));
    let header = match (options.header, comment) {
        (Some(true), Some(comment)) if !heads(first) => Header::of(&comment),
        (Some(true), _) => Header::of(first),
        (None, _) if heads(first) || !names.is_empty() => Header::of(first),
        _ => Header::without_names(first.cells.len()),
    };
    Ok((delimiter, header))
}

/// The names tell the header from a title, and the delimiter from the bars and semicolons within keys.
fn line_with_most_of<'a>(names: &[&str], text: &'a str) -> Option<(u8, Row<'a>)> {
    let (mut best, mut best_merit) = (None, (0, true));
    for delimiter in [cells::delimiter(text)].into_iter().chain(DELIMITERS).chain([b' ']) {
        let mut rows_seen = 0;
        for record in Records::new(text, delimiter).map_while(Result::ok) {
            let is_plain = !is_marked(record.text);
            let unmarked = (!is_plain).then(|| without_mark(&record.row, delimiter));
            for row in [unmarked, Some(record.row)].into_iter().flatten() {
                let found = names
                    .iter()
                    .filter(|name| row.cells.iter().any(|it| it.eq_ignore_ascii_case(name)));
                let merit = (found.count(), is_plain);
                if merit > best_merit {
                    (best, best_merit) = (Some((delimiter, row)), merit);
                }
            }
            rows_seen += usize::from(is_plain);
            if rows_seen == SAMPLE || best_merit == (names.len(), true) {
                break;
            }
        }
    }
    best
}

/// The column, from 0, of a name that is a number from 1.
fn number(name: &str) -> Option<usize> {
    name.parse::<usize>().ok()?.checked_sub(1)
}

impl Header {
    fn of(row: &Row<'_>) -> Self {
        let headings = row.cells.iter().map(ToString::to_string).collect();
        Self { line: row.line, headings, least_width: row.filled_width() }
    }

    fn without_names(width: usize) -> Self {
        Self { line: 0, headings: vec![String::new(); width], least_width: width }
    }

    pub(super) fn has_names(&self) -> bool {
        self.line > 0
    }

    /// R leaves out the heading of its row names, which are all different.
    pub(super) fn add_missing_corner(&mut self, lines: &Lines<'_>) {
        let body = || lines.rows.iter().filter(|row| row.line > self.line);
        let (width, mut names) = (self.headings.len() + 1, HashSet::new());
        if self.has_names()
            && body().any(|row| row.filled_width() == width)
            && body().all(|row| row.cells.len() == width && names.insert(&row.cells[0]))
        {
            self.headings.insert(0, String::new());
            self.least_width += 1;
        }
    }

    /// A heading outranks one in another case, and that outranks a column's number.
    pub(super) fn column(&self, name: &str) -> Outcome<usize> {
        let width = self.headings.len();
        let has_exact = self.headings.iter().any(|heading| heading == name);
        let is_meant =
            |heading: &str| heading == name || (!has_exact && heading.eq_ignore_ascii_case(name));
        let mut found = (0..width).filter(|&at| self.has_names() && is_meant(&self.headings[at]));
        match (found.next(), found.next()) {
            (Some(first), Some(second)) => Err(refusal(
                self.line,
                format!(
                    "columns {} and {} are both named {}; rename one, or give its number",
                    first + 1,
                    second + 1,
                    quoted(name)
                ),
            )),
            (found, _) => found.or(number(name).filter(|&at| at < width)).ok_or_else(|| {
                let choice = |at: usize| match &*self.headings[at] {
                    "" => (at + 1).to_string(),
                    heading => heading.to_owned(),
                };
                let choices = (0..width).map(choice).collect();
                FileErrorKind::NoSuchColumn { name: name.to_owned(), choices }
            }),
        }
    }

    /// The heading, or else a name made of the column's number.
    pub(super) fn name(&self, column: usize) -> String {
        match &*self.headings[column] {
            "" => format!("column{}", column + 1),
            heading => heading.to_owned(),
        }
    }
}
