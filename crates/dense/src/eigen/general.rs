//! The eigenpairs of any square matrix.

use faer::Mat;

use super::Eigen;
use crate::backend::complex_eigen;
use crate::reflectors::phase;
use crate::simd::split_complex::C64;
use crate::{
    AsMatrix, Complex, DenseError, Fallback, Real, Scalar, adjoint, convert, distance, gaussian,
    largest_part, mul, norm, normalize_columns, pick_columns, thin_qr, to_owned,
};

pub(crate) static AS_GIVEN: Fallback = Fallback::new("eigenvalues: as given to rotated at random");

type ComplexEigen<R> = Eigen<Complex<R>, Complex<R>>;

/// `a·v = v·diag(values)` for a square matrix, computed in double precision.
///
/// The values descend in modulus. Each vector has length 1, and its largest entry is positive. If
/// `a` is defective, so that it has too few eigenvectors, `v` is singular or nearly so.
///
/// # Errors
/// If an entry is not finite, a value overflows, or the iteration does not converge.
pub fn eigen<'a, E: Scalar>(a: impl AsMatrix<'a, E>) -> Result<ComplexEigen<E::Real>, DenseError> {
    let (largest, a) = (largest_part(a).as_f64(), to_owned(a));
    if !largest.is_finite() {
        return Err(DenseError::NonFinite);
    }
    let unit = largest.normalizer();
    let Eigen { values, vectors } = of_balanced(&convert(a.as_ref(), unit))?;
    let unbalanced =
        |value: &C64| Complex::new(Scalar::of(value.re / unit), Scalar::of(value.im / unit));
    let values: Vec<Complex<E::Real>> = values.iter().map(unbalanced).collect();
    let is_finite = values.iter().all(|value| value.is_finite_scalar());
    is_finite
        .then(|| Eigen { values, vectors: convert(vectors.as_ref(), 1.0) })
        .ok_or(DenseError::NonFinite)
}

#[inline(never)]
fn of_balanced(a: &Mat<C64>) -> Result<ComplexEigen<f64>, DenseError> {
    let n = a.nrows();
    if norm(a) == 0.0 {
        return Ok(Eigen { values: vec![C64::ZERO; n], vectors: crate::identity(n, n) });
    }
    // Exact patterns can make faer's reflectors underflow or its vectors overflow. A rotation
    // leaves the values and removes the patterns.
    let rotated = |seed| {
        let q = thin_qr(&gaussian::<C64>(n, n, seed)).0;
        let (values, vectors) = complex_eigen(mul(adjoint(&q), &mul(a, &q)).as_ref())?;
        checked(a, values, mul(&q, &vectors))
    };
    let as_given =
        complex_eigen(a.as_ref()).and_then(|(values, vectors)| checked(a, values, vectors));
    let found = AS_GIVEN.count(as_given).or_else(|| (0..3).find_map(rotated));
    found.ok_or(DenseError::NoConvergence { rows: n, columns: n })
}

/// Sorts and normalises the pairs, unless they are wrong.
fn checked(a: &Mat<C64>, values: Vec<C64>, vectors: Mat<C64>) -> Option<ComplexEigen<f64>> {
    let n = a.nrows();
    let mut order: Vec<usize> = (0..n).collect();
    order.sort_by(|&i, &j| values[j].norm().total_cmp(&values[i].norm()));
    let values: Vec<C64> = order.iter().map(|&j| values[j]).collect();
    let mut vectors = pick_columns(&vectors, &order);
    let lengths = normalize_columns(&mut vectors);
    for j in 0..n {
        let column = vectors.col_as_slice_mut(j);
        let largest =
            column.iter().fold(C64::ZERO, |a, &b| if b.norm_sqr() > a.norm_sqr() { b } else { a });
        let turn = phase(largest).conj();
        column.iter_mut().for_each(|x| *x *= turn);
    }
    let stretched = Mat::from_fn(n, n, |i, j| vectors[(i, j)] * values[j]);
    let allowed = 8.0 * (n + 4) as f64 * f64::EPSILON * norm(a);
    let is_right = lengths.iter().all(|&length| length > 0.0)
        && distance(&mul(a, &vectors), &stretched) <= allowed;
    is_right.then_some(Eigen { values, vectors })
}
