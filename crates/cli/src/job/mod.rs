//! The steps that every computing subcommand takes: check, read, compute, write.

use std::path::Path;
use std::time::Instant;

use tubal_cur::CurError;
use tubal_decomp::Sketch;
use tubal_io::{Reader, ResultWriter, ScalarType, Source};
use tubal_tensor_core::{Axis, Complex, Scalar, Shape, Tensor, TensorRef};
use tubal_transform::Transform;

use crate::arguments::{Algebra, Global, Numbers};
use crate::failure::{Failure, Outcome};
use crate::inputs::{self, Input};
use crate::memory::Estimate;
use crate::outputs::{Outputs, Pictures};
use crate::progress::ProgressLine;
use crate::summary::Summary;
use crate::table::figure;
use crate::transforms::{Choice, Recipe};

/// Work that can be done in any scalar type.
pub(crate) trait Task {
    fn run<T: Scalar>(&self, job: &mut Job) -> Outcome<()>;
}

pub(crate) struct Job {
    pub(crate) inputs: Vec<Input>,
    pub(crate) outputs: Outputs,
    pub(crate) summary: Summary,
    pub(crate) progress: ProgressLine,
    pub(crate) seed: u64,
    is_seed_used: bool,
    reader: Reader,
    memory_limit: u64,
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
    pub(crate) fn run<'a>(
        task: &impl Task,
        sources: impl IntoIterator<Item = &'a Source>,
        transforms: &[Choice],
        numbers: &Numbers,
        global: &Global,
    ) -> Outcome<Summary> {
        let reader = inputs::reader(global.memory_limit, numbers.resize);
        let (progress, start) = (ProgressLine::start(), Instant::now());
        progress.stage("reading");
        let inputs = sources.into_iter().map(|source| Input::inspect(&reader, source));
        let inputs = inputs.collect::<Outcome<Vec<_>>>()?;
        inputs::check_resize(numbers.resize, inputs.iter().any(|input| input.info.is_image()))?;
        check_tubes(&inputs)?;
        let is_complex = numbers.complex || inputs.iter().any(|input| input.info.is_complex());
        let matrices = transforms.iter().filter_map(Choice::file);
        let mut job = Self {
            outputs: Outputs::new(inputs.iter().map(|input| &input.source).chain(matrices)),
            inputs,
            summary: Summary::default(),
            progress,
            seed: numbers.seed.unwrap_or(0),
            is_seed_used: transforms.contains(&Choice::Random),
            reader,
            memory_limit: global.memory_limit,
        };
        job.summary.seconds.read = start.elapsed();
        match (is_complex, numbers.f32) {
            (false, false) => task.run::<f64>(&mut job),
            (false, true) => task.run::<f32>(&mut job),
            (true, false) => task.run::<Complex<f64>>(&mut job),
            (true, true) => task.run::<Complex<f32>>(&mut job),
        }?;
        if job.is_seed_used {
            job.summary.field("seed", job.seed);
        } else if numbers.seed.is_some() {
            job.summary.warnings.push("--seed has no effect: nothing here is random".into());
        }
        Ok(job.summary)
    }

    /// As [`run`](Self::run), for a task under one transform.
    pub(crate) fn run_in<'a>(
        task: &impl Task,
        sources: impl IntoIterator<Item = &'a Source>,
        algebra: &Algebra,
        global: &Global,
    ) -> Outcome<Summary> {
        Self::run(task, sources, std::slice::from_ref(&algebra.transform), &algebra.numbers, global)
    }

    pub(crate) fn shapes(&self) -> Vec<Shape> {
        self.inputs.iter().map(|input| input.shape).collect()
    }

    pub(crate) fn tube_len(&self) -> usize {
        self.inputs[0].shape[2]
    }

    pub(crate) fn note_seed_used(&mut self, is_used: bool) {
        self.is_seed_used |= is_used;
    }

    pub(crate) fn note_sketch(&mut self, sketch: Option<Sketch>) {
        self.note_seed_used(sketch.is_some());
        self.summary.field("randomized", sketch.is_some());
    }

    /// The condition number of a transform from a file. Round-off grows as its square, so there is a
    /// warning once that can cost half the digits.
    pub(crate) fn judge_matrix<T: Scalar>(
        &mut self,
        choice: &Choice,
        transform: &Transform<T>,
    ) -> Outcome<Option<f64>> {
        let condition =
            self.blame(choice.file().map(|_| transform.condition_number()).transpose())?;
        if let Some(condition) = condition.filter(|it| it.powi(4) * T::PRECISION > 1.0) {
            self.summary.warnings.push(format!(
                "--transform {choice} has the condition number {condition:.1e}, so relative \
                 errors can reach {:.0e}",
                T::PRECISION * condition.powi(2)
            ));
        }
        Ok(condition)
    }

    fn names(&self) -> Vec<String> {
        self.inputs.iter().map(|input| input.source.to_string()).collect()
    }

    /// Words an error of the library in terms of the inputs.
    pub(crate) fn blame<V>(&self, result: Result<V, impl Into<CurError>>) -> Outcome<V> {
        result.map_err(|error| Failure::of_library(error, &self.names()))
    }

    /// Checks that the shapes are those of one tensor, a pair or a triplet.
    pub(crate) fn check_related(&self) -> Outcome<()> {
        self.blame(tubal_decomp::check_related(&self.shapes()))
    }

    /// Checks that each of the first `tensors` inputs has `count` slices along these axes.
    pub(crate) fn check_count(
        &self,
        option: &str,
        count: usize,
        axes: &[Axis],
        tensors: usize,
    ) -> Outcome<()> {
        let lengths = self.inputs[..tensors].iter().flat_map(|input| {
            axes.iter().map(move |axis| (input.shape[axis.index()], axis, input))
        });
        match lengths.min_by_key(|&(len, ..)| len) {
            Some((len, axis, input)) if len < count => Err(Failure::input(format!(
                "{option} asks for {count} slices, but {} has {len} {axis} ones; give at most {len}",
                input.source
            ))),
            _ => Ok(()),
        }
    }

    /// `estimate` is what the task needs beside the inputs and their spectra.
    pub(crate) fn check_memory<T: Scalar>(&self, estimate: Estimate) -> Outcome<()> {
        estimate
            .with_spectra(&self.shapes())
            .check::<T>(self.memory_limit, &self.names().join(", "))
    }

    pub(crate) fn claim_pictures(
        &mut self,
        folder: Option<&Path>,
    ) -> Outcome<Vec<Option<Pictures>>> {
        let tensors: Vec<_> =
            self.inputs.iter().map(|input| (&input.source, input.info.pixel_format())).collect();
        for (source, _) in tensors.iter().filter(|(_, format)| folder.is_some() && format.is_none())
        {
            let warning = format!("--images passes over {source}, which is no 8- or 16-bit image");
            self.summary.warnings.push(warning);
        }
        self.outputs.claim_pictures(folder, &tensors, self.tube_len())
    }

    /// Reads the inputs, and the matrices of the transforms.
    pub(crate) fn read<'a, T: Scalar>(
        &mut self,
        transforms: &'a [Choice],
    ) -> Outcome<Loaded<'a, T>> {
        let start = Instant::now();
        let as_stored = inputs::reader(self.memory_limit, None);
        let recipes = transforms.iter().map(|choice| choice.prepare(self.tube_len(), &as_stored));
        let recipes = recipes.collect::<Outcome<_>>()?;
        let tensors =
            self.inputs.iter().map(|input| input.read(&self.reader, &mut self.summary.warnings));
        let tensors = tensors.collect::<Outcome<_>>()?;
        self.summary.seconds.read += start.elapsed();
        self.summary.word("scalar", ScalarType::of::<T>());
        self.progress.stage("transforming");
        Ok((tensors, recipes))
    }

    /// Checks `--out` and the memory, reads, and times `work` with the making of its transform.
    pub(crate) fn compute<T: Scalar, R, E: Into<CurError>>(
        &mut self,
        algebra: &Algebra,
        estimate: Estimate,
        work: impl FnOnce(&[TensorRef<'_, T>], &Transform<T>) -> Result<R, E>,
    ) -> Outcome<Computed<T, R>> {
        self.compute_taking(algebra, estimate, |tensors, transform| {
            work(&views(tensors), transform)
        })
    }

    /// As [`compute`](Self::compute), for work that may take inputs which nothing reads afterwards.
    pub(crate) fn compute_taking<T: Scalar, R, E: Into<CurError>>(
        &mut self,
        algebra: &Algebra,
        mut estimate: Estimate,
        work: impl FnOnce(&mut Vec<Tensor<T>>, &Transform<T>) -> Result<R, E>,
    ) -> Outcome<Computed<T, R>> {
        let choice = &algebra.transform;
        if choice.is_dense() || (*choice == Choice::Standard("haar") && algebra.out.is_some()) {
            estimate = estimate.transform_matrix(self.tube_len());
        }
        self.outputs.claim_archive(algebra.out.as_deref())?;
        self.check_memory::<T>(estimate)?;
        self.summary.word("transform", choice);
        let (mut tensors, recipes) = self.read(std::slice::from_ref(choice))?;

        let start = Instant::now();
        let transform = self.progress.watch(recipes[0].make(&views(&tensors), self.seed)?);
        let result = self.blame(work(&mut tensors, &transform))?;
        self.summary.seconds.compute = start.elapsed();

        if let Some(condition) = self.judge_matrix(choice, &transform)? {
            self.summary.fact("transform_condition", condition, figure(condition));
        }
        Ok(Computed { tensors, result, transform })
    }

    /// Times `write`, and notes the files that it made.
    pub(crate) fn write<P: AsRef<Path>>(
        &mut self,
        write: impl FnOnce(&Self) -> Outcome<Vec<P>>,
    ) -> Outcome<()> {
        self.progress.stage("writing");
        let start = Instant::now();
        let paths = write(self)?;
        self.summary.seconds.write += start.elapsed();
        self.summary.written.extend(paths.iter().map(|path| path.as_ref().display().to_string()));
        Ok(())
    }

    pub(crate) fn save<T: Scalar>(
        &mut self,
        algebra: &Algebra,
        result: ResultWriter<'_, T>,
    ) -> Outcome<()> {
        let Some(path) = &algebra.out else { return Ok(()) };
        self.write(|_| Ok(result.save(path).map(|()| vec![path])?))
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

fn check_tubes(inputs: &[Input]) -> Outcome<()> {
    let first = &inputs[0];
    match inputs.iter().find(|input| input.shape[2] != first.shape[2]) {
        Some(other) => Err(Failure::input(format!(
            "{} has tubes of length {} and {} of length {}; give inputs whose third axes, or \
             numbers of channels, are the same",
            first.source, first.shape[2], other.source, other.shape[2]
        ))),
        None => Ok(()),
    }
}
