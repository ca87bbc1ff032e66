//! `tubal gsvd` and `tubal rsvd`.

use clap::Args;
use tubal_decomp::{GsvdOptions, RsvdOptions, Sketch};
use tubal_io::{ResultWriter, Source};
use tubal_tensor_core::{Scalar, Shape, Tensor};

use super::BOTH_AXES;
use crate::arguments::{Algebra, RankCutoff, Sketching};
use crate::failure::{Failure, Outcome};
use crate::job::{Job, Task};
use crate::memory::Estimate;
use crate::summary::Record;
use crate::table::{figure, joined, rank_range, short_figure};
use crate::values;

#[derive(Debug, Args)]
pub(super) struct Shared {
    /// Make u and v square
    #[arg(long)]
    full: bool,
    #[command(flatten)]
    pub(super) algebra: Algebra,
    #[command(flatten)]
    cutoff: RankCutoff,
    #[command(flatten)]
    sketching: Sketching,
    /// With --randomized: the tubal rank that the sketch of X aims at; it keeps the oversampling too
    #[arg(long, value_name = "R", value_parser = values::count, requires = "randomized")]
    #[arg(help_heading = "Sketching")]
    sketch_rank: Option<usize>,
}

impl Shared {
    /// Checks the shapes, and returns the rank and the sketch if there are any.
    fn check(&self, job: &mut Job) -> Outcome<Option<(usize, Sketch)>> {
        if self.sketching.randomized && self.sketch_rank.is_none() {
            return Err(Failure::usage(
                "--randomized needs a size for its sketch; give --sketch-rank",
            ));
        }
        job.note_sketch(self.sketching.sketch(job.seed));
        job.check_related()?;
        job.check_count("--sketch-rank", self.sketch_rank.unwrap_or(1), BOTH_AXES, 1)?;
        Ok(self.sketch_rank.zip(self.sketching.sketch(job.seed)))
    }

    /// The columns of an orthonormal factor with so many rows, beside a square one of this order.
    fn width(&self, rows: usize, order: usize) -> usize {
        if self.full { rows } else { rows.min(order) }
    }
}

/// The factors, and the inputs multiplied out again.
fn estimate(job: &Job, factors: &[Shape]) -> Estimate {
    Estimate::default().with_spectra(factors).copies(1.0, &job.shapes()).kernels(factors)
}

/// The generalized t-SVD of a pair: X = u∗c∗zᴴ, Y = v∗s∗zᴴ
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  tubal gsvd x.npy y.npy --out gsvd.npz
  tubal gsvd data.mat:signal data.mat:noise --balanced --json
  tubal gsvd x.npy y.npy --randomized --sketch-rank 20 --out gsvd.mat")]
pub(crate) struct GsvdCommand {
    /// A file, a folder of frames, or PATH:NAME
    #[arg(value_parser = values::source())]
    pub(super) x: Source,
    /// It has X's number of columns
    #[arg(value_parser = values::source())]
    pub(super) y: Source,
    /// Keep X's units in c and Y's in s: (c/a)² + (s/b)² = 1 for the weights a and b
    #[arg(long)]
    balanced: bool,
    #[command(flatten)]
    pub(super) shared: Shared,
}

