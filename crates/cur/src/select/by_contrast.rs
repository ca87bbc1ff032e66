//! The columns of a contrast, as a selector.

use tubal_dense::precompiled;
use tubal_tensor_core::{Axis, Scalar};

use super::{Candidates, Choose, Greedy, Selector};
use crate::{CurError, contrast};

/// Builds the CUR of a pair on the columns that [`contrast`](crate::contrast()) finds. Each tensor's rows are those
/// that [`Greedy`] takes. It serves no single tensor and no triplet.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct ByContrast;

impl<T: Scalar> Selector<T> for ByContrast {
    fn name(&self) -> String {
        "contrast".into()
    }

    fn basis_width(&self, _: usize) -> usize {
        0
    }

    fn select(&self, candidates: &Candidates<'_, T>) -> Result<Vec<usize>, CurError> {
        precompiled!(ByContrast::choose, for<T> Choose<ByContrast, T>)(self, candidates)
    }

    fn is_nested(&self) -> bool {
        true
    }
}

impl ByContrast {
    fn choose<T: Scalar>(&self, candidates: &Candidates<'_, T>) -> Result<Vec<usize>, CurError> {
        match (candidates.axis, candidates.tensors()) {
            (Axis::Lateral, [x, y]) => {
                let found =
                    contrast(x.to_tensor()?, y.to_tensor()?, candidates.count, x.transform())?;
                Ok(found.lateral().to_vec())
            }
            (Axis::Horizontal, [_]) => Greedy::new().select(candidates),
            _ => Err(CurError::NeedsPair),
        }
    }
}
