//! The one path of every CUR: transform, decompose, select, solve for the middle tensors.

use rayon::prelude::*;
use tubal_decomp::{Bases, BasesOptions, DecompError, check_related, default_tolerance};
use tubal_tensor_core::{Axis, Scalar, TensorRef};
use tubal_transform::{Spectrum, Transform};

use crate::error::check_indices;
use crate::middle::middle_tensor;
use crate::select::Candidates;
use crate::{Cur, CurError, CurOptions};

const NAMES: [char; 3] = ['X', 'Y', 'Z'];

#[derive(Debug, Clone, Copy)]
pub(crate) struct Counts {
    pub(crate) lateral: usize,
    pub(crate) horizontal: usize,
}

impl Counts {
    pub(crate) fn square(rank: usize) -> Self {
        Self { lateral: rank, horizontal: rank }
    }

    fn along(self, axis: Axis) -> usize {
        if axis == Axis::Lateral { self.lateral } else { self.horizontal }
    }
}

/// An index set: its kind of slice, and the tensors that share it.
type IndexSet = (Axis, &'static [usize]);

fn index_sets(tensors: usize) -> &'static [IndexSet] {
    use Axis::{Horizontal, Lateral};
    match tensors {
        1 => &[(Horizontal, &[0]), (Lateral, &[0])],
        2 => &[(Lateral, &[0, 1]), (Horizontal, &[0]), (Horizontal, &[1])],
        _ => &[(Horizontal, &[0, 1]), (Lateral, &[1]), (Lateral, &[0, 2]), (Horizontal, &[2])],
    }
}

pub(crate) struct Pipeline<'a, T: Scalar> {
    options: &'a CurOptions<T>,
    tensors: &'a [TensorRef<'a, T>],
    spectra: Vec<Spectrum<T>>,
}

