//! Tall tensors, by way of their triangles. With `X = Q∗R`, the lateral basis of X is that of R, and
//! its horizontal basis is R's, multiplied by `Q = X∗R†`. So Q is never formed.

use num_traits::Float;
use tubal_dense::{
    DenseError, Mat, MatMut, MatRef, Pseudoinverse, Real, Scalar, column_mut, column_norms,
    convert, norm, scaled, triangle,
};
use tubal_transform::{Spectrum, slicewise};

use crate::DecompError;
use crate::common::cutoff::Cutoff;

type Found<T> = Result<Spectrum<T>, DecompError>;

/// The square factor R.
pub(super) fn triangle_of<T: Scalar>(x: &Spectrum<T>, cutoff: Cutoff) -> Found<T> {
    fn factor<E: Scalar>(a: MatRef<'_, E>, unit: f64) -> Mat<E> {
        convert(triangle(a, unit).as_ref(), unit.recip())
    }
    let mut triangles = Spectrum::zeros(x.transform(), x.shape()[1], x.shape()[1])?;
    let writer = triangles.writer();
    slicewise!("triangle", [x], |k, [a]| writer.write(k, factor(a, cutoff.unit)))?;
    Ok(triangles)
}

/// X's horizontal basis, from that of its triangle. `times` multiplies by X. The columns have the
/// length 1 or 0.
pub(crate) fn lift<T: Scalar>(
    triangle: &Spectrum<T>,
    basis: &Spectrum<T>,
    times: &dyn Fn(Spectrum<T>) -> Found<T>,
) -> Found<T> {
    let mut weights = Spectrum::zeros(basis.transform(), triangle.shape()[1], basis.shape()[1])?;
    let writer = weights.writer();
    slicewise!("bases", [triangle, basis], |k, [r, basis]| {
        let weights = combination(r, basis).map_err(DecompError::in_slice(k))?;
        Ok::<_, DecompError>(writer.write(k, weights)?)
    })?;
    let mut lifted = times(weights)?;
    lifted.update_slices("bases", normalize, normalize)?;
    Ok(lifted)
}

fn normalize<E: Scalar>(_: usize, mut a: MatMut<'_, E>) -> Result<(), DecompError> {
    for j in 0..a.ncols() {
        let length = norm(a.as_ref().subcols(j, 1));
        // In two steps, since the reciprocal of a subnormal length overflows.
        let unit = length.normalizer();
        let factor = if length > E::Real::ZERO { E::Real::ONE / (length * unit) } else { length };
        column_mut(&mut a, j).iter_mut().for_each(|x| *x = x.scaled(unit).scaled(factor));
    }
    Ok(())
}

/// Columns `w` for which `r·w` points as `basis` does, which lies in the range of `r`. Each has the
/// length 1 or 0.
fn combination<E: Scalar>(r: MatRef<'_, E>, basis: MatRef<'_, E>) -> Result<Mat<E>, DenseError> {
    // Only the directions count, so r is scaled to a size at which its inverse cannot overflow.
    let r = scaled(r, norm(r).normalizer());
    let longest = column_norms(&r).into_iter().fold(E::Real::ZERO, Float::max);
    let mut weights = Pseudoinverse::new(&r, longest * E::Real::of(E::PRECISION))?.times(basis);
    tubal_dense::normalize_columns(&mut weights);
    Ok(weights)
}
