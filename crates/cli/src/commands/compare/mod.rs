//! `tubal compare`. Each way to rank transforms has a file.

mod completion;
mod curs;
mod entries;
mod packing;
mod storage;

use std::ffi::OsStr;

use clap::builder::{OsStringValueParser, PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args};
use tubal_cur::select;
use tubal_recover::PenaltyName;
use tubal_tensor_core::Scalar;

use super::shared::recovery::penalty_parser;
use crate::arguments::{Choice, Learning, Numbers, RankCutoff, Related, Report, Sketching, values};
use crate::failure::{Failure, Outcome};
use crate::job::memory::Estimate;
use crate::job::{Job, Setup, Task};
use crate::output::table::joined;

const ALL: &str = "all";

/// Rank transforms on this data: at equal storage, by the error of their CUR, or by completion
///
/// --ratio tells transforms apart best. With several inputs, which only --rank takes, each error is the
/// root mean square of the inputs' relative errors.
#[derive(Debug, Args)]
#[command(group = ArgGroup::new("measure").required(true).args(["rank", "ratio", "observed"]))]
#[command(group = ArgGroup::new("of_curs").multiple(true).conflicts_with_all(["ratio", "observed"])
    .args(["y", "select", "rank_cutoff", "randomized"]))]
#[command(after_help = "\
Examples:
  tubal compare cube.npy --ratio 10,20 --report compare.html
  tubal compare cube.npy --ratio 20 --transform dct,data,learned,mine.npy --orientations
  tubal compare cube.npy --ratio 50,100 --pack --report bytes.html
  tubal compare a.png b.png --resize 256x256 --rank 60 --select all --transform dft
  tubal compare cube.npy --observed 0.2 --transform dft,dct,learned")]
pub(crate) struct CompareCommand {
    #[command(flatten)]
    tensors: Related,
    /// Compress to 1/Q of the numbers, beside the HOSVD and the matrix SVD
    #[arg(long, value_name = "Q,…", value_delimiter = ',', value_parser = values::ratio)]
    ratio: Vec<f64>,
    /// With --ratio: count bytes, as `compress --pack` does
    #[arg(long, conflicts_with_all = ["rank", "observed"])]
    pack: bool,
    /// With --ratio: try each of the three axes as the tubes
    #[arg(long, conflicts_with_all = ["rank", "observed"])]
    orientations: bool,
    /// Make CURs with these numbers of slices
    #[arg(long, value_name = "R,…", value_delimiter = ',', value_parser = values::count)]
    rank: Vec<usize>,
    /// With --rank: the selectors to try
    #[arg(long, value_name = "NAME,…", default_value = "tdeim,greedy", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(select::NAMES.iter().chain([&ALL])))]
    select: Vec<String>,
    /// Keep this share of the entries, and fill in the others
    #[arg(long, value_name = "F", value_parser = values::fraction, conflicts_with_all = ["start", "steps"])]
    observed: Option<f64>,
    /// With --observed: what the completion makes small [default: nuclear]
    #[arg(long, value_name = "NAME", conflicts_with_all = ["rank", "ratio"])]
    #[arg(value_parser = penalty_parser())]
    penalty: Option<PenaltyName>,
    /// Names as for `cur`, and matrix files; `all` is every named one that suits these tubes and fits in memory
    #[arg(long, value_name = "NAME,…", default_value = ALL)]
    #[arg(value_parser = OsStringValueParser::new().try_map(|text| TransformList::parse(&text)))]
    transform: Vec<TransformList>,
    #[command(flatten)]
    numbers: Numbers,
    #[command(flatten)]
    cutoff: RankCutoff,
    #[command(flatten)]
    learning: Learning,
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

impl Task for CompareCommand {
    fn setup(&self) -> Setup<'_> {
        let setup = Setup::listing(
            self.tensors.sources(),
            self.named_transforms().collect(),
            &self.numbers,
        );
        Setup { allows_gaps: self.observed.is_some(), ..setup.learning(&self.learning) }
    }

    fn run<T: Scalar>(&self, job: &mut Job) -> Outcome<()> {
        job.targets.claim_report(self.report.report.as_deref())?;
        match self.observed {
            Some(observed) => self.by_completion::<T>(job, observed),
            None if self.ratio.is_empty() => self.by_curs::<T>(job),
            None if self.pack => self.by_packing::<T>(job),
            None => self.by_storage::<T>(job),
        }
    }
}

impl CompareCommand {
    fn named_transforms(&self) -> impl Iterator<Item = &Choice> {
        self.transform.iter().flat_map(|list| &list.0).flatten()
    }

    /// The transforms to try, and `estimate` with their matrices. `all` stands for `every`, but for those
    /// that do not exist for these tubes or whose matrices do not fit.
    fn choices<T: Scalar>(
        &self,
        job: &mut Job,
        estimate: Estimate,
        every: impl Iterator<Item = Choice>,
    ) -> Outcome<(Vec<Choice>, Estimate)> {
        let (shapes, n) = (job.inputs.shapes(), job.inputs.tube_len());
        let all: Vec<_> =
            every.filter(|it| it.unfit_length(&job.inputs.tube_lengths()).is_none()).collect();
        let listed = self.transform.iter().flat_map(|list| list.0.clone());
        let mut choices =
            distinct(listed.flat_map(|choice| choice.map_or_else(|| all.clone(), |it| vec![it])));
        let with_matrices =
            |choices: &[Choice]| choices.iter().fold(estimate, |sum, it| sum.transform(it, n));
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
        self.learning.check(choices.contains(&Choice::Learned)).map_err(Failure::usage)?;
        let estimate = with_matrices(&choices);
        Ok((choices, estimate))
    }
}

fn describe_inputs(Job { inputs, journal, .. }: &mut Job) {
    journal.summary.records("tensors", 1, inputs.records());
    let names = inputs.iter().map(|it| format!("{} ({})", it.source, joined(it.shape, "×")));
    journal.summary.facts.insert(0, ("inputs", joined(names, ", ")));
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
