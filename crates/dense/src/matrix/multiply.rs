//! Matrix products.

use faer::{Mat, MatMut, MatRef};

use crate::backend::backend;
use crate::{AsMatrix, Operand, Scalar, adjoint, precompiled, zeros};

/// Whether `a·b·c` multiply-adds are enough work to split between threads. It takes about a millisecond
/// of work to repay packing an operand twice.
pub(crate) fn worth_splitting<E: Scalar>(a: usize, b: usize, c: usize) -> bool {
    let cost = if E::IS_COMPLEX { 4.0 } else { 1.0 };
    cost * a as f64 * b as f64 * c as f64 > 2e7
}

/// `out = a·b`, or `out += factor·a·b`.
fn multiply<E: Scalar>(
    out: MatMut<'_, E>,
    a: Operand<'_, E>,
    b: Operand<'_, E>,
    factor: Option<E>,
) {
    type Multiply<E> = fn(MatMut<'_, E>, Operand<'_, E>, Operand<'_, E>, Option<E>);
    precompiled!(by_halves, for<E> Multiply<E>)(out, a, b, factor);
}

fn by_halves<E: Scalar>(
    out: MatMut<'_, E>,
    a: Operand<'_, E>,
    b: Operand<'_, E>,
    factor: Option<E>,
) {
    let (m, n) = out.shape();
    // A thin operand costs little to pack, so its product is split as soon as a wider one's.
    if m.max(n) < 128 || !worth_splitting::<E>(m.max(32), n.max(32), a.shape().1) {
        backend().multiply(out, a, b, factor);
    } else if n >= m {
        let ((left, right), (b1, b2)) = (out.split_at_col_mut(n / 2), b.split_columns(n / 2));
        crate::join(|| by_halves(left, a, b1, factor), || by_halves(right, a, b2, factor));
    } else {
        let ((top, bottom), (a1, a2)) = (out.split_at_row_mut(m / 2), a.split_rows(m / 2));
        crate::join(|| by_halves(top, a1, b, factor), || by_halves(bottom, a2, b, factor));
    }
}

/// `a·b`.
pub fn mul<'a, 'b, E: Scalar>(a: impl AsMatrix<'a, E>, b: impl AsMatrix<'b, E>) -> Mat<E> {
    let mut out = zeros(a.operand().shape().0, b.operand().shape().1);
    mul_into(out.as_mut(), a, b);
    out
}

/// `out = a·b`.
pub fn mul_into<'a, 'b, E: Scalar>(
    out: MatMut<'_, E>,
    a: impl AsMatrix<'a, E>,
    b: impl AsMatrix<'b, E>,
) {
    multiply(out, a.operand(), b.operand(), None);
}

/// `out −= a·b`.
pub fn subtract_product<'a, 'b, E: Scalar>(
    out: MatMut<'_, E>,
    a: impl AsMatrix<'a, E>,
    b: impl AsMatrix<'b, E>,
) {
    multiply(out, a.operand(), b.operand(), Some(-E::ONE));
}

/// `aᴴ·b`. The error of each entry is a few ε times the sum of its terms' sizes, even where the
/// terms are alike. See [`RUN`](crate::simd::interleaved::RUN).
pub(crate) fn inner_products<E: Scalar>(a: MatRef<'_, E>, b: MatRef<'_, E>) -> Mat<E> {
    // faer's product keeps one running sum for each entry.
    const DEPTH: usize = 32;
    let len = a.nrows();
    if len > 32 * DEPTH {
        let half = (len / 2).next_multiple_of(DEPTH);
        let ((a1, a2), (b1, b2)) = (a.split_at_row(half), b.split_at_row(half));
        let (mut sums, others) = (inner_products(a1, b1), inner_products(a2, b2));
        for j in 0..sums.ncols() {
            let pairs = sums.col_as_slice_mut(j).iter_mut().zip(others.col_as_slice(j));
            pairs.for_each(|(sum, &other)| *sum += other);
        }
        return sums;
    }
    let mut sums = zeros(a.ncols(), b.ncols());
    for start in (0..len).step_by(DEPTH) {
        let [a, b] = [a, b].map(|x| x.subrows(start, DEPTH.min(len - start)));
        backend().multiply(sums.as_mut(), adjoint(a), b.operand(), Some(E::ONE));
    }
    sums
}

/// `a −= q·qᴴ·a`, which removes the span of orthonormal columns `q`. Returns `qᴴ·a`.
pub fn project_out<'q, E: Scalar>(a: &mut Mat<E>, q: impl AsMatrix<'q, E>) -> Mat<E> {
    let coefficients = mul(adjoint(q), &*a);
    subtract_product(a.as_mut(), q, &coefficients);
    coefficients
}

/// `‖a − left·right‖`, a band of rows at a time, so that `a` is not copied whole.
pub fn residual_norm<E: Scalar>(
    a: MatRef<'_, E>,
    left: MatRef<'_, E>,
    right: MatRef<'_, E>,
) -> f64 {
    let (m, height) = (a.nrows(), ((1 << 16) / a.ncols().max(1)).max(128));
    let band = |first: usize| {
        let rows = height.min(m - first);
        let mut rest = crate::to_owned(a.subrows(first, rows));
        subtract_product(rest.as_mut(), left.subrows(first, rows), right);
        crate::Real::as_f64(crate::norm(&rest))
    };
    (0..m).step_by(height).map(band).fold(0.0, f64::hypot)
}

/// The Gram matrix `aᴴ·a`, for half the work of a general product.
pub fn gram<'a, E: Scalar>(a: impl AsMatrix<'a, E>) -> Mat<E> {
    precompiled!(mirrored_gram, for<E> fn(Operand<'_, E>) -> Mat<E>)(a.operand())
}

fn mirrored_gram<E: Scalar>(a: Operand<'_, E>) -> Mat<E> {
    let n = a.shape().1;
    let mut out = zeros(n, n);
    gram_lower(out.as_mut(), a);
    const TILE: usize = 16;
    for start in (0..n).step_by(TILE) {
        for j in start..n {
            for i in start..j.min(start + TILE) {
                out[(i, j)] = out[(j, i)].conj();
            }
        }
    }
    (0..n).for_each(|j| out[(j, j)] = E::from_real(out[(j, j)].re()));
    out
}

fn gram_lower<E: Scalar>(out: MatMut<'_, E>, a: Operand<'_, E>) {
    let (m, n) = a.shape();
    if n < 128 || !worth_splitting::<E>(m, n, n / 2) {
        return backend().multiply_lower(out, adjoint(a), a);
    }
    let ((first, _, between, second), (a1, a2)) =
        (out.split_at_mut(n / 2, n / 2), a.split_columns(n / 2));
    crate::join(
        || crate::join(|| gram_lower(first, a1), || gram_lower(second, a2)),
        || mul_into(between, adjoint(a2), a1),
    );
}
