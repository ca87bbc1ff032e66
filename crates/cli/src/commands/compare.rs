//! `tubal compare`.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::Args;
use clap::builder::{OsStringValueParser, PossibleValuesParser, TypedValueParser};
use tubal_cur::{Comparison, select};
use tubal_tensor_core::Scalar;

use super::{BOTH_AXES, Related, cur};
use crate::arguments::{Global, Numbers, RankCutoff, Sketching};
use crate::failure::Outcome;
use crate::job::{Job, Task, views};
use crate::report::{self, Method};
use crate::summary::{Record, Summary};
use crate::table::{figure, joined};
use crate::transforms::Choice;
use crate::values;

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
    /// Names as for `cur`, and matrix files; `all` is every named one that exists for these tubes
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
    /// Write one self-contained HTML page
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    report: Option<PathBuf>,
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
    pub(super) fn start(&self, global: &Global) -> Outcome<Summary> {
        let named: Vec<_> =
            self.transform.iter().flat_map(|list| &list.0).flatten().cloned().collect();
        Job::run(self, self.tensors.sources(), &named, &self.numbers, global)
    }

    fn choices(&self, tube_len: usize) -> Vec<Choice> {
        let all = || Choice::all().filter(|choice| choice.exists_for(tube_len)).collect();
        let listed = self.transform.iter().flat_map(|list| list.0.clone());
        distinct(listed.flat_map(|choice| choice.map_or_else(all, |choice| vec![choice])))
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
    fn run<T: Scalar>(&self, job: &mut Job) -> Outcome<()> {
        let (ranks, names) = (distinct(self.rank.iter().copied()), self.selector_names());
        let (choices, highest) =
            (self.choices(job.tube_len()), ranks.iter().fold(1, |a, &b| b.max(a)));
        job.check_related()?;
        job.check_count("--rank", highest, BOTH_AXES, job.inputs.len())?;
        job.outputs.claim_report(self.report.as_deref())?;
        let dense = choices.iter().filter(|choice| choice.is_dense());
        let estimate = cur::estimate(&job.shapes(), Some([highest; 2]), true);
        job.check_memory::<T>(dense.fold(estimate, |sum, _| sum.transform_matrix(job.tube_len())))?;
        let seed = job.seed;
        let selectors = names.iter().map(|name| select::named::<T>(name, seed));
        let selectors = job.blame(selectors.collect::<Result<Vec<_>, _>>())?;
        let sketch = self.sketching.sketch(seed);
        job.note_sketch(sketch);
        job.note_seed_used(
            choices.contains(&Choice::Random) || selectors.iter().any(|it| it.is_random()),
        );
        let options = self.cutoff.for_comparisons(sketch);
        let (tensors, recipes) = job.read::<T>(&choices)?;
        let views = views(&tensors);

        // A bad matrix is refused before any CUR is made.
        let (start, mut transforms, mut lines) = (Instant::now(), Vec::new(), Vec::new());
        for recipe in &recipes {
            let start = Instant::now();
            transforms.push((job.progress.watch(recipe.make(&views, seed)?), start.elapsed()));
        }
        for (at, (transform, making)) in transforms.iter().enumerate() {
            let table =
                options.compute(&views, &ranks, std::slice::from_ref(transform), &selectors);
            lines.extend(job.blame(table)?.into_iter().map(|comparison| Line {
                transform: at,
                time: comparison.time() + *making,
                comparison,
            }));
        }
        job.summary.seconds.compute = start.elapsed();
        for (choice, (transform, _)) in choices.iter().zip(&transforms) {
            job.judge_matrix(choice, transform)?;
        }
        lines.sort_by(|Line { comparison: a, .. }, Line { comparison: b, .. }| {
            a.rank().cmp(&b.rank()).then(a.relative_error().total_cmp(&b.relative_error()))
        });

        job.summary.records("tensors", 1, job.inputs.iter().map(|input| input.record()).collect());
        let inputs =
            job.inputs.iter().map(|it| format!("{} ({})", it.source, joined(it.shape, "×")));
        job.summary.facts.insert(0, ("inputs", joined(inputs, ", ")));
        let records = lines.iter().map(|line| record(line, &choices[line.transform]));
        job.summary.records("results", 3, records.collect());

        let Some(path) = &self.report else { return Ok(()) };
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
        let methods: Vec<_> = methods.collect();
        job.write(|job| {
            report::write_comparison(path, job, &tensors, highest, &methods).map(|()| vec![path])
        })
    }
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
