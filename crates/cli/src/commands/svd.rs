//! `tubal svd`.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use tubal_decomp::SvdOptions;
use tubal_io::{ResultWriter, Source};
use tubal_tensor_core::Scalar;

use super::BOTH_AXES;
use super::generalized::factor_records;
use crate::arguments::{Algebra, RankCutoff, Sketching};
use crate::failure::{Failure, Outcome};
use crate::job::{Job, Task};
use crate::memory::Estimate;
use crate::values;

/// The t-SVD X = u∗s∗vᴴ: thin, truncated or full
#[derive(Debug, Args)]
#[command(group = ArgGroup::new("extent").args(["rank", "tol", "energy", "full"]))]
#[command(after_help = "\
Examples:
  tubal svd cube.npy --out svd.npz
  tubal svd photo.png --tol 0.05 --transform dct --images out
  tubal svd frames --rank 20 --randomized --seed 1 --out svd.mat")]
pub(crate) struct SvdCommand {
    /// A file, a folder of frames, or PATH:NAME
    #[arg(value_parser = values::source())]
    pub(super) x: Source,
    /// Truncate to this tubal rank
    #[arg(long, value_name = "R", value_parser = values::count)]
    rank: Option<usize>,
    /// Truncate to the smallest tubal rank whose relative error is at most this
    #[arg(long, value_name = "E", value_parser = values::error)]
    tol: Option<f64>,
    /// Keep the largest values, in whichever slices, that hold this fraction of ‖X‖²
    #[arg(long, value_name = "F", value_parser = values::fraction, conflicts_with = "randomized")]
    energy: Option<f64>,
    /// Make u and v square
    #[arg(long, conflicts_with = "randomized")]
    full: bool,
    #[command(flatten)]
    pub(super) algebra: Algebra,
    #[command(flatten)]
    cutoff: RankCutoff,
    #[command(flatten)]
    sketching: Sketching,
    /// With an image input: write the approximation into this folder as PNG
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    images: Option<PathBuf>,
}

impl SvdCommand {
    fn options(&self, seed: u64) -> Outcome<SvdOptions> {
        let mut options = self.cutoff.apply(SvdOptions::new(), SvdOptions::rank_cutoff);
        options = self.rank.map_or(options, |rank| options.rank(rank));
        options = self.tol.map_or(options, |error| options.max_error(error));
        options = self.energy.map_or(options, |fraction| options.energy(fraction));
        options = if self.full { options.full() } else { options };
        match self.sketching.sketch(seed) {
            Some(_) if self.rank.is_none() && self.tol.is_none() => Err(Failure::usage(
                "--randomized needs a size for its sketch; give --rank or --tol",
            )),
            sketch => Ok(sketch.map_or(options, |sketch| options.randomized(sketch))),
        }
    }
}

impl Task for SvdCommand {
    fn run<T: Scalar>(&self, job: &mut Job) -> Outcome<()> {
        let options = self.options(job.seed)?;
        job.note_sketch(self.sketching.sketch(job.seed));
        job.check_count("--rank", self.rank.unwrap_or(1), BOTH_AXES, 1)?;
        let pictures = job.claim_pictures(self.images.as_deref())?;
        let shape @ [m, n, n3] = job.inputs[0].shape;
        let [p, q] = if self.full { [m, n] } else { [self.rank.unwrap_or(m.min(n)); 2] };
        let factors = [[m, p, n3], [p, q, n3], [n, q, n3]];
        let estimate =
            Estimate::default().with_spectra(&factors).with_spectra(&[shape]).kernels(&[shape]);

        let done =
            job.compute::<T, _, _>(&self.algebra, estimate, |x, t| options.compute(x[0], t))?;
        let svd = &done.result;
        let approximation = [job.blame(svd.reconstruct())?];
        let [rows, columns, _] = svd.s().shape();
        job.summary.fact("rank", rows.min(columns), rows.min(columns).to_string());
        let ranks = |_| svd.values().multi_rank();
        let records = factor_records(job, &done.tensors, &approximation, ranks)?;
        job.summary.records("tensors", 1, records);
        job.save_factors(&self.algebra, ResultWriter::svd(svd))?;
        for pictures in pictures.iter().flatten() {
            job.write(|_| Ok(pictures.write(&approximation[0])?.to_vec()))?;
        }
        Ok(())
    }
}
