//! The checked inputs of a CUR.

use tubal_decomp::{DecompError, Grouping, LETTERS, rank_cutoff_or_default};
use tubal_tensor_core::{Axis, Scalar, Shape, TensorError, TensorRef, TensorSource};
use tubal_transform::{Spectrum, Transform};

use super::sides::Counts;
use crate::{CurError, CurOptions};

/// One, two or three tensors with their spectra, and the options.
pub(crate) struct Problem<'a, T: Scalar> {
    pub(crate) options: &'a CurOptions<T>,
    /// Where C and R are taken from.
    pub(crate) tensors: &'a [&'a dyn TensorSource<T>],
    pub(crate) spectra: Vec<Spectrum<T>>,
    pub(crate) rank_cutoff: f64,
    pub(crate) grouping: Grouping,
}

impl<'a, T: Scalar> Problem<'a, T> {
    /// `counts` has all the counts that are known to be wanted.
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
            let (of_tensor, of_spectrum) =
                (shapes.get(at).copied(), spectra.get(at).map(Spectrum::shape));
            if of_tensor != of_spectrum {
                let (left, right) =
                    (of_tensor.unwrap_or_default(), of_spectrum.unwrap_or_default());
                return Err(TensorError::ShapeMismatch { left, right }.into());
            }
        }
        Ok(Self { options, tensors, spectra, rank_cutoff, grouping })
    }

    /// How many basis vectors the selector gets for choosing `count` slices.
    pub(crate) fn basis_width(&self, count: usize) -> usize {
        let sides = self.tensors.iter().map(|x| x.shape()[0].max(x.shape()[1]));
        self.options.selector.basis_width(count).min(sides.fold(0, usize::max))
    }

    /// The grain for `parallel_map`: jobs are handed out singly, unless the tensors are so small that waking
    /// the thread pool would cost more than the work, or so large that the jobs' memory would count.
    pub(super) fn grain(&self) -> usize {
        let entries: usize = self.tensors.iter().map(|x| x.shape().iter().product::<usize>()).sum();
        if (4096..1 << 24).contains(&entries) { 1 } else { usize::MAX }
    }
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
