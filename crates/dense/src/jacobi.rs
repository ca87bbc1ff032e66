//! One-sided Jacobi: the second route to the SVD. Slow, and shares no iteration with the first.

use faer::{Mat, MatRef};
use num_traits::Float;

use crate::qr::householder_qr;
use crate::{Real, Scalar, Svd, column_norms, identity, norm, pick_columns, to_owned};

const MAX_SWEEPS: usize = 60;

/// `x / |x|`, and 1 for zero.
pub(crate) fn phase<E: Scalar>(x: E) -> E {
    let x = x.scaled(x.modulus().normalizer());
    if x == E::ZERO { E::ONE } else { x.scaled(x.modulus().recip()) }
}

/// The thin SVD of a matrix that is not wide and whose largest entry is near 1.
pub(crate) fn jacobi_svd<E: Scalar>(a: MatRef<'_, E>) -> Option<Svd<E>> {
    let (m, n) = a.shape();
    let (mut w, mut v) = (to_owned(a), identity(n, n));
    let orthogonal = E::Real::of(E::PRECISION * (m as f64).sqrt().max(2.0));
    // A column of pure round-off need never become orthogonal to the others.
    let round_off = (E::Real::of(E::PRECISION / 4.0) * norm(a)).powi(2) / E::Real::of(n as f64);
    (0..MAX_SWEEPS).find(|_| {
        let mut converged = true;
        for (p, q) in (0..n).flat_map(|p| (p + 1..n).map(move |q| (p, q))) {
            let dot = |i: usize, j: usize| -> E {
                w.col_as_slice(i).iter().zip(w.col_as_slice(j)).map(|(x, &y)| x.conj() * y).sum()
            };
            let (alpha, beta, gamma) = (dot(p, p).re(), dot(q, q).re(), dot(p, q));
            if alpha.min(beta) > round_off && gamma.modulus() > orthogonal * (alpha * beta).sqrt() {
                converged = false;
                let zeta = (beta - alpha) / (gamma.modulus() + gamma.modulus());
                let tangent = (zeta.modulus() + zeta.hypot(E::Real::ONE)).recip().copysign(zeta);
                let cosine = tangent.hypot(E::Real::ONE).recip();
                let sine = phase(gamma).scaled(tangent * cosine);
                rotate(&mut w, p, q, cosine, sine);
                rotate(&mut v, p, q, cosine, sine);
            }
        }
        converged
    })?;
    let lengths = column_norms(&w);
    let mut order: Vec<usize> = (0..n).collect();
    order.sort_by(|&i, &j| lengths[j].as_f64().total_cmp(&lengths[i].as_f64()));
    let u = householder_qr(pick_columns(&w, &order)).0;
    Some(Svd {
        u,
        values: order.iter().map(|&j| lengths[j]).collect(),
        v: pick_columns(&v, &order),
    })
}

fn rotate<E: Scalar>(a: &mut Mat<E>, p: usize, q: usize, cosine: E::Real, sine: E) {
    let (left, right) = a.as_mut().two_cols_mut(p, q);
    for (x, y) in left.iter_mut().zip(right.iter_mut()) {
        (*x, *y) = (x.scaled(cosine) - sine.conj() * *y, sine * *x + y.scaled(cosine));
    }
}
