//! Reads a table of one column, or of one line, as words.

use super::cells::{self, Row};
use super::numbers::is_word;
use super::{refusal, text};
use crate::error::Outcome;
use crate::read::decoder::Input;

/// A list of words cannot show whether its first is a heading, so `expected` decides that.
pub(in crate::read) fn label_list(
    input: Input,
    expected: usize,
    limit: u64,
) -> Outcome<Vec<String>> {
    let text = text::read(input, limit)?;
    let lines = cells::split(&text)?;
    let mut rows = lines.rows;
    // Lines that start as comments do are labels if the list is short without them.
    if rows.len() != 1 && rows.len() < expected {
        rows.extend(lines.marked);
        rows.sort_by_key(|row| row.line);
    }
    if let [only] = &rows[..] {
        return Ok(only.cells[..only.filled_width()].iter().map(ToString::to_string).collect());
    }
    let label = |row: &Row<'_>| match row.filled_width() {
        1 => Ok(row.cells[0].to_string()),
        _ if lines.delimiter == b' ' => Ok(row.cells.join(" ")),
        width => {
            Err(refusal(row.line, format!("it has {width} cells; give one label on each line")))
        }
    };
    let mut labels = rows.iter().map(label).collect::<Outcome<Vec<_>>>()?;
    if labels.len() == expected + 1 && is_word(&labels[0]) && !labels[1..].contains(&labels[0]) {
        labels.remove(0);
    }
    Ok(labels)
}
