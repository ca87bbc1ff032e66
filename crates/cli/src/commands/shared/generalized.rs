//! The options of `gsvd` and `rsvd`.

use clap::Args;
use tubal_decomp::Sketch;
use tubal_tensor_core::Shape;

use super::BOTH_AXES;
use super::values::Leading;
use crate::arguments::{Factorizing, values};
use crate::failure::{Failure, Outcome};
use crate::job::Job;
use crate::job::memory::Estimate;

#[derive(Debug, Args)]
pub(crate) struct Generalized {
    /// Make u and v square
    #[arg(long)]
    pub(crate) full: bool,
    #[command(flatten)]
    pub(crate) factorizing: Factorizing,
    #[command(flatten)]
    pub(crate) leading: Leading,
    /// With --randomized: the tubal rank that the sketch of X aims at; it keeps the oversampling too
    #[arg(long, value_name = "R", value_parser = values::count, requires = "randomized")]
    #[arg(help_heading = "Sketching")]
    sketch_rank: Option<usize>,
}

impl Generalized {
    /// Checks the shapes, and returns the rank and the sketch if there are any.
    pub(crate) fn check(&self, job: &mut Job) -> Outcome<Option<(usize, Sketch)>> {
        if self.factorizing.sketching.randomized && self.sketch_rank.is_none() {
            return Err(Failure::usage(
                "--randomized needs a size for its sketch; give --sketch-rank",
            ));
        }
        let sketch = job.sketch(&self.factorizing.sketching);
        job.inputs.grouping()?;
        job.inputs.check_count("--sketch-rank", self.sketch_rank.unwrap_or(1), BOTH_AXES, 1)?;
        Ok(self.sketch_rank.zip(sketch))
    }

    /// The columns of an orthonormal factor with so many rows, beside a square one of this order.
    pub(crate) fn width(&self, rows: usize, order: usize) -> usize {
        if self.full { rows } else { rows.min(order) }
    }
}

/// The factors, and the inputs multiplied out again.
pub(crate) fn estimate(job: &Job, factors: &[Shape]) -> Estimate {
    Estimate::default().with_spectra(factors).copies(1.0, &job.inputs.shapes()).kernels(factors)
}
