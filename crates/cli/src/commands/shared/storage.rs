//! What `compress` and `compare --ratio` have in common: their columns, and their reports.

use tubal_decomp::{Allocation, CompressOptions, allocate};
use tubal_learn::Rival;
use tubal_tensor_core::{Scalar, TensorRef};
use tubal_transform::Transform;

use crate::failure::Outcome;
use crate::job::inputs::Inputs;
use crate::output::Record;
use crate::output::report::{self, Chart, Curve};
use crate::output::table::rank_range;

/// The matrices of longer transforms are not drawn.
const LONGEST_DRAWN: usize = 2048;

/// A transform, the tensor as it is oriented for it, and what it keeps at one ratio.
pub(crate) struct Entrant<'a, T: Scalar> {
    pub(crate) name: String,
    pub(crate) x: TensorRef<'a, T>,
    pub(crate) transform: Transform<T>,
    pub(crate) allocation: Allocation,
}

impl<T: Scalar> Entrant<'_, T> {
    /// Its matrix, and the energy and the rank of each slice.
    pub(crate) fn card(&self) -> Outcome<String> {
        let by_slice = |title, up, values: Vec<f64>| {
            let points = values.into_iter().enumerate().map(|(k, value)| (k as f64, value));
            Chart::new(title, "stored slice", up, vec![Curve::new("", points)]).to_html()
        };
        let ranks = self.allocation.multi_rank().iter().map(|&rank| rank as f64).collect();
        let is_drawn = self.transform.tube_len() <= LONGEST_DRAWN;
        let figures = [
            report::matrix(is_drawn.then(|| self.transform.matrix()).as_ref())?,
            by_slice(
                "Energy by slice",
                "share of the squared norm",
                self.allocation.energies().into(),
            ),
            by_slice("Rank by slice", "rank kept", ranks),
        ];
        Ok(report::card(&self.name, &figures))
    }
}

pub(crate) fn with_ranks(record: Record, stored_numbers: usize, multi_rank: &[usize]) -> Record {
    let used: Vec<_> = multi_rank.iter().copied().filter(|&rank| rank > 0).collect();
    record
        .field("stored_numbers", stored_numbers)
        .cell("numbers stored", stored_numbers.to_string())
        .field("multi_rank", multi_rank)
        .cell("slices kept", format!("{} of {}", used.len(), multi_rank.len()))
        .cell("ranks", rank_range(&used))
}

/// These ratios, and others from a quarter of the lowest to four times the highest.
pub(crate) fn ratios_around(chosen: &[f64]) -> Vec<f64> {
    const POINTS: i32 = 8;
    let [low, high] = chosen.iter().fold([f64::MAX, 1.0], |[a, b], &it| [it.min(a), it.max(b)]);
    let (low, high) = ((low / 4.0).max(1.5).min(low), 4.0 * high);
    let even = (0..=POINTS).map(|at| low * (high / low).powf(f64::from(at) / f64::from(POINTS)));
    let is_new = |ratio: &f64| chosen.iter().all(|it| (it / ratio - 1.0).abs() > 0.05);
    let mut ratios: Vec<_> = even.filter(is_new).chain(chosen.iter().copied()).collect();
    ratios.sort_by(f64::total_cmp);
    ratios
}

/// Error against storage. `shown` is the ratio and the error of the approximation in the pictures.
pub(crate) fn chart<T: Scalar>(
    inputs: &Inputs,
    entrants: &[&Entrant<'_, T>],
    rivals: &[Rival],
    ratios: &[f64],
    shown: (f64, f64),
) -> Outcome<String> {
    let goals: Vec<_> = ratios.iter().map(|&ratio| CompressOptions::ratio(ratio)).collect();
    let mut curves = Vec::new();
    for entrant in entrants {
        let plans = inputs.explain(allocate(entrant.x, &goals, &entrant.transform))?;
        let points =
            ratios.iter().zip(plans).map(|(ratio, it)| (100.0 / ratio, it.relative_error()));
        curves.push(Curve::new(&entrant.name, points));
    }
    for name in rivals.iter().take(2).map(Rival::name) {
        let own = rivals.iter().filter(|rival| rival.name() == name);
        curves.push(
            Curve::new(name, own.map(|it| (100.0 / it.ratio(), it.relative_error()))).dashed(),
        );
    }
    let chart = Chart::new(
        "Error against storage",
        "numbers stored, in % of the input's",
        "relative error",
        curves,
    );
    Ok(report::beside(&[chart.ring((100.0 / shown.0, shown.1)).to_html()]))
}
