//! Element-wise arithmetic. An operation on two tensors returns a `Result`, as shapes may differ,
//! and an operand that is passed by value lends its memory to the result.

use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use crate::{AsView, Complex, Real, Scalar, Tensor, TensorError, TensorMut, TensorRef};

/// `f` of each pair of entries, in the memory of an owned operand if there is one.
fn combine<T: Scalar>(
    left: impl AsView<T>,
    right: impl AsView<T>,
    f: impl Fn(T, T) -> T,
) -> Result<Tensor<T>, TensorError> {
    crate::layout::check_same(left.as_view().shape(), right.as_view().shape())?;
    match (left.into_owned_tensor(), right.into_owned_tensor()) {
        (Ok(mut left), Ok(right)) => left.zip_apply(right, |a, &b| *a = f(*a, b)).map(|()| left),
        (Ok(mut left), Err(right)) => left.zip_apply(right, |a, &b| *a = f(*a, b)).map(|()| left),
        (Err(left), Ok(mut right)) => right.zip_apply(left, |b, &a| *b = f(a, *b)).map(|()| right),
        (Err(left), Err(right)) => left.as_view().zip_map(right, |&a, &b| f(a, b)),
    }
}

/// `f` of each entry, in the operand's own memory if it is owned.
fn each<T: Scalar>(operand: impl AsView<T>, f: impl Fn(T) -> T) -> Tensor<T> {
    match operand.into_owned_tensor() {
        Ok(mut owned) => {
            owned.apply(|a| *a = f(*a));
            owned
        }
        Err(borrowed) => borrowed.as_view().map(|&a| f(a)),
    }
}

macro_rules! sums {
    ($operand:ty: $($trait:ident $method:ident),*) => {$(
        impl<T: Scalar, V: AsView<T>> $trait<V> for $operand {
            type Output = Result<Tensor<T>, TensorError>;

            fn $method(self, other: V) -> Self::Output {
                combine(self, other, T::$method)
            }
        }

        /// Goes on from an earlier step, so that `(a + b + c)?` needs one `?`.
        impl<T: Scalar, E: From<TensorError>> $trait<$operand> for Result<Tensor<T>, E> {
            type Output = Self;

            fn $method(self, other: $operand) -> Self {
                Ok(combine(self?, other, T::$method)?)
            }
        }
    )*};
}

/// Rust allows a number on the left only for each type by itself.
macro_rules! factors_on_the_left {
    ($($real:ty),*) => {$(
        factors_on_the_left!(@ $real, $real);
        factors_on_the_left!(@ $real, Complex<$real>);
        factors_on_the_left!(@ Complex<$real>, Complex<$real>);
    )*};
    (@ $factor:ty, $entry:ty) => {
        factors_on_the_left!(@ $factor, $entry: Tensor<$entry>, &Tensor<$entry>, TensorRef<'_, $entry>);
    };
    (@ $factor:ty, $entry:ty: $($operand:ty),*) => {$(
        impl Mul<$operand> for $factor {
            type Output = Tensor<$entry>;

            #[inline]
            fn mul(self, x: $operand) -> Tensor<$entry> {
                each(x, |a| a * self)
            }
        }
    )*};
}

factors_on_the_left!(f32, f64);

macro_rules! operators {
    ($($operand:ty),*) => {$(
        sums!($operand: Add add, Sub sub);

        impl<T: Scalar> Mul<T> for $operand {
            type Output = Tensor<T>;

            fn mul(self, factor: T) -> Tensor<T> {
                each(self, |a| a * factor)
            }
        }

        impl<T: Scalar> Div<T> for $operand {
            type Output = Tensor<T>;

            fn div(self, divisor: T) -> Tensor<T> {
                each(self, divide_by(divisor))
            }
        }

        impl<T: Scalar> Neg for $operand {
            type Output = Tensor<T>;

            fn neg(self) -> Tensor<T> {
                each(self, T::neg)
            }
        }
    )*};
}

operators!(Tensor<T>, &Tensor<T>, TensorRef<'_, T>);

/// Complex division squares the divisor, which could overflow or underflow, so the divisor is first
/// scaled to near 1.
fn divide_by<T: Scalar>(divisor: T) -> impl Fn(T) -> T {
    let unit = if T::IS_COMPLEX { divisor.modulus().normalizer() } else { T::Real::ONE };
    move |a| (a / divisor.scaled(unit)).scaled(unit)
}

macro_rules! assignments {
    ($($target:ty),*) => {$(
        assignments!(@ $target, "+=", AddAssign add_assign try_add_assign);
        assignments!(@ $target, "-=", SubAssign sub_assign try_sub_assign);

        impl<T: Scalar> MulAssign<T> for $target {
            fn mul_assign(&mut self, factor: T) {
                self.apply(|a| *a *= factor);
            }
        }

        impl<T: Scalar> DivAssign<T> for $target {
            fn div_assign(&mut self, divisor: T) {
                let divide = divide_by(divisor);
                self.apply(|a| *a = divide(*a));
            }
        }
    )*};
    (@ $target:ty, $sign:literal, $trait:ident $method:ident $checked:ident) => {
        impl<T: Scalar> $target {
            #[doc = concat!("`self ", $sign, " other`, with an error in place of a panic.")]
            ///
            /// # Errors
            /// If the shapes differ. Nothing is changed then.
            pub fn $checked(&mut self, other: impl AsView<T>) -> Result<(), TensorError> {
                self.zip_apply(other, |a, &b| a.$method(b))
            }
        }

        #[doc = concat!("Panics if the shapes differ; `", stringify!($checked), "` does not.")]
        impl<T: Scalar, V: AsView<T>> $trait<V> for $target {
            #[track_caller]
            fn $method(&mut self, other: V) {
                if let Err(error) = self.$checked(other) {
                    panic!("{error}");
                }
            }
        }
    };
}

assignments!(Tensor<T>, TensorMut<'_, T>);

impl<T: Scalar> TensorRef<'_, T> {
    /// The product entry by entry. For the t-product, use `Transform::product`.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn mul_elementwise(self, other: impl AsView<T>) -> Result<Tensor<T>, TensorError> {
        combine(self, other, T::mul)
    }

    /// The product with a real number, which `*` does not take for a generic scalar.
    pub fn scaled(self, factor: T::Real) -> Tensor<T> {
        each(self, |a| a.scaled(factor))
    }

    /// The same entries as complex numbers.
    pub fn to_complex(self) -> Tensor<Complex<T::Real>> {
        self.map(|a| Complex::new(a.re(), a.im()))
    }
}

impl<T: Scalar> Tensor<T> {
    /// See [`TensorRef::mul_elementwise`].
    pub fn mul_elementwise(&self, other: impl AsView<T>) -> Result<Self, TensorError> {
        self.view().mul_elementwise(other)
    }

    /// See [`TensorRef::scaled`].
    pub fn scaled(&self, factor: T::Real) -> Self {
        self.view().scaled(factor)
    }

    /// See [`TensorRef::to_complex`].
    pub fn to_complex(&self) -> Tensor<Complex<T::Real>> {
        self.view().to_complex()
    }
}