impl<'a, T: Scalar> Pipeline<'a, T> {
    /// Checks the shapes and all the counts that will be asked for, and transforms each tensor.
    pub(crate) fn new(
        options: &'a CurOptions<T>,
        tensors: &'a [TensorRef<'a, T>],
        transform: &Transform<T>,
        counts: &[Counts],
    ) -> Result<Self, CurError> {
        check_related(&tensors.iter().map(|x| x.shape()).collect::<Vec<_>>())?;
        if let Some(value) = options.tolerance.filter(|value| !(0.0..1.0).contains(value)) {
            return Err(DecompError::Parameter {
                name: "tolerance",
                value,
                expected: "at least 0 and below 1",
            }
            .into());
        }
        for (x, name) in tensors.iter().zip(NAMES) {
            let shape = x.shape();
            if x.is_empty() {
                return Err(CurError::Empty { name, shape });
            }
            for axis in [Axis::Lateral, Axis::Horizontal] {
                let mut ranks = counts.iter().map(|counts| counts.along(axis));
                if let Some(rank) = ranks.find(|rank| !(1..=shape[axis.index()]).contains(rank)) {
                    return Err(CurError::RankOutOfRange { rank, axis, name, shape });
                }
            }
        }
        let forward =
            |(x, name)| transform.forward(x).map_err(|cause| DecompError::Input { name, cause });
        let spectra = tensors.iter().zip(NAMES).map(forward).collect::<Result<_, _>>()?;
        Ok(Self { options, tensors, spectra })
    }

    /// The decomposition, if the selector wants one.
    pub(crate) fn bases(&self, counts: Counts) -> Result<Option<Bases<T>>, CurError> {
        let width = self.width(counts.lateral).max(self.width(counts.horizontal));
        if width == 0 {
            return Ok(None);
        }
        let mut options = BasesOptions::new(width);
        options = self.options.tolerance.map_or(options, |tolerance| options.tolerance(tolerance));
        options = self.options.sketch.map_or(options, |sketch| options.randomized(sketch));
        Ok(Some(options.compute(&self.spectra.iter().collect::<Vec<_>>())?))
    }

    fn width(&self, count: usize) -> usize {
        let longest =
            self.tensors.iter().map(|x| x.shape()[0].max(x.shape()[1])).fold(0, usize::max);
        self.options.selector.basis_width(count).min(longest)
    }

    fn tolerance(&self) -> f64 {
        let defaults = self.tensors.iter().map(|x| default_tolerance::<T>(x.shape()));
        self.options.tolerance.unwrap_or_else(|| defaults.fold(0.0, f64::max))
    }

    /// The indices of each set. The sets are independent, so they are chosen side by side.
    pub(crate) fn select(
        &self,
        counts: Counts,
        bases: Option<&Bases<T>>,
    ) -> Result<Vec<Vec<usize>>, CurError> {
        let choose = |&(axis, sharers): &IndexSet| {
            let (owner, count) = (sharers[0], counts.along(axis));
            let (len, transform) =
                (self.tensors[owner].shape()[axis.index()], self.spectra[0].transform());
            let whole = bases.map(|bases| {
                if axis == Axis::Lateral { bases.lateral(owner) } else { bases.horizontal(owner) }
            });
            let width = whole.map_or(0, |whole| whole.shape()[1].min(self.width(count)));
            let narrowed;
            let basis = match whole {
                Some(whole) if whole.shape()[1] == width => whole,
                _ => {
                    narrowed = match whole {
                        Some(whole) => whole.first_columns(width)?,
                        None => Spectrum::zeros(transform, len, 0)?,
                    };
                    &narrowed
                }
            };
            let tensors = sharers.iter().map(|&tensor| &self.spectra[tensor]).collect();
            let candidates =
                Candidates { axis, count, owner, basis, tensors, tolerance: self.tolerance() };
            let indices = self.options.selector.select(&candidates)?;
            check_indices(axis, &indices, count, len).map(|()| indices)
        };
        self.each(index_sets(self.tensors.len()), choose)
    }

    pub(crate) fn assemble(&self, indices: &[Vec<usize>]) -> Result<Vec<Cur<T>>, CurError> {
        let build = |&tensor: &usize| {
            let [lateral, horizontal] = [Axis::Lateral, Axis::Horizontal].map(|axis| {
                let is_its_set =
                    |(set, _): &(&IndexSet, _)| set.0 == axis && set.1.contains(&tensor);
                index_sets(self.tensors.len())
                    .iter()
                    .zip(indices)
                    .filter(is_its_set)
                    .flat_map(|(_, set)| set.clone())
                    .collect::<Vec<_>>()
            });
            let (x, spectrum) = (self.tensors[tensor], &self.spectra[tensor]);
            let gather = || {
                [(Axis::Lateral, &lateral), (Axis::Horizontal, &horizontal)]
                    .map(|(axis, set)| x.gather(axis, set))
            };
            let solve = || middle_tensor(spectrum, &lateral, &horizontal, self.tolerance());
            let ([c, r], middle) =
                if self.is_tiny() { (gather(), solve()) } else { rayon::join(gather, solve) };
            let (c, r, (u, ranks)) = (c?, r?, middle?);
            Ok(Cur {
                c,
                u,
                r,
                lateral,
                horizontal,
                ranks: Some(ranks),
                transform: spectrum.transform().clone(),
            })
        };
        self.each(&[0, 1, 2][..self.tensors.len()], build)
    }

    /// Whether waking the pool would cost more than the work.
    fn is_tiny(&self) -> bool {
        self.tensors.iter().map(|x| x.len()).sum::<usize>() < 4096
    }

    /// Maps in parallel unless the tensors are tiny; the error is that of the first item to fail.
    fn each<I: Sync, O: Send>(
        &self,
        items: &[I],
        work: impl Fn(&I) -> Result<O, CurError> + Sync,
    ) -> Result<Vec<O>, CurError> {
        if self.is_tiny() {
            return items.iter().map(work).collect();
        }
        items.par_iter().with_max_len(1).map(&work).collect::<Vec<_>>().into_iter().collect()
    }

    /// Prepares all ranks up to `most`.
    pub(crate) fn ladder(&self, most: usize) -> Result<Ladder<'_, T>, CurError> {
        let bases = self.bases(Counts::square(most))?;
        let order = self
            .options
            .selector
            .is_nested()
            .then(|| self.select(Counts::square(most), bases.as_ref()));
        Ok(Ladder { pipeline: self, order: order.transpose()?, bases })
    }

    pub(crate) fn smallest_within(&self, target: f64) -> Result<Vec<Cur<T>>, CurError> {
        let most = self
            .tensors
            .iter()
            .map(|x| x.shape()[0].min(x.shape()[1]))
            .fold(usize::MAX, usize::min);
        // More slices of one order never fit worse, if the transform keeps norms.
        let is_monotone = self.options.selector.is_nested()
            && self.spectra[0].transform().unitary_gain().is_some();
        let is_one_decomposition = self.options.sketch.is_none() && self.width(most) > 0;
        let (mut failed, mut least) = (0, (f64::INFINITY, most));
        let mut ladder = self.ladder(if is_one_decomposition { most } else { most.min(16) })?;
        let mut prepared = if is_one_decomposition { most } else { most.min(16) };
        while failed < most {
            let rank = most.min(if is_monotone { (2 * failed).max(1) } else { failed + 1 });
            if rank > prepared {
                prepared = most.min(rank.max(2 * prepared));
                ladder = self.ladder(prepared)?;
            }
            let mut step = ladder.at(rank)?;
            if step.worst() <= target {
                let mut enough = rank;
                while enough - failed > 1 {
                    let between = failed.midpoint(enough);
                    match ladder.at(between)? {
                        smaller if smaller.worst() <= target => (step, enough) = (smaller, between),
                        _ => failed = between,
                    }
                }
                return Ok(step.curs);
            }
            if step.worst() < least.0 {
                least = (step.worst(), rank);
            }
            failed = rank;
        }
        Err(DecompError::ErrorNotReached { target, least: least.0, rank: least.1 }.into())
    }
}

/// CURs of several ranks from one decomposition, and one selection if the selector is nested.
pub(crate) struct Ladder<'a, T: Scalar> {
    pipeline: &'a Pipeline<'a, T>,
    bases: Option<Bases<T>>,
    order: Option<Vec<Vec<usize>>>,
}

pub(crate) struct Step<T: Scalar> {
    curs: Vec<Cur<T>>,
    pub(crate) errors: Vec<f64>,
}

impl<T: Scalar> Step<T> {
    fn worst(&self) -> f64 {
        self.errors.iter().copied().fold(0.0, f64::max)
    }
}

impl<T: Scalar> Ladder<'_, T> {
    pub(crate) fn at(&self, rank: usize) -> Result<Step<T>, CurError> {
        let indices = match &self.order {
            Some(order) => order.iter().map(|set| set[..rank].to_vec()).collect(),
            None => self.pipeline.select(Counts::square(rank), self.bases.as_ref())?,
        };
        let curs = self.pipeline.assemble(&indices)?;
        let errors = curs.iter().zip(self.pipeline.tensors).map(|(cur, x)| cur.relative_error(x));
        Ok(Step { errors: errors.collect::<Result<_, _>>()?, curs })
    }
}
