//! What each column of a long table is for, and the numbers in those of values.

use std::collections::HashMap;

use super::header::Header;
use crate::assumption::TableAssumption;
use crate::error::{FileErrorKind, Outcome};
use crate::read::formats::table::cells::Row;
use crate::read::formats::table::doubts::Doubts;
use crate::read::formats::table::keys::is_likely_key;
use crate::read::formats::table::numbers::{self, Notation, is_gap, is_word};
use crate::read::formats::table::options::TableOptions;
use crate::read::formats::table::{quoted, refusal};

/// Each counts from 0.
pub(super) struct Columns {
    pub(super) keys: Vec<usize>,
    pub(super) values: Vec<usize>,
    pub(super) groups: Option<usize>,
    pub(super) split: Option<usize>,
    /// How many of the first columns name the rows where there are no keys.
    pub(super) label_columns: usize,
}

impl Columns {
    /// Those that the options name.
    pub(super) fn named(header: &Header, options: &TableOptions) -> Outcome<Self> {
        let all =
            |names: &[String]| names.iter().map(|it| header.column(it)).collect::<Outcome<_>>();
        let columns = Self {
            keys: all(&options.keys)?,
            values: all(&options.values)?,
            groups: options.groups.as_ref().map(|name| header.column(name)).transpose()?,
            split: options.split.as_ref().map(|split| header.column(&split.column)).transpose()?,
            label_columns: options.label_columns.unwrap_or(0).min(header.least_width),
        };
        let mut taken = Vec::new();
        // The key of the rows may also be their group, or choose their side.
        let of_rows = columns.groups.iter().chain(&columns.split);
        let of_rows = of_rows.filter(|&column| columns.keys.first() != Some(column));
        for &column in columns.keys.iter().chain(&columns.values).chain(of_rows) {
            if taken.contains(&column) {
                return Err(FileErrorKind::table_options(format!(
                    "the column {} is named twice; give each column one purpose",
                    quoted(&header.name(column))
                )));
            }
            taken.push(column);
        }
        Ok(columns)
    }

    /// Whether a column differs between the tensor's rows but never within one, as a person's number does.
    fn describes_rows(&self, lines: &[Row<'_>], column: usize) -> bool {
        let [first_key, _, ..] = self.keys[..] else { return false };
        let mut of_rows = HashMap::new();
        let is_steady = lines.iter().all(|line| {
            let row = (line.cell(first_key), self.split.map(|side| line.cell(side)));
            *of_rows.entry(row).or_insert(line.cell(column)) == line.cell(column)
        });
        let varies = lines.iter().any(|line| line.cell(column) != lines[0].cell(column));
        is_steady && varies && lines.len() >= 2 * of_rows.len()
    }

    fn has_purpose(&self, column: usize) -> bool {
        self.keys.contains(&column) || self.groups == Some(column) || self.split == Some(column)
    }

    /// Unless the values are named, they are in the remaining columns that are mostly numbers.
    pub(super) fn find_values(
        &mut self,
        rows: &[Row<'_>],
        header: &Header,
        options: &TableOptions,
        doubts: &mut Doubts,
    ) -> Outcome<()> {
        let width = rows.iter().map(Row::filled_width).fold(header.least_width, usize::max);
        let cells = |column| rows.iter().map(move |row| row.cell(column));
        let is_numeric = |column| {
            let known = || cells(column).filter(|cell| !is_gap(cell));
            2 * known().filter(|cell| is_word(cell)).count() <= known().count()
        };
        let is_unnamed = |column: usize| header.has_names() && header.headings[column].is_empty();
        let is_padding = |column| is_unnamed(column) && cells(column).all(str::is_empty);
        // pandas and R write their index first, under an empty heading. Without keys, words name the rows too.
        if options.label_columns.is_none()
            && let Some(first) = (0..width).find(|&column| !is_padding(column))
            && !self.has_purpose(first)
            && !self.values.contains(&first)
            && (is_unnamed(first) || (self.keys.is_empty() && !is_numeric(first)))
        {
            self.label_columns = first + 1;
        }
        if !self.values.is_empty() {
            return Ok(());
        }

        let remaining =
            (self.label_columns..width).filter(|&it| !self.has_purpose(it) && !is_padding(it));
        let (values, words): (Vec<_>, Vec<_>) = remaining.partition(|&column| is_numeric(column));
        if values.is_empty() {
            let problem =
                "no column of numbers is left beside the keys; name the values, or fewer keys";
            return Err(refusal(rows[0].line, problem));
        }
        let is_whole = |cell| numbers::finite(cell).is_some_and(|number| number.fract() == 0.0);
        let like_keys = values.iter().filter(|&&column| {
            (is_likely_key(&header.headings[column]) || self.describes_rows(rows, column))
                && cells(column).all(is_whole)
        });
        let like_keys = Vec::from_iter(like_keys.map(|column| column + 1));
        if !like_keys.is_empty() {
            doubts.add(header.line, TableAssumption::KeysAreData { columns: like_keys });
        }
        let like_numbers = words.iter().filter(|&&column| cells(column).any(is_like_a_number));
        let like_numbers = Vec::from_iter(like_numbers.map(|column| column + 1));
        if !like_numbers.is_empty() {
            doubts.add(rows[0].line, TableAssumption::WordsAreLeftOut { columns: like_numbers });
        }
        self.values = values;
        Ok(())
    }

    /// The values, line after line.
    pub(super) fn read_values(
        &self,
        rows: &[Row<'_>],
        header: &Header,
        delimiter: u8,
    ) -> Outcome<Vec<f64>> {
        let cells =
            rows.iter().flat_map(|row| self.values.iter().map(|&it| (row.line, row.cell(it))));
        let notation = Notation::of(cells, delimiter)?;
        let mut values = Vec::new();
        for row in rows {
            for &column in &self.values {
                values.push(notation.read(row.cell(column)).ok_or_else(|| {
                    let (cell, name) = (quoted(row.cell(column)), quoted(&header.name(column)));
                    let remedy = "write a plain number, or NA for a gap";
                    refusal(row.line, format!("{cell} under {name} is no number; {remedy}"))
                })?);
            }
        }
        Ok(values)
    }
}

/// Whether it may be a number with a unit, a currency or a limit, such as `12 kg`, `$5` or `<0.1`.
fn is_like_a_number(cell: &str) -> bool {
    cell.chars().find(|it| it.is_alphanumeric()).is_some_and(|it| it.is_ascii_digit())
}
