//! Splits the lines of one table into those of X and those of Y.

use std::collections::HashSet;

use super::columns::Columns;
use super::header::Header;
use super::key::is_missing;
use super::spelling::simplified;
use crate::error::{FileErrorKind, Outcome, abridged};
use crate::read::formats::table::cells::Row;
use crate::read::formats::table::options::TableOptions;
use crate::read::formats::table::{numbers, quoted, refusal};

/// The lines of both sides, and for each whether it is on the side that is read. With no split, all are.
pub(super) fn choose<'a>(
    mut rows: Vec<Row<'a>>,
    header: &Header,
    columns: &Columns,
    options: &TableOptions,
) -> Outcome<(Vec<Row<'a>>, Vec<bool>)> {
    let (Some(split), Some(column)) = (&options.split, columns.split) else {
        let is_read = vec![true; rows.len()];
        return Ok((rows, is_read));
    };
    let name = quoted(&header.name(column));
    let has = |row: &Row<'_>, value: &str| are_same(row.cell(column), value);
    for value in [&split.x].into_iter().chain(&split.y) {
        if !rows.iter().any(|row| has(row, value)) {
            let mut seen = HashSet::new();
            let found = rows.iter().map(|row| row.cell(column)).filter(|&cell| seen.insert(cell));
            let (value, found) = (quoted(value), abridged(&Vec::from_iter(found)));
            return Err(FileErrorKind::table_options(format!(
                "no line has {value} under {name}; choose from {found}"
            )));
        }
    }
    let is_named =
        |row: &Row<'_>| has(row, &split.x) || split.y.as_ref().is_some_and(|y| has(row, y));
    for value in [&split.x].into_iter().chain(&split.y) {
        let meant = simplified(value);
        if let Some(row) =
            rows.iter().find(|row| !is_named(row) && simplified(row.cell(column)) == meant)
        {
            let (cell, value) = (quoted(row.cell(column)), quoted(value));
            let problem =
                format!("its {name} is {cell}, which is nearly {value}; spell it in one way");
            return Err(refusal(row.line, problem));
        }
    }
    if split.y.is_some() {
        rows.retain(is_named);
    } else if let Some(row) =
        rows.iter().find(|row| is_missing(row.cell(column)) && !has(row, &split.x))
    {
        let remedy = "fill that in, or name the value of Y's lines too";
        return Err(refusal(
            row.line,
            format!("it has no {name}, so it is of neither X nor Y; {remedy}"),
        ));
    }
    if rows.iter().all(|row| has(row, &split.x)) {
        return Err(FileErrorKind::table_options(format!(
            "the lines with {} under {name} leave none for Y; split by another column",
            quoted(&split.x)
        )));
    }
    let is_read = rows.iter().map(|row| has(row, &split.x) == split.reads_x).collect();
    Ok((rows, is_read))
}

/// `1` stands for `1.0` too.
fn are_same(cell: &str, value: &str) -> bool {
    cell == value
        || numbers::finite(value).is_some_and(|number| numbers::finite(cell) == Some(number))
}

/// The items of the lines that are read. There are `each` for a line.
pub(super) fn only_read<T>(mut items: Vec<T>, is_read: &[bool], each: usize) -> Vec<T> {
    let mut kept = is_read.iter().flat_map(|&it| std::iter::repeat_n(it, each));
    items.retain(|_| kept.next() == Some(true));
    items
}
