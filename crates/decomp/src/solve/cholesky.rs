//! The t-Cholesky factorisation.

use tubal_dense::{
    Mat, MatRef, Real, Vectors, adjoint, cholesky, inverse_norm, precompiled, scaled, solve_lower,
    solve_upper, svd, to_owned,
};
use tubal_tensor_core::{Axis, Scalar, Tensor};
use tubal_transform::{IntoSpectrum, Spectrum, Transform, slicewise};

use crate::DecompError;
use crate::common::cutoff::Cutoff;
use crate::common::factors::input;
use crate::error::{check_shared, check_square};
use crate::others::hermitian::balanced_hermitian_part;

/// The factorisation `A = L∗Lᴴ` of a positive definite tensor, in O(n³·n3). That is a Hermitian
/// tensor, `Aᴴ = A`, whose transformed slices have only positive eigenvalues.
///
/// ```
/// use tubal_decomp::tcholesky;
/// # use tubal_transform::{Transform, random};
///
/// let (x, dct) = (random::gaussian::<f64>([9, 4, 3], 1)?, Transform::dct(3)?);
/// let a = dct.adjoint_product(&x, &x)?;
/// let l = tcholesky(&a, &dct)?.l()?;
/// assert!(dct.product_adjoint(&l, &l)?.relative_distance(&a)? < 1e-14);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// As [`teigh`](crate::teigh), or if an eigenvalue is negative or
/// [counts as zero](crate#numerical-rank).
pub fn tcholesky<T: Scalar>(
    a: impl IntoSpectrum<T>,
    transform: &Transform<T>,
) -> Result<Tcholesky<T>, DecompError> {
    type Factorize<T> = fn(&Spectrum<T>) -> Result<Tcholesky<T>, DecompError>;
    precompiled!(factorize, for<T> Factorize<T>)(&*input('A', a, transform)?)
}

fn factorize<T: Scalar>(a: &Spectrum<T>) -> Result<Tcholesky<T>, DecompError> {
    let (n, [cutoff]) = (check_square(a.shape())?, Cutoff::of([a], None)?);
    let mut l = Spectrum::zeros(a.transform(), n, n)?;
    let writer = l.writer();
    slicewise!("t-Cholesky", [a], |k, [a]| Ok::<_, DecompError>(
        writer.write(k, factor(a, cutoff, k)?)?
    ))?;
    Ok(Tcholesky { l })
}

fn factor<E: Scalar>(
    a: MatRef<'_, E>,
    cutoff: Cutoff,
    slice: usize,
) -> Result<Mat<E>, DecompError> {
    let indefinite = DecompError::NotPositiveDefinite { slice };
    let l = cholesky(balanced_hermitian_part(a, cutoff, slice)?).ok_or(indefinite.clone())?;
    // Round-off can leave a singular matrix positive pivots.
    if inverse_norm(&to_owned(adjoint(&l))).powi(2) * cutoff.floor >= 1.0 {
        let roots = svd(&l, Vectors::None).map_err(DecompError::in_slice(slice))?;
        if roots.values().last().is_some_and(|least| least.as_f64().powi(2) <= cutoff.floor) {
            return Err(indefinite);
        }
    }
    Ok(scaled(&l, E::Real::of(cutoff.unit.sqrt().recip())))
}

/// `A = L∗Lᴴ`. Made by [`tcholesky`].
#[derive(Debug, Clone)]
pub struct Tcholesky<T: Scalar> {
    l: Spectrum<T>,
}

impl<T: Scalar> Tcholesky<T> {
    /// The X with `A∗X = B`, in O(n²·n3) for each lateral slice of B.
    ///
    /// # Errors
    /// If B has another number of rows, or an entry is not finite or overflows.
    pub fn solve(&self, b: impl IntoSpectrum<T>) -> Result<Tensor<T>, DecompError> {
        let b = input('B', b, self.transform())?;
        check_shared(Axis::Horizontal, ['A', 'B'], [self.l.shape(), b.shape()])?;
        let mut x = Spectrum::zeros(self.transform(), b.shape()[0], b.shape()[1])?;
        let writer = x.writer();
        slicewise!("solve", [&self.l, &b], |k, [l, b]| {
            let mut x = to_owned(b);
            solve_lower(l, x.as_mut());
            solve_upper(adjoint(l), x.as_mut());
            writer.write(k, x)
        })?;
        Ok(x.into_tensor()?)
    }

    /// The lower triangular factor, whose transformed slices have positive diagonals. It is kept
    /// transformed, for solves, so this makes a new tensor.
    ///
    /// # Errors
    /// If there is no memory for it.
    pub fn l(&self) -> Result<Tensor<T>, DecompError> {
        Ok(self.l.to_tensor()?)
    }

    /// The transform of the product.
    pub fn transform(&self) -> &Transform<T> {
        self.l.transform()
    }
}
