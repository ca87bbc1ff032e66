//! The t-QR factorisation.

use tubal_dense::thin_qr;
use tubal_tensor_core::{Scalar, Tensor};
use tubal_transform::{IntoSpectrum, Transform, slicewise};

use crate::DecompError;
use crate::common::factors::{blank_spectra, input};

/// The thin t-QR `X = Q∗R` of a tensor of any shape and rank, in O(n1·n2·min(n1, n2)·n3).
///
/// ```
/// use tubal_decomp::tqr;
/// # use tubal_tensor_core::Tensor;
/// # use tubal_transform::Transform;
///
/// let dft = Transform::dft(3)?;
/// let x = Tensor::from_fn([5, 2, 3], |i, j, k| (i * k + j) as f64)?;
/// let qr = tqr(&x, &dft)?;
/// assert!(dft.product(qr.q(), qr.r())?.relative_distance(&x)? < 1e-15);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the tubes do not fit the transform, or an entry is not finite.
pub fn tqr<T: Scalar>(
    x: impl IntoSpectrum<T>,
    transform: &Transform<T>,
) -> Result<Tqr<T>, DecompError> {
    let x = input('X', x, transform)?;
    let [m, n, _] = x.shape();
    let [mut q, mut r] = blank_spectra(transform, [[m, m.min(n)], [m.min(n), n]])?;
    let writers = (q.writer(), r.writer());
    slicewise!("t-QR", [&x], |k, [a]| {
        let (q, r) = thin_qr(a);
        writers.0.write(k, q).and(writers.1.write(k, r))
    })?;
    Ok(Tqr { q: q.into_tensor()?, r: r.into_tensor()? })
}

/// `X = Q∗R`. Made by [`tqr`].
#[derive(Debug, Clone)]
pub struct Tqr<T> {
    q: Tensor<T>,
    r: Tensor<T>,
}

impl<T> Tqr<T> {
    /// The orthonormal factor: it has `min(n1, n2)` lateral slices, and `Qᴴ∗Q = I`.
    pub fn q(&self) -> &Tensor<T> {
        &self.q
    }

    /// The factor whose frontal slices are upper triangular. The diagonals of its transformed
    /// slices are real and not negative.
    pub fn r(&self) -> &Tensor<T> {
        &self.r
    }

    /// `(Q, R)`.
    pub fn into_factors(self) -> (Tensor<T>, Tensor<T>) {
        (self.q, self.r)
    }
}
