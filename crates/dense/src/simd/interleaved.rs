//! Registers of scalars as they lie in a column: in their own precision, with the real and
//! imaginary parts of each side by side.

use pulp::Simd;

use crate::{Complex, Scalar};

/// How many terms one lane adds up in a row.
///
/// Where the terms are alike, as in a constant column, their rounding errors are alike too and do
/// not cancel: a running sum of k terms is off by about k·ε/5. So long sums are cut into short
/// runs.
pub(crate) const RUN: usize = 16;

pub(crate) trait SimdScalar: Scalar {
    type Register<S: Simd>: Copy;

    /// As many whole registers as fit, and the entries that are left.
    fn registers<S: Simd>(entries: &[Self]) -> (&[Self::Register<S>], &[Self]);
    fn registers_mut<S: Simd>(entries: &mut [Self]) -> (&mut [Self::Register<S>], &mut [Self]);
    fn splat<S: Simd>(simd: S, x: Self) -> Self::Register<S>;
    fn add_lanes<S: Simd>(simd: S, terms: [Self::Register<S>; 2]) -> Self::Register<S>;
    /// `a·b + c`. It is quickest where `a` does not change in the loop.
    fn mul_add_lanes<S: Simd>(simd: S, abc: [Self::Register<S>; 3]) -> Self::Register<S>;
    /// `ā·b + c`.
    fn conj_mul_add_lanes<S: Simd>(simd: S, abc: [Self::Register<S>; 3]) -> Self::Register<S>;
    fn sum_of_lanes<S: Simd>(simd: S, x: Self::Register<S>) -> Self;
}

macro_rules! simd_scalars {
    ($($type:ty: $register:ident, $view:ident, $view_mut:ident, $splat:ident, $add:ident,
        $mul_add:ident, $conj_mul_add:ident, $sum:ident;)*) => {$(
        impl SimdScalar for $type {
            type Register<S: Simd> = S::$register;

            #[inline(always)]
            fn registers<S: Simd>(entries: &[Self]) -> (&[S::$register], &[Self]) {
                S::$view(entries)
            }
            #[inline(always)]
            fn registers_mut<S: Simd>(entries: &mut [Self]) -> (&mut [S::$register], &mut [Self]) {
                S::$view_mut(entries)
            }
            #[inline(always)]
            fn splat<S: Simd>(simd: S, x: Self) -> S::$register {
                simd.$splat(x)
            }
            #[inline(always)]
            fn add_lanes<S: Simd>(simd: S, [a, b]: [S::$register; 2]) -> S::$register {
                simd.$add(a, b)
            }
            #[inline(always)]
            fn mul_add_lanes<S: Simd>(simd: S, [a, b, c]: [S::$register; 3]) -> S::$register {
                simd.$mul_add(a, b, c)
            }
            #[inline(always)]
            fn conj_mul_add_lanes<S: Simd>(simd: S, [a, b, c]: [S::$register; 3]) -> S::$register {
                simd.$conj_mul_add(a, b, c)
            }
            #[inline(always)]
            fn sum_of_lanes<S: Simd>(simd: S, x: S::$register) -> Self {
                simd.$sum(x)
            }
        }
    )*};
}

simd_scalars! {
    f32: f32s, as_simd_f32s, as_mut_simd_f32s, splat_f32s, add_f32s,
        mul_add_e_f32s, mul_add_e_f32s, reduce_sum_f32s;
    f64: f64s, as_simd_f64s, as_mut_simd_f64s, splat_f64s, add_f64s,
        mul_add_e_f64s, mul_add_e_f64s, reduce_sum_f64s;
    Complex<f32>: c32s, as_simd_c32s, as_mut_simd_c32s, splat_c32s, add_c32s,
        mul_add_e_c32s, conj_mul_add_e_c32s, reduce_sum_c32s;
    Complex<f64>: c64s, as_simd_c64s, as_mut_simd_c64s, splat_c64s, add_c64s,
        mul_add_e_c64s, conj_mul_add_e_c64s, reduce_sum_c64s;
}

/// `xᴴ·y`. Whatever the length, the error is a few ε times the sum of the terms' sizes.
#[inline(always)]
pub(crate) fn dot<E: SimdScalar, S: Simd>(simd: S, x: &[E], y: &[E]) -> E {
    let ((x, x_rest), (y, y_rest)) = (E::registers::<S>(x), E::registers::<S>(y));
    let mut total: E = x_rest.iter().zip(y_rest).map(|(x, &y)| x.conj() * y).sum();
    let mut excess = E::ZERO;
    for (x, y) in x.chunks(4 * RUN).zip(y.chunks(4 * RUN)) {
        let mut sums = [E::splat(simd, E::ZERO); 4];
        let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<4>(), y.as_chunks::<4>());
        for (x, y) in x.iter().zip(y) {
            for at in 0..4 {
                sums[at] = E::conj_mul_add_lanes(simd, [x[at], y[at], sums[at]]);
            }
        }
        for (&x, &y) in x_rest.iter().zip(y_rest) {
            sums[0] = E::conj_mul_add_lanes(simd, [x, y, sums[0]]);
        }
        let halves =
            [E::add_lanes(simd, [sums[0], sums[1]]), E::add_lanes(simd, [sums[2], sums[3]])];
        // Kahan's compensated sum of the runs.
        let term = E::sum_of_lanes(simd, E::add_lanes(simd, halves)) - excess;
        let next = total + term;
        (excess, total) = ((next - total) - term, next);
    }
    total
}

/// `y += factor·x`.
#[inline(always)]
pub(crate) fn axpy<E: SimdScalar, S: Simd>(simd: S, factor: E, x: &[E], y: &mut [E]) {
    let ((x, x_rest), (y, y_rest)) = (E::registers::<S>(x), E::registers_mut::<S>(y));
    let factors = E::splat(simd, factor);
    for (y, &x) in y.iter_mut().zip(x) {
        *y = E::mul_add_lanes(simd, [factors, x, *y]);
    }
    for (y, &x) in y_rest.iter_mut().zip(x_rest) {
        *y += factor * x;
    }
}
