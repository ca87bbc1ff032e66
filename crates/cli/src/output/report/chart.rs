//! Error against rank, as SVG.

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
const COLOURS: [&str; 4] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"];

pub(crate) struct Curve {
    pub(crate) label: String,
    /// One for each rank.
    pub(crate) errors: Vec<f64>,
}

pub(crate) struct Chart<'a> {
    pub(crate) ranks: &'a [usize],
    pub(crate) curves: Vec<Curve>,
    /// There is none under a transform that is not unitary.
    pub(crate) best: Option<Curve>,
    /// The rank and the error of the approximation in the pictures.
    pub(crate) shown: (usize, f64),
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
        let rough = (most / 6.0).max(finest);
        let decade = 10_f64.powf(rough.log10().floor());
        let step =
            [1.0, 2.0, 5.0].into_iter().find(|m| m * decade >= rough).unwrap_or(10.0) * decade;
        let ticks = (0..=(most / step).ceil() as usize).map(|at| at as f64 * step).collect();
        Self { ticks, is_logarithmic: false }
    }

    /// Logarithmic if the errors span more than a linear axis can show.
    fn of_errors(errors: impl Iterator<Item = f64>) -> Self {
        let (least, most) = errors.fold((f64::MAX, 0.0), |(a, b), e| (e.min(a), e.max(b)));
        let least = least.max(FLOOR);
        if most <= 30.0 * least {
            return Self::linear(most, FLOOR);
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

impl Chart<'_> {
    pub(super) fn to_html(&self) -> String {
        let coloured =
            self.curves.iter().zip(COLOURS).map(|(curve, colour)| (curve, colour, "solid"));
        let curves: Vec<_> =
            coloured.chain(self.best.iter().map(|it| (it, "#555", "dashed"))).collect();
        let errors = curves.iter().flat_map(|(curve, ..)| &curve.errors);
        let up = Scale::of_errors(errors.copied().chain([self.shown.1]));
        let across = Scale::linear(self.ranks.last().map_or(1.0, |&rank| rank as f64), 1.0);
        let point = |rank: usize, error: f64| {
            (across.place(rank as f64, LEFT, RIGHT), up.place(error, BOTTOM, TOP))
        };

        let (mut svg, mut legend) = (String::new(), String::new());
        for (curve, colour, style) in curves {
            let (label, mut path, mut dots) = (escape(&curve.label), Vec::new(), String::new());
            for (&rank, &error) in self.ranks.iter().zip(&curve.errors) {
                let ((x, y), error) = (point(rank, error), figure(error));
                path.push(format!("{x:.1},{y:.1}"));
                dots += &format!(
                    r#"<circle cx="{x:.1}" cy="{y:.1}" r="2.5" fill="{colour}">
<title>{label}, rank {rank}: {error}</title></circle>"#
                );
            }
            let path = joined(path, " ");
            // Earlier curves are better ones, and lie on top.
            let line = format!(r#"<polyline class="{style}" stroke="{colour}" points="{path}"/>"#);
            svg.insert_str(0, &(line + &dots));
            legend +=
                &format!(r#"<li><i style="border-top: 2px {style} {colour}"></i>{label}</li>"#);
        }
        let (x, y) = point(self.shown.0, self.shown.1);
        svg += &format!(r#"<circle class="shown" cx="{x:.1}" cy="{y:.1}" r="6"/>"#);
        legend += r#"<li><i class="ring"></i>the approximation above</li>"#;
        if self.best.is_none() {
            legend += r#"<li class="note">
The best possible error is known only under a unitary transform.</li>"#;
        }
        format!(
            r#"<figure><h3>Error against rank</h3>
<svg class="chart" role="img" aria-label="Relative error against rank" viewBox="0 0 440 270">
{axes}{svg}</svg>
<ul class="legend">{legend}</ul></figure>"#,
            axes = axes(&across, &up)
        )
    }
}

fn axes(across: &Scale, up: &Scale) -> String {
    let rows = up.ticks.iter().map(|&tick| {
        let (x, y, label) = (LEFT - 6.0, up.place(tick, BOTTOM, TOP), short_figure(tick));
        format!(
            r#"<path class="grid" d="M{LEFT} {y:.1}H{RIGHT}"/>
<text x="{x}" y="{y:.1}" dy="4" text-anchor="end">{label}</text>"#
        )
    });
    let columns = across.ticks.iter().map(|&tick| {
        let x = across.place(tick, LEFT, RIGHT);
        format!(
            r#"<path class="grid" d="M{x:.1} {TOP}V{BOTTOM}"/>
<text x="{x:.1}" y="{BOTTOM}" dy="17" text-anchor="middle">{tick:.0}</text>"#
        )
    });
    let (x, y) = (LEFT.midpoint(RIGHT), TOP.midpoint(BOTTOM));
    let titles = format!(
        r#"<text x="{x}" y="{BOTTOM}" dy="36" text-anchor="middle">rank</text>
<text transform="translate(12 {y}) rotate(-90)" text-anchor="middle">relative error</text>"#
    );
    joined(rows.chain(columns), "") + &titles
}
