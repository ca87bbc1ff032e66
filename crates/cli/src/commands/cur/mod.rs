//! `tubal cur`.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use clap::builder::PossibleValuesParser;
use tubal_cur::select::{self, Selector};
use tubal_cur::{Cur, CurOptions, ErrorAnalysis};
use tubal_io::ResultWriter;
use tubal_tensor_core::{Scalar, Shape, Tensor};

use super::Related;
use super::cur_size::CurSize;
use crate::arguments::{Algebra, RankCutoff, Sketching};
use crate::failure::Outcome;
use crate::job::{Computed, Job, Task};
use crate::memory::Estimate;
use crate::report::{self, Method};
use crate::summary::Record;
use crate::table::{figure, joined, rank_range};

/// Approximate one, two or three tensors by their own slices: X ≈ C∗U∗R
///
/// A pair shares its lateral indices. In a triplet, X shares its horizontal indices with Y and its
/// lateral ones with Z. The default selector finds the slices that set X apart from Y and Z; to
/// fit all the inputs well, use --select greedy.
#[derive(Debug, Args)]
#[command(override_usage = "tubal cur <X> [Y] [Z] (--rank <R> | --tol <E>) [OPTIONS]")]
#[command(after_help = "\
Examples:
  tubal cur photo.png --rank 60 --images out --report cur.html
  tubal cur a.png b.png --resize 256x256 --rank 60 --select greedy
  tubal cur scene.mat:cube --tol 0.03 --transform data --out cur.mat
  tubal cur x.npy --lateral-indices 0,7,3 --horizontal-indices 2,5 --json")]
pub(crate) struct CurCommand {
    #[command(flatten)]
    pub(super) tensors: Related,
    #[command(flatten)]
    size: CurSize,
    /// How to choose the slices
    #[arg(long, value_name = "NAME", default_value = "tdeim", help_heading = "Slices")]
    #[arg(value_parser = PossibleValuesParser::new(select::NAMES))]
    select: String,
    #[command(flatten)]
    pub(super) algebra: Algebra,
    #[command(flatten)]
    cutoff: RankCutoff,
    #[command(flatten)]
    sketching: Sketching,
    /// With image inputs: write each approximation into this folder as PNG
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    images: Option<PathBuf>,
    /// Write one self-contained HTML page
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    report: Option<PathBuf>,
    /// Work out the error bound and the best possible error, for the cost of an exact CUR
    /// [default: if the selector used an exact decomposition]
    #[arg(long, help_heading = "Output")]
    bounds: bool,
    /// Measure the error only
    #[arg(long, conflicts_with = "bounds", help_heading = "Output")]
    no_bounds: bool,
}

impl Task for CurCommand {
    fn run<T: Scalar>(&self, job: &mut Job) -> Outcome<()> {
        job.check_related()?;
        let selector: Arc<dyn Selector<T>> = match self.size.given(job)? {
            Some(given) => Arc::new(given),
            None => job.blame(select::named(&self.select, job.seed))?,
        };
        let (name, decomposes) = (selector.name(), selector.basis_width(1) > 0);
        let sketch = self.sketching.sketch(job.seed).filter(|_| decomposes);
        if self.sketching.randomized && !decomposes {
            let warning = format!("--randomized has no effect: {name} needs no decomposition");
            job.summary.warnings.push(warning);
        }
        job.note_sketch(sketch);
        job.note_seed_used(selector.is_random());
        let mut options = self.size.options(job)?.selector(Arc::clone(&selector));
        options = self.cutoff.apply(options, CurOptions::rank_cutoff);
        options = sketch.into_iter().fold(options, CurOptions::randomized);
        let with_bounds = self.bounds || (decomposes && sketch.is_none() && !self.no_bounds);
        let pictures = job.claim_pictures(self.images.as_deref())?;
        job.outputs.claim_report(self.report.as_deref())?;

        let multiplies_out = self.images.is_some() || self.report.is_some();
        let estimate = estimate(&job.shapes(), self.size.counts(), multiplies_out);
        let Computed { tensors, result: curs, transform } =
            job.compute(&self.algebra, estimate, |x, transform| options.compute(x, transform))?;
        job.summary.word("selector", &name);
        describe(job, &tensors, &curs, with_bounds)?;

        job.save_factors(&self.algebra, ResultWriter::curs(&curs))?;
        for (pictures, cur) in pictures.iter().zip(&curs) {
            if let Some(pictures) = pictures {
                job.write(|job| Ok(pictures.write(&job.blame(cur.reconstruct())?)?.to_vec()))?;
            }
        }
        let Some(path) = &self.report else { return Ok(()) };
        let transform_name = self.algebra.transform.to_string();
        let options = self.cutoff.for_comparisons(sketch);
        let method = Method { transform_name, transform, selector, options };
        job.write(|job| report::write_cur(path, job, &tensors, &curs, method).map(|()| vec![path]))
    }
}

