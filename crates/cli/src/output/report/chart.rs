//! Line charts, as SVG.

use super::page::escape;
use crate::output::table::{figure, joined, short_figure};

/// The edges of the plotting area within a drawing of 440 by 270.
const LEFT: f64 = 62.0;
const RIGHT: f64 = 425.0;
const TOP: f64 = 12.0;
const BOTTOM: f64 = 226.0;

/// Errors below this are round-off, and are drawn at this height on a logarithmic axis.
const FLOOR: f64 = 1e-16;

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
/// For dashed curves, which are there to be measured against.
const GREYS: [&str; 2] = ["#333", "#999"];

/// A curve has dots up to the first number of points, and is thinned out above the second.
const DOTTED_UP_TO: usize = 16;
const MOST_POINTS: usize = 500;

pub(crate) struct Curve {
    label: String,
    points: Vec<(f64, f64)>,
    style: Style,
}

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Solid,
    Dashed,
    /// Thin, without dots, and in the first colour.
    OneOfMany,
}

impl Curve {
    /// One without a label has no place in the legend. Of a long one, the peaks are kept.
    pub(crate) fn new(label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let all: Vec<_> = points.into_iter().collect();
        let runs = all.chunks(all.len().div_ceil(MOST_POINTS).max(1));
        let points = runs.filter_map(|run| run.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1)));
        Self { label: escape(label), points: points.collect(), style: Style::Solid }
    }

    pub(crate) fn dashed(self) -> Self {
        Self { style: Style::Dashed, ..self }
    }

    pub(crate) fn one_of_many(self) -> Self {
        Self { style: Style::OneOfMany, ..self }
    }
}

pub(crate) struct Chart<'a> {
    title: &'a str,
    /// What runs across, and what runs up.
    quantities: [&'a str; 2],
    curves: Vec<Curve>,
    ring: Option<(f64, f64)>,
    note: &'a str,
    /// The least and the largest value, if the axis that runs up is to be linear between them.
    span: Option<[f64; 2]>,
}

/// An axis that runs from its first tick to its last.
struct Scale {
    ticks: Vec<f64>,
    is_logarithmic: bool,
}

impl Scale {
    /// Round steps from 0 to `most` or just beyond, none smaller than `finest`.
    fn linear(most: f64, finest: f64) -> Self {
        let most = if most > 0.0 { most } else { 1.0 };
        let step = round_step((most / 6.0).max(finest));
        let ticks = (0..=(most / step).ceil() as usize).map(|at| at as f64 * step).collect();
        Self { ticks, is_logarithmic: false }
    }

    /// Round steps around a range, which may lie anywhere.
    fn spanning([least, most]: [f64; 2]) -> Self {
        // The labels have four digits.
        let finest = (1e-3 * least.abs().max(most.abs())).max(f64::MIN_POSITIVE);
        let step = round_step(if most == 0.0 && least == 0.0 {
            1.0
        } else {
            (most / 6.0 - least / 6.0).max(finest)
        });
        let (first, last) = ((least / step).floor() as i64, (most / step).ceil() as i64);
        let ticks = (first..=last.max(first + 1)).map(|at| at as f64 * step).collect();
        Self { ticks, is_logarithmic: false }
    }

    /// Linear for counts. Otherwise logarithmic, if the values span more than a linear axis can show.
    fn of(values: impl Iterator<Item = f64> + Clone) -> Self {
        let are_counts = values.clone().all(|value| value.fract() == 0.0);
        let (least, most) = values.fold((f64::MAX, 0.0), |(a, b), e| (e.min(a), e.max(b)));
        let least = least.max(FLOOR);
        if are_counts || most <= 30.0 * least {
            return Self::linear(most, if are_counts { 1.0 } else { FLOOR });
        }
        let (low, high) = (least.log10().floor() as i32, most.log10().ceil() as i32);
        let step = (high - low + 5) / 6;
        let ticks =
            (0..=(high - low + step - 1) / step).rev().map(|at| 10_f64.powi(high - at * step));
        Self { ticks: ticks.collect(), is_logarithmic: true }
    }

    fn place(&self, value: f64, from: f64, to: f64) -> f64 {
        let warp = |value: f64| if self.is_logarithmic { value.ln() } else { value };
        let (first, last) = (self.ticks[0], self.ticks[self.ticks.len() - 1]);
        let value = if self.is_logarithmic { value.max(FLOOR) } else { value };
        from + (to - from) * (warp(value) - warp(first)) / (warp(last) - warp(first))
    }
}

/// The least of 1, 2 and 5 times a power of ten that is at least `rough`.
fn round_step(rough: f64) -> f64 {
    let decade = 10_f64.powf(rough.log10().floor());
    [1.0, 2.0, 5.0].into_iter().find(|m| m * decade >= rough).unwrap_or(10.0) * decade
}

