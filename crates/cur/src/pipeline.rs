//! The one path of every CUR: transform, decompose, select, solve for the middle tensors.

use rayon::prelude::*;
use tubal_decomp::{Bases, BasesOptions, DecompError, check_related, rank_cutoff_or_default};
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
    pub(crate) options: &'a CurOptions<T>,
    pub(crate) tensors: &'a [TensorRef<'a, T>],
    pub(crate) spectra: Vec<Spectrum<T>>,
    rank_cutoff: f64,
}

impl<'a, T: Scalar> Pipeline<'a, T> {
    /// Checks the shapes and all the counts that will be asked for, and transforms each tensor.
    pub(crate) fn new(
        options: &'a CurOptions<T>,
        tensors: &'a [TensorRef<'a, T>],
        transform: &Transform<T>,
        counts: &[Counts],
    ) -> Result<Self, CurError> {
        let shapes: Vec<_> = tensors.iter().map(|x| x.shape()).collect();
        check_related(&shapes)?;
        let rank_cutoff = rank_cutoff_or_default::<T>(options.rank_cutoff, &shapes)?;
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
        Ok(Self { options, tensors, spectra, rank_cutoff })
    }

    /// The decomposition, if the selector wants one.
    pub(crate) fn bases(&self, counts: Counts) -> Result<Option<Bases<T>>, CurError> {
        let width = self.width(counts.lateral).max(self.width(counts.horizontal));
        if width == 0 {
            return Ok(None);
        }
        let options = BasesOptions::new(width).rank_cutoff(self.rank_cutoff);
        let options = self.options.sketch.map_or(options, |sketch| options.randomized(sketch));
        Ok(Some(options.compute(&self.spectra.iter().collect::<Vec<_>>())?))
    }

    pub(crate) fn width(&self, count: usize) -> usize {
        let longest =
            self.tensors.iter().map(|x| x.shape()[0].max(x.shape()[1])).fold(0, usize::max);
        self.options.selector.basis_width(count).min(longest)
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
                Candidates { axis, count, owner, basis, tensors, rank_cutoff: self.rank_cutoff };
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
            let solve = || middle_tensor(spectrum, &lateral, &horizontal, self.rank_cutoff);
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
}
