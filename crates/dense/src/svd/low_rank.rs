//! The best approximation of a given rank, without the rest of the SVD.

use faer::Mat;

use crate::{
    AsMatrix, DenseError, Fallback, Operand, Real, Scalar, Vectors, adjoint, convert, gram,
    identity, largest_part, leading_eigenpairs, mul, precompiled, scaled, svd, thin_qr, to_owned,
};

pub(crate) static LEADING: Fallback = Fallback::new("low rank: Gram matrix to SVD");

type Factors<E> = Result<(Mat<E>, Mat<E>), DenseError>;

/// `(l, r)` with `rank` columns each, for which `l·rᴴ` is nearest to `a`. The factor of the shorter
/// side has orthonormal columns. The error exceeds the least possible by round-off, or by a millionth of
/// itself.
///
/// # Errors
/// As [`svd`].
pub fn low_rank<'a, E: Scalar>(a: impl AsMatrix<'a, E>, rank: usize) -> Factors<E> {
    precompiled!(factorize, for<E> fn(Operand<'_, E>, usize) -> Factors<E>)(a.operand(), rank)
}

fn factorize<E: Scalar>(a: Operand<'_, E>, rank: usize) -> Factors<E> {
    let (m, n) = a.shape();
    if m < n {
        return factorize(adjoint(a), rank).map(|(l, r)| (r, l));
    }
    if rank >= n {
        return Ok((to_owned(a), identity(n, n)));
    }
    if let Some(found) = LEADING.count(from_gram(a, rank)) {
        return Ok(found);
    }
    let v = svd(a, Vectors::Thin)?.truncated(rank).into_parts().2;
    Ok((mul(a, &v), v))
}

/// The eigenvectors of `aᴴ·a`, found in double precision, miss about `ε·σ₁²` of the squared norm.
/// That does no harm if far more is cut off anyway, or if the values lie so far apart that the
/// vectors are right to round-off.
fn from_gram<E: Scalar>(a: Operand<'_, E>, rank: usize) -> Option<(Mat<E>, Mat<E>)> {
    let unit = largest_part(a).normalizer();
    let is_ordinary = E::PRECISION == f64::EPSILON && (1e-100..1e100).contains(&unit.as_f64());
    let normal: Mat<E::Widened> = if is_ordinary {
        convert(gram(a).as_ref(), 1.0)
    } else {
        gram(&convert(scaled(a, unit).as_ref(), 1.0))
    };
    let n = normal.ncols();
    let whole: f64 = (0..n).map(|j| normal[(j, j)].re()).sum();
    let (squares, mut v) = leading_eigenpairs(normal.clone(), rank + 1).ok()?;
    v.truncate(n, rank);
    let v = thin_qr(&v).0;
    let kept: f64 = squares[..rank].iter().sum();
    let are_apart = squares.windows(2).all(|pair| pair[0] - pair[1] >= 1e-2 * squares[0]);
    // The vectors of equal values may be dependent, and then capture too little.
    let missed = || {
        let captured = mul(adjoint(&v), &mul(&normal, &v));
        kept - (0..rank).map(|j| captured[(j, j)].re()).sum::<f64>()
    };
    (are_apart || missed().abs().max(f64::EPSILON * whole) < 1e-6 * (whole - kept)).then(|| {
        let v = convert::<_, E>(v.as_ref(), 1.0);
        (mul(a, &v), v)
    })
}
