//! `tubal compare --ratio`.

use std::path::Path;
use std::time::Duration;

use tubal_decomp::{CompressOptions, allocate, compress};
use tubal_learn::{Rival, rivals};
use tubal_tensor_core::{Scalar, Tensor, TensorRef};

use super::entries::{CHARTED, Entry, with_error};
use super::{CompareCommand, describe_inputs};
use crate::commands::shared::storage::{self, Entrant};
use crate::failure::{Failure, Outcome};
use crate::job::Job;
use crate::job::memory::Estimate;
use crate::output::report::{self, Gallery};
use crate::output::table::{joined, short_figure};
use crate::output::{Phase, Record};

struct Line<'a, T: Scalar> {
    ratio: f64,
    entry: Entry<'a, T>,
    entrant: Entrant<'a, T>,
    time: Duration,
}

impl CompareCommand {
    pub(super) fn by_storage<T: Scalar>(&self, job: &mut Job) -> Outcome<()> {
        let (shapes, ratios) = (job.inputs.shapes(), self.ratios());
        let estimate = Estimate::default().copies(3.0, &shapes).kernels(&shapes);
        let (choices, estimate) = self.choices_at_ratios::<T>(job, estimate)?;
        let (tensors, recipes) = job.read::<T>(estimate, &choices, &self.numbers)?;
        let x = &tensors[0];

        let charted = if self.report.report.is_some() {
            storage::ratios_around(&ratios)
        } else {
            ratios.clone()
        };
        let (mut lines, rivals) = job.journal.timed(Phase::Compute, |journal| {
            let mut lines = Vec::new();
            let goal = &|ratio, _: TensorRef<'_, T>| CompressOptions::ratio(ratio);
            self.each_entry((&job.inputs, journal), x, &recipes, goal, &mut |entry| {
                let goals: Vec<_> =
                    entry.ratios.iter().copied().map(CompressOptions::ratio).collect();
                let plans = job.inputs.explain(allocate(entry.x, &goals, &entry.transform))?;
                for (&ratio, allocation) in entry.ratios.iter().zip(plans) {
                    let (name, transform) =
                        (entry.name.clone(), entry.transform.without_progress());
                    let entrant = Entrant { name, x: entry.x, transform, allocation };
                    lines.push(Line {
                        ratio,
                        entry: entry.clone(),
                        entrant,
                        time: entry.start.elapsed(),
                    });
                }
                Ok(())
            })?;
            Ok::<_, Failure>((lines, job.inputs.explain(rivals(x, &charted))?))
        })?;
        let error = |line: &Line<'_, T>| line.entrant.allocation.relative_error();
        lines.sort_by(|a, b| a.ratio.total_cmp(&b.ratio).then(error(a).total_cmp(&error(b))));

        describe_inputs(job);
        let ours = lines.iter().map(|line| (line.ratio, error(line), record(line)));
        let theirs = rivals.iter().filter(|rival| ratios.contains(&rival.ratio()));
        let theirs = theirs.map(|it| (it.ratio(), it.relative_error(), rival_record(it)));
        let mut rows: Vec<_> = ours.chain(theirs).collect();
        let summary = &mut job.journal.summary;
        for (name, rows) in
            ["results", "rivals"].into_iter().zip(<[_; 2]>::from(rows.split_at(lines.len())))
        {
            summary.list(name, rows.iter().map(|(.., record)| record));
        }
        rows.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        summary.show(3, rows.into_iter().map(|(.., record)| record));

        let Some(path) = &self.report.report else { return Ok(()) };
        lines.retain(|line| Some(&line.ratio) == ratios.last());
        write_report(job, path, x, &lines, &rivals, &charted)
    }
}

fn record<T: Scalar>(line: &Line<'_, T>) -> Record {
    let plan = &line.entrant.allocation;
    let record = line.entry.record(line.ratio, plan.relative_error());
    storage::with_ranks(record, plan.stored_numbers(), plan.multi_rank()).seconds(line.time)
}

fn rival_record(rival: &Rival) -> Record {
    let record =
        Record::default().field("name", rival.name()).field("ranks", rival.ranks().to_vec());
    with_error(record, rival.ratio(), format!("({})", rival.name()), None, rival.relative_error())
        .field("stored_numbers", rival.stored_numbers())
        .cell("numbers stored", rival.stored_numbers().to_string())
        .cell("slices kept", None)
        .cell("ranks", joined(rival.ranks(), "×"))
        .cell("seconds", None)
}

/// `lines` are those of one ratio, best first.
fn write_report<T: Scalar>(
    Job { inputs, journal, .. }: &mut Job,
    path: &Path,
    x: &Tensor<T>,
    lines: &[Line<'_, T>],
    rivals: &[Rival],
    ratios: &[f64],
) -> Outcome<()> {
    journal.write(&[path], |summary| {
        let (Line { ratio, entry, entrant: best, .. }, input) = (&lines[0], &inputs[0]);
        let mut approximation = inputs.explain(Tensor::zeros(x.shape()))?;
        if best.allocation.stored_numbers() > 0 {
            let turned = inputs.explain(compress(best.x, *ratio, &best.transform).and_then(|it| it.reconstruct()))?;
            approximation = entry.turned_back(inputs, &turned)?;
        }
        let entrants: Vec<_> = lines.iter().map(|line| &line.entrant).collect();
        let shown = (*ratio, best.allocation.relative_error());
        let chart = storage::chart(inputs, &entrants[..CHARTED.min(lines.len())], rivals, ratios, shown)?;
        let body = Gallery::comparing(0, &input.info, x, &approximation)?.to_html() + &chart;
        let cards = entrants.iter().map(|it| it.card()).collect::<Outcome<String>>()?;
        let (name, ratio) = (input.source.to_string(), short_figure(*ratio));
        let sections = report::section(&format!("X: {name}"), &input.shape, &body)
            + &report::section(&format!("The transforms at the ratio {ratio}"), &[], &cards);
        let lead = format!(
            "Within each ratio the best comes first; names in brackets are formats from outside the algebra. \
             The pictures show {} at the ratio {ratio}, to which a learned transform in the chart is fitted.",
            best.name
        );
        Ok(tubal_io::write_atomic(path, report::page(["Transforms at equal storage", &name, &lead], summary, &sections))?)
    })
}
