//! Spectra in complex double precision: one type to build and measure in, whatever the scalar.

use std::ops::{Add, Mul};

use tubal_dense::{
    DenseError, Mat, Vectors, adjoint, convert, distance, identity, mul, norm, scaled, sum, svd,
    to_owned,
};
use tubal_tensor_core::{Complex, Scalar, Tensor};
use tubal_transform::{Slice, SliceKind, SliceRef, Spectrum, Transform, TransformError};

pub(crate) type Matrix = Mat<Complex<f64>>;

/// A matrix for each stored slice.
pub(crate) struct Slices(pub(crate) Vec<Matrix>);

pub(crate) fn is_real<T: Scalar>(kind: SliceKind) -> bool {
    !T::IS_COMPLEX && kind == SliceKind::Single
}

/// The largest value: 0 if there is none, NaN if one is NaN.
pub(crate) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |a, b| if a.is_nan() || a >= b { a } else { b })
}

/// The reciprocal of the least singular value, and 0 for an empty matrix.
pub(crate) fn inverse_norm(a: &Matrix) -> Result<f64, DenseError> {
    Ok(svd(a, Vectors::None)?.values().last().map_or(0.0, |least| least.recip()))
}

impl Slices {
    pub(crate) fn of<T: Scalar>(spectrum: &Spectrum<T>) -> Self {
        let widen = |k| match spectrum.slice(k) {
            SliceRef::Real(a) => convert(a, 1.0),
            SliceRef::Complex(a) => convert(a, 1.0),
        };
        Self((0..spectrum.transform().slices().len()).map(widen).collect())
    }

    pub(crate) fn to_tensor<T: Scalar>(
        &self,
        transform: &Transform<T>,
    ) -> Result<Tensor<T>, TransformError> {
        self.to_spectrum(transform)?.to_tensor()
    }

    pub(crate) fn to_spectrum<T: Scalar>(
        &self,
        transform: &Transform<T>,
    ) -> Result<Spectrum<T>, TransformError> {
        let narrow = |(a, &kind): (&Matrix, &SliceKind)| {
            if is_real::<T>(kind) {
                Slice::Real(Mat::from_fn(a.nrows(), a.ncols(), |i, j| Scalar::of(a[(i, j)].re)))
            } else {
                Slice::Complex(convert(a.as_ref(), 1.0))
            }
        };
        let slices = self.0.iter().zip(transform.slices()).map(narrow).collect();
        Spectrum::from_slices(transform, slices)
    }

    pub(crate) fn map(&self, f: impl FnMut(&Matrix) -> Matrix) -> Self {
        Self(self.0.iter().map(f).collect())
    }

    pub(crate) fn adjoint(&self) -> Self {
        self.map(|a| to_owned(adjoint(a)))
    }

    /// The identity with as many columns.
    pub(crate) fn identity(&self) -> Self {
        self.map(|a| identity(a.ncols(), a.ncols()))
    }

    /// The largest norm of a slice.
    pub(crate) fn size(&self) -> f64 {
        largest(self.0.iter().map(norm))
    }

    /// The singular values of each slice.
    pub(crate) fn singular_values(&self) -> Result<Vec<Vec<f64>>, DenseError> {
        self.0.iter().map(|a| Ok(svd(a, Vectors::None)?.into_values())).collect()
    }

    /// The reciprocal of the least singular value of any slice.
    pub(crate) fn inverse_norm(&self) -> Result<f64, DenseError> {
        self.0.iter().try_fold(0.0, |most, a| Ok(inverse_norm(a)?.max(most)))
    }

    /// The multiple of size 1, or zero.
    pub(crate) fn normalized(&self) -> Self {
        let factor = self.size().max(f64::MIN_POSITIVE).recip();
        self.map(|a| scaled(a, factor))
    }

    /// The size of the difference; infinite if the shapes differ.
    pub(crate) fn distance(&self, other: &Self) -> f64 {
        let apart = |(a, b): (&Matrix, &Matrix)| {
            if a.shape() == b.shape() { distance(a, b) } else { f64::INFINITY }
        };
        largest(self.0.iter().zip(&other.0).map(apart))
    }
}

impl Add for &Slices {
    type Output = Slices;

    fn add(self, other: Self) -> Slices {
        Slices(self.0.iter().zip(&other.0).map(|(a, b)| sum(a, b)).collect())
    }
}

impl Mul for &Slices {
    type Output = Slices;

    fn mul(self, other: Self) -> Slices {
        Slices(self.0.iter().zip(&other.0).map(|(a, b)| mul(a, b)).collect())
    }
}
