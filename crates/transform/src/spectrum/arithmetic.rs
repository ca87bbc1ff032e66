//! Arithmetic on spectra. A transform is linear, so sums and multiples of spectra are the spectra of
//! the sums and multiples. The operators are those of tensors.

use std::borrow::Cow;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use tubal_dense::{Mat, MatRef};
use tubal_tensor_core::{Axis, Complex, Real, Scalar, Tensor};

use crate::{Spectrum, TransformError, slicewise};

impl<'a, T: Scalar> From<&'a Spectrum<T>> for Cow<'a, Spectrum<T>> {
    fn from(spectrum: &'a Spectrum<T>) -> Self {
        Cow::Borrowed(spectrum)
    }
}

impl<T: Scalar> From<Spectrum<T>> for Cow<'_, Spectrum<T>> {
    fn from(spectrum: Spectrum<T>) -> Self {
        Cow::Owned(spectrum)
    }
}

macro_rules! sums {
    ($trait:ident $method:ident, $assign:ident $assign_method:ident $checked:ident $sign:literal) => {
        impl<T: Scalar> Spectrum<T> {
            #[doc = concat!("`self ", $sign, " other`, with an error in place of a panic.")]
            ///
            /// # Errors
            /// If the transforms or the shapes differ. Nothing is changed then.
            pub fn $checked(&mut self, other: &Self) -> Result<(), TransformError> {
                self.transform.check_same(&other.transform)?;
                self.planes.$checked(&other.planes)?;
                self.source_scale += other.source_scale;
                Ok(())
            }
        }

        fn $method<T: Scalar>(a: Cow<'_, Spectrum<T>>, b: Cow<'_, Spectrum<T>>) -> Result<Spectrum<T>, TransformError> {
            a.transform.check_same(&b.transform)?;
            let (transform, source_scale) = (a.transform.clone(), a.source_scale + b.source_scale);
            let planes = match (a, b) {
                (Cow::Owned(a), b) => a.planes.$method(&b.planes),
                (a, Cow::Owned(b)) => (&a.planes).$method(b.planes),
                (a, b) => (&a.planes).$method(&b.planes),
            }?;
            Ok(Spectrum { transform, planes, source_scale })
        }

        sums!(@ $trait $method, $assign $assign_method $checked: Spectrum<T>, &Spectrum<T>);
    };
    (@ $trait:ident $method:ident, $assign:ident $assign_method:ident $checked:ident: $($right:ty),*) => {$(
        impl<T: Scalar> $trait<$right> for Spectrum<T> {
            type Output = Result<Spectrum<T>, TransformError>;

            fn $method(self, other: $right) -> Self::Output {
                $method(self.into(), other.into())
            }
        }

        impl<T: Scalar> $trait<$right> for &Spectrum<T> {
            type Output = Result<Spectrum<T>, TransformError>;

            fn $method(self, other: $right) -> Self::Output {
                $method(self.into(), other.into())
            }
        }

        /// Goes on from an earlier step, so that `(a + b + c)?` needs one `?`.
        impl<T: Scalar, E: From<TransformError>> $trait<$right> for Result<Spectrum<T>, E> {
            type Output = Self;

            fn $method(self, other: $right) -> Self {
                Ok($method(self?.into(), other.into())?)
            }
        }

        #[doc = concat!("Panics if the transforms or shapes differ; `", stringify!($checked), "` does not.")]
        impl<T: Scalar> $assign<$right> for Spectrum<T> {
            #[track_caller]
            fn $assign_method(&mut self, other: $right) {
                if let Err(error) = self.$checked(&other) {
                    panic!("{error}");
                }
            }
        }
    )*};
}

sums!(Add add, AddAssign add_assign try_add_assign "+=");
sums!(Sub sub, SubAssign sub_assign try_sub_assign "-=");

impl<T: Scalar> MulAssign<T> for Spectrum<T> {
    fn mul_assign(&mut self, factor: T) {
        self.planes *= factor;
        self.source_scale *= factor.modulus().as_f64();
    }
}

