//! Gaps and outliers.

use std::ops::ControlFlow;
use std::sync::Arc;

use pyo3::prelude::*;
use tubal::prelude::{Axis, CompleteOptions, RecoverOptions, Scalar, Transform};
use tubal::recover::{self, Gaps, Member, Penalty, PenaltyName, RecoverTask, Step};
use tubal::transform::{DEFAULT_TRANSFORM, TransformName};

use crate::arrays::{Array, Element};
use crate::call::Call;
use crate::callback::{Callback, Choice};
use crate::failure::{Failure, Outcome};
use crate::named::Named;
use crate::run::{Reply, run};
use crate::selection::Slices;
use crate::transform::Spec;
use crate::value::{Value, fields};

/// The keywords that set up one run of the solver.
#[derive(FromPyObject)]
pub(crate) struct Method {
    penalty: Option<Choice>,
    knee: Option<f64>,
    /// A CUR, in place of a penalty.
    slices: Option<Slices>,
    transform: Option<Spec>,
    noise: Option<f64>,
    tol: Option<f64>,
    steps: Option<usize>,
}

/// What is known of the data, whatever the method.
#[derive(FromPyObject)]
pub(crate) struct Knowledge {
    smooth: Option<Vec<usize>>,
    min: Option<f64>,
    max: Option<f64>,
    skip_empty_tubes: bool,
    tube_lengths: Vec<usize>,
}

impl Knowledge {
    fn smooth_axes(&self) -> Outcome<Option<Vec<Axis>>> {
        let axis = |&axis: &usize| match axis {
            0 => Ok(Axis::Horizontal),
            1 => Ok(Axis::Lateral),
            2 => Ok(Axis::Frontal),
            _ => Err("the axes in smooth are 0, 1 and 2".into()),
        };
        self.smooth.as_ref().map(|axes| axes.iter().map(axis).collect()).transpose()
    }

    fn for_solver<T: Element>(&self, mut options: RecoverOptions<T>) -> Outcome<RecoverOptions<T>> {
        options = options.smooth(&self.smooth_axes()?.unwrap_or_default());
        options = self.min.into_iter().fold(options, RecoverOptions::min);
        options = self.max.into_iter().fold(options, RecoverOptions::max);
        Ok(if self.skip_empty_tubes { options.skip_empty_tubes() } else { options })
    }

    fn for_blend(&self) -> Outcome<CompleteOptions> {
        let mut options = CompleteOptions::new();
        options = self.smooth_axes()?.iter().fold(options, |options, axes| options.smooth(axes));
        options = self.min.into_iter().fold(options, CompleteOptions::min);
        options = self.max.into_iter().fold(options, CompleteOptions::max);
        Ok(if self.skip_empty_tubes { options.skip_empty_tubes() } else { options })
    }
}

impl Method {
    /// The call's tensors are X and any warm start.
    fn solve<T: Element>(
        &self,
        call: &mut Call<'_, T>,
        task: RecoverTask,
        knowledge: &Knowledge,
        options: RecoverOptions<T>,
    ) -> Outcome<Value<T>> {
        let (mut options, default) = self.with_model(call, task, knowledge.for_solver(options)?)?;
        options = self.noise.into_iter().fold(options, RecoverOptions::noise);
        options = self.tol.into_iter().fold(options, RecoverOptions::tolerance);
        options = self.steps.into_iter().fold(options, RecoverOptions::max_steps);
        if let Some(guess) = call.tensors.get(1) {
            options = options.warm_start(guess.to_tensor());
        }
        call.note_used(options.settings_used());
        let default = Spec::Named(Named::new(default, &knowledge.tube_lengths));
        let spec = self.transform.as_ref().unwrap_or(&default);
        let (transform, options) = prepare(call, task, spec, options)?;

        let recovery = options.solve(call.tensors[0], &transform)?;
        call.pass_on(recovery.warnings());
        Ok(fields!(
            "low_rank": recovery.low_rank(),
            "sparse": recovery.sparse().map_or(Value::None, Value::from),
            "multi_rank": recovery.multi_rank(),
            "history": of_history(recovery.history()),
            "stop": recovery.stop().to_string(),
            "transform": spec.kept(recovery.transform()),
            "completed": recovery.into_completed(),
        ))
    }

    /// The options with the penalty or the CUR, and the name of the transform that suits that.
    fn with_model<T: Element>(
        &self,
        call: &mut Call<'_, T>,
        task: RecoverTask,
        options: RecoverOptions<T>,
    ) -> Outcome<(RecoverOptions<T>, &'static str)> {
        let Some(slices) = &self.slices else {
            let (penalty, transform) = penalty(call, task, self.penalty.as_ref(), self.knee)?;
            return Ok((options.penalty(penalty), transform));
        };
        if self.penalty.is_some() || self.knee.is_some() {
            return Err("rank fills the gaps from a CUR; leave out penalty and knee".into());
        }
        Ok((options.cur(slices.options(call, 1)?), DEFAULT_TRANSFORM))
    }
}

/// The penalty, and the name of the transform that suits it.
fn penalty<T: Element>(
    call: &mut Call<'_, T>,
    task: RecoverTask,
    choice: Option<&Choice>,
    knee: Option<f64>,
) -> Outcome<(Arc<dyn Penalty>, &'static str)> {
    let name: PenaltyName = match choice {
        None => task.default_penalty(),
        Some(Choice::Name(name)) => name.parse()?,
        Some(Choice::Own(_)) if knee.is_some() => {
            return Err("a penalty that is a function takes no knee".into());
        }
        Some(Choice::Own(function)) => {
            return Ok((Arc::new(OwnPenalty(call.watch(function))), DEFAULT_TRANSFORM));
        }
    };
    Ok((name.penalty(knee)?, name.default_transform()))
}

