//! Whether the first row names the columns, and the first columns the rows.

use super::cells::Row;
use super::doubts::Doubts;
use super::numbers::{self, is_gap, is_word};
use super::options::TableOptions;
use super::quoted;
use super::sequence::Sequence;
use crate::assumption::TableAssumption;
use crate::error::{FileErrorKind, Outcome};

/// How many rows the first is compared with.
const SAMPLE: usize = 100;

#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) has_header: bool,
    /// How many of the first columns name the rows.
    pub(super) label_columns: usize,
}

/// How much a row of numbers looks like headings.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Likeness {
    None,
    Some,
    Strong,
    Years,
}

#[derive(Clone, Copy, PartialEq)]
enum Decision {
    Data,
    LikelyHeadings,
    Headings,
}

impl Layout {
    /// Guesses what the options leave open. `rows` is not empty, and its rows are all of one length.
    pub(super) fn of(
        rows: &[Row<'_>],
        options: &TableOptions,
        doubts: &mut Doubts,
    ) -> Outcome<Self> {
        let (first, width) = (&rows[0], rows[0].cells.len());
        if let Some(count) = options.label_columns.filter(|&count| count >= width) {
            return Err(FileErrorKind::table_options(format!(
                "{count} label columns leave none of the table's {width} for numbers; give fewer"
            )));
        }
        let below = &rows[usize::from(rows.len() > 1 && options.header != Some(false))..];
        let has_words = width > 1 && has_words_first(below);
        let has_header = match options.header {
            Some(has_header) => has_header,
            None => {
                let given = options.label_columns.unwrap_or(0);
                has_numbers_as_headings(rows, given, has_words, doubts)
                    || has_words_as_headings(first, given, has_words)?
            }
        };
        let has_names = has_words || (has_header && width > 1 && first.cells[0].is_empty());
        Ok(Self { has_header, label_columns: options.label_columns.unwrap_or(has_names.into()) })
    }

    pub(super) fn has_names(self) -> bool {
        self.label_columns > 0
    }

    pub(super) fn body<'a, 'b>(self, rows: &'a [Row<'b>]) -> &'a [Row<'b>] {
        &rows[usize::from(self.has_header)..]
    }
}

