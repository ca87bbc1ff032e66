//! QR factorisations without pivoting, for any shape and rank.

use faer::{Mat, MatMut, MatRef};

use crate::backend::backend;
use crate::multiply::worth_splitting;
use crate::triangular::{Triangle, solve_on_the_right};
use crate::{
    AsMatrix, Real, Scalar, beside, cholesky, gram, largest_part, mul, norm, scaled, to_owned,
    zeros,
};

pub(crate) fn block_size(reflectors: usize) -> usize {
    match reflectors {
        ..64 => reflectors.clamp(1, 8),
        64..256 => 16,
        _ => 32,
    }
}

/// Multiplies `a` by a product of reflectors, or by its adjoint.
fn reflect<E: Scalar>(
    basis: MatRef<'_, E>,
    factor: MatRef<'_, E>,
    adjoint: bool,
    a: MatMut<'_, E>,
) {
    let (m, n) = a.shape();
    if n >= 96 && worth_splitting::<E>(m, n, 2 * basis.ncols()) {
        let (left, right) = a.split_at_col_mut(n / 2);
        let work = |part| reflect(basis, factor, adjoint, part);
        rayon::join(|| work(left), || work(right));
    } else if basis.ncols() > 0 && n > 0 {
        backend().reflect(basis, factor, adjoint, a);
    }
}

/// `a = q·r` by Householder reflections, with the square `q` kept as reflectors.
///
/// Entries should be within some 1e±150 (1e±15 in `f32`); [`thin_qr`] scales for itself.
#[derive(Debug)]
pub struct Qr<E> {
    packed: Mat<E>,
    factor: Mat<E>,
}

impl<E: Scalar> Qr<E> {
    /// Factorises `a` in place.
    pub fn new(mut a: Mat<E>) -> Self {
        let count = a.nrows().min(a.ncols());
        let block = block_size(count);
        let mut factor = zeros(block, count);
        for start in (0..count).step_by(block) {
            let width = block.min(count - start);
            let (mut panel, rest) = a.get_mut(start.., start..).split_at_col_mut(width);
            let mut triangle = factor.submatrix_mut(0, start, width, width);
            factor_panel(panel.as_mut(), triangle.as_mut());
            reflect(panel.as_ref(), triangle.as_ref(), true, rest);
        }
        Self { packed: a, factor }
    }

    /// The upper triangular factor, with `min(m, n)` rows.
    pub fn r(&self) -> Mat<E> {
        let mut r = to_owned(self.packed.subrows(0, self.factor.ncols()));
        (0..r.nrows()).for_each(|j| r.col_as_slice_mut(j)[j + 1..].fill(E::ZERO));
        r
    }

    /// `q·[a; 0]`, for `a` with at most as many rows as `q`.
    pub fn q_times(&self, a: MatRef<'_, E>) -> Mat<E> {
        let mut out = crate::stacked(a, zeros(self.packed.nrows() - a.nrows(), a.ncols()).as_ref());
        reflect(self.basis(), self.factor.as_ref(), false, out.as_mut());
        out
    }

    /// `qᴴ·a`.
    pub fn q_adjoint_times(&self, mut a: Mat<E>) -> Mat<E> {
        reflect(self.basis(), self.factor.as_ref(), true, a.as_mut());
        a
    }

    /// Some columns of `q`.
    pub fn q_columns(&self, columns: std::ops::Range<usize>) -> Mat<E> {
        let mut out = zeros(self.packed.nrows(), columns.len());
        columns.enumerate().for_each(|(j, i)| out[(i, j)] = E::ONE);
        reflect(self.basis(), self.factor.as_ref(), false, out.as_mut());
        out
    }

    fn basis(&self) -> MatRef<'_, E> {
        self.packed.subcols(0, self.factor.ncols())
    }
}

/// Halves the panel until one column is left, so that nearly all the work is products.
fn factor_panel<E: Scalar>(mut panel: MatMut<'_, E>, mut triangle: MatMut<'_, E>) {
    let width = panel.ncols();
    if width == 1 {
        triangle[(0, 0)] = backend().make_reflector(panel.col_mut(0));
        return;
    }
    let (mut left, mut right) = panel.as_mut().split_at_col_mut(width / 2);
    let (mut first, _, _, second) = triangle.as_mut().split_at_mut(width / 2, width / 2);
    factor_panel(left.as_mut(), first.as_mut());
    backend().reflect(left.as_ref(), first.as_ref(), true, right.as_mut());
    factor_panel(right.get_mut(width / 2.., ..), second);
    backend().block_reflectors(triangle, panel.as_ref());
}

/// `(q, r)` with `a = q·r`: `min(m, n)` orthonormal columns, and a triangle whose diagonal is
/// real and not negative. The entries must be finite.
pub fn thin_qr<'a, E: Scalar>(a: impl AsMatrix<'a, E>) -> (Mat<E>, Mat<E>) {
    let unit = largest_part(a).normalizer();
    let (q, r) = cholesky_qr(scaled(a, unit)).unwrap_or_else(|| householder_qr(scaled(a, unit)));
    (q, scaled(&r, E::Real::ONE / unit))
}

pub(crate) fn householder_qr<E: Scalar>(a: Mat<E>) -> (Mat<E>, Mat<E>) {
    let qr = Qr::new(a);
    let mut r = qr.r();
    let mut q = qr.q_columns(0..r.nrows());
    for j in 0..r.nrows() {
        let size = r[(j, j)].modulus();
        let phase = crate::jacobi::phase(r[(j, j)]);
        q.col_as_slice_mut(j).iter_mut().for_each(|x| *x *= phase);
        r.row_mut(j).iter_mut().for_each(|x| *x *= phase.conj());
        r[(j, j)] = E::from_real(size);
    }
    (q, r)
}

/// Two passes of Cholesky-QR. If the first leaves the columns nearly orthonormal, which is
/// measured, the second is as accurate as Householder's QR.
pub(crate) fn cholesky_qr<E: Scalar>(mut q: Mat<E>) -> Option<(Mat<E>, Mat<E>)> {
    let (m, n) = q.shape();
    if n < 8 || m < n {
        return None;
    }
    let first = cholesky(gram(&q))?;
    divide_by_adjoint(&mut q, &first);
    let overlaps = gram(&q);
    let mut departure = overlaps.clone();
    (0..n).for_each(|j| departure[(j, j)] -= E::ONE);
    let second = (norm(&departure).as_f64() < 0.25).then(|| cholesky(overlaps))??;
    divide_by_adjoint(&mut q, &second);
    Some((q, mul(crate::adjoint(&second), crate::adjoint(&first))))
}

/// `a = a·l⁻ᴴ`.
fn divide_by_adjoint<E: Scalar>(a: &mut Mat<E>, l: &Mat<E>) {
    solve_on_the_right(a.as_mut(), crate::adjoint(l), Triangle::Upper, false);
}

/// Independent columns `q`, followed by as many as make `width`: orthonormal, and orthogonal to `q`.
pub fn complete<E: Scalar>(q: MatRef<'_, E>, width: usize) -> Mat<E> {
    if q.ncols() >= width {
        return to_owned(q);
    }
    beside(&[q, Qr::new(to_owned(q)).q_columns(q.ncols()..width).as_ref()])
}
