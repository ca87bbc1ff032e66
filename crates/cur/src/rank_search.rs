//! CURs of many ranks from one decomposition, and the search for the least rank that is enough.

use tubal_decomp::{Bases, DecompError};
use tubal_tensor_core::Scalar;

use crate::middle::Form;
use crate::pipeline::Pipeline;
use crate::sides::Counts;
use crate::{Cur, CurError};

/// The search gives up on an error that has stopped falling only if it is this many times the
/// target, since round-off moves the error up and down from rank to rank.
const MARGIN: f64 = 8.0;

/// What all ranks up to `most` share: one decomposition and, if the selector is
/// [nested](crate::select::Selector::is_nested), one selection.
pub(crate) struct Ranks<'a, T: Scalar> {
    pipeline: &'a Pipeline<'a, T>,
    most: usize,
    bases: Option<Bases<T>>,
    order: Option<Vec<Vec<usize>>>,
}

/// The CURs of one rank, and their measured errors.
pub(crate) struct Trial<T: Scalar> {
    curs: Vec<Cur<T>>,
    pub(crate) errors: Vec<f64>,
}

impl<T: Scalar> Trial<T> {
    fn worst(&self) -> f64 {
        self.errors.iter().copied().fold(0.0, f64::max)
    }
}

impl<'a, T: Scalar> Ranks<'a, T> {
    pub(crate) fn up_to(pipeline: &'a Pipeline<'a, T>, most: usize) -> Result<Self, CurError> {
        let (counts, is_nested) = (Counts::square(most), pipeline.options.selector.is_nested());
        let bases = pipeline.bases(counts)?;
        let order = is_nested.then(|| pipeline.select(counts, bases.as_ref())).transpose()?;
        Ok(Self { pipeline, most, bases, order })
    }

    pub(crate) fn at(&self, rank: usize, form: Form) -> Result<Trial<T>, CurError> {
        let indices = match &self.order {
            Some(order) => order.iter().map(|set| set[..rank].to_vec()).collect(),
            None => self.pipeline.select(Counts::square(rank), self.bases.as_ref())?,
        };
        let triangles = self.bases.as_ref().map_or(&[][..], Bases::triangles);
        let curs = self.pipeline.assemble(&indices, triangles, form)?;
        let errors = curs.iter().zip(self.pipeline.tensors).map(|(cur, x)| cur.measure(*x));
        Ok(Trial { errors: errors.collect::<Result<_, _>>()?, curs })
    }
}

/// The CURs of the least rank whose errors are all at most `target`. They are in the stable form
/// if that was asked for, or if round-off keeps the explicit U from the target.
pub(crate) fn smallest_within<T: Scalar>(
    pipeline: &Pipeline<'_, T>,
    target: f64,
) -> Result<Vec<Cur<T>>, CurError> {
    let sides = pipeline.tensors.iter().map(|x| x.shape()[0].min(x.shape()[1]));
    let most = sides.fold(usize::MAX, usize::min);
    let is_one_decomposition = pipeline.options.sketch.is_none() && pipeline.width(most) > 0;
    let ranks = Ranks::up_to(pipeline, if is_one_decomposition { most } else { most.min(16) })?;
    let mut search = Search { ranks, most, target, failures: Vec::new(), error_at_most: None };
    let mut found = search.run(pipeline.options.form)?;
    if found.is_none() && pipeline.options.form == Form::Explicit && search.may_gain_by_stable()? {
        found = search.run(Form::Stable)?;
    }
    let (rank, least) = search.least(most);
    found.ok_or(DecompError::ErrorNotReached { target, least, rank }.into())
}

struct Search<'a, T: Scalar> {
    ranks: Ranks<'a, T>,
    most: usize,
    target: f64,
    /// The ranks that this run has tried in vain, with their errors.
    failures: Vec<(usize, f64)>,
    /// That of the explicit U at the highest rank, once it has been measured.
    error_at_most: Option<f64>,
}

impl<T: Scalar> Search<'_, T> {
    fn run(&mut self, form: Form) -> Result<Option<Vec<Cur<T>>>, CurError> {
        let pipeline = self.ranks.pipeline;
        // A nested selector only adds slices as the rank grows, and under a unitary transform more
        // slices never fit worse.
        let is_monotone = pipeline.options.selector.is_nested()
            && pipeline.spectra[0].transform().unitary_gain().is_some();
        let mut failed = 0;
        self.failures.clear();
        while failed < self.most {
            let rank = self.most.min(if is_monotone { (2 * failed).max(1) } else { failed + 1 });
            if rank > self.ranks.most {
                self.ranks = Ranks::up_to(pipeline, self.most.min(rank.max(2 * self.ranks.most)))?;
            }
            let trial = self.ranks.at(rank, form)?;
            if trial.worst() <= self.target {
                return self.bisect(failed, (rank, trial), form).map(Some);
            }
            self.failures.push((rank, trial.worst()));
            if self.is_held_back(rank, form)? {
                break;
            }
            failed = rank;
        }
        Ok(None)
    }

    fn bisect(
        &self,
        mut failed: usize,
        (mut enough, mut trial): (usize, Trial<T>),
        form: Form,
    ) -> Result<Vec<Cur<T>>, CurError> {
        while enough - failed > 1 {
            let between = failed.midpoint(enough);
            match self.ranks.at(between, form)? {
                smaller if smaller.worst() <= self.target => (enough, trial) = (between, smaller),
                _ => failed = between,
            }
        }
        Ok(trial.curs)
    }

    /// The least error of the ranks up to this one, and the first rank that gave it.
    fn least(&self, up_to: usize) -> (usize, f64) {
        let tried = self.failures.iter().filter(|(rank, _)| *rank <= up_to);
        tried.fold((up_to, f64::INFINITY), |best, &it| if it.1 < best.1 { it } else { best })
    }

    /// Whether the stable form beats every error so far, at the last rank tried.
    fn may_gain_by_stable(&self) -> Result<bool, CurError> {
        let last = self.failures.last().map_or(1, |&(rank, _)| rank);
        Ok(self.ranks.at(last, Form::Stable)?.worst() < self.least(last).1)
    }

    /// Whether round-off, and not the lack of slices, keeps this form from the target: twice the
    /// rank has not halved the error, although the slices allow far less.
    fn is_held_back(&mut self, rank: usize, form: Form) -> Result<bool, CurError> {
        let (least, before) = (self.least(rank).1, self.least(rank / 2).1);
        // The rounding of U shows near √ε, so a far larger error is not looked into.
        if before > 2.0 * least || least <= MARGIN * self.target || least > T::PRECISION.cbrt() {
            return Ok(false);
        }
        if form == Form::Stable {
            return Ok(least <= MARGIN * self.ranks.pipeline.rank_cutoff);
        }
        // More slices can be better conditioned than these, and all of them are the best there are.
        let is_out_of_reach = |error: f64| error > MARGIN * self.target;
        Ok(self.error_at_most.is_none_or(is_out_of_reach)
            && MARGIN * self.ranks.at(rank, Form::Stable)?.worst() < least
            && self.error_at_most()? > MARGIN * self.target)
    }

    fn error_at_most(&mut self) -> Result<f64, CurError> {
        let all =
            (self.ranks.most < self.most).then(|| Ranks::up_to(self.ranks.pipeline, self.most));
        let trial =
            all.transpose()?.as_ref().unwrap_or(&self.ranks).at(self.most, Form::Explicit)?;
        Ok(*self.error_at_most.insert(trial.worst()))
    }
}
