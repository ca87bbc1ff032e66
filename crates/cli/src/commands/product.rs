//! `tubal product`.

use clap::Args;
use tubal_io::Source;
use tubal_tensor_core::Scalar;

use super::shared::finish_tensor;
use crate::arguments::{Algebra, values};
use crate::failure::{Failure, Outcome};
use crate::job::memory::Estimate;
use crate::job::{Job, Setup, Task};

/// Multiply two tensors: A∗B
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  tubal product a.npy b.npy --out ab.npz
  tubal product ab.npz:result c.mat --transform dct --out abc.mat")]
pub(crate) struct ProductCommand {
    /// A file, a folder of frames, or PATH:NAME
    #[arg(value_parser = values::source())]
    a: Source,
    /// It has as many rows as A has columns
    #[arg(value_parser = values::source())]
    b: Source,
    #[command(flatten)]
    algebra: Algebra,
}

impl Task for ProductCommand {
    fn setup(&self) -> Setup<'_> {
        Setup { allows_centering: false, ..Setup::new([&self.a, &self.b], &self.algebra) }
    }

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
        let done = job.compute::<T, _, _>(&self.algebra, estimate, |x, t| {
            t.product(x.remove(0), x.remove(0))
        })?;
        job.journal.summary.records("tensors", 1, job.inputs.records());
        finish_tensor(job, &self.algebra, &done, &done.result)
    }
}