impl<T: Scalar> DivAssign<T> for Spectrum<T> {
    fn div_assign(&mut self, divisor: T) {
        self.planes /= divisor;
        self.source_scale /= divisor.modulus().as_f64();
    }
}

macro_rules! multiples {
    ($($operand:ty),*) => {$(
        impl<T: Scalar> Mul<T> for $operand {
            type Output = Spectrum<T>;

            fn mul(self, factor: T) -> Spectrum<T> {
                let mut product = Cow::from(self).into_owned();
                product *= factor;
                product
            }
        }

        impl<T: Scalar> Div<T> for $operand {
            type Output = Spectrum<T>;

            fn div(self, divisor: T) -> Spectrum<T> {
                let mut quotient = Cow::from(self).into_owned();
                quotient /= divisor;
                quotient
            }
        }

        impl<T: Scalar> Neg for $operand {
            type Output = Spectrum<T>;

            fn neg(self) -> Spectrum<T> {
                self * -T::ONE
            }
        }
    )*};
}

multiples!(Spectrum<T>, &Spectrum<T>);

/// Rust allows a number on the left only for each type by itself.
macro_rules! factors_on_the_left {
    ($($real:ty),*) => {$(
        factors_on_the_left!(@ $real, $real: Spectrum<$real>, &Spectrum<$real>);
        factors_on_the_left!(@ $real, Complex<$real>: Spectrum<Complex<$real>>, &Spectrum<Complex<$real>>);
        factors_on_the_left!(@ Complex<$real>, Complex<$real>: Spectrum<Complex<$real>>, &Spectrum<Complex<$real>>);
    )*};
    (@ $factor:ty, $entry:ty: $($operand:ty),*) => {$(
        impl Mul<$operand> for $factor {
            type Output = Spectrum<$entry>;

            #[inline]
            fn mul(self, x: $operand) -> Spectrum<$entry> {
                x * <$entry>::from(self)
            }
        }
    )*};
}

factors_on_the_left!(f32, f64);

impl<T: Scalar> Spectrum<T> {
    /// The inner product `Σ conj(self)·other` over all n3 slices, stored or mirrored. Under a unitary
    /// transform it is that of the tensors times the squared gain.
    ///
    /// # Errors
    /// If the transforms or the shapes differ.
    pub fn dot(&self, other: &Self) -> Result<T, TransformError> {
        self.transform.check_same(&other.transform)?;
        if self.shape() != other.shape() {
            return Ok(self.planes.dot(&other.planes)?);
        }
        let slices = self.transform.slices();
        let mut terms = Vec::with_capacity(slices.len());
        for (k, kind) in slices.iter().enumerate() {
            let planes = self.transform.offset(k)..self.transform.offset(k) + kind.weight();
            let [a, b] = [self, other].map(|x| x.planes.slices(Axis::Frontal, planes.clone()));
            terms.push(a.dot(b)? * T::of(kind.weight() as f64));
        }
        let terms = Tensor::from_column_major([terms.len(), 1, 1], terms)?;
        Ok(terms.map(|_| T::ONE).dot(&terms)?)
    }

    /// The spectrum of the [trace](tubal_tensor_core::TensorRef::trace), which is a tube.
    ///
    /// # Errors
    /// If the slices are not square.
    pub fn trace(&self) -> Result<Self, TransformError> {
        fn trace<E: Scalar>(a: MatRef<'_, E>) -> Mat<E> {
            Mat::full(1, 1, (0..a.nrows()).map(|i| a[(i, i)]).sum())
        }
        let shape @ [m, n, _] = self.shape();
        if m != n {
            return Err(tubal_tensor_core::TensorError::NotSquare { shape }.into());
        }
        let mut traces = Self::zeros(&self.transform, 1, 1)?;
        let writer = traces.writer();
        slicewise!("trace", [self], |k, [a]| writer.write(k, trace(a)))?;
        Ok(traces)
    }
}
