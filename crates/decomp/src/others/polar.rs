//! The polar decomposition.

use tubal_dense::{Vectors, adjoint, mul, precompiled, scale_columns, svd};
use tubal_tensor_core::{Scalar, Tensor};
use tubal_transform::{IntoSpectrum, Spectrum, Transform, slicewise};

use crate::DecompError;
use crate::common::factors::{blank_spectra, input};

/// The polar decomposition `X = U∗H` of a tensor of any shape, for the cost of a t-SVD.
///
/// Under a unitary transform, U is an orthonormal tensor nearest to X.
///
/// ```
/// use tubal_decomp::tpolar;
/// # use tubal_transform::{Transform, random};
///
/// let (x, dft) = (random::gaussian::<f64>([6, 4, 3], 1)?, Transform::dft(3)?);
/// let polar = tpolar(&x, &dft)?;
/// assert!(dft.product(polar.u(), polar.h())?.relative_distance(&x)? < 1e-14);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the tubes do not fit the transform, or an entry is not finite.
pub fn tpolar<T: Scalar>(
    x: impl IntoSpectrum<T>,
    transform: &Transform<T>,
) -> Result<Tpolar<T>, DecompError> {
    type Factorize<T> = fn(&Spectrum<T>) -> Result<Tpolar<T>, DecompError>;
    precompiled!(factorize, for<T> Factorize<T>)(&*input('X', x, transform)?)
}

fn factorize<T: Scalar>(x: &Spectrum<T>) -> Result<Tpolar<T>, DecompError> {
    let [m, n, _] = x.shape();
    let [mut u, mut h] = blank_spectra(x.transform(), [[m, n], [n, n]])?;
    let (us, hs) = (u.writer(), h.writer());
    slicewise!("polar decomposition", [x], |k, [a]| {
        let (left, values, right) =
            svd(a, Vectors::Thin).map_err(DecompError::in_slice(k))?.into_parts();
        let mut stretched = right.clone();
        scale_columns(&mut stretched, &values);
        us.write(k, mul(&left, adjoint(&right)))?;
        Ok::<_, DecompError>(hs.write(k, mul(&stretched, adjoint(&right)))?)
    })?;
    Ok(Tpolar { u: u.into_tensor()?, h: h.into_tensor()? })
}

/// `X = U∗H`. Made by [`tpolar`].
#[derive(Debug, Clone)]
pub struct Tpolar<T> {
    u: Tensor<T>,
    h: Tensor<T>,
}

impl<T> Tpolar<T> {
    /// The factor of X's shape, with `Uᴴ∗U = I`, or with `U∗Uᴴ = I` if X is wide.
    pub fn u(&self) -> &Tensor<T> {
        &self.u
    }

    /// The Hermitian factor: the square root of `Xᴴ∗X` that has no negative eigenvalue.
    pub fn h(&self) -> &Tensor<T> {
        &self.h
    }

    /// `(U, H)`.
    pub fn into_factors(self) -> (Tensor<T>, Tensor<T>) {
        (self.u, self.h)
    }
}
