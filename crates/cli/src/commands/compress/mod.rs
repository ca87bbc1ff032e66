//! `tubal compress`, which counts numbers, or bytes with `--pack`.

mod pack;

use clap::{ArgGroup, Args};
use tubal_decomp::{CompactTsvd, CompressOptions, Sketch, allocate};
use tubal_io::{PackOptions, ResultWriter};
use tubal_learn::rivals;
use tubal_tensor_core::{Scalar, Tensor};

use self::pack::TransformSource;
use super::shared::storage::{self, Entrant};
use crate::arguments::{Algebra, First, Images, Learning, Report, Skipping, values};
use crate::failure::Outcome;
use crate::job::memory::Estimate;
use crate::job::streaming::of_sketch;
use crate::job::{Computed, Job, Setup, Task};
use crate::output::Phase;
use crate::output::report::{self, Gallery};
use crate::output::table::short_figure;

/// Compress a tensor by a t-SVD in which each transformed slice keeps its own rank
#[derive(Debug, Args)]
#[command(group = ArgGroup::new("size").required(true).args(["ratio", "tol"]))]
#[command(after_help = "\
Examples:
  tubal compress cube.npy --pack --tol 0.01 --out cube.npz
  tubal compress cube.npy --ratio 20 --transform learned --out cube.npz
  tubal compress photo.png --tol 0.05 --transform dct --images out --report photo.html
  tubal compress film.npy --axes 1,2,0,3 --ratio 10 --transform dct --f32 --out film.npz")]
pub(crate) struct CompressCommand {
    #[command(flatten)]
    first: First,
    /// Store at most 1/Q of the input's numbers, or with --pack of its bytes
    #[arg(long, value_name = "Q", value_parser = values::ratio)]
    ratio: Option<f64>,
    /// Store as few as give a relative error of at most this
    #[arg(long, value_name = "E", value_parser = values::error)]
    tol: Option<f64>,
    /// Round and entropy-code the result, for the fewest bytes. The default transform is then the better of data and dct
    #[arg(long)]
    pack: bool,
    // Before `algebra`, which takes the value and its source out of the matches.
    #[command(flatten)]
    transform_source: TransformSource,
    #[command(flatten)]
    algebra: Algebra,
    #[command(flatten)]
    skipping: Skipping,
    #[command(flatten)]
    learning: Learning,
    #[command(flatten)]
    images: Images,
    #[command(flatten)]
    report: Report,
}

impl CompressCommand {
    fn finish<T: Scalar>(
        &self,
        job: &mut Job,
        compact: &CompactTsvd<T>,
        x: Option<&Tensor<T>>,
        error: f64,
    ) -> Outcome<()> {
        let (record, ratio) = (job.inputs[0].error_record(x, error), compact.ratio());
        let record = record
            .field("ratio", ratio)
            .cell("ratio", ratio.is_finite().then(|| short_figure(ratio)));
        let record = storage::with_ranks(record, compact.stored_numbers(), compact.multi_rank());
        job.summary().records("tensors", 1, vec![record]);
        let bytes = (compact.stored_numbers() * size_of::<T::Real>()) as u64;
        if let Some(hint) = PackOptions::hint(bytes, job.inputs[0].info.data_bytes()) {
            job.summary().details.push(("hint".into(), format!("{hint} (--pack)")));
        }
        job.save_factors(&self.algebra, ResultWriter::compact(compact))
    }
}

impl Task for CompressCommand {
    fn setup(&self) -> Setup<'_> {
        Setup::new([&self.first.x], &self.algebra).skipping(&self.skipping).learning(&self.learning)
    }

    fn run<T: Scalar>(&self, job: &mut Job) -> Outcome<()> {
        if self.pack {
            return self.pack::<T>(job);
        }
        let by_ratio = CompressOptions::ratio(self.ratio.unwrap_or(1.0));
        let tol = job.skip_empty_tubes::<T>(&self.algebra.numbers, self.tol)?;
        let options = tol.map_or(by_ratio, CompressOptions::max_error);
        let (pictures, shapes) = (job.claim_pictures(&self.images)?, job.inputs.shapes());
        job.targets.claim_report(self.report.report.as_deref())?;
        let estimate = Estimate::default().copies(2.0, &shapes).kernels(&shapes);

        // The widest sketch that fits, with its oversampling.
        let per_column = of_sketch(shapes[0], 1).bytes::<T>().max(1);
        let width = usize::try_from(job.room_for_sketches() / per_column).unwrap_or(usize::MAX);
        let width = width.max(Sketch::DEFAULT_OVERSAMPLING + 1);
        let resident = match pictures.is_empty() && self.report.report.is_none() {
            true => Ok(of_sketch(shapes[0], width)),
            false => Err("leave out --images and --report"),
        };
        if let Some(streaming) = job.streaming::<T>(&self.algebra, estimate, resident)? {
            let sketch = Sketch::new().power_iterations(1).seed(job.settings.use_seed());
            let highest_rank = width - Sketch::DEFAULT_OVERSAMPLING;
            let found = job.stream(&self.algebra, streaming, |x, t| {
                options.streamed(x[0], sketch, highest_rank, t).map(|it| (it.passes(), it))
            })?;
            return self.finish(job, found.result(), None, found.relative_error());
        }

        let Computed { tensors, result: compact, transform } = job.compute_fitted::<T, _, _>(
            (&self.algebra, &self.learning),
            estimate,
            &|learn, x| learn.for_compression(x, options),
            |x, transform| options.compute(&x[0], transform),
        )?;
        let x = &tensors[0];
        let (approximation, error) = job.journal.timed(Phase::Measure, |_| {
            let approximation = job.inputs.explain(compact.reconstruct())?;
            job.inputs
                .explain(job.inputs[0].error(&approximation, x))
                .map(|error| (approximation, error))
        })?;
        self.finish(job, &compact, Some(x), error)?;
        let approximation = job.inputs[0].shown(&approximation);
        for pictures in pictures.iter().flatten() {
            job.journal.write(pictures.paths(), |_| pictures.write(&approximation))?;
        }
        let (Some(path), Job { inputs, journal, .. }) = (&self.report.report, job) else {
            return Ok(());
        };
        journal.write(&[path], |summary| {
            let ratio = compact.ratio().clamp(1.0, x.len() as f64);
            let (input, ratios) = (&inputs[0], storage::ratios_around(&[ratio]));
            let entrant = Entrant {
                name: self.algebra.transform.to_string(),
                allocation: inputs.explain(allocate(x, &[options], &transform))?.remove(0),
                x: x.view(),
                transform,
            };
            let rivals = inputs.explain(rivals(x, &ratios))?;
            let chart = storage::chart(inputs, &[&entrant], &rivals, &ratios, (ratio, error))?;
            let gallery =
                Gallery::comparing(0, &input.info, &input.shown(x), &approximation)?.to_html();
            let body = [gallery, chart, entrant.card()?].concat();
            let name = input.source.to_string();
            let section = report::section(&format!("X: {name}"), &input.shape, &body);
            Ok(tubal_io::write_atomic(
                path,
                report::page(["Compression", &name, ""], summary, &section),
            )?)
        })
    }
}
