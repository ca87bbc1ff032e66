//! The CUR of one, two or three tensors, its analysis, and the comparison of ways to make it.

use std::sync::Arc;

use pyo3::prelude::*;
use tubal::cur::select::Given;
use tubal::cur::{Comparison, CurWarning};
use tubal::prelude::{CompareOptions, Cur, CurOptions, Selector};

use crate::arrays::{Array, Element};
use crate::call::{Call, Settled};
use crate::callback::Choice;
use crate::factorisations::Sketching;
use crate::failure::Outcome;
use crate::results::{CurLayout, of_cur};
use crate::run::{Reply, run};
use crate::selection::{Slices, selector};
use crate::transform::Spec;
use crate::value::{Value, fields};

/// `is_standardized` tells whether each tensor was divided by its own deviations.
#[pyfunction]
pub(crate) fn cur<'py>(
    tensors: Vec<Array<'py>>,
    slices: Slices,
    transform: Spec,
    sketching: Sketching,
    is_standardized: bool,
) -> Reply<'py> {
    run!(tensors, |call| {
        let (sketch, count) = (sketching.sketch(call), call.tensors.len());
        let options = sketch.into_iter().fold(slices.options(call, count)?, CurOptions::randomized);
        call.note_used(options.settings_used());
        if is_standardized && slices.seeks_contrast::<f64>() {
            call.pass_on(CurWarning::of_own_deviations(count));
        }
        // A learned transform comes with the slices that it was fitted to.
        let (curs, kept) = if let Some(learning) = call.learning(&transform)? {
            let (learned, curs) = learning.for_cur(call.tensors, &options)?;
            call.pass_on(learned.warnings());
            (curs, Value::from(learned.transform()))
        } else {
            let Settled { transform, kept } = call.settled(&transform)?;
            (options.compute(call.tensors, &transform)?, kept)
        };
        Ok(fields!("parts": of_curs(call, &curs), "transform": kept))
    })
}

/// Their fields. Their warnings are passed on.
pub(crate) fn of_curs<T: Element>(call: &mut Call<'_, T>, curs: &[Cur<T>]) -> Value<T> {
    curs.iter().for_each(|cur| call.pass_on(cur.warnings()));
    Value::list(curs.iter().map(of_cur))
}

/// `tensors` has the factors, and then X.
#[pyfunction]
pub(crate) fn analyze_cur<'py>(
    tensors: Vec<Array<'py>>,
    layout: CurLayout,
    transform: Spec,
) -> Reply<'py> {
    run!(tensors, |call| {
        let (transform, mut rest) = (call.kept_transform(&transform)?, call.tensors);
        let cur = layout.assemble(&mut rest, &transform)?;
        let it = cur.analyze(rest.first().ok_or("X is missing")?)?;
        Ok(fields!(
            "relative_error": it.relative_error(),
            "eta_lateral": it.eta_lateral(),
            "eta_horizontal": it.eta_horizontal(),
            "best_error": it.best_error(),
            "bound": it.bound(),
        ))
    })
}

/// A line for each named transform, selector and rank. Python puts the caller's own keys in place of the
/// positions of the first two.
#[pyfunction]
pub(crate) fn compare_cur<'py>(
    tensors: Vec<Array<'py>>,
    ranks: Vec<usize>,
    transforms: Vec<(String, Spec)>,
    selectors: Vec<Choice>,
    sketching: Sketching,
    rank_cutoff: Option<f64>,
) -> Reply<'py> {
    run!(tensors, |call| {
        let mut options = CompareOptions::new();
        if let Some(sketch) = sketching.sketch(call) {
            call.note_used(sketch.settings_used());
            options = options.randomized(sketch);
        }
        options = rank_cutoff.into_iter().fold(options, CompareOptions::rank_cutoff);
        let mut lines = Vec::new();
        for (position, (name, spec)) in transforms.iter().enumerate() {
            for (at, choice) in selectors.iter().enumerate() {
                let selector = selector(call, Some(choice))?;
                call.note_used(options.cur_options(1, Arc::clone(&selector)).settings_used());
                for it in comparisons(call, options, &ranks, (name, spec), selector)? {
                    lines.push(fields!(
                        "name": position,
                        "select": at,
                        "rank": it.rank(),
                        "relative_error": it.relative_error(),
                        "svd_error": it.svd_error(),
                        "relative_errors": it.relative_errors(),
                        "svd_errors": it.svd_errors(),
                        "stored_numbers": it.stored_numbers(),
                    ));
                }
            }
        }
        Ok(Value::List(lines))
    })
}

/// A learned transform serves one rank, and any other all of them.
fn comparisons<T: Element>(
    call: &mut Call<'_, T>,
    options: CompareOptions,
    ranks: &[usize],
    (name, spec): (&str, &Spec),
    selector: Arc<dyn Selector<T>>,
) -> Outcome<Vec<Comparison>> {
    let tensors = call.tensors;
    let Some(learning) = call.learning(spec)? else {
        return Ok(options.compute(tensors, ranks, &[call.entrant(name, spec)?], &[selector])?);
    };
    let mut table = Vec::new();
    for &rank in ranks {
        let goal = options.cur_options(rank, Arc::clone(&selector));
        let (learned, curs) = learning.for_cur(tensors, &goal)?;
        let (transform, given) = (learned.into_transform(), Arc::new(Given::of(&curs)));
        table.extend(options.compute(tensors, &[rank], &[transform], &[given])?);
    }
    Ok(table)
}
