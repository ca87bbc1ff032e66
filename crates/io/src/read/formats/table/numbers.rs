//! From a table's cells to numbers.

use super::refusal;
use crate::error::Outcome;

const GAPS: [&str; 8] = ["", "na", "n/a", "#n/a", "nan", "null", "none", "?"];
/// What a spreadsheet writes where a formula has no value.
const ERRORS: [&str; 6] = ["#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!"];

pub(super) fn is_gap(cell: &str) -> bool {
    GAPS.iter().any(|gap| cell.eq_ignore_ascii_case(gap)) || ERRORS.contains(&cell)
}

pub(super) fn is_number_or_gap(cell: &str) -> bool {
    [Notation::Point, Notation::Comma].iter().any(|notation| notation.read(cell).is_some())
}

pub(super) fn is_word(cell: &str) -> bool {
    !is_number_or_gap(cell)
}

/// The cell's number in either notation, to judge a table's layout by.
pub(super) fn finite(cell: &str) -> Option<f64> {
    Notation::Comma.read(cell).filter(|number| number.is_finite())
}

/// What stands before the decimals.
#[derive(Debug, Clone, Copy)]
pub(super) enum Notation {
    Point,
    Comma,
}

impl Notation {
    /// Commas are decimal if some cell can mean nothing else, or if the cells lie between semicolons.
    /// Each cell comes with its line.
    pub(super) fn of<'a>(
        cells: impl Iterator<Item = (usize, &'a str)> + Clone,
        delimiter: u8,
    ) -> Outcome<Self> {
        let with = |mark: char| {
            cells.clone().filter(move |(_, cell)| cell.contains(mark) && is_number_or_gap(cell))
        };
        let Some((line, first)) = with(',').next() else { return Ok(Self::Point) };
        let may_be_thousands = |cell: &str| {
            let digits = cell.trim_start_matches(['-', '+']);
            digits.find(',').is_some_and(|at| (1..=3).contains(&at) && digits.len() == at + 4)
                && !digits.starts_with('0')
        };
        let is_decimal = delimiter == b';' || with(',').any(|(_, cell)| !may_be_thousands(cell));
        if is_decimal && with('.').next().is_none() {
            return Ok(Self::Comma);
        }
        let remedy = "write one decimal mark throughout, and no mark between thousands";
        Err(refusal(
            line,
            format!("the comma in '{first}' may mark decimals or thousands; {remedy}"),
        ))
    }

    /// A gap is NaN. Fortran's `D` for the exponent and the typographic minus are understood.
    pub(super) fn read(self, cell: &str) -> Option<f64> {
        let plain = cell.parse().ok().or_else(|| is_gap(cell).then_some(f64::NAN));
        plain.or_else(|| {
            let cell = cell.replace('−', "-").replace(['D', 'd'], "e");
            if let Self::Comma = self { cell.replace(',', ".") } else { cell }.parse().ok()
        })
    }
}
