//! `--transform learned`: its starts, its progress, and what is said of it.

use std::ops::ControlFlow;

use tubal_learn::{LearnError, LearnOptions, Learned};
use tubal_tensor_core::{Scalar, TensorRef};
use tubal_transform::Transform;

use super::transform::Recipe;
use crate::arguments::Learning;
use crate::failure::{Failure, Outcome};
use crate::output::table::figure;
use crate::output::{Journal, Summary};

/// How a subcommand fits a transform to its own job.
pub(crate) type Fit<'a, T> =
    &'a dyn Fn(&LearnOptions<T>, &[TensorRef<'_, T>]) -> Result<Learned<T>, LearnError>;

/// `starts` are the recipes of `--start`, and `learned` is that of the transform itself.
pub(crate) fn options<T: Scalar>(
    learning: &Learning,
    learned: &Recipe<'_, T>,
    starts: &[Recipe<'_, T>],
    inputs: &[TensorRef<'_, T>],
    journal: &Journal,
) -> Outcome<LearnOptions<T>> {
    let show = journal.progress.reporter();
    let mut options = LearnOptions::new().observer(move |step, error| {
        show(&|| format!("learning: step {step}, error {}", figure(error)));
        ControlFlow::Continue(())
    });
    for start in starts {
        options = options.start(&start.make(inputs)?);
    }
    // The library's own starts know nothing of the axes.
    if starts.is_empty() && learned.has_several_axes() {
        let principal = Transform::from_data(inputs).map_err(Failure::input)?;
        options = options.start(&learned.make(inputs)?).start(&principal);
    }
    Ok(learning.steps.into_iter().fold(options, LearnOptions::steps))
}

pub(crate) fn describe<T: Scalar>(learned: &Learned<T>, summary: &mut Summary) {
    let (start, history, stop) = (learned.start(), learned.history(), learned.stop());
    let steps = history.len() - 1;
    let record = serde_json::json!({
        "start": start, "steps": steps, "stop": stop.to_string(), "history": history,
    });
    let text =
        format!("{steps} steps from {start}, where the error was {}; {stop}", figure(history[0]));
    summary.fact("learning", record, text);
    summary.pass_on(learned.warnings());
}
