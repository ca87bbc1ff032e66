//! `tubal compare`.

use std::ffi::OsStr;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::Args;
use clap::builder::{OsStringValueParser, PossibleValuesParser, TypedValueParser};
use tubal_cur::{Comparison, select};
use tubal_tensor_core::{Scalar, Tensor};

use super::shared::BOTH_AXES;
use super::shared::curs::{self, Method, compare_options, report_sections};
use crate::arguments::{Choice, Numbers, RankCutoff, Related, Report, Sketching, values};
use crate::failure::{Failure, Outcome};
use crate::job::memory::Estimate;
use crate::job::{Job, Setup, Task, views};
use crate::output::table::{figure, joined};
use crate::output::{Phase, Record, report};

const ALL: &str = "all";

/// How many of the best methods the report's charts follow.
const CHARTED: usize = 4;

/// Rank transforms and selectors by the error of their CUR on this data
///
/// With several inputs, each error is the root mean square of the inputs' relative errors.
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  tubal compare cube.npy --rank 10,20,40
  tubal compare a.png b.png --resize 256x256 --rank 60 --select all --transform dft
  tubal compare cube.npy --rank 20 --transform dct,data,mine.npy --report compare.html")]
pub(crate) struct CompareCommand {
    #[command(flatten)]
    tensors: Related,
    /// The numbers of slices to try
    #[arg(long, value_name = "R,…", required = true, value_delimiter = ',')]
    #[arg(value_parser = values::count)]
    rank: Vec<usize>,
    /// Names as for `cur`, and matrix files; `all` is every named one that exists for these tubes and fits in memory
    #[arg(long, value_name = "NAME,…", default_value = ALL)]
    #[arg(value_parser = OsStringValueParser::new().try_map(|text| TransformList::parse(&text)))]
    transform: Vec<TransformList>,
    /// The selectors to try
    #[arg(long, value_name = "NAME,…", default_value = "tdeim,greedy", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(select::NAMES.iter().chain([&ALL])))]
    select: Vec<String>,
    #[command(flatten)]
    numbers: Numbers,
    #[command(flatten)]
    cutoff: RankCutoff,
    #[command(flatten)]
    sketching: Sketching,
    #[command(flatten)]
    report: Report,
}

/// One value of `--transform`, in which `None` stands for `all`.
#[derive(Debug, Clone)]
struct TransformList(Vec<Option<Choice>>);

impl TransformList {
    /// A file whose name has commas is taken whole.
    fn parse(text: &OsStr) -> Result<Self, String> {
        let one = |name: &str| (name != ALL).then(|| Choice::parse(name.as_ref())).transpose();
        match (Choice::parse(text), text.to_str()) {
            (Ok(choice), _) if text != ALL => Ok(Self(vec![Some(choice)])),
            (_, Some(list)) => list.split(',').map(one).collect::<Result<_, _>>().map(Self),
            (whole, None) => whole.map(|choice| Self(vec![Some(choice)])),
        }
    }
}

/// A line of the table.
struct Line {
    transform: usize,
    comparison: Comparison,
    /// With the making of the transform.
    time: Duration,
}

impl CompareCommand {
    fn named_transforms(&self) -> impl Iterator<Item = &Choice> {
        self.transform.iter().flat_map(|list| &list.0).flatten()
    }

    /// The transforms to try, and `estimate` with their matrices. Those that only `all` asks for are
    /// left out if their matrices do not fit.
    fn choices<T: Scalar>(&self, job: &mut Job, estimate: Estimate) -> (Vec<Choice>, Estimate) {
        let (shapes, n) = (job.inputs.shapes(), job.inputs.tube_len());
        let all = || Choice::all().filter(|choice| choice.exists_for(n)).collect();
        let listed = self.transform.iter().flat_map(|list| list.0.clone());
        let mut choices =
            distinct(listed.flat_map(|choice| choice.map_or_else(all, |choice| vec![choice])));
        let with_matrices = |choices: &[Choice]| {
            choices
                .iter()
                .filter(|it| it.is_dense())
                .fold(estimate, |sum, _| sum.transform_matrix(n))
        };
        if !job.memory.allows::<T>(with_matrices(&choices).with_spectra(&shapes)) {
            let is_optional = |choice: &mut Choice| {
                choice.is_dense() && !self.named_transforms().any(|it| it == choice)
            };
            let left_out = joined(choices.extract_if(.., is_optional), " and ");
            if !left_out.is_empty() {
                job.summary().warn(format!(
                    "left out of the transforms: {left_out}, since the {n}×{n} matrix of each \
                     takes more memory than --memory-limit leaves"
                ));
            }
        }
        let estimate = with_matrices(&choices);
        (choices, estimate)
    }

    fn selector_names(&self) -> Vec<&str> {
        let expanded = self.select.iter().flat_map(|name| match name.as_str() {
            ALL => select::NAMES.to_vec(),
            name => vec![name],
        });
        distinct(expanded)
    }
}

