//! The steps of every CUR: transform, decompose, select the slices, and solve for the middle
//! tensors.

use tubal_decomp::{
    Bases, BasesOptions, DecompError, Grouping, IndexSet, LETTERS, rank_cutoff_or_default,
};
use tubal_dense::{join, parallel_map};
use tubal_tensor_core::{Axis, Scalar, TensorRef};
use tubal_transform::{Spectrum, Transform};

use crate::error::check_indices;
use crate::middle::{Form, Middle, middle};
use crate::select::Candidates;
use crate::sides::{Counts, Sides};
use crate::{Cur, CurError, CurOptions};

pub(crate) struct Pipeline<'a, T: Scalar> {
    pub(crate) options: &'a CurOptions<T>,
    pub(crate) tensors: &'a [TensorRef<'a, T>],
    pub(crate) spectra: Vec<Spectrum<T>>,
    pub(crate) rank_cutoff: f64,
    grouping: Grouping,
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
        let grouping = Grouping::of(&shapes)?;
        let rank_cutoff = rank_cutoff_or_default::<T>(options.rank_cutoff, &shapes)?;
        for (x, name) in tensors.iter().zip(LETTERS) {
            let shape = x.shape();
            if x.is_empty() {
                return Err(CurError::Empty { name, shape });
            }
            for axis in [Axis::Lateral, Axis::Horizontal] {
                let mut ranks = counts.iter().map(|counts| *counts.along(axis));
                if let Some(rank) = ranks.find(|rank| !(1..=shape[axis.index()]).contains(rank)) {
                    return Err(CurError::RankOutOfRange { rank, axis, name, shape });
                }
            }
        }
        let forward =
            |(x, name)| transform.forward(x).map_err(|cause| DecompError::Input { name, cause });
        let spectra = tensors.iter().zip(LETTERS).map(forward).collect::<Result<_, _>>()?;
        Ok(Self { options, tensors, spectra, rank_cutoff, grouping })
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

    /// The indices of each [set](Grouping::index_sets). The sets are independent, so they are
    /// chosen in parallel.
    pub(crate) fn select(
        &self,
        counts: Counts,
        bases: Option<&Bases<T>>,
    ) -> Result<Vec<Vec<usize>>, CurError> {
        let choose = |_, &set @ IndexSet { axis, sharers }: &IndexSet| {
            let (owner, count) = (set.owner(), *counts.along(axis));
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
        parallel_map(self.grouping.index_sets(), self.grain(), &choose).into_iter().collect()
    }

    pub(crate) fn assemble(
        &self,
        sets: &[Vec<usize>],
        form: Form,
    ) -> Result<Vec<Cur<T>>, CurError> {
        let build = |tensor: usize, spectrum: &Spectrum<T>| {
            let indices = Sides::from_fn(|axis| &sets[self.grouping.set_of(tensor, axis)][..]);
            let gather =
                || Sides::from_fn(|axis| self.tensors[tensor].gather(axis, indices.along(axis)));
            let solve = || middle(spectrum, indices, self.rank_cutoff, form);
            let (slices, middle) =
                if self.grain() > 1 { (gather(), solve()) } else { join(gather, solve) };
            let (slices, Middle { u, stable, ranks }) = (slices.transpose()?, middle?);
            Ok(Cur {
                c: slices.lateral,
                u,
                r: slices.horizontal,
                stable,
                indices: indices.map(|indices| indices.to_vec()),
                ranks: Some(ranks),
                transform: spectrum.transform().clone(),
            })
        };
        parallel_map(&self.spectra, self.grain(), &build).into_iter().collect()
    }

    /// The grain for `parallel_map`: jobs are handed out singly, unless the tensors are so small
    /// that waking the thread pool would cost more than the work.
    fn grain(&self) -> usize {
        if self.tensors.iter().map(|x| x.len()).sum::<usize>() < 4096 { usize::MAX } else { 1 }
    }
}
