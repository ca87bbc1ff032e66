//! The steps of a computing subcommand: inspect the inputs, claim the targets, check the memory,
//! read, compute and write. Each part has a file; a [`Job`] holds them and keeps their order.

pub(crate) mod inputs;
pub(crate) mod memory;
mod seed;
pub(crate) mod targets;
pub(crate) mod transform;

use tubal_cur::CurError;
use tubal_decomp::Sketch;
use tubal_io::{ResultWriter, ScalarType, Source};
use tubal_tensor_core::{Complex, Scalar, Tensor, TensorRef};
use tubal_transform::Transform;

use self::inputs::Inputs;
use self::memory::{Estimate, MemoryLimit};
use self::seed::Seed;
use self::targets::{Pictures, Targets};
use self::transform::Recipe;
use crate::arguments::{Algebra, Choice, Global, Images, Numbers, Sketching};
use crate::failure::{Failure, Outcome};
use crate::output::table::figure;
use crate::output::{Journal, Phase, Summary};

/// Work that can be done in any scalar type.
pub(crate) trait Task {
    fn setup(&self) -> Setup<'_>;
    fn run<T: Scalar>(&self, job: &mut Job) -> Outcome<()>;
}

/// What a task reads, and as which numbers.
pub(crate) struct Setup<'a> {
    pub(crate) sources: Vec<&'a Source>,
    pub(crate) transforms: Vec<&'a Choice>,
    pub(crate) numbers: &'a Numbers,
}

impl<'a> Setup<'a> {
    /// For a task under one transform.
    pub(crate) fn new(sources: impl IntoIterator<Item = &'a Source>, algebra: &'a Algebra) -> Self {
        let sources = sources.into_iter().collect();
        Self { sources, transforms: vec![&algebra.transform], numbers: &algebra.numbers }
    }
}

pub(crate) struct Job {
    pub(crate) inputs: Inputs,
    pub(crate) targets: Targets,
    pub(crate) memory: MemoryLimit,
    pub(crate) seed: Seed,
    pub(crate) journal: Journal,
}

/// The inputs in memory, and a recipe for each transform.
type Loaded<'a, T> = (Vec<Tensor<T>>, Vec<Recipe<'a, T>>);

/// The inputs in memory, and what was computed from them.
pub(crate) struct Computed<T: Scalar, R> {
    pub(crate) tensors: Vec<Tensor<T>>,
    pub(crate) result: R,
    pub(crate) transform: Transform<T>,
}

impl Job {
    /// Reads the headers, then runs the task in the scalar type that they and the options call for.
    pub(crate) fn run(task: &impl Task, global: &Global) -> Outcome<Summary> {
        let Setup { sources, transforms, numbers } = task.setup();
        let matrices: Vec<_> = transforms.iter().filter_map(|choice| choice.file()).collect();
        if numbers.nearest_unitary && matrices.is_empty() {
            return Err(Failure::usage(
                "--nearest-unitary applies to a matrix file, and --transform names none; leave it out",
            ));
        }
        let (memory, mut journal) = (MemoryLimit::new(global.memory_limit), Journal::start());
        let inputs =
            journal.timed(Phase::Read, |_| Inputs::inspect(&sources, memory, numbers.resize))?;
        let is_complex = numbers.complex || inputs.iter().any(|input| input.info.is_complex());
        let targets = Targets::beside(sources.into_iter().chain(matrices));
        let mut job = Self { inputs, targets, memory, seed: Seed::new(numbers.seed), journal };
        match (is_complex, numbers.f32) {
            (false, false) => task.run::<f64>(&mut job),
            (false, true) => task.run::<f32>(&mut job),
            (true, false) => task.run::<Complex<f64>>(&mut job),
            (true, true) => task.run::<Complex<f32>>(&mut job),
        }?;
        job.seed.describe(&mut job.journal.summary);
        Ok(job.journal.summary)
    }

    pub(crate) fn summary(&mut self) -> &mut Summary {
        &mut self.journal.summary
    }

    /// The sketch that the options ask for, if `is_used`.
    pub(crate) fn sketch(&mut self, sketching: &Sketching, is_used: bool) -> Option<Sketch> {
        let sketch = sketching.sketch(self.seed.value()).filter(|_| is_used);
        self.seed.note_use(sketch.is_some());
        self.summary().field("randomized", sketch.is_some());
        sketch
    }

