//! Columns of numbers that say which row it is, and not what was measured.

use std::collections::HashSet;

use super::cells::Row;
use super::doubts::Doubts;
use super::headings::Layout;
use super::sequence::Sequence;
use crate::assumption::TableAssumption;

/// The keys of a long table are looked for in this many columns, so a wide table costs no more.
const LEADING: usize = 8;

/// Headings that can only be those of a key.
const SURE: [&str; 7] = ["id", "index", "idx", "key", "rowid", "row id", "unnamed: 0"];
/// Last words of headings that often are.
const LIKELY: [&str; 10] =
    ["id", "no", "nr", "#", "row", "rownames", "subject", "sample", "patient", "participant"];

/// Gives the layout again, with names if the first column turns out to hold them.
pub(super) fn find(rows: &[Row<'_>], mut layout: Layout, doubts: &mut Doubts) -> Layout {
    let (first, body) = (&rows[0], layout.body(rows));
    let width = first.cells.len();
    if width < 2 || body.len() < 2 {
        return layout;
    }
    if let Some(keys) = long_keys(body, layout) {
        doubts.add(first.line, TableAssumption::LongTableIsMatrix { columns: from_one(keys) });
        return layout;
    }
    let heading = |column: usize| if layout.has_header { &*first.cells[column] } else { "" };
    let sequence = |column: usize| Sequence::of(body.iter().map(|row| &row.cells[column]));
    let is_whole = |column| sequence(column).is_some_and(|values| values.is_whole());

    if !layout.has_names()
        && is_sure_key(heading(0))
        && is_whole(0)
        && distinct(body, &[0]) == body.len()
    {
        doubts.add(first.line, TableAssumption::FirstColumnIsNames);
        layout.label_columns = 1;
    }
    let start = layout.label_columns;
    // A matrix that was made by a formula is regular in all its columns.
    let is_axis = |column| column < width && sequence(column).is_some_and(|it| it.is_axis());
    let is_index = |column| column == 0 && is_axis(0) && !is_axis(1);
    let keys: Vec<_> = (start..width)
        .filter(|&column| is_index(column) || (is_likely_key(heading(column)) && is_whole(column)))
        .collect();
    if !keys.is_empty() {
        doubts.add(first.line, TableAssumption::KeysAreData { columns: from_one(keys) });
    }
    layout
}

fn from_one(columns: Vec<usize>) -> Vec<usize> {
    columns.into_iter().map(|column| column + 1).collect()
}

fn is_sure_key(heading: &str) -> bool {
    let lower = heading.to_lowercase();
    let before_id = heading.strip_suffix("Id").or(heading.strip_suffix("ID"));
    SURE.contains(&&*lower)
        || ["_id", " id", ".id", "-id"].iter().any(|ending| lower.ends_with(ending))
        || before_id.is_some_and(|start| start.ends_with(char::is_lowercase))
}

pub(super) fn is_likely_key(heading: &str) -> bool {
    let last_word = heading.trim_end_matches('.').rsplit([' ', '_']).next().unwrap_or_default();
    is_sure_key(heading) || LIKELY.iter().any(|word| last_word.eq_ignore_ascii_case(word))
}

/// How many different combinations of cells these columns hold.
fn distinct(body: &[Row<'_>], columns: &[usize]) -> usize {
    let mut seen = HashSet::new();
    for row in body {
        seen.insert(Vec::from_iter(columns.iter().map(|&column| &*row.cells[column])));
    }
    seen.len()
}

/// Whether a column's values repeat as a key's do, and if so how many there are.
fn levels(body: &[Row<'_>], column: usize) -> Option<usize> {
    let mut seen = HashSet::new();
    for row in body {
        seen.insert(&*row.cells[column]);
        if 3 * seen.len() > 2 * body.len() {
            return None;
        }
    }
    (seen.len() > 1 && !seen.contains("")).then_some(seen.len())
}

/// Columns whose values repeat, but which together tell each row from the others and fill much of
/// their grid. A small table must fill it all, since its values may do the rest by chance.
fn long_keys(body: &[Row<'_>], layout: Layout) -> Option<Vec<usize>> {
    let (width, rows) = (body[0].cells.len(), body.len());
    if rows < if layout.has_header { 4 } else { 6 } {
        return None;
    }
    let largest_grid = if rows >= 12 { 2 * rows } else { rows };
    let (mut keys, mut grid) = (Vec::new(), 1_usize);
    for column in 0..width.min(LEADING) {
        let Some(levels) = levels(body, column) else { continue };
        keys.push(column);
        grid = grid.saturating_mul(levels);
        if grid > largest_grid || keys.len() == width {
            return None;
        }
        if grid >= rows && distinct(body, &keys) == rows {
            return Some(keys);
        }
    }
    None
}
