//! The factors of a t-SVD.

use tubal_tensor_core::{Scalar, Tensor};
use tubal_transform::Transform;

use crate::common::factors::multiply_out;
use crate::stream::LowRank;
use crate::{DecompError, SingularValues};

/// `X = U∗S∗Vᴴ`, or an approximation of that form. Made by [`tsvd`](crate::tsvd) or [`SvdOptions`](crate::SvdOptions).
#[derive(Debug, Clone)]
pub struct Tsvd<T: Scalar> {
    pub(super) u: Tensor<T>,
    pub(super) s: Tensor<T>,
    pub(super) v: Tensor<T>,
    pub(super) values: SingularValues<T>,
}

impl<T: Scalar> Tsvd<T> {
    /// The left factor, with `Uᴴ∗U = I`.
    pub fn u(&self) -> &Tensor<T> {
        &self.u
    }

    /// The f-diagonal factor. Its transformed slices are real, not negative, and descend.
    pub fn s(&self) -> &Tensor<T> {
        &self.s
    }

    /// The right factor, with `Vᴴ∗V = I`.
    pub fn v(&self) -> &Tensor<T> {
        &self.v
    }

    /// The values that were kept, with their numerical ranks and norms.
    pub fn values(&self) -> &SingularValues<T> {
        &self.values
    }

    /// The transform of the product.
    pub fn transform(&self) -> &Transform<T> {
        &self.values.transform
    }

    /// Multiplies out `U∗S∗Vᴴ`.
    ///
    /// # Errors
    /// If there is no memory for it.
    pub fn reconstruct(&self) -> Result<Tensor<T>, DecompError> {
        multiply_out(self.transform(), [&self.u, &self.s, &self.v])
    }

    /// The same product, to be multiplied out a block at a time.
    ///
    /// # Errors
    /// If there is no memory for the factors' spectra.
    pub fn low_rank(&self) -> Result<LowRank<T>, DecompError> {
        let spectrum = |factor| self.transform().forward(factor);
        Ok(LowRank::new(spectrum(&self.u)?.product(&spectrum(&self.s)?)?, spectrum(&self.v)?)?)
    }

    /// `(U, S, V)`.
    pub fn into_factors(self) -> (Tensor<T>, Tensor<T>, Tensor<T>) {
        (self.u, self.s, self.v)
    }
}