    /// For each input, where `--images` puts its approximation.
    pub(crate) fn claim_pictures(&mut self, images: &Images) -> Outcome<Vec<Option<Pictures>>> {
        let Some(folder) = &images.images else { return Ok(Vec::new()) };
        let formats: Vec<_> =
            self.inputs.iter().map(|input| (&input.source, input.info.pixel_format())).collect();
        for (source, _) in formats.iter().filter(|(_, format)| format.is_none()) {
            let warning = format!("--images passes over {source}, which is no 8- or 16-bit image");
            self.journal.summary.warn(warning);
        }
        self.targets.claim_pictures(folder, &formats, self.inputs.tube_len())
    }

    /// Checks the memory, then reads the inputs and the matrices of the transforms. `estimate` is
    /// what the task needs beside the inputs and their spectra.
    pub(crate) fn read<'a, T: Scalar>(
        &mut self,
        estimate: Estimate,
        transforms: &'a [Choice],
        numbers: &Numbers,
    ) -> Outcome<Loaded<'a, T>> {
        let Self { inputs, memory, seed, journal, .. } = self;
        let estimate = estimate.with_spectra(&inputs.shapes());
        memory.check::<T>(estimate, &inputs.names().join(", "), &mut journal.summary)?;
        seed.note_use(transforms.contains(&Choice::Random));
        journal.timed(Phase::Read, |Journal { summary, .. }| {
            let prepare =
                |choice| Recipe::new(choice, inputs.tube_len(), numbers, *memory, summary);
            let recipes = transforms.iter().map(prepare).collect::<Outcome<_>>()?;
            let tensors = inputs.read(summary)?;
            summary.word("scalar", ScalarType::of::<T>());
            Ok((tensors, recipes))
        })
    }

    /// Claims `--out`, reads, and times `work` with the making of its transform. The work may take
    /// inputs that nothing reads afterwards.
    pub(crate) fn compute<T: Scalar, R, E: Into<CurError>>(
        &mut self,
        algebra: &Algebra,
        mut estimate: Estimate,
        work: impl FnOnce(&mut Vec<Tensor<T>>, &Transform<T>) -> Result<R, E>,
    ) -> Outcome<Computed<T, R>> {
        let (choice, tube_len) = (&algebra.transform, self.inputs.tube_len());
        let is_stored =
            algebra.out.is_some() && tubal_io::stores_matrix_of::<T>(&choice.to_string(), tube_len);
        if choice.is_dense() || is_stored {
            estimate = estimate.transform_matrix(tube_len);
        }
        self.targets.claim_archive(algebra.out.as_deref())?;
        self.summary().word("transform", choice);
        let (mut tensors, recipes) =
            self.read(estimate, std::slice::from_ref(choice), &algebra.numbers)?;

        let (transform, result) = self.journal.timed(Phase::Compute, |journal| {
            let transform = journal.progress.watch(recipes[0].make(&views(&tensors))?);
            let result = self.inputs.explain(work(&mut tensors, &transform))?;
            Ok::<_, Failure>((transform, result))
        })?;
        if let Some(condition) = recipes[0].condition_number(&transform, self.summary())? {
            self.summary().fact("transform_condition", condition, figure(condition));
        }
        Ok(Computed { tensors, result, transform })
    }

    pub(crate) fn save<T: Scalar>(
        &mut self,
        algebra: &Algebra,
        result: ResultWriter<'_, T>,
    ) -> Outcome<()> {
        let Some(path) = &algebra.out else { return Ok(()) };
        self.journal.write(&[path], |_| Ok(result.save(path)?))
    }

    /// As [`save`](Self::save), for factors that multiply out to the inputs.
    pub(crate) fn save_factors<T: Scalar>(
        &mut self,
        algebra: &Algebra,
        factors: ResultWriter<'_, T>,
    ) -> Outcome<()> {
        let formats = self.inputs.iter().map(|input| input.info.pixel_format());
        self.save(algebra, factors.pixel_formats(formats))
    }
}

pub(crate) fn views<T>(tensors: &[Tensor<T>]) -> Vec<TensorRef<'_, T>> {
    tensors.iter().map(Tensor::view).collect()
}
