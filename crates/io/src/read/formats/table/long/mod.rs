//! Lays a table out by the columns that the options name. Each line then says by its keys where its values go.

mod columns;
mod entries;
mod header;
mod key;
mod lines;
mod sides;
mod spelling;

use std::sync::Arc;

use self::columns::Columns;
use self::entries::Entries;
use self::header::Header;
use self::key::Key;
use super::cells::{self, Row};
use super::doubts::Doubts;
use super::options::TableOptions;
use super::{check_fill, quoted, refusal};
use crate::array::{ArrayInfo, ElementType};
use crate::error::{FileErrorKind, Outcome};
use crate::read::decoder::{ArrayFile, Content, Entry};

/// The name of the axis that several columns of values make.
const COLUMNS: &str = "columns";

/// A table whose lines have their places.
struct Placed<'a> {
    header: Header,
    columns: Columns,
    /// The lines that are read.
    rows: Vec<Row<'a>>,
    /// That of the tensor's rows comes first.
    keys: Vec<Key>,
    /// Line after line.
    values: Vec<f64>,
    doubts: Doubts,
}

pub(super) fn parse(text: &str, options: &TableOptions) -> Outcome<ArrayFile> {
    let Placed { header, columns, rows, mut keys, values, doubts } = place(text, options)?;
    let has_columns = options.values.len() != 1 || options.keys.is_empty();
    let mut lengths = Vec::from_iter(keys.iter().map(|key| key.len));
    if has_columns {
        lengths.insert(1, columns.values.len());
    }
    check_fill(&lengths, values.len())?;
    let entries = Entries::new(&rows, &keys, &values)?;

    let mut axes = Vec::from_iter(keys.drain(..).map(|key| (key.name, key.labels)));
    if has_columns {
        let names = columns.values.iter().map(|&column| header.name(column));
        axes.insert(1, (COLUMNS.to_owned(), names.filter(|_| header.has_names()).collect()));
    }
    let (dimensions, labels): (Vec<_>, Vec<_>) = axes.into_iter().unzip();
    let mut info = ArrayInfo::new(lengths, ElementType::F64, false);
    info.labels = Some(Arc::from(labels));
    info.dimensions = (!options.keys.is_empty()).then(|| Arc::from(dimensions));
    let warnings = if options.settle_layout() { Vec::new() } else { doubts.0 };
    let entry = Entry { warnings, ..Entry::new(None, Content::Numbers(info), 0) };
    Ok(ArrayFile { entries: vec![entry], decoder: Box::new(entries) })
}

pub(super) fn groups(text: &str, options: &TableOptions) -> Outcome<Vec<String>> {
    let Placed { header, columns, rows, keys, .. } = place(text, options)?;
    let column = columns.groups.ok_or_else(|| {
        FileErrorKind::table_options(
            "groups are asked for, but no column of them is named; name one",
        )
    })?;
    let mut first_lines: Vec<Option<&Row<'_>>> = vec![None; keys[0].len];
    for (row, &index) in rows.iter().zip(&keys[0].indices) {
        let first = *first_lines[index].get_or_insert(row);
        let (name, group, earlier) = (header.name(column), row.cell(column), first.cell(column));
        if key::is_missing(group) {
            return Err(refusal(row.line, format!("it has no {}; fill that in", quoted(&name))));
        }
        if group != earlier {
            return Err(refusal(
                row.line,
                format!(
                    "its {} is {}, but line {} has {} for the same {}; give each row one group",
                    quoted(&name),
                    quoted(group),
                    first.line,
                    quoted(earlier),
                    quoted(&keys[0].name)
                ),
            ));
        }
    }
    Ok(first_lines.iter().flatten().map(|row| row.cell(column).to_owned()).collect())
}

fn place<'a>(text: &'a str, options: &TableOptions) -> Outcome<Placed<'a>> {
    let mut doubts = Doubts::default();
    let (delimiter, mut header) = header::find(text, options)?;
    let lines = cells::split_at(text, delimiter)?;
    header.add_missing_corner(&lines);
    let mut columns = Columns::named(&header, options)?;
    let rows = lines::of_data(lines, &header, &columns, &mut doubts)?;

    // X and Y must agree in all but their rows, so all else is decided on the lines of both.
    let (rows, is_read) = sides::choose(rows, &header, &columns, options)?;
    columns.find_values(&rows, &header, options, &mut doubts)?;
    let mut values = columns.read_values(&rows, &header, delimiter)?;
    // One column of values makes no axis of its own beside three keys, even if it was not named.
    let second_is_of_columns =
        options.values.len() == 1 || (columns.values.len() == 1 && columns.keys.len() > 2);
    let mut keys = Vec::new();
    for &column in columns.keys.iter().skip(1) {
        let mut key = Key::of_column(&rows, column, header.name(column), delimiter)?;
        if !(keys.is_empty() && second_is_of_columns) {
            key.doubt_order(&rows, &mut doubts);
        }
        key.doubt_spelling(&rows, &mut doubts);
        key.indices = sides::only_read(key.indices, &is_read, 1);
        keys.push(key);
    }

    values = sides::only_read(values, &is_read, columns.values.len());
    let rows = sides::only_read(rows, &is_read, 1);
    let of_rows = match columns.keys.first() {
        Some(&column) => {
            let key = Key::of_column(&rows, column, header.name(column), delimiter)?;
            key.doubt_spelling(&rows, &mut doubts);
            key
        }
        None => Key::of_lines(&rows, columns.label_columns),
    };
    keys.insert(0, of_rows);
    Ok(Placed { header, columns, rows, keys, values, doubts })
}
