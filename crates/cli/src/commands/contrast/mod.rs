//! `tubal contrast`.

mod report;

use std::path::Path;

use clap::Args;
use tubal_cur::{Contrast, ContrastOptions};
use tubal_io::{ArchiveWriter, Source};
use tubal_tensor_core::{Axis, Scalar, Tensor};

use crate::arguments::{Algebra, First, Report, Sides, values};
use crate::failure::{Failure, Outcome};
use crate::job::inputs::Input;
use crate::job::memory::Estimate;
use crate::job::{Job, Setup, Task};
use crate::output::table::{joined, short_figure};
use crate::output::{Record, Summary};

/// How many rows of X the table names for a column.
const ROWS_SHOWN: usize = 3;

/// Find the columns that set X apart from a background Y
///
/// The rows of both are samples. A column's score is the energy in X of what the other columns would not
/// predict of it, as a multiple of the background's. Units and offsets do not matter.
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  tubal contrast patients.npy controls.npy --count 5 --report contrast.html
  tubal contrast faulty.csv normal.csv --count 3 --permutations 999
  tubal contrast x.npy y.npy --count 3 --permutations 999 --groups people.txt
  tubal contrast study.csv --keys subject,day --split arm=treated --count 3 --permutations 999")]
#[command(mut_arg("out", |it| it.help("Save the columns and their scores as .npz or .mat")))]
#[command(mut_arg("center", |it| it.hide(true)), mut_arg("standardize", |it| it.hide(true)))]
pub(crate) struct ContrastCommand {
    #[command(flatten)]
    first: First,
    /// The background. It has X's number of columns, and at least five rows
    #[arg(value_parser = values::source(), required_unless_present = "split", conflicts_with = "split")]
    y: Option<Source>,
    /// Choose this many columns
    #[arg(long, value_name = "R", value_parser = values::count, help_heading = "Contrast")]
    count: usize,
    /// Make p-values, by dealing the rows out afresh so many times; 999 is usual
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Contrast")]
    permutations: Option<usize>,
    /// A label for each row of X and then of Y, such as its person. Rows with one label stay together, or
    /// are permuted among themselves if every label is in both
    #[arg(long, value_name = "FILE", value_parser = values::source(), help_heading = "Contrast")]
    groups: Option<Source>,
    #[command(flatten)]
    sides: Sides,
    #[command(flatten)]
    algebra: Algebra,
    #[command(flatten)]
    report: Report,
}

impl Task for ContrastCommand {
    fn setup(&self) -> Setup<'_> {
        Setup {
            other_files: self.groups.iter().collect(),
            // The library says what to do about them.
            allows_gaps: true,
            allows_centering: false,
            sides: Some(&self.sides),
            ..Setup::new([&self.first.x, self.y.as_ref().unwrap_or(&self.first.x)], &self.algebra)
        }
    }

    fn run<T: Scalar>(&self, job: &mut Job) -> Outcome<()> {
        job.inputs.grouping()?;
        job.inputs.check_count("--count", self.count, &[Axis::Lateral], 2)?;
        check_names(&job.inputs[0], &job.inputs[1])?;
        job.targets.claim_report(self.report.report.as_deref())?;
        let options = self.options(job)?;
        job.settings.note_used(options.settings_used());

        // The fit is in double precision, and holds the rows, their residuals and the covariances.
        let copies = 8.0 * f64::EPSILON.log2() / T::PRECISION.log2();
        let estimate = Estimate::default().copies(copies, &job.inputs.shapes());
        let mut gap = None;
        let done = job.compute::<T, _, _>(&self.algebra, estimate, |x, t| {
            options.compute(&x[0], &x[1], t).inspect_err(|_| gap = first_gap(x))
        });
        let Job { inputs, journal, .. } = job;
        let done =
            done.map_err(|failure| match gap.and_then(|(at, index)| inputs[at].keys_of(index)) {
                Some(keys) => {
                    Failure::input(format!("{}. No value is known for {keys}", failure.message))
                }
                None => failure,
            })?;
        if let Some([x, y]) = self.sides.describe() {
            let rows = [0, 1].map(|at| inputs[at].shape[0]);
            let text = format!("X is {x}, with {} rows; Y is {y}, with {}", rows[0], rows[1]);
            journal.summary.fact("split", rows.to_vec(), text);
        }
        describe(&done.result, &inputs[0], self.permutations, &mut journal.summary);

        if let Some(path) = &self.algebra.out {
            journal.write(&[path], |_| save(&done.result, path))?;
        }
        let Some(path) = &self.report.report else { return Ok(()) };
        journal.write(&[path], |summary| {
            let page = report::page(&done.result, &inputs[0], &done.tensors, summary);
            Ok(tubal_io::write_atomic(path, page)?)
        })
    }
}

impl ContrastCommand {
    fn options(&self, job: &Job) -> Outcome<ContrastOptions> {
        let options = ContrastOptions::new(self.count).seed(job.settings.seed());
        let options = options.permutations(self.permutations.unwrap_or(0));
        if self.sides.group_by.is_some() {
            return Ok(options.groups(job.inputs.read_groups()?));
        }
        let Some(source) = &self.groups else { return Ok(options) };
        let rows = job.inputs.iter().map(|input| input.shape[0]).sum();
        Ok(options.groups(job.inputs.reader().read_labels(source, rows)?))
    }
}

