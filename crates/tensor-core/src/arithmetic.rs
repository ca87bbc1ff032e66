//! Element-wise arithmetic. An operation on two tensors returns a `Result`, as shapes may differ.

use std::ops::{Add, Div, DivAssign, Mul, MulAssign, Neg, Sub};

use crate::{AsView, Scalar, Tensor, TensorError, TensorRef};

macro_rules! operators {
    ($left:ty) => {
        impl<T: Scalar, V: AsView<T>> Add<V> for $left {
            type Output = Result<Tensor<T>, TensorError>;

            fn add(self, other: V) -> Self::Output {
                self.as_view().zip_map(other, |&a, &b| a + b)
            }
        }

        impl<T: Scalar, V: AsView<T>> Sub<V> for $left {
            type Output = Result<Tensor<T>, TensorError>;

            fn sub(self, other: V) -> Self::Output {
                self.as_view().zip_map(other, |&a, &b| a - b)
            }
        }

        impl<T: Scalar> Mul<T> for $left {
            type Output = Tensor<T>;

            fn mul(self, factor: T) -> Tensor<T> {
                self.map(|&a| a * factor)
            }
        }

        impl<T: Scalar> Div<T> for $left {
            type Output = Tensor<T>;

            fn div(self, divisor: T) -> Tensor<T> {
                self.map(divide_by(divisor))
            }
        }

        impl<T: Scalar> Neg for $left {
            type Output = Tensor<T>;

            fn neg(self) -> Tensor<T> {
                self.map(|&a| -a)
            }
        }
    };
}

operators!(&Tensor<T>);
operators!(TensorRef<'_, T>);

/// Complex division squares the divisor, which could overflow or underflow, so the divisor is first
/// scaled to near 1.
fn divide_by<T: Scalar>(divisor: T) -> impl Fn(&T) -> T {
    use crate::Real;
    let unit = if T::IS_COMPLEX { divisor.modulus().normalizer() } else { T::Real::ONE };
    move |&a| (a / divisor.scaled(unit)).scaled(unit)
}

impl<T: Scalar> MulAssign<T> for Tensor<T> {
    fn mul_assign(&mut self, factor: T) {
        self.data.iter_mut().for_each(|a| *a *= factor);
    }
}

impl<T: Scalar> DivAssign<T> for Tensor<T> {
    fn div_assign(&mut self, divisor: T) {
        let divide = divide_by(divisor);
        self.data.iter_mut().for_each(|a| *a = divide(a));
    }
}

impl<T: Scalar> TensorRef<'_, T> {
    /// The product entry by entry. For the t-product, use `Transform::product`.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn mul_elementwise(self, other: impl AsView<T>) -> Result<Tensor<T>, TensorError> {
        self.zip_map(other, |&a, &b| a * b)
    }
}

impl<T: Scalar> Tensor<T> {
    /// See [`TensorRef::mul_elementwise`].
    pub fn mul_elementwise(&self, other: impl AsView<T>) -> Result<Self, TensorError> {
        self.view().mul_elementwise(other)
    }
}
