//! The steps of every CUR: transform, decompose, select the slices, and solve for the middle
//! tensors.

use tubal_decomp::{
    Bases, BasesOptions, DecompError, Grouping, IndexSet, LETTERS, rank_cutoff_or_default,
};
use tubal_dense::{join, parallel_map};
use tubal_tensor_core::{Axis, Scalar, Shape, TensorError, TensorRef, TensorSource};
use tubal_transform::{Spectrum, Transform};

use crate::error::check_indices;
use crate::middle::{Form, Parts, middle};
use crate::select::{Candidates, Selector};
use crate::sides::{Counts, Sides};
use crate::{Cur, CurError, CurOptions};

pub(crate) struct Pipeline<'a, T: Scalar> {
    pub(crate) options: &'a CurOptions<T>,
    /// Where C and R are taken from.
    pub(crate) tensors: &'a [&'a dyn TensorSource<T>],
    pub(crate) spectra: Vec<Spectrum<T>>,
    pub(crate) rank_cutoff: f64,
    grouping: Grouping,
}

pub(crate) fn sources<'a, T: Scalar>(
    views: &'a [TensorRef<'_, T>],
) -> Vec<&'a dyn TensorSource<T>> {
    views.iter().map(|view| view as _).collect()
}

/// Checks the shapes and all the counts that will be asked for.
pub(crate) fn check_counts(shapes: &[Shape], counts: &[Counts]) -> Result<(), CurError> {
    Grouping::of(shapes)?;
    for (&shape, name) in shapes.iter().zip(LETTERS) {
        if shape.contains(&0) {
            return Err(CurError::Empty { name, shape });
        }
        for axis in [Axis::Lateral, Axis::Horizontal] {
            let mut ranks = counts.iter().map(|counts| *counts.along(axis));
            if let Some(rank) = ranks.find(|rank| !(1..=shape[axis.index()]).contains(rank)) {
                return Err(CurError::RankOutOfRange { rank, axis, name, shape });
            }
        }
    }
    Ok(())
}

/// Checks what can be checked, and then transforms each tensor.
pub(crate) fn spectra<T: Scalar>(
    options: &CurOptions<T>,
    tensors: &[TensorRef<'_, T>],
    transform: &Transform<T>,
    counts: &[Counts],
) -> Result<Vec<Spectrum<T>>, CurError> {
    let shapes: Vec<_> = tensors.iter().map(|&x| x.shape()).collect();
    Grouping::of(&shapes)?;
    rank_cutoff_or_default::<T>(options.rank_cutoff, &shapes)?;
    check_counts(&shapes, counts)?;
    let forward =
        |(x, name)| transform.forward(x).map_err(|cause| DecompError::Input { name, cause });
    Ok(tensors.iter().zip(LETTERS).map(forward).collect::<Result<_, _>>()?)
}

/// Asks the selector for one index set. `basis` may have more columns than it wants.
pub(crate) fn choose<T: Scalar>(
    selector: &dyn Selector<T>,
    (axis, owner, count): (Axis, usize, usize),
    basis: &Spectrum<T>,
    tensors: Vec<&Spectrum<T>>,
    rank_cutoff: f64,
) -> Result<Vec<usize>, CurError> {
    let ([len, has, _], width) = (basis.shape(), selector.basis_width(count));
    let narrowed = (width < has).then(|| basis.first_columns(width)).transpose()?;
    let basis = narrowed.as_ref().unwrap_or(basis);
    let indices =
        selector.select(&Candidates { axis, count, owner, basis, tensors, rank_cutoff })?;
    check_indices(axis, &indices, count, len).map(|()| indices)
}

impl<'a, T: Scalar> Pipeline<'a, T> {
    pub(crate) fn new(
        options: &'a CurOptions<T>,
        tensors: &'a [&'a dyn TensorSource<T>],
        spectra: Vec<Spectrum<T>>,
        counts: &[Counts],
    ) -> Result<Self, CurError> {
        let shapes: Vec<_> = tensors.iter().map(|x| x.shape()).collect();
        let grouping = Grouping::of(&shapes)?;
        let rank_cutoff = rank_cutoff_or_default::<T>(options.rank_cutoff, &shapes)?;
        check_counts(&shapes, counts)?;
        for at in 0..shapes.len().max(spectra.len()) {
            let [left, right] = [shapes.get(at).copied(), spectra.get(at).map(Spectrum::shape)];
            if left != right {
                let [left, right] = [left, right].map(Option::unwrap_or_default);
                return Err(TensorError::ShapeMismatch { left, right }.into());
            }
        }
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
            if axis == Axis::Horizontal && self.options.takes_all_rows() {
                return Ok(Vec::from_iter(0..len));
            }
            let blank = Spectrum::zeros(transform, len, 0)?;
            let basis = bases.map_or(&blank, |bases| {
                if axis == Axis::Lateral { bases.lateral(owner) } else { bases.horizontal(owner) }
            });
            let tensors = sharers.iter().map(|&tensor| &self.spectra[tensor]).collect();
            choose(&*self.options.selector, (axis, owner, count), basis, tensors, self.rank_cutoff)
        };
        parallel_map(self.grouping.index_sets(), self.grain(), &choose).into_iter().collect()
    }

    /// Where there are [triangles](Bases::triangles), they stand in for the tensors.
    pub(crate) fn assemble(
        &self,
        sets: &[Vec<usize>],
        triangles: &[Spectrum<T>],
        form: Form,
    ) -> Result<Vec<Cur<T>>, CurError> {
        let build = |tensor: usize, spectrum: &Spectrum<T>| {
            let indices = Sides::from_fn(|axis| &sets[self.grouping.set_of(tensor, axis)][..]);
            let gather = || {
                Sides::from_fn(|axis| self.tensors[tensor].read_slices(axis, indices.along(axis)))
            };
            let whole = triangles.get(tensor).unwrap_or(spectrum);
            let parts = Parts { columns: whole, rows: spectrum, whole, indices };
            let solve = || middle(parts, self.rank_cutoff, form);
            let (slices, middle) =
                if self.grain() > 1 { (gather(), solve()) } else { join(gather, solve) };
            let indices = indices.map(|indices| indices.to_vec());
            Ok(Cur::assemble(slices.transpose()?, middle?, indices, spectrum.transform()))
        };
        parallel_map(&self.spectra, if triangles.is_empty() { self.grain() } else { 1 }, &build)
            .into_iter()
            .collect()
    }

    /// The grain for `parallel_map`: jobs are handed out singly, unless the tensors are so small that waking
    /// the thread pool would cost more than the work, or so large that the jobs' memory would count.
    fn grain(&self) -> usize {
        let entries: usize = self.tensors.iter().map(|x| x.shape().iter().product::<usize>()).sum();
        if (4096..1 << 24).contains(&entries) { 1 } else { usize::MAX }
    }
}
