//! The inner product and the trace.

use crate::layout::check_same;
use crate::{AsView, Complex, Real, Scalar, Tensor, TensorError, TensorRef};

/// A sum in double precision whose error does not grow with the number of terms: short runs are
/// added plainly, and their totals with Kahan's compensation.
fn sum<T: Scalar>(terms: impl Iterator<Item = Complex<f64>>) -> T {
    const RUN: usize = 16;
    let [mut total, mut excess, mut run] = [Complex::<f64>::ZERO; 3];
    terms.enumerate().for_each(|(at, term)| {
        run += term;
        if at % RUN == RUN - 1 {
            let term = std::mem::take(&mut run) - excess;
            let next = total + term;
            // The compensation of an infinite sum would be NaN.
            excess = if next.is_finite() { (next - total) - term } else { Complex::ZERO };
            total = next;
        }
    });
    let Complex { re, im } = total + (run - excess);
    let re = T::Real::of(re);
    T::from_parts(re, T::Real::of(im)).unwrap_or(T::from_real(re))
}

fn widen<T: Scalar>(x: T) -> Complex<f64> {
    Complex::new(x.re().as_f64(), x.im().as_f64())
}

impl<T: Scalar> TensorRef<'_, T> {
    /// The inner product `Σ conj(self)·other` over all entries, so `x.dot(x)` is `‖x‖²`.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn dot(self, other: impl AsView<T>) -> Result<T, TensorError> {
        let other = other.as_view();
        check_same(self.shape(), other.shape())?;
        let product = |(&a, &b): (&T, &T)| match T::IS_COMPLEX {
            true => widen(a).conj() * widen(b),
            false => Complex::from(widen(a).re * widen(b).re),
        };
        Ok(match self.as_slice().zip(other.as_slice()) {
            Some((a, b)) => sum(a.iter().zip(b).map(product)),
            None => sum(self.iter().zip(other.iter()).map(product)),
        })
    }

    /// The sum of the diagonal tubes, as a `1×1×n3` tensor. It is the trace of the t-product under
    /// every transform.
    ///
    /// # Errors
    /// If the frontal slices are not square.
    pub fn trace(self) -> Result<Tensor<T>, TensorError> {
        let shape @ [n1, n2, n3] = self.shape();
        if n1 != n2 {
            return Err(TensorError::NotSquare { shape });
        }
        Tensor::from_fn([1, 1, n3], |_, _, k| sum((0..n1).map(|i| widen(self[[i, i, k]]))))
    }
}

impl<T: Scalar> Tensor<T> {
    /// See [`TensorRef::dot`].
    pub fn dot(&self, other: impl AsView<T>) -> Result<T, TensorError> {
        self.view().dot(other)
    }

    /// See [`TensorRef::trace`].
    pub fn trace(&self) -> Result<Self, TensorError> {
        self.view().trace()
    }
}
