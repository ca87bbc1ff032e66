//! Matrix products.

use faer::{Mat, MatMut};

use crate::backend::backend;
use crate::{AsMatrix, Operand, Scalar, adjoint, zeros};

/// Whether this many multiply-adds, about 2 ms' worth, repay packing an operand twice.
pub(crate) fn worth_splitting<E: Scalar>(a: usize, b: usize, c: usize) -> bool {
    let cost = if E::IS_COMPLEX { 4.0 } else { 1.0 };
    cost * a as f64 * b as f64 * c as f64 > 8e7
}

fn multiply<E: Scalar>(
    out: MatMut<'_, E>,
    a: Operand<'_, E>,
    b: Operand<'_, E>,
    factor: Option<E>,
) {
    let (m, n) = out.shape();
    if m.max(n) < 128 || !worth_splitting::<E>(m, n, a.shape().1) {
        backend().multiply(out, a, b, factor);
    } else if n >= m {
        let ((left, right), (b1, b2)) = (out.split_at_col_mut(n / 2), b.split_columns(n / 2));
        rayon::join(|| multiply(left, a, b1, factor), || multiply(right, a, b2, factor));
    } else {
        let ((top, bottom), (a1, a2)) = (out.split_at_row_mut(m / 2), a.split_rows(m / 2));
        rayon::join(|| multiply(top, a1, b, factor), || multiply(bottom, a2, b, factor));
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

/// `a −= q·qᴴ·a`, which removes the span of orthonormal columns `q`. Returns `qᴴ·a`.
pub fn project_out<'q, E: Scalar>(a: &mut Mat<E>, q: impl AsMatrix<'q, E>) -> Mat<E> {
    let coefficients = mul(adjoint(q), &*a);
    subtract_product(a.as_mut(), q, &coefficients);
    coefficients
}

/// `aᴴ·a`, for half the work of a product.
pub fn gram<'a, E: Scalar>(a: impl AsMatrix<'a, E>) -> Mat<E> {
    let n = a.operand().shape().1;
    let mut out = zeros(n, n);
    gram_lower(out.as_mut(), a.operand());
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
    rayon::join(
        || rayon::join(|| gram_lower(first, a1), || gram_lower(second, a2)),
        || mul_into(between, adjoint(a2), a1),
    );
}
