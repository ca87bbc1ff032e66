//! One complex number of each of several tubes, in two vector registers of double precision.

use std::ops::{Add, Mul, Sub};

use pulp::Simd;
use tubal_tensor_core::{Complex, Real};

#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct Lanes<S: Simd> {
    re: S::f64s,
    im: S::f64s,
    simd: S,
}

impl<S: Simd> Lanes<S> {
    pub(super) const COUNT: usize = size_of::<S::f64s>() / size_of::<f64>();

    #[inline(always)]
    pub(super) fn new(simd: S, [re, im]: [S::f64s; 2]) -> Self {
        Self { re, im, simd }
    }

    #[inline(always)]
    pub(super) fn parts(self) -> [S::f64s; 2] {
        [self.re, self.im]
    }

    #[inline(always)]
    pub(super) fn conj(self) -> Self {
        Self { im: self.simd.neg_f64s(self.im), ..self }
    }

    #[inline(always)]
    pub(super) fn times_i(self) -> Self {
        Self { re: self.simd.neg_f64s(self.im), im: self.re, ..self }
    }

    #[inline(always)]
    pub(super) fn turned(self, factor: Complex<f64>) -> Self {
        let (Self { re, im, simd }, sine) = (self * factor.re, self.simd.splat_f64s(factor.im));
        let re = simd.negate_mul_add_e_f64s(self.im, sine, re);
        Self { re, im: simd.mul_add_e_f64s(self.re, sine, im), simd }
    }
}

impl<S: Simd> Add for Lanes<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, Self { re, im, simd }: Self) -> Self {
        Self { re: simd.add_f64s(self.re, re), im: simd.add_f64s(self.im, im), simd }
    }
}

impl<S: Simd> Sub for Lanes<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, Self { re, im, simd }: Self) -> Self {
        Self { re: simd.sub_f64s(self.re, re), im: simd.sub_f64s(self.im, im), simd }
    }
}

impl<S: Simd> Mul<f64> for Lanes<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        let (simd, factor) = (self.simd, self.simd.splat_f64s(factor));
        Self { re: simd.mul_f64s(self.re, factor), im: simd.mul_f64s(self.im, factor), simd }
    }
}

/// A register of the first entries, or of `most` and then zeros.
#[inline(always)]
pub(super) fn load<R: Real, S: Simd>(entries: &[R], most: usize) -> S::f64s {
    let widen = |entries: &[R]| {
        let mut register = [<S::f64s as bytemuck::Zeroable>::zeroed()];
        let lanes: &mut [f64] = bytemuck::cast_slice_mut(&mut register);
        lanes.iter_mut().zip(entries).for_each(|(lane, x)| *lane = x.as_f64());
        register[0]
    };
    // A length that is known when compiling makes one instruction of it.
    if most < Lanes::<S>::COUNT {
        widen(&entries[..most])
    } else {
        widen(&entries[..Lanes::<S>::COUNT])
    }
}

/// The inverse of [`load`].
#[inline(always)]
pub(super) fn store<R: Real, S: Simd>(register: S::f64s, entries: &mut [R], most: usize) {
    let narrow = |entries: &mut [R]| {
        let lanes: &[f64] = bytemuck::cast_slice(std::slice::from_ref(&register));
        entries.iter_mut().zip(lanes).for_each(|(x, &lane)| *x = R::of(lane));
    };
    if most < Lanes::<S>::COUNT {
        narrow(&mut entries[..most]);
    } else {
        narrow(&mut entries[..Lanes::<S>::COUNT]);
    }
}
