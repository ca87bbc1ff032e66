//! `tubal compare --ratio`.

use std::path::Path;
use std::time::{Duration, Instant};

use tubal_decomp::{CompressOptions, allocate, compress};
use tubal_learn::{Rival, rivals};
use tubal_tensor_core::{Axis, Scalar, Tensor};

use super::{CompareCommand, describe_inputs, distinct};
use crate::arguments::Choice;
use crate::commands::shared::storage::{self, Entrant};
use crate::failure::{Failure, Outcome};
use crate::job::inputs::Inputs;
use crate::job::memory::Estimate;
use crate::job::transform::Recipe;
use crate::job::{Job, learning};
use crate::output::report::{self, Gallery};
use crate::output::table::{figure, joined, short_figure};
use crate::output::{Journal, Phase, Record};

/// How many of the best the report's chart follows.
const CHARTED: usize = 6;
/// With longer tubes than this, `all` leaves out `learned`, and other orientations every matrix.
const LONGEST_LEARNED: usize = 1024;

struct Line<'a, T: Scalar> {
    ratio: f64,
    choice: &'a Choice,
    orientation: [Axis; 3],
    entrant: Entrant<'a, T>,
    time: Duration,
}

impl CompareCommand {
    pub(super) fn by_storage<T: Scalar>(&self, job: &mut Job) -> Outcome<()> {
        let (shapes, mut ratios) = (job.inputs.shapes(), distinct(self.ratio.iter().copied()));
        ratios.sort_by(f64::total_cmp);
        if self.orientations && job.inputs.tube_lengths().len() > 1 {
            return Err(Failure::usage(
                "--orientations turns three axes, and there are more; try other --axes",
            ));
        }
        let learned = (job.inputs.tube_len() <= LONGEST_LEARNED).then_some(Choice::Learned);
        let estimate = Estimate::default().copies(3.0, &shapes).kernels(&shapes);
        let (choices, estimate) = self.choices::<T>(job, estimate, Choice::all().chain(learned))?;
        let with_starts = [&choices[..], &self.learning.start].concat();
        let (tensors, recipes) = job.read::<T>(estimate, &with_starts, &self.numbers)?;
        let (x, recipes) = (&tensors[0], recipes.split_at(choices.len()));

        let charted = if self.report.report.is_some() {
            storage::ratios_around(&ratios)
        } else {
            ratios.clone()
        };
        let (mut lines, rivals) = job.journal.timed(Phase::Compute, |journal| {
            let mut lines = Vec::new();
            for &orientation in &Axis::ORIENTATIONS[..if self.orientations { 3 } else { 1 }] {
                lines.extend(self.enter(&job.inputs, journal, x, orientation, recipes, &ratios)?);
            }
            Ok::<_, Failure>((lines, job.inputs.explain(rivals(x, &charted))?))
        })?;
        let error = |line: &Line<'_, T>| line.entrant.allocation.relative_error();
        lines.sort_by(|a, b| a.ratio.total_cmp(&b.ratio).then(error(a).total_cmp(&error(b))));

        describe_inputs(job);
        let axes = self.orientations.then(|| job.inputs[0].folding.axes());
        let ours = lines.iter().map(|line| (line.ratio, error(line), record(line, axes)));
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

    /// The lines of one orientation. What was given for the tubes as they are is left out of the others.
    fn enter<'a, T: Scalar>(
        &self,
        inputs: &Inputs,
        journal: &mut Journal,
        x: &'a Tensor<T>,
        orientation: [Axis; 3],
        (recipes, starts): (&[Recipe<'a, T>], &[Recipe<'a, T>]),
        ratios: &[f64],
    ) -> Outcome<Vec<Line<'a, T>>> {
        let (x, mut lines) = (inputs.explain(x.permute_axes(orientation))?, Vec::new());
        let is_turned = orientation != Axis::ORIENTATIONS[0];
        let suits = |recipe: &Recipe<'a, T>| match is_turned {
            true if recipe.choice.is_dense() && x.shape()[2] > LONGEST_LEARNED => None,
            true => recipe.for_length(x.shape()[2]),
            false => Some(recipe.clone()),
        };
        let starts: Vec<_> = starts.iter().filter_map(suits).collect();
        for recipe in recipes.iter().filter_map(suits) {
            let (choice, is_learned) = (recipe.choice, *recipe.choice == Choice::Learned);
            // A learned transform serves one ratio, and any other all of them.
            for ratios in ratios.chunks(if is_learned { 1 } else { ratios.len() }) {
                let goals: Vec<_> =
                    ratios.iter().map(|&ratio| CompressOptions::ratio(ratio)).collect();
                let (start, mut transform) = (Instant::now(), recipe.make(&[x])?);
                if is_learned {
                    let learn = learning::options(&self.learning, &recipe, &starts, &[x], journal)?;
                    transform =
                        inputs.explain(learn.for_compression(&[x], goals[0]))?.into_transform();
                }
                recipe.warn_of(&transform, &mut journal.summary);
                let plans = inputs.explain(allocate(
                    x,
                    &goals,
                    &journal.progress.watch(transform.clone()),
                ))?;
                let axis = inputs[0].folding.axes()[orientation[2].index()];
                let name = if self.orientations {
                    format!("{choice} along axis {axis}")
                } else {
                    choice.to_string()
                };
                lines.extend(ratios.iter().zip(plans).map(|(&ratio, allocation)| {
                    let entrant =
                        Entrant { name: name.clone(), x, transform: transform.clone(), allocation };
                    Line { ratio, choice, orientation, entrant, time: start.elapsed() }
                }));
            }
        }
        Ok(lines)
    }
}

/// `axes` are the input's own, if orientations are compared.
fn record<T: Scalar>(line: &Line<'_, T>, axes: Option<&[usize]>) -> Record {
    let axes = axes.map(|axes| line.orientation.map(|axis| axes[axis.index()]).to_vec());
    let plan = &line.entrant.allocation;
    let record = Record::default()
        .field("transform", line.choice.to_string())
        .optional("axes", axes.clone());
    let record =
        with_error(record, line.ratio, line.choice.to_string(), axes, plan.relative_error());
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

fn with_error(
    record: Record,
    ratio: f64,
    name: String,
    axes: Option<Vec<usize>>,
    error: f64,
) -> Record {
    let record =
        record.field("ratio", ratio).cell("ratio", short_figure(ratio)).cell("transform", name);
    let record = record.cell("axes", axes.map(|axes| joined(axes, ",")));
    record.field("relative_error", error).cell("relative error", figure(error))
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
        let (Line { ratio, orientation, entrant: best, .. }, input) = (&lines[0], &inputs[0]);
        let mut approximation = inputs.explain(Tensor::zeros(x.shape()))?;
        if best.allocation.stored_numbers() > 0 {
            let turned = inputs.explain(compress(best.x, *ratio, &best.transform).and_then(|it| it.reconstruct()))?;
            let back = Axis::ORIENTATIONS[0].map(|axis| orientation.iter().position(|&it| it == axis));
            let back = back.map(|at| Axis::ORIENTATIONS[0][at.unwrap_or(0)]);
            approximation = inputs.explain(turned.permute_axes(back))?.to_tensor();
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
