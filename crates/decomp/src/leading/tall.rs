//! Tall tensors, by way of their triangles. With `X = Q∗R`, the lateral basis of X is that of R, and
//! its horizontal basis is R's, multiplied by `Q = X∗R†`. So Q is never formed.

use tubal_dense::{
    DenseError, Mat, MatMut, MatRef, Real, Scalar, Vectors, adjoint, column_mut, convert, mul,
    norm, scale_columns, svd, triangle,
};
use tubal_tensor_core::Shape;
use tubal_transform::{Spectrum, slicewise};

use crate::DecompError;
use crate::cutoff::Cutoff;

type Found<T> = Result<Spectrum<T>, DecompError>;

/// Whether the triangles are so much smaller, and the slices so large, that they pay.
pub(super) fn pays(shapes: &[Shape]) -> bool {
    let is_tall = |&[m, n, _]: &Shape| n > 0 && m >= 2048.max(8 * n);
    match shapes {
        // With more columns, the Gram matrix is so much quicker than a QR that it wins.
        [x] => is_tall(x) && x[1] <= 64,
        [x, y] => is_tall(x) && is_tall(y),
        _ => false,
    }
}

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
    let whole = svd(r, Vectors::Thin)?;
    let largest = whole.values().first().copied().unwrap_or_default();
    let (u, values, mut v) = whole.above(largest * E::Real::of(E::PRECISION)).into_parts();
    scale_columns(&mut v, &values.iter().map(|&value| largest / value).collect::<Vec<_>>());
    let mut weights = mul(&v, &mul(adjoint(&u), basis));
    tubal_dense::normalize_columns(&mut weights);
    Ok(weights)
}
