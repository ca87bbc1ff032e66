//! The report of a contrast.

use std::collections::BTreeSet;

use tubal_cur::Contrast;
use tubal_tensor_core::{Axis, Real, Scalar, Tensor};

use super::{ROWS_SHOWN, largest, name_of, times};
use crate::job::inputs::Input;
use crate::output::Summary;
use crate::output::report::{self, Chart, Curve};

/// The most columns that get charts of their own, and the most tubes in one.
const MOST_COLUMNS: usize = 24;
const MOST_TUBES: usize = 30;

/// `tensors` are X and Y.
pub(super) fn page<T: Scalar>(
    found: &Contrast<T>,
    x: &Input,
    tensors: &[Tensor<T>],
    summary: &Summary,
) -> String {
    let mut sections = report::section("Scores", &x.shape, &report::beside(&scores(found)));
    for (at, &column) in found.lateral().iter().enumerate().take(MOST_COLUMNS) {
        let name = name_of(x, Axis::Lateral, column);
        let heading = format!("Column {name}: {} times the background", times(found.scores()[at]));
        let mut figures =
            tubes(tensors, column, &largest(&found.by_row()[at], ROWS_SHOWN)).to_vec();
        if x.shape[2] > 1 {
            figures.push(against_background(
                "When it differs",
                "entry of the tube",
                &found.by_time()[at],
            ));
            figures.push(against_background(
                "In which slices",
                "stored slice",
                &found.by_slice()[at],
            ));
        }
        sections += &report::section(&heading, &[], &report::beside(&figures));
    }
    let lead = "A score is the energy in X of what the other columns would not predict of a column, as a \
                multiple of the background's.";
    let words = ["Contrast", &x.source.to_string(), lead];
    report::page_with_note(words, "Indices count from 0.", summary, &sections)
}

fn numbered(values: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    values.iter().enumerate().map(|(at, &value)| (at as f64, value))
}

fn level(label: &str, height: f64, len: usize) -> Curve {
    Curve::new(label, [(0.0, height), (len.max(2) as f64 - 1.0, height)]).dashed()
}

fn scores<T: Scalar>(found: &Contrast<T>) -> [String; 2] {
    let chart = |title, across, scores: &[f64]| {
        let mut curves = vec![Curve::new("score", numbered(scores))];
        curves
            .extend(found.chance_level().map(|it| level("chance level, at 5%", it, scores.len())));
        curves.push(level("background", 1.0, scores.len()));
        let note = if found.chance_level().is_some() {
            ""
        } else {
            "--permutations 999 adds the chance level"
        };
        Chart::new(title, across, "times the background", curves).note(note).to_html()
    };
    [
        chart("All columns", "column", found.all_scores()),
        chart("The chosen columns", "place in the order chosen", found.scores()),
    ]
}

fn against_background(title: &str, across: &str, scores: &[f64]) -> String {
    let curves =
        vec![Curve::new("score", numbered(scores)), level("background", 1.0, scores.len())];
    Chart::new(title, across, "times the background", curves).to_html()
}

/// The tubes of one column in X and in Y, on one scale. Tubes of one entry are drawn against their rows.
fn tubes<T: Scalar>(tensors: &[Tensor<T>], column: usize, showing_most: &[usize]) -> [String; 2] {
    let height = |entry: &T| if T::IS_COMPLEX { entry.modulus() } else { entry.re() }.as_f64();
    let lines = [0, 1].map(|at| {
        let (slice, [rows, _, tube_len]) = (tensors[at].lateral(column), tensors[at].shape());
        if tube_len == 1 {
            return vec![slice.iter().map(height).collect::<Vec<_>>()];
        }
        let mut shown = BTreeSet::from_iter((0..rows).step_by(rows.div_ceil(MOST_TUBES)));
        if at == 0 {
            shown.extend(showing_most);
        }
        shown.into_iter().map(|row| slice.horizontal(row).iter().map(height).collect()).collect()
    });
    let all = || lines.iter().flatten().flatten().copied();
    let range = [all().fold(f64::INFINITY, f64::min), all().fold(f64::NEG_INFINITY, f64::max)];
    let across = if tensors[0].shape()[2] == 1 { "row" } else { "entry of the tube" };
    [
        (0, "X", "evenly spaced rows, and those that show it most"),
        (1, "The background Y", "evenly spaced rows"),
    ]
    .map(|(at, title, which)| {
        let curves =
            lines[at].iter().map(|line| Curve::new("", numbered(line)).one_of_many()).collect();
        let is_thinned = lines[at].len() > 1 && lines[at].len() < tensors[at].shape()[0];
        let note = if is_thinned { which } else { "" };
        let up = if T::IS_COMPLEX { "modulus" } else { "value" };
        Chart::new(title, across, up, curves).spanning(range).note(note).to_html()
    })
}
