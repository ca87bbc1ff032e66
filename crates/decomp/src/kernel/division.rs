//! Dividing by one slice: by its LU factors where that is safe, and else by a QR or an SVD.

use num_traits::Float;
use tubal_dense::{
    DenseError, Fallback, Lu, Mat, MatRef, Real, Scalar, Vectors, adjoint, distance, gaussian,
    identity, inverse_norm, mul, norm, scale_columns, scaled, solve_upper, svd, thin_qr, to_owned,
};

use crate::DecompError;
use crate::cutoff::Cutoff;

pub(crate) static BY_LU: Fallback = Fallback::new("solve: LU to QR");
pub(crate) static BY_QR: Fallback = Fallback::new("solve: QR to SVD");

const PROBES: usize = 4;
/// How far from singular the probes must show a matrix to be. The chance that all four miss its
/// worst direction by as much is below 1e-11.
const MARGIN: f64 = 1e3;

/// A square slice, ready for solves.
#[derive(Debug)]
pub(crate) struct Inverse<E> {
    pub(crate) lu: Lu<E>,
    /// The slice itself, if its LU factors cannot be trusted with a solve.
    kept: Option<Mat<E>>,
    pub(crate) rank: usize,
    cutoff: Cutoff,
}

impl<E: Scalar> Inverse<E> {
    pub(crate) fn new(a: MatRef<'_, E>, cutoff: Cutoff) -> Result<Self, DenseError> {
        let (n, lu) = (a.nrows(), Lu::of(a));
        // Solves with random vectors estimate the norm of the inverse, and their residual shows
        // whether pivoting has let the factors grow.
        let probes = scaled(&gaussian::<E>(n, PROBES, 0), E::Real::of(1.0 / cutoff.unit));
        let solutions = lu.solve(&probes);
        let size = norm(&solutions).as_f64();
        let residual = distance(&mul(a, &solutions), &probes).as_f64() / norm(a).as_f64();
        let is_stable = residual <= (4.0 + (n as f64).sqrt()) * E::PRECISION * size;
        let is_regular = n == 0 || (size.is_finite() && MARGIN * size * cutoff.floor < 1.0);
        let rank = if is_regular && (is_stable || n == 0) {
            n
        } else {
            let values = svd(&cutoff.balance(a), Vectors::None)?.into_parts().1;
            values.partition_point(|value| value.as_f64() > cutoff.floor)
        };
        let is_trusted = BY_LU.count((is_stable && size.is_finite()).then_some(())).is_some();
        Ok(Self { lu, kept: (!is_trusted && rank == n).then(|| to_owned(a)), rank, cutoff })
    }

    /// `a⁻¹·b`, or `a⁻¹`. `slice` is for the error.
    pub(crate) fn solve(
        &self,
        b: Option<MatRef<'_, E>>,
        slice: usize,
    ) -> Result<Mat<E>, DecompError> {
        let (rank, order) = (self.rank, self.lu.permutation().len());
        let (x, rank) = match (&self.kept, b) {
            _ if rank < order => return Err(DecompError::Singular { slice, rank, order }),
            (Some(a), _) => {
                divide(a.as_ref(), b, self.cutoff).map_err(DecompError::in_slice(slice))?
            }
            (None, Some(b)) => (self.lu.solve(b), rank),
            (None, None) => (self.lu.solve_on_the_right(identity(order, order)), rank),
        };
        if rank < order { Err(DecompError::Singular { slice, rank, order }) } else { Ok(x) }
    }
}

/// `a†·b`, or `a†`, and the rank of `a`. A QR serves if it proves the columns independent.
pub(crate) fn divide<E: Scalar>(
    a: MatRef<'_, E>,
    b: Option<MatRef<'_, E>>,
    cutoff: Cutoff,
) -> Result<(Mat<E>, usize), DenseError> {
    let (a, unit) = (cutoff.balance(a), E::Real::of(cutoff.unit));
    let project = |q: &Mat<E>| b.map_or_else(|| to_owned(adjoint(q)), |b| mul(adjoint(q), b));
    if a.nrows() >= a.ncols() {
        let (q, r) = thin_qr(&a);
        if let Some(r) = BY_QR.count((inverse_norm(&r) * cutoff.floor < 1.0).then_some(r)) {
            let mut x = scaled(&project(&q), unit);
            solve_upper(&r, x.as_mut());
            return Ok((x, a.ncols()));
        }
    }
    let (u, values, mut v) = svd(&a, Vectors::Thin)?.above(E::Real::of(cutoff.floor)).into_parts();
    scale_columns(&mut v, &values.iter().map(|value| value.recip()).collect::<Vec<_>>());
    Ok((mul(&v, &scaled(&project(&u), unit)), values.len()))
}
