//! What a failed law reports.

use std::error::Error;
use std::fmt;

use tubal_tensor_core::{Scalar, Tensor};

use crate::Law;

/// What went wrong on one input.
#[derive(Debug, Clone)]
pub(crate) struct Fault {
    pub(crate) claim: String,
    /// The residual and the tolerance, if the claim is a numerical one.
    pub(crate) excess: Option<[f64; 2]>,
}

impl Fault {
    pub(crate) fn new(claim: impl Into<String>) -> Self {
        Self { claim: claim.into(), excess: None }
    }
}

impl<E: Error> From<E> for Fault {
    fn from(error: E) -> Self {
        Self::new(error.to_string())
    }
}

/// A law that does not hold, with the smallest input found that shows it.
///
/// `Debug` prints as `Display` does, so `unwrap` and `?` give a readable message:
///
/// ```text
/// the law "round trip" fails under Doubling (n3 = 2, f64): inverse(forward(x)) = x
/// residual 1.00e0, tolerance 7.11e-15
/// input 1 of 1: Tensor 1×1×2
/// [:, :, 0]
///   0.0
/// [:, :, 1]
///   3.0
/// ```
#[derive(Clone)]
pub struct Violation<T> {
    pub(crate) law: Law,
    pub(crate) transform: String,
    pub(crate) inputs: Vec<Tensor<T>>,
    pub(crate) fault: Fault,
}

impl<T> Violation<T> {
    /// The law that failed.
    pub fn law(&self) -> Law {
        self.law
    }

    /// The inputs, as [`Laws::check_on`](crate::Laws::check_on) takes them. There are none if the
    /// transform is too broken to build any.
    pub fn inputs(&self) -> &[Tensor<T>] {
        &self.inputs
    }

    /// The relative residual. `None` if the failure is not a matter of degree: indices differ, or
    /// an operation returned an error.
    pub fn residual(&self) -> Option<f64> {
        self.fault.excess.map(|[residual, _]| residual)
    }

    /// What the [`residual`](Self::residual) was allowed to be.
    pub fn tolerance(&self) -> Option<f64> {
        self.fault.excess.map(|[_, tolerance]| tolerance)
    }
}

impl<T: Scalar> fmt::Display for Violation<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the law \"{}\" fails under {}: {}", self.law, self.transform, self.fault.claim)?;
        if let Some([residual, tolerance]) = self.fault.excess.filter(|excess| !excess[0].is_nan())
        {
            write!(f, "\nresidual {residual:.2e}, tolerance {tolerance:.2e}")?;
        }
        for (input, number) in self.inputs.iter().zip(1..) {
            write!(f, "\ninput {number} of {}: {input:?}", self.inputs.len())?;
        }
        Ok(())
    }
}

impl<T: Scalar> fmt::Debug for Violation<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl<T: Scalar> Error for Violation<T> {}
