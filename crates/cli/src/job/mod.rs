//! The steps of a computing subcommand: inspect the inputs, claim the targets, check the memory,
//! read, compute and write. Each part has a file; a [`Job`] holds them and keeps their order.

pub(crate) mod arrays;
pub(crate) mod inputs;
pub(crate) mod learning;
pub(crate) mod memory;
mod settings;
pub(crate) mod streaming;
pub(crate) mod targets;
pub(crate) mod transform;

use std::any::Any;

use tubal_decomp::Sketch;
use tubal_io::{Notes, ResultWriter, ScalarType, Source};
use tubal_learn::LearnError;
use tubal_tensor_core::{Complex, Scalar, Standardization, Tensor, TensorRef};
use tubal_transform::{Setting, Transform};

use self::inputs::Inputs;
use self::learning::Fit;
use self::memory::{Estimate, MemoryLimit};
use self::settings::Settings;
use self::targets::{Pictures, Targets};
use self::transform::Recipe;
use crate::arguments::{
    Algebra, Choice, Global, Images, Learning, Numbers, Sides, Sketching, Skipping,
};
use crate::failure::{Cause, Failure, Outcome};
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
    /// What else is read, and must not be overwritten.
    pub(crate) other_files: Vec<&'a Source>,
    pub(crate) numbers: &'a Numbers,
    pub(crate) allows_gaps: bool,
    /// Whether empty tubes are filled for a factorisation. The task then calls [`Job::skip_empty_tubes`].
    pub(crate) skips_empty_tubes: bool,
    /// Whether the result stands for the inputs, so that centring them can be undone.
    pub(crate) allows_centering: bool,
    /// Whether both inputs are put in the units of the second.
    pub(crate) in_background_units: bool,
    /// For a pair: the columns of a table that choose the lines of each input, and their groups.
    pub(crate) sides: Option<&'a Sides>,
}

impl<'a> Setup<'a> {
    /// For a task under one transform.
    pub(crate) fn new(sources: impl IntoIterator<Item = &'a Source>, algebra: &'a Algebra) -> Self {
        Self::listing(sources, vec![&algebra.transform], &algebra.numbers)
    }

    pub(crate) fn listing(
        sources: impl IntoIterator<Item = &'a Source>,
        transforms: Vec<&'a Choice>,
        numbers: &'a Numbers,
    ) -> Self {
        let sources = sources.into_iter().collect();
        Self {
            sources,
            transforms,
            other_files: Vec::new(),
            numbers,
            allows_gaps: false,
            skips_empty_tubes: false,
            allows_centering: true,
            in_background_units: false,
            sides: None,
        }
    }

    pub(crate) fn skipping(self, skipping: &Skipping) -> Self {
        Self { skips_empty_tubes: skipping.skip_empty_tubes, ..self }
    }

    pub(crate) fn learning(mut self, learning: &'a Learning) -> Self {
        self.transforms.extend(&learning.start);
        self
    }
}