impl Task for CompareCommand {
    fn setup(&self) -> Setup<'_> {
        let (sources, transforms) =
            (self.tensors.sources().collect(), self.named_transforms().collect());
        Setup { sources, transforms, numbers: &self.numbers }
    }

    fn run<T: Scalar>(&self, job: &mut Job) -> Outcome<()> {
        let ranks = distinct(self.rank.iter().copied());
        let highest = ranks.iter().fold(1, |a, &b| b.max(a));
        job.inputs.grouping()?;
        job.inputs.check_count("--rank", highest, BOTH_AXES, job.inputs.len())?;
        job.targets.claim_report(self.report.report.as_deref())?;
        let estimate = curs::estimate(&job.inputs.shapes(), Some([highest; 2]), false, true);
        let (choices, estimate) = self.choices::<T>(job, estimate);
        let selectors = self
            .selector_names()
            .into_iter()
            .map(|name| select::named::<T>(name, job.seed.value()));
        let selectors = job.inputs.explain(selectors.collect::<Result<Vec<_>, _>>())?;
        job.seed.note_use(selectors.iter().any(|it| it.is_random()));
        let options = compare_options(&self.cutoff, job.sketch(&self.sketching, true));
        let (tensors, recipes) = job.read::<T>(estimate, &choices, &self.numbers)?;

        let (views, mut transforms, mut lines) = (views(&tensors), Vec::new(), Vec::new());
        job.journal.timed(Phase::Compute, |journal| {
            // A bad matrix is refused before any CUR is made.
            for recipe in &recipes {
                let start = Instant::now();
                transforms.push((journal.progress.watch(recipe.make(&views)?), start.elapsed()));
            }
            for (at, (transform, making)) in transforms.iter().enumerate() {
                let table =
                    options.compute(&views, &ranks, std::slice::from_ref(transform), &selectors);
                lines.extend(job.inputs.explain(table)?.into_iter().map(|comparison| Line {
                    transform: at,
                    time: comparison.time() + *making,
                    comparison,
                }));
            }
            Ok::<_, Failure>(())
        })?;
        for (recipe, (transform, _)) in recipes.iter().zip(&transforms) {
            recipe.condition_number(transform, job.summary())?;
        }
        lines.sort_by(|Line { comparison: a, .. }, Line { comparison: b, .. }| {
            a.rank().cmp(&b.rank()).then(a.relative_error().total_cmp(&b.relative_error()))
        });

        job.journal.summary.records("tensors", 1, job.inputs.records());
        let inputs =
            job.inputs.iter().map(|it| format!("{} ({})", it.source, joined(it.shape, "×")));
        job.journal.summary.facts.insert(0, ("inputs", joined(inputs, ", ")));
        let records = lines.iter().map(|line| record(line, &choices[line.transform]));
        job.summary().records("results", 3, records.collect());

        let Some(path) = &self.report.report else { return Ok(()) };
        let best = lines.iter().filter(|line| line.comparison.rank() == highest).take(CHARTED);
        let methods = best.filter_map(|Line { transform, comparison, .. }| {
            let selector = selectors.iter().find(|it| it.name() == comparison.selector())?;
            Some(Method {
                transform_name: choices[*transform].to_string(),
                selector: Arc::clone(selector),
                options,
                transform: transforms[*transform].0.clone(),
            })
        });
        write_report(job, path, &tensors, highest, &methods.collect::<Vec<_>>())
    }
}

/// `methods` are the best few at `rank`, best first.
fn write_report<T: Scalar>(
    Job { inputs, journal, .. }: &mut Job,
    path: &Path,
    tensors: &[Tensor<T>],
    rank: usize,
    methods: &[Method<T>],
) -> Outcome<()> {
    journal.write(&[path], |summary| {
        let best = &methods[0];
        let options = best.options.cur_options(rank, Arc::clone(&best.selector));
        let curs = inputs.explain(options.compute(&views(tensors), &best.transform))?;
        let lead = format!(
            "Within each rank the best method comes first. The pictures show the best at rank {rank}, {}.",
            best.label()
        );
        let sections = report_sections(inputs, tensors, &curs, methods)?;
        let words = ["Transforms and selectors", &inputs[0].source.to_string(), &lead];
        Ok(tubal_io::write_atomic(path, report::page(words, summary, &sections))?)
    })
}

fn record(Line { comparison: line, time, .. }: &Line, transform: &Choice) -> Record {
    Record::default()
        .field("rank", line.rank())
        .cell("rank", line.rank().to_string())
        .field("transform", transform.to_string())
        .cell("transform", transform.to_string())
        .field("selector", line.selector())
        .cell("selector", line.selector().to_owned())
        .field("relative_error", line.relative_error())
        .field("relative_errors", line.relative_errors())
        .cell("CUR error", figure(line.relative_error()))
        .field("svd_error", line.svd_error())
        .field("svd_errors", line.svd_errors())
        .cell("t-SVD error", figure(line.svd_error()))
        .field("stored_numbers", line.stored_numbers())
        .cell("numbers stored", line.stored_numbers().to_string())
        .field("seconds", time.as_secs_f64())
        .cell("seconds", format!("{:.3}", time.as_secs_f64()))
}

/// The first of each, in order.
fn distinct<V: PartialEq>(items: impl Iterator<Item = V>) -> Vec<V> {
    items.fold(Vec::new(), |mut kept, item| {
        if !kept.contains(&item) {
            kept.push(item);
        }
        kept
    })
}
