//! Learning transforms, and ranking them at equal storage.

use pyo3::prelude::*;
use tubal::learn::{self, Learned, Standing, rivals};
use tubal::prelude::{CompressOptions, Cur, LearnOptions, Scalar, SvdOptions};
use tubal::transform::Setting;

use crate::arrays::{Array, Element};
use crate::call::Call;
use crate::callback::{Callback, Choice};
use crate::curs::of_curs;
use crate::factorisations::compress_options;
use crate::failure::Outcome;
use crate::own_loss::evaluate;
use crate::run::{Reply, run};
use crate::selection::Slices;
use crate::transform::Spec;
use crate::value::{Value, fields};

/// The keywords of `learn`. Each goal uses only some of them.
#[derive(FromPyObject)]
pub(crate) struct Learning {
    ratio: Option<f64>,
    tol: Option<f64>,
    select: Option<Choice>,
    starts: Vec<Spec>,
    steps: Option<usize>,
    tube_lengths: Vec<usize>,
}

impl Learning {
    /// `used` are the settings that the goal uses.
    fn options<T: Element>(
        &self,
        call: &mut Call<'_, T>,
        used: Vec<Setting>,
    ) -> Outcome<LearnOptions<T>> {
        call.note_given(Setting::Ratio, &self.ratio);
        call.note_given(Setting::MaxError, &self.tol);
        call.note_given(Setting::Selector, &self.select);
        call.note_used(used);
        let mut options =
            call.learn_options(if self.starts.is_empty() { &self.tube_lengths } else { &[] })?;
        for start in &self.starts {
            // A start is made unitary, so its own conditioning does not matter.
            options = options.start(&call.kept_transform(start)?.without_progress());
        }
        Ok(self.steps.into_iter().fold(options, LearnOptions::steps))
    }
}

#[pyfunction]
pub(crate) fn learn_for_rank<'py>(
    tensors: Vec<Array<'py>>,
    rank: usize,
    learning: Learning,
) -> Reply<'py> {
    run!(tensors, |call| {
        let options = learning.options(call, SvdOptions::new().rank(rank).settings_used())?;
        let learned = options.for_rank(call.tensors, rank)?;
        Ok(of_learned(call, &learned, &[]))
    })
}

#[pyfunction]
pub(crate) fn learn_for_compression<'py>(
    tensors: Vec<Array<'py>>,
    learning: Learning,
) -> Reply<'py> {
    let goal = compress_options(learning.ratio, learning.tol)?;
    run!(tensors, |call| {
        let learned =
            learning.options(call, goal.settings_used())?.for_compression(call.tensors, goal)?;
        Ok(of_learned(call, &learned, &[]))
    })
}

#[pyfunction]
pub(crate) fn learn_for_cur<'py>(
    tensors: Vec<Array<'py>>,
    slices: Slices,
    learning: Learning,
) -> Reply<'py> {
    run!(tensors, |call| {
        let goal = slices.options(call, call.tensors.len())?;
        let (learned, curs) =
            learning.options(call, goal.settings_used())?.for_cur(call.tensors, &goal)?;
        Ok(of_learned(call, &learned, &curs))
    })
}

#[pyfunction]
pub(crate) fn learn_for_loss<'py>(
    tensors: Vec<Array<'py>>,
    loss: Callback,
    trust_gradient: bool,
    learning: Learning,
) -> Reply<'py> {
    run!(tensors, |call| {
        let (loss, options) = (call.watch(&loss), learning.options(call, Vec::new())?);
        let options = if trust_gradient { options.trust_gradient() } else { options };
        let learned = options.for_loss(call.tensors, |spectra| evaluate(&loss, spectra))?;
        Ok(of_learned(call, &learned, &[]))
    })
}

fn of_learned<T: Element>(
    call: &mut Call<'_, T>,
    learned: &Learned<T>,
    curs: &[Cur<T>],
) -> Value<T> {
    call.pass_on(learned.warnings());
    fields!(
        "transform": learned.transform(),
        "loss": learned.loss(),
        "start": learned.start(),
        "history": learned.history(),
        "stop": learned.stop().to_string(),
        "curs": of_curs(call, curs),
    )
}

/// A line for each named transform at each ratio, and then those of the rivals.
#[pyfunction]
pub(crate) fn compare_compression<'py>(
    x: Array<'py>,
    ratios: Vec<f64>,
    transforms: Vec<(String, Spec)>,
    seed: Option<u64>,
) -> Reply<'py> {
    run!([x], |call| {
        call.take_seed(seed);
        let mut lines = Vec::new();
        for (position, (name, spec)) in transforms.iter().enumerate() {
            let table = standings(call, &ratios, name, spec)?;
            lines.extend(table.iter().map(|standing| of_standing(position, standing)));
        }
        for it in rivals(x, &ratios)? {
            let (error, stored) = (it.relative_error(), it.stored_numbers());
            lines.push(fields!("name": it.name(), "ratio": it.ratio(), "relative_error": error, "stored_numbers": stored));
        }
        Ok(Value::List(lines))
    })
}

/// A learned transform serves one ratio, and any other all of them.
fn standings<T: Element>(
    call: &mut Call<'_, T>,
    ratios: &[f64],
    name: &str,
    spec: &Spec,
) -> Outcome<Vec<Standing>> {
    let x = call.tensors[0];
    let Some(learning) = call.learning(spec)? else {
        return Ok(learn::compare_compression(x, ratios, &[call.entrant(name, spec)?])?);
    };
    let mut table = Vec::new();
    for &ratio in ratios {
        let learned = learning.for_compression(&[x], CompressOptions::ratio(ratio))?;
        table.extend(learn::compare_compression(x, &[ratio], &[learned.into_transform()])?);
    }
    Ok(table)
}

/// Python puts the caller's own key in place of the position.
fn of_standing<T: Scalar>(position: usize, it: &Standing) -> Value<T> {
    let (error, stored) = (it.relative_error(), it.allocation().stored_numbers());
    fields!("name": position, "ratio": it.ratio(), "relative_error": error, "stored_numbers": stored)
}
