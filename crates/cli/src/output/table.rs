//! Tables and figures for people.

use std::fmt::Display;

/// A table whose first `labels` columns are words and whose others are figures.
#[derive(Debug, Clone, Default)]
pub(crate) struct Table {
    pub(crate) headings: Vec<&'static str>,
    pub(crate) rows: Vec<Vec<String>>,
    pub(crate) labels: usize,
}

/// A heading and, unless this row has none, a value.
pub(crate) type Cell = (&'static str, Option<String>);

impl Table {
    /// Every row has the same headings. Columns without any value are left out.
    pub(crate) fn new(labels: usize, rows: Vec<Vec<Cell>>) -> Self {
        let width = rows.first().map_or(0, Vec::len);
        let kept: Vec<_> =
            (0..width).filter(|&j| rows.iter().any(|row| row[j].1.is_some())).collect();
        let text = |(_, value): &Cell| value.as_deref().map_or("-".into(), printable);
        Self {
            headings: kept.iter().map(|&j| rows[0][j].0).collect(),
            rows: rows.iter().map(|row| kept.iter().map(|&j| text(&row[j])).collect()).collect(),
            labels: kept.iter().filter(|&&j| j < labels).count(),
        }
    }

    pub(crate) fn to_text(&self) -> String {
        let headings = self.headings.iter().map(ToString::to_string).collect();
        let lines: Vec<&Vec<String>> = std::iter::once(&headings).chain(&self.rows).collect();
        let width = |j: usize| lines.iter().map(|line| line[j].chars().count()).max().unwrap_or(0);
        let widths: Vec<_> = (0..self.headings.len()).map(width).collect();
        let mut text = String::new();
        for line in &lines {
            let cells = line.iter().zip(&widths).enumerate().map(|(j, (cell, &width))| {
                let blanks = " ".repeat(width - cell.chars().count());
                if j < self.labels { format!("{cell}{blanks}") } else { blanks + cell }
            });
            text += joined(cells, "  ").trim_end();
            text.push('\n');
        }
        text
    }
}

/// Names come from files, and must not steer the terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

pub(crate) fn joined(items: impl IntoIterator<Item = impl Display>, between: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(between)
}

/// Four significant digits.
pub(crate) fn figure(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size if (1e-3..1e5).contains(&size) => {
            format!("{value:.*}", (3.0 - size.log10().floor()).max(0.0) as usize)
        }
        _ => format!("{value:.3e}"),
    }
}

/// As [`figure`], without the zeros that end a round number.
pub(crate) fn short_figure(value: f64) -> String {
    let text = figure(value);
    let (digits, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    let has_point = digits.contains('.');
    let digits =
        if has_point { digits.trim_end_matches('0').trim_end_matches('.') } else { digits };
    format!("{digits}{exponent}")
}

/// The range of the numerical ranks over the slices.
pub(crate) fn rank_range(ranks: &[usize]) -> String {
    match (ranks.iter().min(), ranks.iter().max()) {
        (Some(least), Some(most)) if least < most => format!("{least}–{most}"),
        (_, most) => most.unwrap_or(&0).to_string(),
    }
}