impl Task for GsvdCommand {
    fn run<T: Scalar>(&self, job: &mut Job) -> Outcome<()> {
        let shared = &self.shared;
        let mut options = shared.cutoff.apply(GsvdOptions::new(), GsvdOptions::rank_cutoff);
        options = shared.check(job)?.map_or(options, |(rank, by)| options.randomized(rank, by));
        options = if shared.full { options.full() } else { options };
        options = if self.balanced { options.balanced() } else { options };
        let ([m, n, n3], [d, ..]) = (job.inputs[0].shape, job.inputs[1].shape);
        let [p, q] = [m, d].map(|rows| shared.width(rows, n));
        let factors = [[m, p], [p, n], [d, q], [q, n], [n, n]].map(|[a, b]| [a, b, n3]);

        let done = job.compute::<T, _, _>(&shared.algebra, estimate(job, &factors), |x, t| {
            options.compute(x[0], x[1], t)
        })?;
        let gsvd = &done.result;
        let ranks = |tensor: usize| gsvd.ranks().iter().map(|ranks| ranks[tensor]).collect();
        let records = factor_records(job, &done.tensors, &job.blame(gsvd.reconstruct())?, ranks)?;
        let (joint, weights): (Vec<_>, _) = (ranks(2), gsvd.weights());
        job.summary.fact("joint_multi_rank", &joint[..], rank_range(&joint));
        job.summary.fact("weights", &weights[..], joined(weights.map(short_figure), ", "));
        job.summary.records("tensors", 1, records);
        if !self.balanced && weights != [1.0; 2] {
            let warning = "X and Y are so far apart in size that the result is as with --balanced";
            job.summary.warnings.push(warning.into());
        }
        job.save_factors(&shared.algebra, ResultWriter::gsvd(gsvd))
    }
}

/// The restricted t-SVD of a triplet: X = l∗d1∗wᴴ, Y = l∗d2∗uᴴ, Z = v∗d3∗wᴴ
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  tubal rsvd x.npy y.npy z.npy --out rsvd.npz
  tubal rsvd x.npy y.npy z.npy --randomized --sketch-rank 20 --json")]
pub(crate) struct RsvdCommand {
    /// A file, a folder of frames, or PATH:NAME
    #[arg(value_parser = values::source())]
    pub(super) x: Source,
    /// It has X's number of rows
    #[arg(value_parser = values::source())]
    pub(super) y: Source,
    /// It has X's number of columns
    #[arg(value_parser = values::source())]
    pub(super) z: Source,
    #[command(flatten)]
    pub(super) shared: Shared,
}

impl Task for RsvdCommand {
    fn run<T: Scalar>(&self, job: &mut Job) -> Outcome<()> {
        let shared = &self.shared;
        let mut options = shared.cutoff.apply(RsvdOptions::new(), RsvdOptions::rank_cutoff);
        options = shared.check(job)?.map_or(options, |(rank, by)| options.randomized(rank, by));
        options = if shared.full { options.full() } else { options };
        let shapes = job.shapes();
        let ([m, n, n3], e, d) = (shapes[0], shapes[1][1], shapes[2][0]);
        let (p, q) = (shared.width(e, m), shared.width(d, n));
        let factors = [[m, m], [n, n], [e, p], [d, q], [m, n], [m, p], [q, n]];
        let estimate = estimate(job, &factors.map(|[a, b]| [a, b, n3]));

        let done = job.compute::<T, _, _>(&shared.algebra, estimate, |x, t| {
            options.compute(x[0], x[1], x[2], t)
        })?;
        let rsvd = &done.result;
        let ranks = |tensor: usize| rsvd.ranks().iter().map(|ranks| ranks[tensor]).collect();
        let records = factor_records(job, &done.tensors, &job.blame(rsvd.reconstruct())?, ranks)?;
        job.summary.fact("residual", rsvd.residual(), figure(rsvd.residual()));
        job.summary.records("tensors", 1, records);
        job.save_factors(&shared.algebra, ResultWriter::rsvd(rsvd))
    }
}

/// For each input, the error of its factors multiplied out, and its numerical ranks.
pub(super) fn factor_records<T: Scalar>(
    job: &Job,
    tensors: &[Tensor<T>],
    products: &[Tensor<T>],
    multi_rank: impl Fn(usize) -> Vec<usize>,
) -> Outcome<Vec<Record>> {
    let record = |at: usize| {
        let error = job.blame(products[at].relative_distance(&tensors[at]))?;
        let (record, ranks) = (job.inputs[at].error_record(&tensors[at], error), multi_rank(at));
        Ok(record.cell("numerical rank", rank_range(&ranks)).field("multi_rank", ranks))
    };
    (0..tensors.len()).map(record).collect()
}
