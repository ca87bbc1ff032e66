//! `tubal product` and `tubal pinv`.

use clap::Args;
use tubal_decomp::SolveOptions;
use tubal_io::{ResultWriter, Source};
use tubal_tensor_core::{Scalar, Tensor};
use tubal_transform::Transform;

use crate::arguments::{Algebra, RankCutoff};
use crate::failure::{Failure, Outcome};
use crate::job::{Job, Task};
use crate::memory::Estimate;
use crate::table::{joined, rank_range};
use crate::values;

/// Multiply two tensors: A∗B
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  tubal product a.npy b.npy --out ab.npz
  tubal product ab.npz:result c.mat --transform dct --out abc.mat")]
pub(crate) struct ProductCommand {
    /// A file, a folder of frames, or PATH:NAME
    #[arg(value_parser = values::source())]
    pub(super) a: Source,
    /// It has as many rows as A has columns
    #[arg(value_parser = values::source())]
    pub(super) b: Source,
    #[command(flatten)]
    pub(super) algebra: Algebra,
}

impl Task for ProductCommand {
    fn run<T: Scalar>(&self, job: &mut Job) -> Outcome<()> {
        let ([m, columns, n3], [rows, n, _]) = (job.inputs[0].shape, job.inputs[1].shape);
        if columns != rows {
            return Err(Failure::input(format!(
                "{} has {columns} columns and {} has {rows} rows, but a product needs as many of \
                 each; check the order of the inputs",
                self.a, self.b
            )));
        }
        let estimate = Estimate::default().with_spectra(&[[m, n, n3]]);
        let done = job.compute_taking::<T, _, _>(&self.algebra, estimate, |x, t| {
            t.product(x.remove(0), x.remove(0))
        })?;
        job.summary.records("tensors", 1, job.inputs.iter().map(|input| input.record()).collect());
        finish(job, &self.algebra, &done.result, &done.transform)
    }
}

/// The Moore–Penrose pseudoinverse of a tensor
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  tubal pinv a.npy --out inverse.npz
  tubal pinv noisy.mat:a --rank-cutoff 1e-6 --out inverse.mat")]
pub(crate) struct PinvCommand {
    /// A file, a folder of frames, or PATH:NAME
    #[arg(value_parser = values::source())]
    pub(super) a: Source,
    #[command(flatten)]
    pub(super) algebra: Algebra,
    #[command(flatten)]
    cutoff: RankCutoff,
}

impl Task for PinvCommand {
    fn run<T: Scalar>(&self, job: &mut Job) -> Outcome<()> {
        let (options, shapes) =
            (self.cutoff.apply(SolveOptions::new(), SolveOptions::rank_cutoff), job.shapes());
        let estimate =
            Estimate::default().with_spectra(&shapes).copies(1.0, &shapes).kernels(&shapes);
        let done = job.compute::<T, _, _>(&self.algebra, estimate, |x, t| options.pinv(x[0], t))?;
        let ranks = done.result.multi_rank();
        let record = job.inputs[0].record().field("multi_rank", ranks);
        job.summary.records("tensors", 1, vec![record.cell("numerical rank", rank_range(ranks))]);
        finish(job, &self.algebra, done.result.tensor(), &done.transform)
    }
}

fn finish<T: Scalar>(
    job: &mut Job,
    algebra: &Algebra,
    result: &Tensor<T>,
    transform: &Transform<T>,
) -> Outcome<()> {
    job.summary.fact("result_shape", result.shape().to_vec(), joined(result.shape(), "×"));
    job.save(algebra, ResultWriter::tensor(result, transform))
}
