//! The test that an SVD from one of the quick methods must pass.

use faer::{Mat, MatRef};

use crate::{Scalar, Svd, adjoint, distance, gaussian, mul, scale_columns};

const PROBES: usize = 4;

/// Whether the residual and the losses of orthogonality are at round-off, in O(m·n). NaN fails.
///
/// The mean square of `‖e·g‖` over Gaussian vectors `g` is the squared Frobenius norm of `e`, so
/// one bad pair of vectors among thousands counts in full.
pub(super) fn is_credible<E: Scalar>(a: MatRef<'_, E>, Svd { u, values, v }: &Svd<E>) -> bool {
    let allowed = E::Real::of(4.0 * (a.nrows() + 8) as f64 * E::PRECISION * (PROBES as f64).sqrt());
    let probes = gaussian::<E>(PROBES, values.len(), 0);
    let mut stretched = probes.clone();
    scale_columns(&mut stretched, values);
    let probes = adjoint(&probes);
    let is_orthonormal =
        |q: &Mat<E>| distance(&mul(adjoint(q), &mul(q, probes)), probes) <= allowed;
    let residual = distance(&mul(a, &mul(v, probes)), &mul(u, adjoint(&stretched)));
    values.is_sorted_by(|a, b| a >= b)
        && residual <= allowed * values[0]
        && is_orthonormal(u)
        && is_orthonormal(v)
}
