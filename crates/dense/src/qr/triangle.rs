//! The triangular factor of a tall matrix, without its orthonormal one.

use faer::{Mat, MatRef};

use crate::{Qr, Scalar, convert, join, precompiled, stacked};

/// The `r` of a QR of `factor·a`, in double precision. Blocks of rows are factorised while they are in
/// cache, and their triangles are merged, so `a` is never copied whole.
pub fn triangle<E: Scalar>(a: MatRef<'_, E>, factor: f64) -> Mat<E::Widened> {
    type Reduce<E> = fn(MatRef<'_, E>, f64) -> Mat<<E as Scalar>::Widened>;
    precompiled!(by_halves, for<E> Reduce<E>)(a, factor)
}

fn by_halves<E: Scalar>(a: MatRef<'_, E>, factor: f64) -> Mat<E::Widened> {
    let (m, n) = a.shape();
    if m <= (8 * n).max((1 << 19) / size_of::<E::Widened>() / n.max(1)) {
        return Qr::new(convert(a, factor)).r();
    }
    let (top, bottom) = a.split_at_row(m / 2);
    let (top, bottom) = join(|| by_halves(top, factor), || by_halves(bottom, factor));
    Qr::new(stacked(top.as_ref(), bottom.as_ref())).r()
}
