//! One frontal slice of a spectrum, real or complex.

use std::any::Any;

use tubal_dense::{Mat, MatMut, MatRef};
use tubal_tensor_core::{Complex, Real, Scalar};

/// An owned slice. A kernel that is generic over its scalar makes one with `Slice::from(matrix)`.
#[derive(Debug, Clone)]
pub enum Slice<R> {
    /// A slice that is real, and must stay so.
    Real(Mat<R>),
    /// A complex slice.
    Complex(Mat<Complex<R>>),
}

/// A borrowed, column-major slice.
#[derive(Debug, Clone, Copy)]
pub enum SliceRef<'a, R> {
    /// A slice that is real, and must stay so.
    Real(MatRef<'a, R>),
    /// A complex slice.
    Complex(MatRef<'a, Complex<R>>),
}

pub(crate) enum SliceMut<'a, R> {
    Real(MatMut<'a, R>),
    Complex(MatMut<'a, Complex<R>>),
}

impl<R: Real> Slice<R> {
    /// Borrows the slice.
    pub fn view(&self) -> SliceRef<'_, R> {
        match self {
            Self::Real(a) => SliceRef::Real(a.as_ref()),
            Self::Complex(a) => SliceRef::Complex(a.as_ref()),
        }
    }

    /// The matrix, if its entries have the type `E`.
    pub fn matrix<E: Scalar<Real = R>>(&self) -> Option<&Mat<E>> {
        match self {
            Self::Real(a) => (a as &dyn Any).downcast_ref(),
            Self::Complex(a) => (a as &dyn Any).downcast_ref(),
        }
    }
}

const SAME_KIND: &str = "spectra under one transform have slices of the same kinds";

impl<'a, R: Real> SliceRef<'a, R> {
    pub(crate) fn expect_real(self) -> MatRef<'a, R> {
        let Self::Real(a) = self else { unreachable!("{SAME_KIND}") };
        a
    }

    pub(crate) fn expect_complex(self) -> MatRef<'a, Complex<R>> {
        let Self::Complex(a) = self else { unreachable!("{SAME_KIND}") };
        a
    }

    /// The numbers of rows and columns.
    pub fn shape(self) -> (usize, usize) {
        match self {
            Self::Real(a) => a.shape(),
            Self::Complex(a) => a.shape(),
        }
    }

    /// An entry, as a complex number. Panics out of range.
    #[track_caller]
    pub fn entry(self, row: usize, column: usize) -> Complex<R> {
        match self {
            Self::Real(a) => Complex::from_real(a[(row, column)]),
            Self::Complex(a) => a[(row, column)],
        }
    }

    /// The Frobenius norm.
    pub fn norm(self) -> R {
        match self {
            Self::Real(a) => tubal_dense::norm(a),
            Self::Complex(a) => tubal_dense::norm(a),
        }
    }
}

impl<E: Scalar> From<Mat<E>> for Slice<E::Real> {
    fn from(matrix: Mat<E>) -> Self {
        fn take<F: 'static>(matrix: &mut dyn Any) -> Option<Mat<F>> {
            matrix.downcast_mut::<Option<Mat<F>>>()?.take()
        }
        let matrix = &mut Some(matrix);
        let slice = take(matrix).map(Self::Real).or_else(|| take(matrix).map(Self::Complex));
        slice.expect("a scalar is its own real type, or the complex type over it")
    }
}
