//! One call from Python, as its work sees it: the tensors, the transforms, and what is to be said at the end.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use pyo3::prelude::*;
use tubal::learn::{LearnError, Learned};
use tubal::prelude::*;
use tubal::transform::{NoEffect, Setting, Warning};

use crate::arrays::Element;
use crate::callback::Callback;
use crate::failure::Outcome;
use crate::named::Named;
use crate::progress::Reports;
use crate::run::Reply;
use crate::transform::Spec;
use crate::value::Value;
use crate::warnings;

pub(crate) struct Call<'a, T: Scalar> {
    pub(crate) tensors: &'a [TensorRef<'a, T>],
    /// That of the first tensor, unless the operation knows better.
    pub(crate) tube_len: usize,
    pub(crate) cancellation: Cancellation,
    /// Where progress goes, if anyone listens.
    pub(crate) reports: Option<Reports>,
    seed: u64,
    given: Vec<Setting>,
    used: Vec<Setting>,
    warnings: Vec<String>,
    /// The caller's functions, which may hold an exception.
    callbacks: Vec<Callback>,
}

/// The transform of a result that is multiplied out later.
pub(crate) struct Settled<T: Scalar> {
    pub(crate) transform: Transform<T>,
    /// What the result must keep in place of the caller's argument, or else `Value::None`.
    pub(crate) kept: Value<T>,
}