/// The memory for CURs with these counts of slices, or with as many as there can be.
pub(super) fn estimate(
    shapes: &[Shape],
    counts: Option<[usize; 2]>,
    multiplies_out: bool,
) -> Estimate {
    let mut estimate = Estimate::default().kernels(shapes);
    for &[m, n, n3] in shapes {
        let [p, q] = counts.unwrap_or([m.min(n); 2]);
        estimate = estimate.with_spectra(&[[m, p, n3], [p, q, n3], [q, n, n3]]);
    }
    estimate.copies(if multiplies_out { 1.0 } else { 0.0 }, shapes)
}

fn describe<T: Scalar>(
    job: &mut Job,
    tensors: &[Tensor<T>],
    curs: &[Cur<T>],
    with_bounds: bool,
) -> Outcome<()> {
    let mut records = Vec::new();
    for (((input, x), cur), letter) in job.inputs.iter().zip(tensors).zip(curs).zip(['X', 'Y', 'Z'])
    {
        let analysis = job.blame(with_bounds.then(|| cur.analyze(x)).transpose())?;
        let error = analysis.map_or_else(|| cur.relative_error(x), |it| Ok(it.relative_error()));
        let record = with_analysis(input.error_record(x, job.blame(error)?), analysis);
        records.push(with_factors(record, cur));
        for (axis, indices) in [("lateral", cur.lateral()), ("horizontal", cur.horizontal())] {
            job.summary.details.push((format!("{letter} {axis}"), abridged(indices)));
        }
    }
    job.summary.records("tensors", 1, records);
    Ok(())
}

fn with_analysis(record: Record, analysis: Option<ErrorAnalysis>) -> Record {
    let best = analysis.and_then(|analysis| analysis.best_error());
    let bound = analysis.and_then(|analysis| analysis.bound());
    record
        .optional("best_error", best)
        .cell("best possible", best.map(figure))
        .optional("error_bound", bound)
        .cell("bound", bound.map(figure))
        .optional("eta_lateral", analysis.map(|analysis| analysis.eta_lateral()))
        .optional("eta_horizontal", analysis.map(|analysis| analysis.eta_horizontal()))
}

fn with_factors<T: Scalar>(record: Record, cur: &Cur<T>) -> Record {
    let ranks = cur.ranks().unwrap_or_default();
    let [c, r] = [0, 1].map(|side| ranks.iter().map(|ranks| ranks[side]).collect::<Vec<_>>());
    let entries: usize = cur.shape().iter().product();
    let share = 100.0 * cur.stored_numbers() as f64 / entries as f64;
    record
        .field("lateral", cur.lateral())
        .field("horizontal", cur.horizontal())
        .cell("slices", format!("{}, {}", cur.lateral().len(), cur.horizontal().len()))
        .cell("ranks of C, R", format!("{}, {}", rank_range(&c), rank_range(&r)))
        .field("c_multi_rank", c)
        .field("r_multi_rank", r)
        .field("stored_numbers", cur.stored_numbers())
        .cell("stored", format!("{share:.1}%"))
}

fn abridged(indices: &[usize]) -> String {
    const SHOWN: usize = 12;
    match indices.split_at_checked(SHOWN) {
        Some((first, rest)) if rest.len() > 4 => {
            format!("{} and {} more (see --json)", joined(first, " "), rest.len())
        }
        _ => joined(indices, " "),
    }
}
