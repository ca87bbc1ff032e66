//! `tubal gsvd`.

use clap::Args;
use tubal_cur::CurWarning;
use tubal_decomp::GsvdOptions;
use tubal_io::{ResultWriter, Source};
use tubal_tensor_core::{Real, Scalar};

use super::shared::describe_factors;
use super::shared::generalized::{Generalized, estimate};
use crate::arguments::{BackgroundUnits, Factorizing, First, values};
use crate::failure::Outcome;
use crate::job::{Job, Setup, Task};
use crate::output::table::{joined, rank_range, short_figure};

/// The generalized t-SVD of a pair: X = u∗c∗zᴴ, Y = v∗s∗zᴴ
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  tubal gsvd x.npy y.npy --out gsvd.npz
  tubal gsvd data.mat:signal data.mat:noise --balanced --json
  tubal gsvd x.npy y.npy --randomized --sketch-rank 20 --out gsvd.mat")]
pub(crate) struct GsvdCommand {
    #[command(flatten)]
    first: First,
    /// It has X's number of columns
    #[arg(value_parser = values::source())]
    y: Source,
    /// Keep X's units in c and Y's in s: (c/a)² + (s/b)² = 1 for the weights a and b
    #[arg(long)]
    balanced: bool,
    #[command(flatten)]
    units: BackgroundUnits,
    #[command(flatten)]
    shared: Generalized,
}

impl Task for GsvdCommand {
    fn setup(&self) -> Setup<'_> {
        let setup = Setup::new([&self.first.x, &self.y], &self.shared.factorizing.algebra);
        Setup { in_background_units: self.units.background_units, ..setup }
    }

    fn run<T: Scalar>(&self, job: &mut Job) -> Outcome<()> {
        let (shared, Factorizing { algebra, cutoff, .. }) =
            (&self.shared, &self.shared.factorizing);
        let mut options = cutoff.apply(GsvdOptions::new(), GsvdOptions::rank_cutoff);
        options = shared.check(job)?.map_or(options, |(rank, by)| options.randomized(rank, by));
        options = if shared.full { options.full() } else { options };
        options = if self.balanced { options.balanced() } else { options };
        let ([m, n, n3], [d, ..]) = (job.inputs[0].shape, job.inputs[1].shape);
        let [p, q] = [m, d].map(|rows| shared.width(rows, n));
        let factors = [[m, p], [p, n], [d, q], [q, n], [n, n]].map(|[a, b]| [a, b, n3]);

        let done = job.compute::<T, _, _>(algebra, estimate(job, &factors), |x, t| {
            options.compute(&x[0], &x[1], t)
        })?;
        let gsvd = &done.result;
        let ranks = |tensor: usize| gsvd.ranks().iter().map(|ranks| ranks[tensor]).collect();
        let (joint, weights): (Vec<_>, _) = (ranks(2), gsvd.weights());
        job.summary().fact("joint_multi_rank", &joint[..], rank_range(&joint));
        job.summary().fact("weights", &weights[..], joined(weights.map(short_figure), ", "));
        describe_factors(job, &done.tensors, || gsvd.reconstruct(), ranks)?;
        shared.leading.describe(job.summary(), "ratios", gsvd.values(), |&[c, s]| {
            if s > T::Real::ZERO {
                c.as_f64() / s.as_f64()
            } else if c > s {
                f64::INFINITY
            } else {
                0.0
            }
        });
        job.summary().pass_on(gsvd.warnings());
        if algebra.numbers.standardize {
            job.summary().pass_on(CurWarning::of_own_deviations(2));
        }
        job.save_factors(algebra, ResultWriter::gsvd(gsvd))
    }
}