/// `f(value, threshold)`.
struct OwnPenalty(Callback);

impl Penalty for OwnPenalty {
    fn shrink(&self, value: f64, threshold: f64) -> f64 {
        self.0.ask(|f| f.call1((value, threshold))?.extract()).unwrap_or(f64::NAN)
    }
}

#[pyfunction]
pub(crate) fn check_penalty(function: Callback) -> PyResult<()> {
    let verdict = tubal_laws::check_penalty(&OwnPenalty(function.clone()));
    function.raise_own_error()?;
    Ok(verdict.map_err(Failure::from)?)
}

/// The transform that the solver starts from, and its options with any refitting. They report whole steps.
fn prepare<T: Element>(
    call: &mut Call<'_, T>,
    task: RecoverTask,
    spec: &Spec,
    options: RecoverOptions<T>,
) -> Outcome<(Transform<T>, RecoverOptions<T>)> {
    let report = call.step_counter("recovery");
    let mut options = options.observer(move |_| {
        report();
        ControlFlow::Continue(())
    });
    let Spec::Named(named) = spec else {
        return Ok((call.transform(spec)?.without_progress(), options));
    };
    let (gaps, mut start) = (Gaps::of(call.tensors[0])?, named.clone());
    for name in named.names() {
        let plan = task.plan(name, &gaps);
        call.pass_on(plan.warnings());
        options = plan.apply(options);
        if plan.start() == TransformName::Learned {
            start = Named::new("learned", &named.tube_lengths);
        }
    }
    Ok((call.named_transform(&start)?.without_progress(), options))
}

fn of_history<T: Scalar>(steps: &[Step]) -> Value<T> {
    Value::list(steps.iter().map(|step| step.change().max(step.misfit())))
}

fn of_member<T: Scalar>(it: &Member) -> Value<T> {
    fields!(
        "weight": it.weight(),
        "method": it.method().to_string(),
        "transform": it.transform(),
        "tube_axis": it.tube_axis().index(),
        "smooth_axes": Value::list(it.smooth_axes().iter().map(|axis| axis.index())),
        "knee": it.knee(),
        "stop": it.stop().to_string(),
        "history": of_history(it.history()),
    )
}

/// The blend of several methods.
#[pyfunction]
pub(crate) fn complete<'py>(x: Array<'py>, knowledge: Knowledge, seed: Option<u64>) -> Reply<'py> {
    run!([x], |call| {
        let report = call.step_counter("recovery");
        let options = knowledge.for_blend()?.seed(call.use_seed(seed)).observer(move |_| report());
        let completion = options.cancellation(&call.cancellation).compute(x)?;
        call.pass_on(completion.warnings());
        Ok(fields!(
            "estimated_rmse": completion.estimated_rmse(),
            "estimated_error": completion.estimated_error(),
            "members": Value::list(completion.members().iter().map(of_member)),
            "stop": completion.stop().to_string(),
            "completed": completion.into_completed(),
        ))
    })
}

/// `tensors` has X and any warm start.
#[pyfunction]
pub(crate) fn complete_by_method<'py>(
    tensors: Vec<Array<'py>>,
    method: Method,
    knowledge: Knowledge,
    seed: Option<u64>,
) -> Reply<'py> {
    let task = RecoverTask::Completion;
    run!(tensors, |call| {
        call.take_seed(seed);
        method.solve(call, task, &knowledge, task.options())
    })
}

/// `tensors` has X and any warm start.
#[pyfunction]
pub(crate) fn robust_pca<'py>(
    tensors: Vec<Array<'py>>,
    method: Method,
    knowledge: Knowledge,
    weight: Option<f64>,
    seed: Option<u64>,
) -> Reply<'py> {
    let task = RecoverTask::RobustPca;
    run!(tensors, |call| {
        call.take_seed(seed);
        let options = weight.into_iter().fold(task.options(), RecoverOptions::outlier_weight);
        method.solve(call, task, &knowledge, options)
    })
}

/// A line for each named transform. Python puts the caller's own key in place of its position.
#[pyfunction]
pub(crate) fn compare_completion<'py>(
    x: Array<'py>,
    observed: f64,
    transforms: Vec<(String, Spec)>,
    penalty: Option<Choice>,
    seed: Option<u64>,
) -> Reply<'py> {
    let task = RecoverTask::Comparison;
    run!([x], |call| {
        let (penalty, _) = self::penalty(call, task, penalty.as_ref(), None)?;
        let (seed, mut lines) = (call.use_seed(seed), Vec::new());
        for (position, (name, spec)) in transforms.iter().enumerate() {
            let options = task.options().penalty(Arc::clone(&penalty));
            let (transform, options) = prepare(call, task, spec, options)?;
            let trial =
                recover::compare_completion(x, observed, seed, &options, &[transform])?.remove(0);
            call.pass_on_about(&format!("transform {name}: "), trial.warnings());
            lines.push(fields!(
                "name": position,
                "rmse": trial.rmse(),
                "relative_error": trial.relative_error(),
                "stop": trial.stop().to_string(),
            ));
        }
        Ok(Value::List(lines))
    })
}
