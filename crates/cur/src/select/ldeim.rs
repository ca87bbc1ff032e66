//! L-DEIM.

use tubal_dense::{Scalar, precompiled};

use super::pivoting::take_best;
use super::{Candidates, Choose, Selector};
use crate::CurError;
use crate::tdeim::{self, Interpolation};

/// L-DEIM, of Gidisu and Hochstenbach, which needs fewer basis vectors than it chooses slices.
/// TDEIM chooses one slice for each vector. The other slices are those where TDEIM's residuals have
/// the largest squared lengths in total (their leverage scores).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[must_use]
pub struct Ldeim {
    vectors: Option<usize>,
}

impl Ldeim {
    /// Half as many vectors as slices, rounded up.
    pub fn new() -> Self {
        Self::default()
    }

    /// This many vectors: at least one, and no more than there are slices to choose.
    pub fn vectors(self, vectors: usize) -> Self {
        Self { vectors: Some(vectors) }
    }
}

impl<T: Scalar> Selector<T> for Ldeim {
    fn name(&self) -> String {
        "ldeim".into()
    }

    fn basis_width(&self, count: usize) -> usize {
        self.vectors.unwrap_or(count.div_ceil(2)).max(1).min(count)
    }

    fn select(&self, candidates: &Candidates<'_, T>) -> Result<Vec<usize>, CurError> {
        precompiled!(Ldeim::choose, for<T> Choose<Ldeim, T>)(self, candidates)
    }
}

impl Ldeim {
    fn choose<T: Scalar>(&self, candidates: &Candidates<'_, T>) -> Result<Vec<usize>, CurError> {
        let Interpolation { mut indices, leverage } =
            tdeim::algorithm(candidates.basis, candidates.basis.shape()[1])?;
        take_best::<T>(leverage, candidates.count - indices.len(), &mut indices);
        Ok(indices)
    }
}
