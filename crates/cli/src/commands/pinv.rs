//! `tubal pinv`.

use clap::Args;
use tubal_decomp::SolveOptions;
use tubal_io::Source;
use tubal_tensor_core::Scalar;

use super::shared::finish_tensor;
use crate::arguments::{Algebra, RankCutoff, values};
use crate::failure::Outcome;
use crate::job::memory::Estimate;
use crate::job::{Job, Setup, Task};
use crate::output::table::rank_range;

/// The Moore–Penrose pseudoinverse of a tensor
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  tubal pinv a.npy --out inverse.npz
  tubal pinv noisy.mat:a --rank-cutoff 1e-6 --out inverse.mat")]
pub(crate) struct PinvCommand {
    /// A file, a folder of frames, or PATH:NAME
    #[arg(value_parser = values::source())]
    a: Source,
    #[command(flatten)]
    algebra: Algebra,
    #[command(flatten)]
    cutoff: RankCutoff,
}

impl Task for PinvCommand {
    fn setup(&self) -> Setup<'_> {
        Setup { allows_centering: false, ..Setup::new([&self.a], &self.algebra) }
    }

    fn run<T: Scalar>(&self, job: &mut Job) -> Outcome<()> {
        let (options, shapes) = (
            self.cutoff.apply(SolveOptions::new(), SolveOptions::rank_cutoff),
            job.inputs.shapes(),
        );
        let estimate =
            Estimate::default().with_spectra(&shapes).copies(1.0, &shapes).kernels(&shapes);
        let done =
            job.compute::<T, _, _>(&self.algebra, estimate, |x, t| options.pinv(&x[0], t))?;
        let ranks = done.result.multi_rank();
        let record = job.inputs[0].record().field("multi_rank", ranks);
        job.summary().records("tensors", 1, vec![record.cell("numerical rank", rank_range(ranks))]);
        job.summary().pass_on(done.result.warnings());
        finish_tensor(job, &self.algebra, &done, done.result.tensor())
    }
}
