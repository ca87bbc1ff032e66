//! A few leading singular values and vectors, by Golub and Kahan's bidiagonalisation in blocks.
//!
//! Each step multiplies by `a` and by `aᴴ`, and adds a block to two orthonormal bases `u` and `v` with
//! `a·v = u·b`. The SVD of the small `b` then gives the estimates, and their residuals cost nothing more.

use faer::{Mat, MatRef};

use super::{Svd, Vectors, svd};
use crate::{
    AsMatrix, Fallback, Operand, Real, Scalar, adjoint, column_norms, gaussian, mul, mul_into,
    norm, precompiled, project_out, scaled, sum, thin_qr, zeros,
};

pub(crate) static KRYLOV: Fallback = Fallback::new("leading SVD: Krylov to a whole problem");

const BLOCK: usize = 8;

/// Whether [`leading_svd`] is likely to be quicker than an eigenproblem of the Gram matrix.
pub fn suits_krylov((m, n): (usize, usize), count: usize) -> bool {
    let (short, long) = (m.min(n), m.max(n));
    short >= 8 * count.saturating_add(BLOCK).min(long) && long <= 64 * short
}

/// The first `count` singular values and vectors. They are exact for a matrix within a few ε·‖a‖ of
/// `a`, or else each vector is right to `accuracy`. Of values below `floor`, only that is certain.
///
/// It is `None` if the bases would need half of the matrix's order, as they do on noise, or if a whole
/// block of values is equal, since more copies of such a value could be missed.
pub fn leading_svd<'a, E: Scalar>(
    a: impl AsMatrix<'a, E>,
    count: usize,
    accuracy: f64,
    floor: f64,
) -> Option<Svd<E>> {
    type Find<E> = fn(Operand<'_, E>, usize, [f64; 2]) -> Option<Svd<E>>;
    precompiled!(attempt, for<E> Find<E>)(a.operand(), count, [accuracy, floor])
}

fn attempt<E: Scalar>(a: Operand<'_, E>, count: usize, limits: [f64; 2]) -> Option<Svd<E>> {
    let limit = a.shape().0.min(a.shape().1) / 2 / BLOCK * BLOCK;
    if count.saturating_add(2 * BLOCK) > limit {
        return None;
    }
    let size = norm(a).as_f64();
    // Round-off must stay clear of the subnormal numbers, and products clear of overflow.
    let most = if E::PRECISION > f64::EPSILON { 1e15 } else { 1e150 };
    (1.0 / most..most).contains(&size).then_some(())?;
    KRYLOV.count(iterate(a, count, limits, size, limit))
}

fn iterate<E: Scalar>(
    a: Operand<'_, E>,
    count: usize,
    [accuracy, floor]: [f64; 2],
    size: f64,
    limit: usize,
) -> Option<Svd<E>> {
    let ((m, n), round_off) = (a.shape(), 4.0 * E::PRECISION * size);
    let (mut u, mut v, mut b) = (zeros::<E>(m, 0), zeros::<E>(n, 0), zeros::<E>(0, 0));
    let mut next = mul(adjoint(a), &gaussian(m, BLOCK, 0));
    let mut due = count + BLOCK;
    for k in (BLOCK..=limit).step_by(BLOCK) {
        // But for round-off, a new block has parts along the last one only.
        project_out(&mut next, v.subcols(k.saturating_sub(2 * BLOCK), v.ncols().min(BLOCK)));
        let image = mul(a, extend(&mut v, next, round_off)?);
        let mut fresh = image.clone();
        let known = project_out(&mut fresh, &u);
        let last = extend(&mut u, fresh, round_off)?;
        next = mul(adjoint(a), last);
        b.resize_with(k, k, |i, j| if i < k - BLOCK { known[(i, j + BLOCK - k)] } else { E::ZERO });
        mul_into(b.get_mut(k - BLOCK.., k - BLOCK..), adjoint(last), &image);
        if k < due.min(limit) {
            continue;
        }
        project_out(&mut next, &v);
        let Svd { u: left, values, v: right } = svd(&b, Vectors::Thin).ok()?;
        let value = |j: usize| values[j].as_f64();
        let residuals = column_norms(&mul(&next, left.get(k - BLOCK.., ..count + 1)));
        let excess = |j: usize| {
            let above = j.checked_sub(1).map_or(f64::INFINITY, |before| value(before) - value(j));
            let below = value(j) - value(j + 1) - residuals[j + 1].as_f64();
            residuals[j].as_f64()
                / round_off.max(accuracy * above.min(below)).max((floor - value(j)) / 16.0)
        };
        let excess = (0..count).map(excess).fold(0.0, f64::max);
        if excess <= 1.0 {
            let is_crowded = |j: usize| {
                value(j) > floor.max(4.0 * round_off)
                    && value(j + BLOCK - 1) >= (1.0 - 1e-3) * value(j)
            };
            let (u, v) = (mul(&u, left.subcols(0, count)), mul(&v, right.subcols(0, count)));
            let values = values[..count].to_vec();
            return (!(0..count).any(is_crowded)).then_some(Svd { u, values, v });
        }
        // The largest square among the values of noise is about four times their mean.
        let rest = 1.0 - (0..k).map(|j| (value(j) / size).powi(2)).sum::<f64>();
        let is_noise = rest > E::PRECISION.sqrt()
            && (value(count - 1) / size).powi(2) < 5.0 * rest / (m.min(n) - k) as f64;
        // Chebyshev's rate. The true one soon rises above it.
        let rate = 2.0 * (value(count - 1) / value(count + BLOCK - 1)).acosh();
        let more = (0.6 * excess.ln() / rate).min(limit as f64) as usize;
        due = k + BLOCK * more;
        if is_noise || due > limit {
            return None;
        }
    }
    None
}

/// Appends orthonormal columns that span `block` up to `round_off`, and returns them. The caller has
/// projected the basis out of it once.
fn extend<E: Scalar>(basis: &mut Mat<E>, block: Mat<E>, round_off: f64) -> Option<MatRef<'_, E>> {
    let (rows, done) = basis.shape();
    let least =
        |r: &Mat<E>| (0..BLOCK).map(|j| r[(j, j)].re().as_f64()).fold(f64::INFINITY, f64::min);
    let (mut q, mut r) = thin_qr(&block);
    // A sparse matrix of low rank can leave nothing outside the basis. Noise supplies new directions,
    // and must be below round-off, or it would push true ones out of the block.
    if least(&r) < 64.0 * round_off {
        let size = round_off / 16.0 / ((rows * BLOCK) as f64).sqrt();
        let noise = scaled(&gaussian(rows, BLOCK, done as u64 + 1), E::Real::of(size));
        q = thin_qr(&sum(&block, &noise)).0;
    }
    // Where little is left of a column, scaling it up also scales up its parts along the basis.
    for _ in 0..3 {
        project_out(&mut q, &*basis);
        (q, r) = thin_qr(&q);
        if least(&r) > 0.7 {
            if done.is_multiple_of(8 * BLOCK) {
                basis.reserve(rows, done + 8 * BLOCK);
            }
            basis.resize_with(rows, done + BLOCK, |i, j| q[(i, j - done)]);
            return Some(basis.subcols(done, BLOCK));
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Complex, diagonal, distance, identity, scale_columns};

    fn check<E: Scalar>(a: &Mat<E>, expected: &[f64]) {
        let (count, allowed) = (expected.len(), a.nrows().max(a.ncols()) as f64 * E::PRECISION);
        let (u, values, v) = leading_svd(a, count, 0.0, 0.0).expect("it converges").into_parts();
        for (x, y, a) in [(&u, &v, a.operand()), (&v, &u, adjoint(a))] {
            let mut stretched = x.clone();
            scale_columns(&mut stretched, &values);
            assert!(distance(&mul(a, y), &stretched).as_f64() <= allowed * expected[0]);
            assert!(distance(&mul(adjoint(x), x), &identity(count, count)).as_f64() <= allowed);
        }
        for (found, wanted) in values.iter().zip(expected) {
            assert!(
                (found.as_f64() - wanted).abs() <= allowed * expected[0],
                "{found:?}, {wanted}"
            );
        }
    }

    fn with_values<E: Scalar>((m, n): (usize, usize), values: &[f64]) -> Mat<E> {
        let frame = |rows, seed| thin_qr(&gaussian::<E>(rows, values.len(), seed)).0;
        let values: Vec<_> = values.iter().map(|&value| E::Real::of(value)).collect();
        let middle = diagonal(values.len(), values.len(), &values);
        mul(&frame(m, 1), &mul(&middle, adjoint(&frame(n, 2))))
    }

    #[test]
    fn the_leading_values_are_those_prescribed() {
        let spectra: [fn(i32) -> f64; 4] = [
            |j| 0.8_f64.powi(j),
            |j| 0.02_f64.powi(j),
            |j| 0.5_f64.powi(j / 3),
            |j| f64::from(j < 2),
        ];
        for value in spectra {
            let values: Vec<f64> = (0..180).map(value).collect();
            check(&with_values::<f64>((200, 180), &values), &values[..10]);
            check(&with_values::<Complex<f32>>((180, 300), &values), &values[..10]);
        }
        check(&Mat::full(100, 144, 1.0), &[120.0, 0.0, 0.0]);
        check(&diagonal::<f64>(100, 100, &[3.0, 2.0]), &[3.0, 2.0, 0.0]);
    }

    #[test]
    fn a_sparse_matrix_whose_rank_ends_within_a_block_loses_no_direction() {
        for rank in 1..40 {
            let values: Vec<f64> = (0..rank).map(|j| 0.7_f64.powi(j)).collect();
            check(&diagonal::<f64>(200, 190, &values), &values[..values.len().min(12)]);
        }
    }

    #[test]
    fn it_gives_up_on_noise_and_on_crowded_values() {
        let crowded = with_values::<f64>((200, 200), &[1.0; 12]);
        for a in [gaussian(200, 200, 1), crowded, zeros(200, 200)] {
            assert!(leading_svd(&a, 10, 0.0, 0.0).is_none());
        }
    }
}
