//! The generalized and restricted SVDs of matrices, real or complex, of any shape and rank.
//!
//! They follow the conventions of the tensor forms, of which they are the case n3 = 1.

use tubal_dense::MatRef;
use tubal_tensor_core::{Scalar, Tensor};
use tubal_transform::Transform;

use crate::{DecompError, GsvdOptions, Gtsvd, RsvdOptions, Trsvd};

/// The GSVD `x = u·c·zᴴ`, `y = v·s·zᴴ` of two matrices with the same number of columns.
///
/// ```
/// use tubal_decomp::matrix::gsvd;
/// use tubal_transform::Mat;
///
/// let x = Mat::from_fn(2, 2, |i, j| if i == j { [3.0_f64, 0.0][i] } else { 0.0 });
/// let y = Mat::from_fn(2, 2, |i, j| if i == j { 4.0 } else { 0.0 });
/// let factors = gsvd(x.as_ref(), y.as_ref())?;
/// let [c, s] = factors.values()[0];
/// assert!((c - 0.6).abs() < 1e-15 && (s - 0.8).abs() < 1e-15);
/// assert_eq!(factors.ranks(), [1, 2, 2]);
/// # Ok::<(), tubal_decomp::DecompError>(())
/// ```
///
/// # Errors
/// If the numbers of columns differ, or an entry is not finite.
pub fn gsvd<T: Scalar>(x: MatRef<'_, T>, y: MatRef<'_, T>) -> Result<Gsvd<T>, DecompError> {
    GsvdOptions::new().compute_matrices(x, y)
}

/// The restricted SVD `x = l·d₁·wᴴ`, `y = l·d₂·uᴴ`, `z = v·d₃·wᴴ` of Zha.
///
/// ```
/// use tubal_decomp::matrix::restricted_svd;
/// use tubal_transform::Mat;
///
/// let [x, y, z] = [12.0, 2.0, 3.0].map(|entry| Mat::full(1, 1, entry));
/// let factors = restricted_svd(x.as_ref(), y.as_ref(), z.as_ref())?;
/// assert!((factors.values()[0] - 2.0).abs() < 1e-14);
/// # Ok::<(), tubal_decomp::DecompError>(())
/// ```
///
/// # Errors
/// Unless `y` has the rows of `x` and `z` its columns, or if an entry is not finite.
pub fn restricted_svd<T: Scalar>(
    x: MatRef<'_, T>,
    y: MatRef<'_, T>,
    z: MatRef<'_, T>,
) -> Result<RestrictedSvd<T>, DecompError> {
    RsvdOptions::new().compute_matrices(x, y, z)
}

impl GsvdOptions {
    /// [`gsvd`] with these options.
    pub fn compute_matrices<T: Scalar>(
        &self,
        x: MatRef<'_, T>,
        y: MatRef<'_, T>,
    ) -> Result<Gsvd<T>, DecompError> {
        self.compute(tensor(x)?, tensor(y)?, &Transform::facewise(1)?).map(Gsvd)
    }
}

impl RsvdOptions {
    /// [`restricted_svd`] with these options.
    pub fn compute_matrices<T: Scalar>(
        &self,
        x: MatRef<'_, T>,
        y: MatRef<'_, T>,
        z: MatRef<'_, T>,
    ) -> Result<RestrictedSvd<T>, DecompError> {
        self.compute(tensor(x)?, tensor(y)?, tensor(z)?, &Transform::facewise(1)?)
            .map(RestrictedSvd)
    }
}

fn tensor<T: Scalar>(a: MatRef<'_, T>) -> Result<Tensor<T>, DecompError> {
    Ok(Tensor::from_fn([a.nrows(), a.ncols(), 1], |i, j, _| a[(i, j)])?)
}

macro_rules! factors {
    ($tensor_form:ident: $($name:ident),*) => {$(
        #[doc = concat!("See [`", stringify!($tensor_form), "::", stringify!($name), "`].")]
        pub fn $name(&self) -> MatRef<'_, T> {
            let factor = self.0.$name();
            MatRef::from_column_major_slice(factor.as_slice(), factor.shape()[0], factor.shape()[1])
        }
    )*};
}

/// `x = u·c·zᴴ` and `y = v·s·zᴴ`. Made by [`gsvd`].
#[derive(Debug, Clone)]
pub struct Gsvd<T: Scalar>(Gtsvd<T>);

impl<T: Scalar> Gsvd<T> {
    factors!(Gtsvd: u, v, z, c, s);

    /// `[c, s]` for each column of `z`; `[0, 0]` on the common null space.
    pub fn values(&self) -> &[[T::Real; 2]] {
        &self.0.values()[0]
    }

    /// The numerical ranks of `x`, of `y` and of `[x; y]`.
    pub fn ranks(&self) -> [usize; 3] {
        self.0.ranks()[0]
    }

    /// See [`Gtsvd::weights`].
    pub fn weights(&self) -> [f64; 2] {
        self.0.weights()
    }
}

/// `x = l·d₁·wᴴ`, `y = l·d₂·uᴴ` and `z = v·d₃·wᴴ`. Made by [`restricted_svd`].
#[derive(Debug, Clone)]
pub struct RestrictedSvd<T: Scalar>(Trsvd<T>);

impl<T: Scalar> RestrictedSvd<T> {
    factors!(Trsvd: l, w, u, v, d1, d2, d3);

    /// The restricted singular values that are not zero, descending, infinite ones first.
    pub fn values(&self) -> &[f64] {
        &self.0.values()[0]
    }

    /// The numerical ranks of `x`, `y` and `z`.
    pub fn ranks(&self) -> [usize; 3] {
        self.0.ranks()[0]
    }

    /// See [`Trsvd::residual`].
    pub fn residual(&self) -> f64 {
        self.0.residual()
    }
}
