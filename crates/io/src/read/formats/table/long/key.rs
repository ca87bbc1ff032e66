//! Turns a column of keys into an axis.

use std::collections::HashMap;

use super::spelling;
use crate::assumption::TableAssumption;
use crate::error::{FileErrorKind, Outcome};
use crate::read::formats::table::cells::Row;
use crate::read::formats::table::doubts::Doubts;
use crate::read::formats::table::numbers::{self, Notation, is_gap};
use crate::read::formats::table::{quoted, refusal};

pub(super) struct Key {
    pub(super) name: String,
    /// The length of the axis.
    pub(super) len: usize,
    /// The name of each slice along it.
    pub(super) labels: Vec<String>,
    /// For each line, its slice.
    pub(super) indices: Vec<usize>,
}

/// Whether a label is a gap. `None` is a usual name for a treatment.
pub(super) fn is_missing(cell: &str) -> bool {
    is_gap(cell) && !cell.eq_ignore_ascii_case("none")
}

impl Key {
    /// A slice for each line. Without a name, a row is known by its line, since a split numbers the rows anew.
    pub(super) fn of_lines(rows: &[Row<'_>], label_columns: usize) -> Self {
        let label = |row: &Row<'_>| match label_columns {
            0 => format!("line {}", row.line),
            _ => row.name(label_columns),
        };
        Self {
            name: "line".to_owned(),
            len: rows.len(),
            labels: rows.iter().map(label).collect(),
            indices: (0..rows.len()).collect(),
        }
    }

    /// Numbers are sorted by value, and other keys keep the order in which they first appear.
    pub(super) fn of_column(
        rows: &[Row<'_>],
        column: usize,
        name: String,
        delimiter: u8,
    ) -> Outcome<Self> {
        // Each different cell, with the line where it first stands.
        let (mut cells, mut seen) = (Vec::new(), HashMap::new());
        let index = |row| {
            let cell = Row::cell(row, column);
            *seen.entry(cell).or_insert_with(|| {
                cells.push((row.line, cell));
                cells.len() - 1
            })
        };
        let mut indices = Vec::from_iter(rows.iter().map(index));

        // Among words, NA may be a country.
        let is_numeric =
            cells.iter().all(|(_, cell)| is_gap(cell) || numbers::finite(cell).is_some());
        let is_absent = |cell: &str| cell.is_empty() || (is_numeric && is_gap(cell));
        if let Some(&(line, _)) = cells.iter().find(|(_, cell)| is_absent(cell)) {
            return Err(absent(line, &name));
        }
        let mut labels = Vec::from_iter(cells.iter().map(|(_, cell)| (*cell).to_owned()));
        if is_numeric {
            let places;
            (labels, places) = sorted(&labels, Notation::of(cells.iter().copied(), delimiter)?);
            indices.iter_mut().for_each(|index| *index = places[*index]);
        }
        Ok(Self { name, len: labels.len(), labels, indices })
    }

    /// Warns where keys such as `day 7` or `2024-03-01` first go against their own order.
    pub(super) fn doubt_order(&self, rows: &[Row<'_>], doubts: &mut Doubts) {
        if self.labels.iter().all(|label| numbers::finite(label).is_some()) {
            return;
        }
        let parts = Vec::from_iter(self.labels.iter().map(|label| words_and_numbers(label)));
        let has_own_order = parts.iter().all(|(words, numbers)| {
            let is_date = numbers.first().is_some_and(|it| (1000..3000).contains(it));
            *words == parts[0].0 && (numbers.len() == 1 || is_date)
        });
        let rises = |at: usize| parts[at - 1].1 < parts[at].1;
        if let Some(turn) = (2..parts.len()).find(|&at| has_own_order && rises(at) != rises(1)) {
            let assumption = TableAssumption::KeyIsInOrderOfLines { name: self.name.clone() };
            doubts.add(self.first_line(rows, turn), assumption);
        }
    }

    /// A slip in typing a key makes a slice of its own, which completion would fill without a word.
    pub(super) fn doubt_spelling(&self, rows: &[Row<'_>], doubts: &mut Doubts) {
        if let Some(alike) = spelling::first_alike(&self.labels) {
            let spellings = alike.map(|at| self.labels[at].clone());
            doubts.add(
                self.first_line(rows, alike[1]),
                TableAssumption::SpellingsAreDistinct { spellings },
            );
        }
    }

    fn first_line(&self, rows: &[Row<'_>], slice: usize) -> usize {
        rows.iter()
            .zip(&self.indices)
            .find(|(_, index)| **index == slice)
            .map_or(1, |(row, _)| row.line)
    }
}

fn absent(line: usize, name: &str) -> FileErrorKind {
    let remedy = "give every line all its keys, and start any note with #";
    refusal(line, format!("its key {} is missing; {remedy}", quoted(name)))
}

/// The different numbers among these cells, rising, each as it is first spelt; and the place of each cell.
fn sorted(cells: &[String], notation: Notation) -> (Vec<String>, Vec<usize>) {
    let value = |cell: &String| {
        let number = notation.read(cell).unwrap_or(f64::NAN) + 0.0;
        // Long identifiers differ in digits that a float does not hold.
        (number, cell.parse::<i128>().unwrap_or(number as i128))
    };
    let values = Vec::from_iter(cells.iter().map(value));
    let compare = |a: usize, b: usize| {
        values[a].0.total_cmp(&values[b].0).then(values[a].1.cmp(&values[b].1))
    };
    let mut order = Vec::from_iter(0..cells.len());
    order.sort_by(|&a, &b| compare(a, b));
    let (mut labels, mut places) = (Vec::new(), vec![0; cells.len()]);
    for equal in order.chunk_by(|&a, &b| compare(a, b).is_eq()) {
        equal.iter().for_each(|&cell| places[cell] = labels.len());
        labels.push(cells[equal[0]].clone());
    }
    (labels, places)
}

/// A label without its digits, and the whole numbers that those spell.
fn words_and_numbers(label: &str) -> (String, Vec<u64>) {
    let runs = label.split(|it: char| !it.is_ascii_digit());
    (label.replace(|it: char| it.is_ascii_digit(), ""), runs.flat_map(str::parse).collect())
}