impl<'a, T: Element> Call<'a, T> {
    pub(crate) fn new(tensors: &'a [TensorRef<'a, T>], tube_len: usize) -> Self {
        Self {
            tensors,
            tube_len,
            cancellation: Cancellation::new(),
            reports: None,
            seed: 0,
            given: Vec::new(),
            used: Vec::new(),
            warnings: Vec::new(),
            callbacks: Vec::new(),
        }
    }

    /// Notes a keyword, if it was given, so that it is warned of unless something uses it.
    pub(crate) fn note_given<V>(&mut self, setting: Setting, keyword: &Option<V>) {
        if keyword.is_some() {
            self.given.push(setting);
        }
    }

    pub(crate) fn note_used(&mut self, settings: impl IntoIterator<Item = Setting>) {
        self.used.extend(settings);
    }

    /// Warns of a keyword that is sure to change nothing.
    pub(crate) fn note_unused(&mut self, setting: Setting) {
        self.pass_on(NoEffect::among(&[setting], &[]));
    }

    pub(crate) fn seed(&self) -> u64 {
        self.seed
    }

    /// Takes the keyword `seed`, and returns its value. Call it before a transform is made.
    pub(crate) fn take_seed(&mut self, seed: Option<u64>) -> u64 {
        self.note_given(Setting::Seed, &seed);
        self.seed = seed.unwrap_or_default();
        self.seed
    }

    /// The same, for work that always draws at random.
    pub(crate) fn use_seed(&mut self, seed: Option<u64>) -> u64 {
        self.note_used([Setting::Seed]);
        self.take_seed(seed)
    }

    pub(crate) fn pass_on(&mut self, found: Vec<impl Warning>) {
        self.pass_on_about("", found);
    }

    /// `prefix` says which of several things the warnings are about.
    pub(crate) fn pass_on_about(&mut self, prefix: &str, found: Vec<impl Warning>) {
        for warning in found {
            self.warn(format!("{prefix}{}", warning.message(warnings::keyword)));
        }
    }

    /// Each message is given once.
    pub(crate) fn warn(&mut self, message: String) {
        if !self.warnings.contains(&message) {
            self.warnings.push(message);
        }
    }

    /// Sees to it that an exception in this function is raised, and returns a handle to it.
    pub(crate) fn watch(&mut self, callback: &Callback) -> Callback {
        self.callbacks.push(callback.clone());
        callback.clone()
    }

    /// The same for the functions of a transform.
    pub(crate) fn watch_transform(&mut self, spec: &Spec) {
        self.callbacks.extend_from_slice(spec.callbacks());
    }

    /// The same transform, which reports its progress and stops with the call.
    pub(crate) fn hooked(&self, transform: Transform<T>) -> Transform<T> {
        let transform = transform.with_cancellation(&self.cancellation);
        let Some(reports) = self.reports.clone() else { return transform };
        transform.with_progress(move |it| reports.add(it.stage(), it.done(), it.total()))
    }

    /// Reports one more step of an iteration. Its end is not known, so the total is the count so far.
    pub(crate) fn step_counter(&self, stage: &'static str) -> impl Fn() + Send + Sync + use<T> {
        let (reports, count) = (self.reports.clone(), AtomicUsize::new(0));
        move || {
            let done = count.fetch_add(1, Ordering::Relaxed) + 1;
            reports.iter().for_each(|reports| reports.add(stage, done, done));
        }
    }

    /// The transform that a result has kept. Its warnings were given when the result was made.
    pub(crate) fn kept_transform(&mut self, spec: &Spec) -> Outcome<Transform<T>> {
        self.watch_transform(spec);
        self.note_used(spec.names().into_iter().flat_map(|name| name.settings_used()));
        Ok(self.hooked(spec.make(self.tube_len, self.tensors, self.seed)?))
    }

    /// A transform that the caller has given.
    pub(crate) fn transform(&mut self, spec: &Spec) -> Outcome<Transform<T>> {
        if matches!(spec, Spec::Named(named) if named.is_learned()) {
            return Err(LearnError::NoErrorToLower.into());
        }
        let transform = self.kept_transform(spec)?;
        self.pass_on(transform.warnings());
        Ok(transform)
    }

    /// The same, where `learned` stands for its start.
    pub(crate) fn named_transform(&mut self, named: &Named) -> Outcome<Transform<T>> {
        let transform = self.kept_transform(&Spec::Named(named.clone()))?;
        self.pass_on(transform.warnings());
        Ok(transform)
    }

    /// One of several in a comparison, whose warnings say which.
    pub(crate) fn entrant(&mut self, name: &str, spec: &Spec) -> Outcome<Transform<T>> {
        let transform = self.kept_transform(spec)?;
        self.pass_on_about(&format!("transform {name}: "), transform.warnings());
        Ok(transform)
    }

    /// As [`transform`](Self::transform), for a step whose result is a plain array that does not know it.
    pub(crate) fn algebra(&mut self, spec: &Spec) -> Outcome<Transform<T>> {
        spec.names().into_iter().for_each(|name| self.pass_on(name.warnings_in_algebra()));
        self.transform(spec)
    }

    /// The same, in a form that means the same later, without these tensors or this seed.
    pub(crate) fn settled(&mut self, spec: &Spec) -> Outcome<Settled<T>> {
        let transform = self.transform(spec)?;
        match spec {
            Spec::Named(_) => self.settle(transform),
            _ => Ok(Settled { transform, kept: Value::None }),
        }
    }

    /// As [`settled`](Self::settled), for a job that a transform can be learned for.
    pub(crate) fn settled_or_learned(
        &mut self,
        spec: &Spec,
        learn: impl FnOnce(&LearnOptions<T>) -> Result<Learned<T>, LearnError>,
    ) -> Outcome<Settled<T>> {
        let Some(options) = self.learning(spec)? else { return self.settled(spec) };
        let learned = learn(&options)?;
        self.pass_on(learned.warnings());
        self.settle(learned.into_transform())
    }

    /// How to learn the transform, if it is to be learned.
    pub(crate) fn learning(&self, spec: &Spec) -> Outcome<Option<LearnOptions<T>>> {
        match spec {
            Spec::Named(named) if named.is_learned() => {
                self.learn_options(&named.tube_lengths).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// The library's own starts know nothing of axes, so tubes that have several get others.
    pub(crate) fn learn_options(&self, tube_lengths: &[usize]) -> Outcome<LearnOptions<T>> {
        let report = self.step_counter("learning");
        let options = LearnOptions::new().cancellation(&self.cancellation).observer(move |_, _| {
            report();
            ControlFlow::Continue(())
        });
        if tube_lengths.len() < 2 {
            return Ok(options);
        }
        let along_axes = Named::new("learned", tube_lengths).make(self.tube_len, &[], 0)?;
        Ok(options.start(&along_axes).start(&Transform::from_data(self.tensors)?))
    }

    /// The result keeps a name or a matrix, so the work is done under the transform that those give.
    fn settle(&self, transform: Transform<T>) -> Outcome<Settled<T>> {
        let kept = Value::from(&transform);
        let transform = match transform.is_standard() {
            true => transform,
            false => Transform::from_complex_matrix(transform.matrix().as_ref())?,
        };
        Ok(Settled { transform: self.hooked(transform), kept })
    }

    /// Raises any exception of the caller's functions, then the warnings, and then hands over the result.
    pub(crate) fn finish(mut self, py: Python<'_>, found: Outcome<Value<T>>) -> Reply<'_> {
        self.callbacks.iter().try_for_each(Callback::raise_own_error)?;
        let found = found?;
        self.pass_on(NoEffect::among(&self.given, &self.used));
        self.warnings.iter().try_for_each(|message| warnings::raise(py, message))?;
        found.into_python(py)
    }
}
