//! Compares the residual of a claim with the tolerance.

use tubal_tensor_core::{Scalar, Tensor};
use tubal_transform::Transform;

use crate::slices::Slices;
use crate::violation::Fault;

pub(crate) type Verdict = Result<(), Fault>;

pub(crate) struct Judge<'a, T: Scalar> {
    pub(crate) transform: &'a Transform<T>,
    pub(crate) tolerance: f64,
}

/// Checks a claim that must hold exactly, with no allowance for round-off.
pub(crate) fn holds(claim: &str, is_true: bool) -> Verdict {
    is_true.then_some(()).ok_or_else(|| Fault::new(claim))
}

impl<T: Scalar> Judge<'_, T> {
    pub(crate) fn slices(&self, x: &Tensor<T>) -> Result<Slices, Fault> {
        Ok(Slices::of(&self.transform.forward(x)?))
    }

    pub(crate) fn size(&self, x: &Tensor<T>) -> Result<f64, Fault> {
        Ok(self.slices(x)?.size())
    }

    /// Checks that `error / size` is within the tolerance. NaN fails.
    pub(crate) fn small(&self, claim: &str, error: f64, size: f64) -> Verdict {
        let residual = if error <= 0.0 { 0.0 } else { error / size };
        if residual <= self.tolerance {
            return Ok(());
        }
        Err(Fault { claim: claim.to_owned(), excess: Some([residual, self.tolerance]) })
    }

    pub(crate) fn close(&self, claim: &str, a: &Slices, b: &Slices, size: f64) -> Verdict {
        self.small(claim, a.distance(b), size)
    }

    pub(crate) fn equal(&self, claim: &str, a: &Tensor<T>, b: &Tensor<T>, size: f64) -> Verdict {
        self.close(claim, &self.slices(a)?, &self.slices(b)?, size)
    }
}