pub(crate) struct Job {
    pub(crate) inputs: Inputs,
    pub(crate) targets: Targets,
    pub(crate) memory: MemoryLimit,
    pub(crate) settings: Settings,
    pub(crate) journal: Journal,
    /// For each input a `Standardization` in the type of the job, if it was centred.
    standardizations: Vec<Box<dyn Any>>,
    in_background_units: bool,
    skips_empty_tubes: bool,
    /// The inputs as a `Vec<Tensor>` in the type of the job, if they were read ahead.
    read_ahead: Option<Box<dyn Any>>,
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
        let Setup {
            sources,
            transforms,
            other_files,
            numbers,
            allows_gaps,
            skips_empty_tubes,
            allows_centering,
            in_background_units,
            sides,
        } = task.setup();
        let matrices = transforms.iter().filter_map(|choice| choice.source());
        if numbers.nearest_unitary && transforms.iter().all(|choice| choice.file().is_none()) {
            return Err(Failure::usage(
                "--nearest-unitary applies to a matrix file, and --transform names none; leave it out",
            ));
        }
        let (memory, mut journal) = (MemoryLimit::new(global.memory_limit), Journal::start());
        let inputs = journal.timed(Phase::Read, |_| {
            Inputs::inspect(&sources, memory, numbers, sides, allows_gaps || skips_empty_tubes)
        })?;
        let has_image = inputs.iter().any(|input| input.info.pixel_format().is_some());
        if (numbers.center || numbers.standardize)
            && (allows_gaps || has_image || !allows_centering)
        {
            return Err(Failure::usage(
                "--center and --standardize apply to factorisations of arrays without gaps; leave them out",
            ));
        }
        if in_background_units && (inputs.len() != 2 || has_image) {
            return Err(Failure::usage(
                "--background-units applies to a pair of arrays; leave it out",
            ));
        }
        let is_complex = numbers.complex || inputs.iter().any(|input| input.info.is_complex());
        let targets = Targets::beside(sources.into_iter().chain(matrices).chain(other_files));
        let mut job = Self {
            inputs,
            targets,
            memory,
            settings: Settings::new(numbers.seed),
            journal,
            standardizations: Vec::new(),
            in_background_units,
            skips_empty_tubes,
            read_ahead: None,
        };
        match (is_complex, numbers.f32) {
            (false, false) => task.run::<f64>(&mut job),
            (false, true) => task.run::<f32>(&mut job),
            (true, false) => task.run::<Complex<f64>>(&mut job),
            (true, true) => task.run::<Complex<f32>>(&mut job),
        }?;
        job.settings.describe(&mut job.journal.summary);
        Ok(job.journal.summary)
    }

    pub(crate) fn summary(&mut self) -> &mut Summary {
        &mut self.journal.summary
    }

    /// The sketch that the options ask for, for work that always uses one that it is given.
    pub(crate) fn sketch(&mut self, sketching: &Sketching) -> Option<Sketch> {
        let sketch = sketching.sketch(self.settings.seed());
        self.note_sketch(sketching, sketch.map(Sketch::settings_used).unwrap_or_default());
        sketch
    }

    /// Notes the settings that the work uses, and returns whether the sketch is among them.
    pub(crate) fn note_sketch(&mut self, sketching: &Sketching, used: Vec<Setting>) -> bool {
        let is_used = used.contains(&Setting::Sketch);
        if sketching.randomized {
            self.settings.note_given(Setting::Sketch);
        }
        self.settings.note_used(used);
        self.summary().field("randomized", is_used);
        is_used
    }

    /// For each input, where `--images` puts its approximation.
    pub(crate) fn claim_pictures(&mut self, images: &Images) -> Outcome<Vec<Option<Pictures>>> {
        let Some(folder) = &images.images else { return Ok(Vec::new()) };
        for input in self.inputs.iter().filter(|input| input.info.pixel_format().is_none()) {
            let warning =
                format!("--images passes over {}, which is no 8- or 16-bit image", input.source);
            self.journal.summary.warn(warning);
        }
        let subjects = ["x", "y", "z"].into_iter().zip(self.inputs.iter());
        self.targets.claim_pictures(
            folder,
            &subjects.map(|(letter, it)| it.subject(letter)).collect::<Vec<_>>(),
        )
    }

    /// Where `--images` puts several tensors of the first input's form, whose names start so.
    pub(crate) fn claim_pictures_of_one(
        &mut self,
        images: &Images,
        prefixes: &[&str],
    ) -> Outcome<Vec<Option<Pictures>>> {
        let subjects: Vec<_> =
            prefixes.iter().map(|prefix| self.inputs[0].subject(prefix)).collect();
        images
            .images
            .as_ref()
            .map_or(Ok(Vec::new()), |folder| self.targets.claim_pictures(folder, &subjects))
    }

    /// Checks the memory, then reads the inputs and the matrices of the transforms. `estimate` is
    /// what the task needs beside the inputs and their spectra.
    pub(crate) fn read<'a, T: Scalar>(
        &mut self,
        estimate: Estimate,
        transforms: &'a [Choice],
        numbers: &Numbers,
    ) -> Outcome<Loaded<'a, T>> {
        let estimate = estimate.with_spectra(&self.inputs.shapes());
        self.memory.check::<T>(
            estimate,
            &self.inputs.names().join(", "),
            &mut self.journal.summary,
        )?;
        let recipes = self.recipes(transforms, numbers)?;
        self.summary().word("scalar", ScalarType::of::<T>());
        let tensors = match self.read_ahead.take() {
            Some(tensors) => *tensors.downcast().expect("a job has one scalar type"),
            None => self.read_tensors(numbers)?,
        };
        Ok((tensors, recipes))
    }

    fn read_tensors<T: Scalar>(&mut self, numbers: &Numbers) -> Outcome<Vec<Tensor<T>>> {
        let mut tensors =
            self.journal.timed(Phase::Read, |it| self.inputs.read(&mut it.summary))?;
        if self.skips_empty_tubes {
            self.journal.timed(Phase::Compute, |_| self.inputs.fill_empty_tubes(&mut tensors))?;
        }
        self.standardize(&mut tensors, numbers)?;
        Ok(tensors)
    }

    /// With `--skip-empty-tubes`, reads the inputs now and fills those tubes. Returns the relative error to ask of
    /// the filled inputs, so that it is at most `tol` on the other tubes.
    pub(crate) fn skip_empty_tubes<T: Scalar>(
        &mut self,
        numbers: &Numbers,
        tol: Option<f64>,
    ) -> Outcome<Option<f64>> {
        if !self.skips_empty_tubes {
            return Ok(tol);
        }
        let (tensors, mut share) = (self.read_tensors::<T>(numbers)?, 1.0_f64);
        for (input, x) in self.inputs.iter().zip(&tensors) {
            if let Some(tubes) = &input.empty_tubes {
                share = share.min(self.inputs.explain(tubes.share_of_norm(x))?);
            }
        }
        self.read_ahead = Some(Box::new(tensors));
        Ok(tol.map(|tol| tol * share))
    }

    fn standardize<T: Scalar>(
        &mut self,
        tensors: &mut [Tensor<T>],
        numbers: &Numbers,
    ) -> Outcome<()> {
        let (word, each) = if self.in_background_units {
            ("in background units", vec![Standardization::background_units(&tensors[1]); 2])
        } else if numbers.standardize {
            ("standardized", tensors.iter().map(Standardization::z_scores).collect())
        } else if numbers.center {
            ("centered", tensors.iter().map(Standardization::centering).collect())
        } else {
            return Ok(());
        };
        for (x, columns) in tensors.iter_mut().zip(each) {
            let columns: Standardization<T> = self.inputs.explain(columns)?;
            self.inputs.explain(columns.apply(x))?;
            self.standardizations.push(Box::new(columns));
        }
        self.summary().word("columns", word);
        Ok(())
    }

    fn recipes<'a, T: Scalar>(
        &mut self,
        transforms: &'a [Choice],
        numbers: &Numbers,
    ) -> Outcome<Vec<Recipe<'a, T>>> {
        let Self { inputs, memory, settings, journal, .. } = self;
        settings
            .note_used(transforms.iter().flat_map(Choice::names).flat_map(|it| it.settings_used()));
        journal.timed(Phase::Read, |Journal { summary, .. }| {
            let prepare =
                |choice| Recipe::new(choice, inputs.tube_lengths(), numbers, *memory, summary);
            transforms.iter().map(prepare).collect()
        })
    }

    /// Claims `--out`, reads, and times `work` with the making of its transform. The work may take
    /// inputs that nothing reads afterwards.
    pub(crate) fn compute<T: Scalar, R, E: Into<Cause>>(
        &mut self,
        algebra: &Algebra,
        estimate: Estimate,
        work: impl FnOnce(&mut Vec<Tensor<T>>, &Transform<T>) -> Result<R, E>,
    ) -> Outcome<Computed<T, R>> {
        if algebra.transform == Choice::Learned {
            return Err(Failure::usage(format!(
                "{}; to use one that svd or cur learned, give --transform RESULT:transform_matrix",
                LearnError::NoErrorToLower
            )));
        }
        let never = |_: &_, _: &[TensorRef<'_, T>]| Err(LearnError::NoErrorToLower);
        self.compute_fitted((algebra, &Learning::default()), estimate, &never, work)
    }

    /// As [`compute`](Self::compute), for a job that a transform can be learned for.
    pub(crate) fn compute_fitted<T: Scalar, R, E: Into<Cause>>(
        &mut self,
        (algebra, learning): (&Algebra, &Learning),
        mut estimate: Estimate,
        fit: Fit<'_, T>,
        work: impl FnOnce(&mut Vec<Tensor<T>>, &Transform<T>) -> Result<R, E>,
    ) -> Outcome<Computed<T, R>> {
        let (choice, tube_len) = (&algebra.transform, self.inputs.tube_len());
        learning.check(*choice == Choice::Learned).map_err(Failure::usage)?;
        estimate = estimate.transform(choice, tube_len);
        if algebra.out.is_some() && tubal_io::stores_matrix_of::<T>(&choice.to_string(), tube_len) {
            estimate = estimate.transform_matrix(tube_len);
        }
        if *choice == Choice::Learned {
            estimate = estimate.copies(2.0, &self.inputs.shapes());
        }
        self.targets.claim_archive(algebra.out.as_deref())?;
        self.summary().word("transform", choice);
        let choices = [std::slice::from_ref(choice), &learning.start].concat();
        let (mut tensors, recipes) = self.read(estimate, &choices, &algebra.numbers)?;

        let (transform, result) = self.journal.timed(Phase::Compute, |journal| {
            let inputs = views(&tensors);
            let transform = if *choice == Choice::Learned {
                let options =
                    learning::options(learning, &recipes[0], &recipes[1..], &inputs, journal)?;
                let learned = self.inputs.explain(fit(&options, &inputs))?;
                learning::describe(&learned, &mut journal.summary);
                learned.into_transform()
            } else {
                recipes[0].make(&inputs)?
            };
            let transform = journal.progress.watch(transform);
            let result = self.inputs.explain(work(&mut tensors, &transform))?;
            Ok::<_, Failure>((transform, result))
        })?;
        recipes[0].describe(&transform, self.summary())?;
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
        self.save(algebra, self.notes().add_to(factors))
    }

    /// What a stored result records of the inputs, once they are read.
    pub(crate) fn notes<T: Scalar>(&self) -> Notes<T> {
        let columns = self.standardizations.iter().filter_map(|it| it.downcast_ref().cloned());
        Notes {
            pixel_formats: self.inputs.iter().map(|input| input.info.pixel_format()).collect(),
            foldings: self.inputs.iter().map(|input| input.folding.clone()).collect(),
            standardizations: columns.collect(),
            empty_tubes: self.inputs.iter().map(|input| input.empty_tubes.clone()).collect(),
        }
    }
}

pub(crate) fn views<T>(tensors: &[Tensor<T>]) -> Vec<TensorRef<'_, T>> {
    tensors.iter().map(Tensor::view).collect()
}
