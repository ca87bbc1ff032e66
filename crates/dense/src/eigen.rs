//! The leading eigenpairs of a Hermitian matrix.

use faer::Mat;
use num_traits::Float;

use crate::jacobi::phase;
use crate::qr::reflect;
use crate::reduction::tridiagonalize;
use crate::tridiagonal::Tridiagonal;
use crate::{DenseError, Real, Scalar, largest_part, scale_columns, zeros};

/// The `count` largest eigenvalues of the Hermitian matrix `a`, descending, and unit eigenvectors.
///
/// It reduces `a` to a tridiagonal matrix and bisects, so it cannot fail to converge, and all the
/// rest is O(n²·count). The values are right to about ε·‖a‖. Each vector is found alone, to
/// ε·‖a‖/gap, where the gap is the distance to the nearest other value: the vectors of equal
/// values are not independent. Callers test the gaps, and turn to [`svd`](crate::svd).
///
/// # Errors
/// If an entry is not finite.
pub fn leading_eigenpairs<E: Scalar>(
    mut a: Mat<E>,
    count: usize,
) -> Result<(Vec<f64>, Mat<E>), DenseError> {
    let (n, count) = (a.nrows(), count.min(a.nrows()));
    let largest = largest_part(&a);
    if !largest.is_finite() {
        return Err(DenseError::NonFinite);
    }
    if count == 0 {
        return Ok((Vec::new(), zeros(n, 0)));
    }
    let unit = largest.normalizer();
    scale_columns(&mut a, &vec![unit; n]);
    let factor = tridiagonalize(&mut a);
    let tridiagonal = Tridiagonal::new(
        (0..n).map(|i| a[(i, i)].re().as_f64()).collect(),
        (1..n).map(|i| a[(i, i - 1)].modulus().as_f64()).collect(),
    );
    let (values, real_vectors) = tridiagonal.leading_eigenpairs(count);

    // These phases take the real tridiagonal matrix to the complex one.
    let mut phases = vec![E::ONE; n];
    (1..n).for_each(|i| phases[i] = phase(phases[i - 1] * phase(a[(i, i - 1)])));
    let mut vectors =
        Mat::from_fn(n, count, |i, j| phases[i].scaled(E::Real::of(real_vectors[j * n + i])));
    reflect(a.get(1.., ..n - 1), factor.as_ref(), false, vectors.get_mut(1.., ..));
    Ok((values.into_iter().map(|value| value / unit.as_f64()).collect(), vectors))
}