/// The first input with an entry that is not finite, and that entry's place.
fn first_gap<T: Scalar>(tensors: &[Tensor<T>]) -> Option<(usize, [usize; 3])> {
    tensors.iter().enumerate().find_map(|(at, x)| Some((at, x.view().find_non_finite()?)))
}

/// Columns are compared by position, so two tables must not have the same names in another order.
fn check_names(x: &Input, y: &Input) -> Outcome<()> {
    // A named array's labels are coordinates, and two regions may overlap.
    if x.info.name().is_some() || y.info.name().is_some() {
        return Ok(());
    }
    let (Some(of_x), Some(of_y)) = (x.info.labels(Axis::Lateral), y.info.labels(Axis::Lateral))
    else {
        return Ok(());
    };
    match of_x.iter().zip(of_y).position(|(a, b)| a != b && of_y.contains(a)) {
        Some(at) => Err(Failure::input(format!(
            "column {at} is '{}' in {} and '{}' in {}; give both their columns in one order",
            of_x[at], x.source, of_y[at], y.source
        ))),
        None => Ok(()),
    }
}

/// A slice's name and index, or its index alone.
fn name_of(input: &Input, axis: Axis, index: usize) -> String {
    input.info.labels(axis).map_or(index.to_string(), |names| format!("{} ({index})", names[index]))
}

/// The indices of the largest values, from the largest.
fn largest(values: &[f64], count: usize) -> Vec<usize> {
    let mut indices = Vec::from_iter(0..values.len());
    indices.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    indices.truncate(count);
    indices
}

fn times(score: f64) -> String {
    if score < 100.0 { format!("{score:.2}") } else { short_figure(score) }
}

fn describe<T: Scalar>(
    found: &Contrast<T>,
    x: &Input,
    permutations: Option<usize>,
    summary: &mut Summary,
) {
    summary.pass_on(found.warnings());
    summary.field("lateral", found.lateral());
    summary.field("scores", found.scores());
    summary.field("all_scores", found.all_scores());
    summary.field("horizontal", found.horizontal());
    summary.field("by_row", found.by_row());
    summary.field("by_slice", found.by_slice());
    summary.field("by_time", found.by_time());
    for (axis, indices) in
        [(Axis::Lateral, found.lateral()), (Axis::Horizontal, &found.horizontal())]
    {
        if let Some(names) = x.info.labels(axis) {
            summary.field(
                &format!("{axis}_names"),
                Vec::from_iter(indices.iter().map(|&at| &*names[at])),
            );
        }
    }
    if let Some((p_values, count)) = found.p_values().zip(permutations) {
        summary.field("p_values", p_values);
        summary.fact("permutations", count, count.to_string());
    } else {
        let advice = "the best of many columns scores above 1 by chance; add --permutations 999 for p-values";
        summary.details.push(("not tested".into(), advice.into()));
    }
    if let Some(level) = found.chance_level() {
        summary.fact(
            "chance_level",
            level,
            format!("{} times the background, at 5%", times(level)),
        );
    }

    let peak = |values: &[f64]| (values.len() > 1).then(|| joined(largest(values, 1), ""));
    let record = |(at, &column): (usize, &usize)| {
        let rows = largest(&found.by_row()[at], ROWS_SHOWN).into_iter();
        Record::default()
            .cell("column", name_of(x, Axis::Lateral, column))
            .cell("times the background", times(found.scores()[at]))
            .cell("p", found.p_values().map(|p_values| format!("{:.4}", p_values[at])))
            .cell("peak time", peak(&found.by_time()[at]))
            .cell("peak slice", peak(&found.by_slice()[at]))
            .cell(
                "rows that show it most",
                joined(rows.map(|row| name_of(x, Axis::Horizontal, row)), ", "),
            )
    };
    summary.show(1, found.lateral().iter().enumerate().map(record));
}

/// Plain arrays, with a row for each chosen column.
fn save<T: Scalar>(found: &Contrast<T>, path: &Path) -> Outcome<()> {
    let column = |values: &[f64]| Vec::from_iter(values.iter().map(|&value| vec![value]));
    let mut arrays = vec![
        ("scores", column(found.scores())),
        ("all_scores", column(found.all_scores())),
        ("by_row", found.by_row().to_vec()),
        ("by_slice", found.by_slice().to_vec()),
        ("by_time", found.by_time().to_vec()),
    ];
    arrays.extend(found.p_values().map(|p_values| ("p_values", column(p_values))));
    let mut archive = ArchiveWriter::create(path)?.indices("lateral", found.lateral())?;
    for (name, rows) in arrays {
        let tensor = Tensor::from_fn([rows.len(), rows[0].len(), 1], |i, j, _| rows[i][j]);
        archive = archive.tensor(name, &tensor.map_err(Failure::input)?)?;
    }
    Ok(archive.finish()?)
}
