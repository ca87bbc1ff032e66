//! Jobs that leave their inputs in their files: because those would not fit, or because few slices are read.

use bytesize::ByteSize;
use tubal_decomp::stream::{Passes, Stream};
use tubal_io::{FileTensor, ScalarType};
use tubal_tensor_core::Scalar;
use tubal_transform::Transform;

use super::Job;
use super::memory::Estimate;
use crate::arguments::Algebra;
use crate::failure::{Cause, Failure, Outcome};
use crate::output::Phase;

/// The command itself, its threads, and what the allocator holds on to.
const OVERHEAD: u64 = 24 << 20;
/// With less for its blocks, a pass would crawl.
const LEAST_FOR_BLOCKS: u64 = 1 << 20;

/// What a job holds beside its blocks, or else how its options must change to be streamed.
pub(crate) type Resident = Result<Estimate, &'static str>;

/// The inputs, open in their files, and the bytes that their blocks may take.
pub(crate) struct Streaming<T> {
    files: Vec<FileTensor<T>>,
    for_blocks: usize,
}

impl Job {
    /// The inputs as files that are read in pieces, or what stands against that.
    pub(crate) fn open_pieces<T: Scalar>(
        &self,
        algebra: &Algebra,
    ) -> Result<Vec<FileTensor<T>>, &'static str> {
        if algebra.transform.names().iter().any(|name| name.is_fitted()) {
            return Err("choose a --transform that is not fitted to the data");
        }
        if algebra.numbers.center || algebra.numbers.standardize {
            return Err("leave out --center and --standardize");
        }
        if self.skips_empty_tubes {
            return Err("leave out --skip-empty-tubes");
        }
        if self.in_background_units {
            return Err("leave out --background-units");
        }
        let open = |input: &super::inputs::Input| self.inputs.reader().open_pieces(&input.source);
        self.inputs
            .iter()
            .map(open)
            .collect::<Result<_, _>>()
            .map_err(|_| "save the input as .npy, HDF5 or NetCDF")
    }

    /// How to stream the job, if it would pass the limit in memory. `estimate` is as for [`Job::compute`].
    pub(crate) fn streaming<T: Scalar>(
        &mut self,
        algebra: &Algebra,
        estimate: Estimate,
        resident: Resident,
    ) -> Outcome<Option<Streaming<T>>> {
        let with_transform =
            |it: Estimate| it.transform(&algebra.transform, self.inputs.tube_len());
        let whole = with_transform(estimate).with_spectra(&self.inputs.shapes());
        if self.memory.allows::<T>(whole) || whole.is_mostly_transforms() {
            return Ok(None);
        }
        let refuse = |remedy: String| {
            Failure::input(format!(
                "{}: this job needs about {} of memory and the limit is {}; {remedy}",
                self.inputs.names().join(", "),
                ByteSize(whole.bytes::<T>()),
                ByteSize(self.memory.bytes)
            ))
        };
        let to_stream = |change| refuse(format!("raise --memory-limit, or to stream it, {change}"));
        let needed =
            with_transform(resident.map_err(to_stream)?).bytes::<T>().saturating_add(OVERHEAD);
        let files = self.open_pieces(algebra).map_err(to_stream)?;
        let least = needed.saturating_add(LEAST_FOR_BLOCKS);
        if self.memory.bytes < least {
            let least = ByteSize(least);
            return Err(refuse(format!(
                "streamed, it still needs {least}, so raise --memory-limit or lower the rank"
            )));
        }
        let for_chunks = files.iter().map(FileTensor::least_memory).max().unwrap_or(0);
        if self.memory.bytes - needed < for_chunks {
            self.journal.summary.warn_at_once(format!(
                "a compressed chunk is unpacked whole, so this job may take {}, beyond --memory-limit; \
                 store smaller chunks",
                ByteSize(needed.saturating_add(for_chunks))
            ));
        }
        Ok(Some(Streaming {
            files,
            for_blocks: (self.memory.bytes - needed).try_into().unwrap_or(usize::MAX),
        }))
    }

    /// Gives the warnings of inputs that are never read whole.
    pub(crate) fn warn_of_files<T: Scalar>(&mut self, files: &[FileTensor<T>]) {
        for (input, file) in self.inputs.iter().zip(files) {
            super::inputs::warn(&mut self.journal.summary, &input.source, file.warnings());
        }
    }

    /// The bytes that are left for sketches once blocks have a third of the limit.
    pub(crate) fn room_for_sketches(&self) -> u64 {
        self.memory.bytes.saturating_sub(OVERHEAD) / 3 * 2
    }

    /// As [`Job::compute`], for work that reads the inputs itself.
    pub(crate) fn compute_unread<T: Scalar, R, E: Into<Cause>>(
        &mut self,
        algebra: &Algebra,
        work: impl FnOnce(&Transform<T>) -> Result<R, E>,
    ) -> Outcome<R> {
        self.targets.claim_archive(algebra.out.as_deref())?;
        self.summary().word("transform", &algebra.transform);
        let recipe = self
            .recipes::<T>(std::slice::from_ref(&algebra.transform), &algebra.numbers)?
            .remove(0);
        self.summary().word("scalar", ScalarType::of::<T>());
        self.journal.timed(Phase::Compute, |journal| {
            let transform = journal.progress.watch(recipe.make(&[])?);
            recipe.describe(&transform, &mut journal.summary)?;
            self.inputs.explain(work(&transform))
        })
    }

    /// Runs `work` on passes over the files. It returns how many it made over each, and its result.
    pub(crate) fn stream<T: Scalar, R, E: Into<Cause>>(
        &mut self,
        algebra: &Algebra,
        Streaming { files, for_blocks }: Streaming<T>,
        work: impl FnOnce(&[&dyn Passes<T>], &Transform<T>) -> Result<(usize, R), E>,
    ) -> Outcome<R> {
        self.warn_of_files(&files);
        let streams: Vec<_> = files.iter().map(|file| Stream::new(file, for_blocks)).collect();
        let streams: Vec<_> = streams.iter().map(|stream| stream as _).collect();
        let (passes, result) =
            self.compute_unread(algebra, |transform| work(&streams, transform))?;
        let text = format!("in {passes} passes, to stay below {}", ByteSize(self.memory.bytes));
        self.summary().fact("streamed", true, text);
        self.summary().field("passes", passes);
        Ok(result)
    }
}

/// What a sketch of this rank holds, with the factors that come of it.
pub(crate) fn of_sketch([n1, n2, n3]: [usize; 3], width: usize) -> Estimate {
    Estimate::default().copies(6.0, &[[n1.saturating_add(n2), width.min(n1).min(n2), n3]])
}
