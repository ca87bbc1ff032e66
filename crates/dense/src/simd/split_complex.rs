//! Complex arithmetic with real and imaginary parts in registers of their own, so that a product is
//! four multiply-adds and no shuffle. For a real `E`, all imaginary work compiles to nothing.

use std::marker::PhantomData;
use std::ops::{Add, Mul, Sub};

use faer::Mat;
use pulp::Simd;

use crate::{Complex, Real, Scalar, zeros};

pub(crate) type C64 = Complex<f64>;

#[inline(always)]
pub(crate) fn widen<E: Scalar>(x: E) -> C64 {
    C64::new(x.re().as_f64(), x.im().as_f64())
}

/// Drops the imaginary part if `E` has none.
#[inline(always)]
pub(crate) fn narrow<E: Scalar>(x: C64) -> E {
    let parts = [x.re, x.im].map(E::Real::of);
    bytemuck::cast_slice(&parts[..1 + usize::from(E::IS_COMPLEX)])[0]
}

/// As many numbers as one register has lanes, in double precision.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct SplitComplex<E, S: Simd> {
    re: S::f64s,
    im: S::f64s,
    simd: S,
    scalar: PhantomData<E>,
}

impl<E: Scalar, S: Simd> SplitComplex<E, S> {
    /// How many numbers it holds.
    pub const LANES: usize = size_of::<S::f64s>() / size_of::<f64>();
    /// The registers that it takes in memory.
    pub(crate) const PARTS: usize = if E::IS_COMPLEX { 2 } else { 1 };

    /// From the real and the imaginary parts.
    #[inline(always)]
    pub fn new(simd: S, re: S::f64s, im: S::f64s) -> Self {
        let im = if E::IS_COMPLEX { im } else { simd.splat_f64s(0.0) };
        Self { re, im, simd, scalar: PhantomData }
    }

    #[inline(always)]
    pub(crate) fn splat(simd: S, x: C64) -> Self {
        Self::new(simd, simd.splat_f64s(x.re), simd.splat_f64s(x.im))
    }

    #[inline(always)]
    pub(crate) fn load(simd: S, parts: &[S::f64s]) -> Self {
        Self::new(simd, parts[0], parts[Self::PARTS - 1])
    }

    #[inline(always)]
    pub(crate) fn store(self, parts: &mut [S::f64s]) {
        parts[Self::PARTS - 1] = self.im;
        parts[0] = self.re;
    }

    /// The real and the imaginary parts.
    #[inline(always)]
    pub fn parts(self) -> [S::f64s; 2] {
        [self.re, self.im]
    }

    /// Adds the products re·re and im·im to the real part, and re·im and im·re to the imaginary
    /// one, each negated or not.
    #[inline(always)]
    fn fused(self, a: Self, b: Self, negated: [bool; 4]) -> Self {
        let simd = self.simd;
        macro_rules! term {
            ($at:literal, $x:expr, $y:expr, $sum:expr) => {
                match negated[$at] {
                    true => simd.negate_mul_add_e_f64s($x, $y, $sum),
                    false => simd.mul_add_e_f64s($x, $y, $sum),
                }
            };
        }
        let re = term!(0, a.re, b.re, self.re);
        if !E::IS_COMPLEX {
            return Self { re, ..self };
        }
        let im = term!(2, a.re, b.im, self.im);
        Self { re: term!(1, a.im, b.im, re), im: term!(3, a.im, b.re, im), ..self }
    }

    /// `self + a·b`.
    #[inline(always)]
    pub(crate) fn plus(self, a: Self, b: Self) -> Self {
        self.fused(a, b, [false, true, false, false])
    }

    /// `self + ā·b`.
    #[inline(always)]
    pub(crate) fn plus_conj(self, a: Self, b: Self) -> Self {
        self.fused(a, b, [false, false, false, true])
    }

    /// `self − a·b`.
    #[inline(always)]
    pub(crate) fn minus(self, a: Self, b: Self) -> Self {
        self.fused(a, b, [true, false, true, true])
    }

    /// `self − ā·b`.
    #[inline(always)]
    pub(crate) fn minus_conj(self, a: Self, b: Self) -> Self {
        self.fused(a, b, [true, true, true, false])
    }

    /// The product with one complex number.
    #[inline(always)]
    pub fn times(self, factor: C64) -> Self {
        let (Self { re, im, simd, .. }, by_im) =
            (self * factor.re, self.simd.splat_f64s(factor.im));
        if !E::IS_COMPLEX {
            return Self { re, ..self };
        }
        let re = simd.negate_mul_add_e_f64s(self.im, by_im, re);
        Self { re, im: simd.mul_add_e_f64s(self.re, by_im, im), ..self }
    }

    /// The product with i.
    #[inline(always)]
    pub fn times_i(self) -> Self {
        Self::new(self.simd, self.simd.neg_f64s(self.im), self.re)
    }

    /// The conjugates.
    #[inline(always)]
    pub fn conj(self) -> Self {
        Self::new(self.simd, self.re, self.simd.neg_f64s(self.im))
    }

    /// The sum of the lanes.
    #[inline(always)]
    pub(crate) fn sum(self) -> C64 {
        let im = if E::IS_COMPLEX { self.simd.reduce_sum_f64s(self.im) } else { 0.0 };
        C64::new(self.simd.reduce_sum_f64s(self.re), im)
    }
}

impl<E: Scalar, S: Simd> Add for SplitComplex<E, S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, Self { re, im, simd, .. }: Self) -> Self {
        Self::new(simd, simd.add_f64s(self.re, re), simd.add_f64s(self.im, im))
    }
}

impl<E: Scalar, S: Simd> Sub for SplitComplex<E, S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, Self { re, im, simd, .. }: Self) -> Self {
        Self::new(simd, simd.sub_f64s(self.re, re), simd.sub_f64s(self.im, im))
    }
}

impl<E: Scalar, S: Simd> Mul<f64> for SplitComplex<E, S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        let (simd, factor) = (self.simd, self.simd.splat_f64s(factor));
        Self::new(simd, simd.mul_f64s(self.re, factor), simd.mul_f64s(self.im, factor))
    }
}

/// Groups of [`SplitComplex`] numbers one after another, in a column that faer aligns to a cache
/// line.
pub(crate) struct SplitBuffer<E, S> {
    numbers: Mat<f64>,
    types: PhantomData<(E, S)>,
}

impl<E: Scalar, S: Simd> SplitBuffer<E, S> {
    pub(crate) fn zeros(len: usize) -> Self {
        let numbers = zeros(len * SplitComplex::<E, S>::PARTS * SplitComplex::<E, S>::LANES, 1);
        Self { numbers, types: PhantomData }
    }

    #[inline(always)]
    pub(crate) fn registers(&mut self) -> &mut [S::f64s] {
        S::as_mut_simd_f64s(self.numbers.col_as_slice_mut(0)).0
    }
}

/// Writes `factor` times these entries into the last lanes of a group in memory.
#[inline(always)]
pub(crate) fn fill_lanes<E: Scalar, S: Simd>(parts: &mut [S::f64s], entries: &[E], factor: f64) {
    let (lanes, numbers) = (SplitComplex::<E, S>::LANES, bytemuck::cast_slice_mut::<_, f64>(parts));
    for (lane, &x) in (lanes - entries.len()..).zip(entries) {
        numbers[lane] = x.re().as_f64() * factor;
        if E::IS_COMPLEX {
            numbers[lanes + lane] = x.im().as_f64() * factor;
        }
    }
}