impl<'a> Chart<'a> {
    pub(crate) fn new(title: &'a str, across: &'a str, up: &'a str, curves: Vec<Curve>) -> Self {
        Self { title, quantities: [across, up], curves, ring: None, note: "", span: None }
    }

    /// Marks the approximation in the pictures.
    pub(crate) fn ring(self, point: (f64, f64)) -> Self {
        Self { ring: Some(point), ..self }
    }

    pub(crate) fn note(self, note: &'a str) -> Self {
        Self { note, ..self }
    }

    /// For values that may be negative, and for charts that share a scale.
    pub(crate) fn spanning(self, range: [f64; 2]) -> Self {
        Self { span: Some(range), ..self }
    }

    pub(crate) fn to_html(&self) -> String {
        let points = self.curves.iter().flat_map(|curve| &curve.points).chain(&self.ring);
        let across = Scale::of(points.clone().map(|it| it.0));
        let up = self.span.map_or_else(|| Scale::of(points.map(|it| it.1)), Scale::spanning);
        let place = |(x, y)| (across.place(x, LEFT, RIGHT), up.place(y, BOTTOM, TOP));
        let (mut colours, mut greys) = (COLOURS.iter().cycle(), GREYS.iter().cycle());

        let (mut svg, mut legend) = (String::new(), String::new());
        for Curve { label, points, style } in &self.curves {
            let has_dots = points.len() <= DOTTED_UP_TO && *style != Style::OneOfMany;
            let (colour, style) = match style {
                Style::Solid => (colours.next(), "solid"),
                Style::Dashed => (greys.next(), "dashed"),
                Style::OneOfMany => (COLOURS.first(), "thin"),
            };
            let (colour, mut path, mut dots) = (colour.unwrap_or(&""), Vec::new(), String::new());
            for &point in points {
                let ((x, y), at, value) = (place(point), short_figure(point.0), figure(point.1));
                path.push(format!("{x:.1},{y:.1}"));
                if has_dots {
                    dots += &format!(
                        r#"<circle cx="{x:.1}" cy="{y:.1}" r="2.5" fill="{colour}">
<title>{label} at {at}: {value}</title></circle>"#
                    );
                }
            }
            let path = joined(path, " ");
            // Earlier curves are better ones, and lie on top.
            let line = format!(r#"<polyline class="{style}" stroke="{colour}" points="{path}"/>"#);
            svg.insert_str(0, &(line + &dots));
            if !label.is_empty() {
                legend +=
                    &format!(r#"<li><i style="border-top: 2px {style} {colour}"></i>{label}</li>"#);
            }
        }
        if let Some((x, y)) = self.ring.map(place) {
            svg += &format!(r#"<circle class="shown" cx="{x:.1}" cy="{y:.1}" r="6"/>"#);
            legend += r#"<li><i class="ring"></i>the approximation above</li>"#;
        }
        format!(
            r#"<figure><h3>{title}</h3>
<svg class="chart" role="img" aria-label="{title}" viewBox="0 0 440 270">
{axes}{svg}</svg>
<ul class="legend">{legend}<li class="note">{note}</li></ul></figure>"#,
            axes = axes(&across, &up, self.quantities),
            title = self.title,
            note = self.note,
        )
    }
}

fn axes(across: &Scale, up: &Scale, [below, beside]: [&str; 2]) -> String {
    let rows = up.ticks.iter().map(|&tick| {
        let (x, y, label) = (LEFT - 6.0, up.place(tick, BOTTOM, TOP), short_figure(tick));
        format!(
            r#"<path class="grid" d="M{LEFT} {y:.1}H{RIGHT}"/>
<text x="{x}" y="{y:.1}" dy="4" text-anchor="end">{label}</text>"#
        )
    });
    let columns = across.ticks.iter().map(|&tick| {
        let (x, label) = (across.place(tick, LEFT, RIGHT), short_figure(tick));
        format!(
            r#"<path class="grid" d="M{x:.1} {TOP}V{BOTTOM}"/>
<text x="{x:.1}" y="{BOTTOM}" dy="17" text-anchor="middle">{label}</text>"#
        )
    });
    let (x, y) = (LEFT.midpoint(RIGHT), TOP.midpoint(BOTTOM));
    let titles = format!(
        r#"<text x="{x}" y="{BOTTOM}" dy="36" text-anchor="middle">{below}</text>
<text transform="translate(12 {y}) rotate(-90)" text-anchor="middle">{beside}</text>"#
    );
    joined(rows.chain(columns), "") + &titles
}
