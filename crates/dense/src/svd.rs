//! The one way to an SVD: scale, reduce, iterate, check, and take a second route if need be.

use faer::{Mat, MatRef};
use num_traits::Float;

use crate::backend::backend;
use crate::jacobi::jacobi_svd;
use crate::normal::normal_svd;
use crate::{
    AsMatrix, DenseError, Qr, Real, Scalar, adjoint, complete, distance, gaussian, largest_part,
    mul, norm, scale_columns, scaled, zeros,
};

/// Which singular vectors to compute.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Vectors {
    /// None: the factors have no columns.
    None,
    /// `min(m, n)` on each side.
    Thin,
    /// Square factors.
    Full,
}

/// `a = u·diag(values)·vᴴ`, with descending values.
#[derive(Debug, Clone)]
pub struct Svd<E: Scalar> {
    pub(crate) u: Mat<E>,
    pub(crate) values: Vec<E::Real>,
    pub(crate) v: Mat<E>,
}

impl<E: Scalar> Svd<E> {
    /// The singular values, descending.
    pub fn values(&self) -> &[E::Real] {
        &self.values
    }

    /// Keeps at most `rank` values and their vectors.
    pub fn truncated(mut self, rank: usize) -> Self {
        self.values.truncate(rank);
        for factor in [&mut self.u, &mut self.v] {
            factor.truncate(factor.nrows(), factor.ncols().min(self.values.len()));
        }
        self
    }

    /// Keeps the values greater than `floor`, and their vectors.
    pub fn above(self, floor: E::Real) -> Self {
        let rank = self.values.partition_point(|&value| value > floor);
        self.truncated(rank)
    }

    /// `(u, values, v)`.
    pub fn into_parts(self) -> (Mat<E>, Vec<E::Real>, Mat<E>) {
        (self.u, self.values, self.v)
    }
}

/// The SVD of a matrix of any shape and scale, in O(m·n·min(m, n)).
///
/// # Errors
/// If an entry is not finite or a value overflows, or if both routes fail to converge.
pub fn svd<'a, E: Scalar>(a: impl AsMatrix<'a, E>, vectors: Vectors) -> Result<Svd<E>, DenseError> {
    guarded_svd(a.operand(), vectors, |a, wanted| {
        let quick = wanted.then(|| normal_svd(a)).flatten();
        quick.or_else(|| bidiagonal_svd(a, wanted))
    })
}

type Route<E> = fn(MatRef<'_, E>, bool) -> Option<Svd<E>>;

pub(crate) fn guarded_svd<E: Scalar>(
    a: crate::Operand<'_, E>,
    vectors: Vectors,
    first_route: Route<E>,
) -> Result<Svd<E>, DenseError> {
    let (m, n) = a.shape();
    if m < n {
        let Svd { u, values, v } = guarded_svd(adjoint(a), vectors, first_route)?;
        return Ok(Svd { u: v, values, v: u });
    }
    let largest = largest_part(a);
    if !largest.is_finite() {
        return Err(DenseError::NonFinite);
    }
    let (unit, wanted) = (largest.normalizer(), vectors != Vectors::None);
    let (core, qr) = if 2 * m > 3 * n {
        let qr = Qr::new(scaled(a, unit));
        (qr.r(), Some(qr))
    } else {
        (scaled(a, unit), None)
    };
    let mut svd = first_route(core.as_ref(), wanted)
        .filter(|svd| is_credible(core.as_ref(), svd))
        .or_else(|| jacobi_svd(core.as_ref()))
        .ok_or(DenseError::NoConvergence { rows: m, columns: n })?;
    svd.values.iter_mut().for_each(|value| *value /= unit);
    if !svd.values.iter().all(|value| value.is_finite()) {
        return Err(DenseError::NonFinite);
    }
    if !wanted {
        return Ok(Svd { u: zeros(m, 0), values: svd.values, v: zeros(n, 0) });
    }
    if let Some(qr) = qr {
        svd.u = qr.q_times(svd.u.as_ref());
    }
    if vectors == Vectors::Full {
        svd.u = complete(svd.u.as_ref(), m);
    }
    Ok(svd)
}

pub(crate) fn bidiagonal_svd<E: Scalar>(a: MatRef<'_, E>, wanted: bool) -> Option<Svd<E>> {
    let (m, n) = a.shape();
    let width = if wanted { n } else { 0 };
    let (mut u, mut values, mut v) = (zeros(m, width), zeros::<E>(n, 1), zeros(n, width));
    let vectors = wanted.then(|| [u.as_mut(), v.as_mut()]);
    backend().svd(a, values.col_mut(0), vectors).then(|| {
        let values = values.col_as_slice(0).iter().map(|value| value.re()).collect();
        Svd { u, values, v }
    })
}

/// Tests the factorisation on two random vectors, in O(m·n). NaN fails every test.
fn is_credible<E: Scalar>(a: MatRef<'_, E>, Svd { u, values, v }: &Svd<E>) -> bool {
    let slack = E::Real::of(8.0 * (a.nrows() + 2) as f64 * E::PRECISION);
    let size = norm(a);
    let total = values.iter().map(|value| value.as_f64().powi(2)).sum::<f64>().sqrt();
    let values_fit = values.is_sorted_by(|a, b| a >= b)
        && values.last().is_none_or(|&last| last >= E::Real::ZERO)
        && (E::Real::of(total) - size).modulus() <= slack * size;
    if !values_fit || v.ncols() == 0 {
        return values_fit;
    }
    let probes = gaussian::<E>(2, values.len(), 0);
    let mut stretched = probes.clone();
    scale_columns(&mut stretched, values);
    let probes = adjoint(&probes);
    let allowed = slack * norm(probes);
    let keeps_lengths = |q: &Mat<E>| distance(&mul(adjoint(q), &mul(q, probes)), probes) <= allowed;
    let residual = distance(&mul(a, &mul(v, probes)), &mul(u, adjoint(&stretched)));
    residual <= allowed * values[0] && keeps_lengths(u) && keeps_lengths(v)
}
