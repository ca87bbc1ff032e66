//! The adjoint, which the paper calls the transpose.

use tubal_dense::{adjoint, to_owned};
use tubal_tensor_core::{Scalar, Tensor};

use crate::{IntoSpectrum, Spectrum, Transform, TransformError, slicewise};

impl<T: Scalar> Transform<T> {
    /// The adjoint `Aᴴ`: the tensor whose transformed slices are the conjugate transposes of A's,
    /// so that `(A∗B)ᴴ = Bᴴ∗Aᴴ`. Under the DFT it transposes and conjugates each frontal slice, and
    /// reverses the order of all but the first.
    ///
    /// # Errors
    /// As [`forward`](Self::forward).
    pub fn adjoint(&self, a: impl IntoSpectrum<T>) -> Result<Tensor<T>, TransformError> {
        a.into_spectrum(self)?.adjoint()?.into_tensor()
    }
}

impl<T: Scalar> Spectrum<T> {
    /// The spectrum of `Aᴴ`: the conjugate transpose of each slice.
    ///
    /// # Errors
    /// If there is no memory for it.
    pub fn adjoint(&self) -> Result<Self, TransformError> {
        let [m, n, _] = self.shape();
        let mut result =
            Self { source_scale: self.source_scale, ..Self::zeros(&self.transform, n, m)? };
        let writer = result.writer();
        slicewise!("adjoint", [self], |k, [a]| writer.write(k, to_owned(adjoint(a))))?;
        Ok(result)
    }
}
