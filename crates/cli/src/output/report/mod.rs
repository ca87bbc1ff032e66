//! `--report`: one HTML page that needs no script and no network.

mod chart;
mod page;
mod panels;
mod raster;

use std::path::Path;
use std::sync::Arc;

use tubal_cur::select::Selector;
use tubal_cur::{CompareOptions, Cur};
use tubal_decomp::singular_values;
use tubal_tensor_core::{Scalar, Tensor};
use tubal_transform::Transform;

use self::chart::{Chart, Curve};
use crate::failure::Outcome;
use crate::job::{Job, views};

/// About how many ranks a curve is measured at.
const POINTS: usize = 10;

/// A way to make CURs.
pub(crate) struct Method<T: Scalar> {
    pub(crate) transform_name: String,
    pub(crate) transform: Transform<T>,
    pub(crate) selector: Arc<dyn Selector<T>>,
    pub(crate) options: CompareOptions,
}

impl<T: Scalar> Method<T> {
    fn label(&self) -> String {
        format!("{} under {}", self.selector.name(), self.transform_name)
    }
}

pub(crate) fn write_cur<T: Scalar>(
    path: &Path,
    job: &Job,
    tensors: &[Tensor<T>],
    curs: &[Cur<T>],
    method: Method<T>,
) -> Outcome<()> {
    let sections = sections(job, tensors, curs, &[method])?;
    Ok(tubal_io::write_atomic(path, page::page("CUR approximation", "", job, &sections))?)
}

/// `methods` are the best few at `rank`, best first.
pub(crate) fn write_comparison<T: Scalar>(
    path: &Path,
    job: &Job,
    tensors: &[Tensor<T>],
    rank: usize,
    methods: &[Method<T>],
) -> Outcome<()> {
    let best = &methods[0];
    let options = best.options.cur_options(rank, Arc::clone(&best.selector));
    let curs = job.blame(options.compute(&views(tensors), &best.transform))?;
    let lead = format!(
        "Within each rank the best method comes first. The pictures show the best at rank {rank}, {}.",
        best.label()
    );
    let sections = sections(job, tensors, &curs, methods)?;
    Ok(tubal_io::write_atomic(path, page::page("Transforms and selectors", &lead, job, &sections))?)
}

/// The pictures and the chart of each input. `curs` come from the first method.
fn sections<T: Scalar>(
    job: &Job,
    tensors: &[Tensor<T>],
    curs: &[Cur<T>],
    methods: &[Method<T>],
) -> Outcome<String> {
    let (first, views) = (&methods[0], views(tensors));
    let rank = curs[0].lateral().len().min(curs[0].horizontal().len());
    // The caller's own lists have no more indices to go on with.
    let reach = if first.selector.name() == "given" { rank } else { (2 * rank).max(POINTS) };
    let highest = tensors.iter().map(|x| x.shape()[0].min(x.shape()[1])).fold(reach, usize::min);
    let ranks = ranks_up_to(highest, rank);
    let errors = methods.iter().map(|it| {
        it.options.errors_by_rank(&views, &ranks, &it.transform, Arc::clone(&it.selector))
    });
    let errors = job.blame(errors.collect::<Result<Vec<_>, _>>())?;

    let mut html = String::new();
    for (at, ((input, x), cur)) in job.inputs.iter().zip(tensors).zip(curs).enumerate() {
        let curves = methods.iter().zip(&errors).map(|(method, by_rank)| Curve {
            label: method.label(),
            errors: by_rank.iter().map(|errors| errors[at]).collect(),
        });
        let is_unitary = first.transform.unitary_gain().is_some();
        let values =
            job.blame(is_unitary.then(|| singular_values(x, &first.transform)).transpose())?;
        let best = values.map(|values| Curve {
            label: format!("best possible under {} (truncated t-SVD)", first.transform_name),
            errors: ranks.iter().filter_map(|&rank| values.best_error(rank)).collect(),
        });
        let approximation = job.blame(cur.reconstruct())?;
        let error = job.blame(approximation.relative_distance(x))?;
        let chart = Chart { ranks: &ranks, curves: curves.collect(), best, shown: (rank, error) };
        let panels = panels::panels(at, input, x, &approximation, cur)?;
        html += &page::section(at, input, &panels, &chart.to_html(), cur);
    }
    Ok(html)
}

fn ranks_up_to(highest: usize, chosen: usize) -> Vec<usize> {
    let even = (1..=POINTS).map(|step| (step * highest).div_ceil(POINTS));
    let mut ranks: Vec<_> = even.chain([1, chosen]).collect();
    ranks.sort_unstable();
    ranks.dedup();
    ranks
}
