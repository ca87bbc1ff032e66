//! `tubal compare --observed`.

use std::time::Instant;

use tubal_recover::{Gaps, RecoverTask, compare_completion};
use tubal_tensor_core::Scalar;

use super::{CompareCommand, describe_inputs};
use crate::arguments::Choice;
use crate::failure::{Failure, Outcome};
use crate::job::Job;
use crate::job::memory::Estimate;
use crate::output::table::figure;
use crate::output::{Phase, Record, report};

impl CompareCommand {
    pub(super) fn by_completion<T: Scalar>(&self, job: &mut Job, observed: f64) -> Outcome<()> {
        let task = RecoverTask::Comparison;
        let (shapes, name) = (job.inputs.shapes(), self.penalty.unwrap_or(task.default_penalty()));
        let every =
            Choice::all().filter(|it| ![Choice::Data, Choice::Standard("cosine")].contains(it));
        let estimate = Estimate::default().copies(5.0, &shapes).kernels(&shapes);
        let (choices, estimate) =
            self.choices::<T>(job, estimate, every.chain([Choice::Learned]))?;
        let (tensors, recipes) = job.read::<T>(estimate, &choices, &self.numbers)?;
        let options = task.options().penalty(job.inputs.explain(name.penalty(None))?);
        let (x, seed) = (&tensors[0], job.settings.use_seed());
        let gaps = job.inputs.explain(Gaps::of(x))?;

        let mut lines = Vec::new();
        job.journal.timed(Phase::Compute, |journal| {
            for recipe in &recipes {
                let start = Instant::now();
                let (transform, options) =
                    recipe.for_recovery(task, x, &gaps, options.clone(), &mut journal.summary)?;
                let transform = journal.progress.watch(transform);
                let table = compare_completion(x, observed, seed, &options, &[transform]);
                lines.push((recipe.choice, job.inputs.explain(table)?.remove(0), start.elapsed()));
            }
            Ok::<_, Failure>(())
        })?;
        lines.sort_by(|a, b| a.1.rmse().total_cmp(&b.1.rmse()));

        describe_inputs(job);
        let summary = job.summary();
        summary.fact("observed", observed, observed.to_string());
        summary.word("penalty", name);
        for (choice, trial, _) in &lines {
            summary.pass_on_about(format!("--transform {choice}"), trial.warnings());
        }
        let records = lines.iter().map(|(choice, trial, time)| {
            Record::default()
                .word("transform", choice)
                .field("rmse", trial.rmse())
                .cell("RMSE", figure(trial.rmse()))
                .field("relative_error", trial.relative_error())
                .cell("relative error", figure(trial.relative_error()))
                .field("steps", trial.steps())
                .cell("steps", trial.steps().to_string())
                .seconds(*time)
        });
        summary.records("results", 1, records.collect());
        let Some(path) = &self.report.report else { return Ok(()) };
        let (name, lead) =
            (job.inputs[0].source.to_string(), "The errors are those on the hidden entries.");
        job.journal.write(&[path], |summary| {
            Ok(tubal_io::write_atomic(
                path,
                report::page(["Transforms by completion", &name, lead], summary, ""),
            )?)
        })
    }
}
