//! `tubal rsvd`.

use clap::Args;
use tubal_decomp::RsvdOptions;
use tubal_io::{ResultWriter, Source};
use tubal_tensor_core::Scalar;

use super::shared::describe_factors;
use super::shared::generalized::{Generalized, estimate};
use crate::arguments::{Factorizing, First, values};
use crate::failure::Outcome;
use crate::job::{Job, Setup, Task};
use crate::output::table::figure;

/// The restricted t-SVD of a triplet: X = l∗d1∗wᴴ, Y = l∗d2∗uᴴ, Z = v∗d3∗wᴴ
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  tubal rsvd x.npy y.npy z.npy --out rsvd.npz
  tubal rsvd x.npy y.npy z.npy --randomized --sketch-rank 20 --json")]
pub(crate) struct RsvdCommand {
    #[command(flatten)]
    first: First,
    /// It has X's number of rows
    #[arg(value_parser = values::source())]
    y: Source,
    /// It has X's number of columns
    #[arg(value_parser = values::source())]
    z: Source,
    #[command(flatten)]
    shared: Generalized,
}

impl Task for RsvdCommand {
    fn setup(&self) -> Setup<'_> {
        Setup::new([&self.first.x, &self.y, &self.z], &self.shared.factorizing.algebra)
    }

    fn run<T: Scalar>(&self, job: &mut Job) -> Outcome<()> {
        let (shared, Factorizing { algebra, cutoff, .. }) =
            (&self.shared, &self.shared.factorizing);
        let mut options = cutoff.apply(RsvdOptions::new(), RsvdOptions::rank_cutoff);
        options = shared.check(job)?.map_or(options, |(rank, by)| options.randomized(rank, by));
        options = if shared.full { options.full() } else { options };
        let shapes = job.inputs.shapes();
        let ([m, n, n3], e, d) = (shapes[0], shapes[1][1], shapes[2][0]);
        let (p, q) = (shared.width(e, m), shared.width(d, n));
        let factors = [[m, m], [n, n], [e, p], [d, q], [m, n], [m, p], [q, n]];
        let estimate = estimate(job, &factors.map(|[a, b]| [a, b, n3]));

        let done = job.compute::<T, _, _>(algebra, estimate, |x, t| {
            options.compute(&x[0], &x[1], &x[2], t)
        })?;
        let rsvd = &done.result;
        let ranks = |tensor: usize| rsvd.ranks().iter().map(|ranks| ranks[tensor]).collect();
        job.summary().fact("residual", rsvd.residual(), figure(rsvd.residual()));
        describe_factors(job, &done.tensors, || rsvd.reconstruct(), ranks)?;
        shared.leading.describe(job.summary(), "values", rsvd.values(), |&value| value);
        job.summary().pass_on(rsvd.warnings());
        job.save_factors(algebra, ResultWriter::rsvd(rsvd))
    }
}
