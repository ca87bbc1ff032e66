use std::fmt::{Debug, Display, LowerExp};
use std::iter::Sum;
use std::ops::Neg;

use num_complex::Complex;
use num_traits::{Float, FloatConst, FromPrimitive, NumAssign, Signed};

mod sealed {
    pub trait Sealed {}
    impl Sealed for f32 {}
    impl Sealed for f64 {}
    impl<R: Sealed> Sealed for num_complex::Complex<R> {}
}

/// `f32`, `f64`, `Complex<f32>` or `Complex<f64>`: the one bound that generic code needs.
///
/// ```
/// use tubal_tensor_core::{Complex, Scalar};
///
/// fn energy<T: Scalar>(tube: &[T]) -> T::Real {
///     tube.iter().map(|x| x.abs_squared()).sum()
/// }
/// assert_eq!(energy(&[3.0_f32, 4.0]), 25.0);
/// assert_eq!(energy(&[Complex::new(3.0, 4.0)]), 25.0);
/// ```
pub trait Scalar:
    sealed::Sealed
    + bytemuck::Pod
    + NumAssign
    + Neg<Output = Self>
    + Sum
    + Default
    + Debug
    + Display
    + LowerExp
    + Send
    + Sync
{
    /// The real type of the same precision.
    type Real: Real;
    /// The type of the same kind in double precision.
    type Widened: Scalar<Real = f64>;
    /// Whether the type has an imaginary part.
    const IS_COMPLEX: bool;
    /// Zero.
    const ZERO: Self;
    /// One.
    const ONE: Self;
    /// The machine epsilon ε: the distance from 1 to the next larger real number of this precision.
    const PRECISION: f64;

    /// The scalar with this real part.
    fn from_real(re: Self::Real) -> Self;
    /// The real scalar nearest to `value`.
    fn of(value: f64) -> Self;
    /// The real part.
    fn re(self) -> Self::Real;
    /// The imaginary part, zero for a real type.
    fn im(self) -> Self::Real;
    /// The complex conjugate.
    fn conj(self) -> Self;
    /// The modulus `|x|`. No intermediate step overflows.
    fn modulus(self) -> Self::Real;
    /// The squared modulus.
    fn abs_squared(self) -> Self::Real;
    /// The product with a real number.
    fn scaled(self, factor: Self::Real) -> Self;

    /// The scalar `re + i·im`, or `None` if the type is real and `im` is not zero.
    fn from_parts(re: Self::Real, im: Self::Real) -> Option<Self> {
        let parts = [re, im];
        let used = if Self::IS_COMPLEX { 2 } else { 1 };
        (Self::IS_COMPLEX || im == Self::Real::ZERO)
            .then(|| bytemuck::cast_slice(&parts[..used])[0])
    }

    /// Whether both parts are neither NaN nor infinite.
    fn is_finite_scalar(self) -> bool {
        self.re().is_finite() && self.im().is_finite()
    }
}

/// `f32` or `f64`.
pub trait Real: Scalar<Real = Self> + Float + FloatConst + FromPrimitive + Signed {
    /// The same number as an `f64`.
    fn as_f64(self) -> f64;

    /// The power of two by which to multiply this number to bring its magnitude into `[1, 2)`.
    /// Scaling by it is exact. It is clamped so that both it and its reciprocal are normal numbers,
    /// and it is 1 for zero, NaN and infinity.
    fn normalizer(self) -> Self {
        let size = self.modulus();
        if size == Self::ZERO || !size.is_finite() {
            return Self::ONE;
        }
        let smallest = Self::min_positive_value();
        let clamped = size.max(smallest).min(smallest.recip()).as_f64();
        const EXPONENT_BITS: u64 = 0x7ff << 52;
        Self::of(f64::from_bits(clamped.to_bits() & EXPONENT_BITS).recip())
    }
}

macro_rules! real {
    ($type:ty) => {
        impl Scalar for $type {
            type Real = Self;
            type Widened = f64;
            const IS_COMPLEX: bool = false;
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            const PRECISION: f64 = <$type>::EPSILON as f64;

            #[inline(always)]
            fn from_real(re: Self) -> Self {
                re
            }
            #[inline(always)]
            fn of(value: f64) -> Self {
                value as Self
            }
            #[inline(always)]
            fn re(self) -> Self {
                self
            }
            #[inline(always)]
            fn im(self) -> Self {
                0.0
            }
            #[inline(always)]
            fn conj(self) -> Self {
                self
            }
            #[inline(always)]
            fn modulus(self) -> Self {
                self.abs()
            }
            #[inline(always)]
            fn abs_squared(self) -> Self {
                self * self
            }
            #[inline(always)]
            fn scaled(self, factor: Self) -> Self {
                self * factor
            }
        }

        impl Real for $type {
            #[inline(always)]
            fn as_f64(self) -> f64 {
                self.into()
            }
        }
    };
}

real!(f32);
real!(f64);

impl<R: Real> Scalar for Complex<R> {
    type Real = R;
    type Widened = Complex<f64>;
    const IS_COMPLEX: bool = true;
    const ZERO: Self = Complex::new(R::ZERO, R::ZERO);
    const ONE: Self = Complex::new(R::ONE, R::ZERO);
    const PRECISION: f64 = R::PRECISION;

    #[inline(always)]
    fn from_real(re: R) -> Self {
        Complex::new(re, R::ZERO)
    }
    #[inline(always)]
    fn of(value: f64) -> Self {
        Self::from_real(R::of(value))
    }
    #[inline(always)]
    fn re(self) -> R {
        self.re
    }
    #[inline(always)]
    fn im(self) -> R {
        self.im
    }
    #[inline(always)]
    fn conj(self) -> Self {
        Complex::new(self.re, -self.im)
    }
    #[inline(always)]
    fn modulus(self) -> R {
        self.re.hypot(self.im)
    }
    #[inline(always)]
    fn abs_squared(self) -> R {
        self.re * self.re + self.im * self.im
    }
    #[inline(always)]
    fn scaled(self, factor: R) -> Self {
        Complex::new(self.re * factor, self.im * factor)
    }
}
