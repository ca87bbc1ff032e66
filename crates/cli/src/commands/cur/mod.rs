//! `tubal cur`.

mod size;

use std::cell::Cell;
use std::sync::Arc;

use clap::Args;
use clap::builder::PossibleValuesParser;
use tubal_cur::select::{self, Selector};
use tubal_cur::{Cur, CurOptions, ErrorAnalysis};
use tubal_decomp::LETTERS;
use tubal_io::ResultWriter;
use tubal_tensor_core::{Scalar, Tensor};

use self::size::CurSize;
use super::shared::curs::{Method, compare_options, estimate, report_sections};
use crate::arguments::{Factorizing, Images, Learning, Related, Report};
use crate::failure::Outcome;
use crate::job::{Computed, Job, Setup, Task, views};
use crate::output::table::{figure, joined, rank_range};
use crate::output::{Record, report};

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
  tubal cur smooth.npy --rank 20 --stable --out cur.npz
  tubal cur x.npy --lateral-indices 0,7,3 --horizontal-indices 2,5 --json")]
pub(crate) struct CurCommand {
    #[command(flatten)]
    tensors: Related,
    #[command(flatten)]
    size: CurSize,
    /// How to choose the slices
    #[arg(long, value_name = "NAME", default_value = "tdeim", help_heading = "Slices")]
    #[arg(value_parser = PossibleValuesParser::new(select::NAMES))]
    select: String,
    /// Add a form that is not held back near √ε, for smooth tensors [default: if --tol needs it]
    #[arg(long, help_heading = "Slices")]
    stable: bool,
    #[command(flatten)]
    factorizing: Factorizing,
    #[command(flatten)]
    learning: Learning,
    #[command(flatten)]
    images: Images,
    #[command(flatten)]
    report: Report,
    /// Work out the error bound and the best possible error, for the cost of an exact CUR
    /// [default: if the selector used an exact decomposition]
    #[arg(long, help_heading = "Output")]
    bounds: bool,
    /// Measure the error only
    #[arg(long, conflicts_with = "bounds", help_heading = "Output")]
    no_bounds: bool,
}

impl Task for CurCommand {
    fn setup(&self) -> Setup<'_> {
        Setup::new(self.tensors.sources(), &self.factorizing.algebra).learning(&self.learning)
    }

    fn run<T: Scalar>(&self, job: &mut Job) -> Outcome<()> {
        let (Factorizing { algebra, cutoff, sketching }, report) =
            (&self.factorizing, &self.report.report);
        let selector: Arc<dyn Selector<T>> = match self.size.given(&job.inputs)? {
            Some(given) => Arc::new(given),
            None => job.inputs.explain(select::named(&self.select, job.seed.value()))?,
        };
        let (name, decomposes) = (selector.name(), selector.basis_width(1) > 0);
        let sketch = job.sketch(sketching, decomposes);
        if sketching.randomized && !decomposes {
            job.summary()
                .warn(format!("--randomized has no effect: {name} needs no decomposition"));
        }
        job.seed.note_use(selector.is_random());
        let mut options = self.size.options(&job.inputs)?.selector(Arc::clone(&selector));
        options = cutoff.apply(options, CurOptions::rank_cutoff);
        options = sketch.into_iter().fold(options, CurOptions::randomized);
        options = if self.stable { options.stable() } else { options };
        let with_bounds = self.bounds || (decomposes && sketch.is_none() && !self.no_bounds);
        let pictures = job.claim_pictures(&self.images)?;
        job.targets.claim_report(report.as_deref())?;

        let multiplies_out = !pictures.is_empty() || report.is_some();
        let estimate =
            estimate(&job.inputs.shapes(), self.size.counts(), self.stable, multiplies_out);
        // A learned transform comes with the CURs that it was fitted to.
        let fitted = Cell::new(None);
        let Computed { tensors, result: curs, transform } = job.compute_fitted(
            (algebra, &self.learning),
            estimate,
            &|learn, x| {
                let (learned, curs) = learn.for_cur(x, &options)?;
                fitted.set(Some(curs));
                Ok(learned)
            },
            |x, transform| fitted.take().map_or_else(|| options.compute(&views(x), transform), Ok),
        )?;
        job.summary().word("selector", &name);
        let is_stable = curs[0].stable_form().is_some();
        job.summary().field("stable", is_stable);
        if is_stable {
            let why = if self.stable { "" } else { ", as C∗U∗R cannot reach --tol" };
            job.summary().facts.push(("form", format!("stable{why}")));
        }
        describe(job, &tensors, &curs, with_bounds)?;

        job.save_factors(algebra, ResultWriter::curs(&curs))?;
        let Job { inputs, journal, .. } = job;
        for (pictures, cur) in pictures.iter().zip(&curs) {
            if let Some(pictures) = pictures {
                journal.write(pictures.paths(), |_| {
                    pictures.write(&inputs.explain(cur.reconstruct())?)
                })?;
            }
        }
        let Some(path) = report else { return Ok(()) };
        let options = compare_options(cutoff, sketch);
        let options = if is_stable { options.stable() } else { options };
        let method =
            Method { transform_name: algebra.transform.to_string(), transform, selector, options };
        journal.write(&[path], |summary| {
            let sections = report_sections(inputs, &tensors, &curs, &[method])?;
            let words = ["CUR approximation", &inputs[0].source.to_string(), ""];
            Ok(tubal_io::write_atomic(path, report::page(words, summary, &sections))?)
        })
    }
}

fn describe<T: Scalar>(
    job: &mut Job,
    tensors: &[Tensor<T>],
    curs: &[Cur<T>],
    with_bounds: bool,
) -> Outcome<()> {
    let mut records = Vec::new();
    for (((input, x), cur), letter) in job.inputs.iter().zip(tensors).zip(curs).zip(LETTERS) {
        let analysis = job.inputs.explain(with_bounds.then(|| cur.analyze(x)).transpose())?;
        let error = analysis.map_or_else(|| cur.relative_error(x), |it| Ok(it.relative_error()));
        let record = with_analysis(input.error_record(x, job.inputs.explain(error)?), analysis);
        records.push(with_factors(record, cur));
        for (axis, indices) in [("lateral", cur.lateral()), ("horizontal", cur.horizontal())] {
            job.journal.summary.details.push((format!("{letter} {axis}"), abridged(indices)));
        }
    }
    job.summary().records("tensors", 1, records);
    Ok(())
}

fn with_analysis(record: Record, analysis: Option<ErrorAnalysis>) -> Record {
    let best = analysis.and_then(|analysis| analysis.best_error());
    let bound = analysis.and_then(|analysis| analysis.bound());
    record
        .optional("best_error", best)
        .cell("best possible", best.map(figure))
        .optional("error_bound", bound)
        // A tensor of zeros has the relative error 1, so a larger bound says nothing.
        .cell("bound", bound.filter(|&bound| bound <= 1.0).map(figure))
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
