//! `tubal compare --observed`.

use std::time::Instant;

use tubal_recover::{RecoverOptions, Stop, compare_completion};
use tubal_tensor_core::Scalar;

use super::{CompareCommand, describe_inputs};
use crate::arguments::Choice;
use crate::commands::shared::recovery::PenaltyName;
use crate::failure::{Failure, Outcome};
use crate::job::Job;
use crate::job::memory::Estimate;
use crate::output::table::figure;
use crate::output::{Phase, Record, report};

/// Far below any error that completion leaves on real data.
const TOLERANCE: f64 = 1e-5;

impl CompareCommand {
    pub(super) fn by_completion<T: Scalar>(&self, job: &mut Job, observed: f64) -> Outcome<()> {
        if self.named_transforms().any(|choice| choice.factors(1).contains(&&Choice::Data)) {
            return Err(Failure::usage(
                "--transform data would see the hidden entries; use learned",
            ));
        }
        let (shapes, name) = (job.inputs.shapes(), self.penalty.unwrap_or(PenaltyName::Nuclear));
        let every =
            Choice::all().filter(|it| ![Choice::Data, Choice::Standard("cosine")].contains(it));
        let estimate = Estimate::default().copies(5.0, &shapes).kernels(&shapes);
        let (choices, estimate) =
            self.choices::<T>(job, estimate, every.chain([Choice::Learned]))?;
        let (tensors, recipes) = job.read::<T>(estimate, &choices, &self.numbers)?;
        let fixed = RecoverOptions::new().penalty(name.penalty(None)?).tolerance(TOLERANCE);
        job.seed.note_use(true);

        let mut lines = Vec::new();
        job.journal.timed(Phase::Compute, |journal| {
            for recipe in &recipes {
                let (start, transform) =
                    (Instant::now(), journal.progress.watch(recipe.make(&[])?));
                let options = if *recipe.choice == Choice::Learned {
                    fixed.clone().refit()
                } else {
                    fixed.clone()
                };
                let table = compare_completion(
                    &tensors[0],
                    observed,
                    job.seed.value(),
                    &options,
                    &[transform],
                );
                lines.push((recipe.choice, job.inputs.explain(table)?.remove(0), start.elapsed()));
            }
            Ok::<_, Failure>(())
        })?;
        lines.sort_by(|a, b| a.1.rmse().total_cmp(&b.1.rmse()));

        describe_inputs(job);
        let summary = job.summary();
        summary.fact("observed", observed, observed.to_string());
        summary.word("penalty", name.name());
        for (choice, ..) in lines.iter().filter(|(_, trial, _)| trial.stop() != Stop::Converged) {
            summary.warn(format!("the completion under {choice} did not converge"));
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