pub(super) fn has_words_first(rows: &[Row<'_>]) -> bool {
    2 * rows.iter().filter(|row| is_word(&row.cells[0])).count() > rows.len()
}

pub(super) fn not_a_number(row: &Row<'_>, column: usize) -> FileErrorKind {
    let problem = format!(
        "{} in column {} is no number; correct it, or say which cells are headings, labels or the \
         keys of a long table",
        quoted(&row.cells[column]),
        column + 1
    );
    FileErrorKind::BadTable { line: row.line, problem, may_need_options: true }
}

fn has_words_as_headings(row: &Row<'_>, label_columns: usize, has_words: bool) -> Outcome<bool> {
    let cells = || row.cells.iter().enumerate().skip(label_columns.max(has_words.into()));
    let numbers = cells().filter(|(_, cell)| !is_word(cell) && !is_gap(cell)).count();
    match cells().find(|(_, cell)| is_word(cell)) {
        // One slip among numbers must not cost a row in silence.
        Some((column, _)) if 2 * numbers >= cells().count() => Err(not_a_number(row, column)),
        word => Ok(word.is_some()),
    }
}

/// Numbers pass for headings only after a corner that is no number.
fn has_numbers_as_headings(
    rows: &[Row<'_>],
    label_columns: usize,
    has_words: bool,
    doubts: &mut Doubts,
) -> bool {
    let (first, corner) = (&rows[0], &*rows[0].cells[0]);
    let has_corner = corner.is_empty() || is_word(corner);
    let skip = label_columns.max(has_corner.into());
    let Some(headings) = Sequence::of(first.cells[skip..].iter()) else { return false };
    let below = &rows[1..rows.len().min(SAMPLE)];
    let likeness = likeness(&headings, below, skip);

    let decision = match corner {
        "" => after_empty_corner(&headings, likeness, below, has_words),
        _ if has_corner => after_word(&headings, likeness, has_words),
        _ => Decision::Data,
    };
    match decision {
        Decision::LikelyHeadings => doubts.add(first.line, TableAssumption::FirstRowIsHeadings),
        Decision::Data if likeness > Likeness::None => {
            doubts.add(first.line, TableAssumption::FirstRowIsData);
        }
        _ => {}
    }
    decision != Decision::Data
}

/// The corner may also be a gap in the first row of data.
fn after_empty_corner(
    headings: &Sequence,
    likeness: Likeness,
    below: &[Row<'_>],
    has_words: bool,
) -> Decision {
    let is_even =
        rises_in_whole_steps(headings) && (headings.len() >= 3 || headings.values()[0] == 0.0);
    let has_index = Sequence::of(below.iter().map(|row| &row.cells[0]))
        .is_some_and(|index| index.len() >= 2 && index.counts_from(0.0));
    if is_even || has_words || (has_index && likeness > Likeness::None) {
        Decision::Headings
    } else if has_index || likeness >= Likeness::Strong {
        Decision::LikelyHeadings
    } else {
        Decision::Data
    }
}

/// Above other words, the word may also be the name of a row.
fn after_word(headings: &Sequence, likeness: Likeness, has_words: bool) -> Decision {
    let is_even = rises_in_whole_steps(headings) && headings.len() >= 3;
    let is_large = headings.values()[0] >= 1000.0;
    if likeness == Likeness::Years || (!has_words && (is_even || likeness == Likeness::Strong)) {
        Decision::Headings
    } else if likeness == Likeness::Strong || (is_even && is_large) {
        Decision::LikelyHeadings
    } else {
        Decision::Data
    }
}

fn rises_in_whole_steps(headings: &Sequence) -> bool {
    headings.len() == 1 || headings.even_step().is_some_and(|it| it > 0.0 && it.fract() == 0.0)
}

/// Headings run one way, often in like steps, and differ in kind from the numbers below them.
fn likeness(headings: &Sequence, below: &[Row<'_>], skip: usize) -> Likeness {
    if below.is_empty() || headings.len() < 2 || !headings.is_monotone() {
        return Likeness::None;
    }
    let cells = below.iter().flat_map(|row| &row.cells[skip..]);
    let values: Vec<f64> = cells.filter_map(|cell| numbers::finite(cell)).collect();
    let are_most = |is_so: fn(f64) -> bool| {
        2 * values.iter().filter(|&&value| is_so(value)).count() > values.len()
    };
    let is_year = |value: f64| value.fract() == 0.0 && (1800.0..=2200.0).contains(&value);
    let are_years = headings.values().iter().all(|&value| is_year(value))
        && !values.iter().any(|&value| value.fract() != 0.0 && is_year(value.round()))
        && !are_most(is_year);
    let is_apart = below.len() >= 2 && values.len() >= 4 && lies_apart(headings.values(), &values);
    let counts_columns = headings.len() >= 3
        && (headings.counts_from(0.0) || headings.counts_from(1.0))
        && below.len() >= 2
        && are_most(|value| value.fract() != 0.0);

    let runs_one_way = |row: &&Row<'_>| {
        Sequence::of(row.cells[skip..].iter()).is_some_and(|row| row.is_monotone())
    };
    let is_unlike_others =
        below.len() >= 2 && 2 * below.iter().filter(runs_one_way).count() < below.len();
    let is_axis = headings.is_axis() && is_unlike_others;
    let is_long = headings.len() >= 8 && is_unlike_others;

    if are_years && (headings.len() >= 3 || is_apart) {
        Likeness::Years
    } else if is_axis || (is_apart && (is_long || headings.is_regular())) {
        Likeness::Strong
    } else if is_apart || is_long || counts_columns {
        Likeness::Some
    } else {
        Likeness::None
    }
}

/// Whether all headings are further from the values than those are from each other.
fn lies_apart(headings: &[f64], values: &[f64]) -> bool {
    let least = values.iter().copied().fold(f64::INFINITY, f64::min);
    let greatest = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let span = greatest - least;
    span > 0.0 && headings.iter().all(|&it| it > greatest + span || it < least - span)
}
