//! A tensor in the transform domain.

use std::borrow::Cow;
use std::fmt;

use bytemuck::{cast_slice, cast_slice_mut};
use tubal_dense::{MatMut, MatRef, column, column_mut};
use tubal_tensor_core::{AsView, Real, Scalar, Shape, Tensor, TensorMut, TensorRef};

use crate::slice::SliceMut;
use crate::{Slice, SliceKind, SliceRef, Transform, TransformError};

/// A tensor whose tubes have been transformed. It takes as much memory as the tensor.
///
/// A chain of operations on spectra transforms each input once, and only the result back.
///
/// ```
/// use tubal_tensor_core::Tensor;
/// use tubal_transform::Transform;
///
/// let x = Tensor::from_fn([4, 2, 5], |i, j, k| (i + j * k) as f64)?;
/// let spectrum = Transform::dft(5)?.forward(&x)?;
/// let gram = spectrum.adjoint()?.product(&spectrum)?.to_tensor()?;
/// assert_eq!(gram.shape(), [2, 2, 5]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Spectrum<T: Scalar> {
    pub(crate) transform: Transform<T>,
    /// One plane for each coefficient. A conjugate pair's two planes hold its complex slice.
    pub(crate) planes: Tensor<T>,
    /// The size at which the source tensor's own round-off shows in a slice.
    pub(crate) source_scale: f64,
}

impl<T: Scalar> Spectrum<T> {
    pub(crate) fn zeros(
        transform: &Transform<T>,
        rows: usize,
        columns: usize,
    ) -> Result<Self, TransformError> {
        let planes = Tensor::zeros([rows, columns, transform.tube_len()])?;
        Ok(Self { transform: transform.clone(), planes, source_scale: 0.0 })
    }

    /// Gathers one matrix for each of the transform's stored slices.
    ///
    /// # Errors
    /// If their number is wrong, their shapes differ, or one that must be real is complex.
    pub fn from_slices(
        transform: &Transform<T>,
        slices: Vec<Slice<T::Real>>,
    ) -> Result<Self, TransformError> {
        let (rows, columns) = transform.check_slices(&slices)?;
        let mut spectrum = Self::zeros(transform, rows, columns)?;
        let jobs = spectrum.slices_mut().into_iter().zip(slices).collect();
        transform.drive(None, rows * columns, jobs, |_, (target, source)| {
            match (target, source) {
                (SliceMut::Real(to), from) => copy(to, from.view().expect_real(), |x| x),
                (SliceMut::Complex(to), Slice::Complex(from)) => copy(to, from.as_ref(), |x| x),
                (SliceMut::Complex(to), Slice::Real(from)) => {
                    copy(to, from.as_ref(), Scalar::from_real)
                }
            }
            Ok::<_, TransformError>(())
        })?;
        Ok(spectrum)
    }

    /// The shape of the tensor that this is the spectrum of.
    pub fn shape(&self) -> Shape {
        self.planes.shape()
    }

    /// The transform that made it.
    pub fn transform(&self) -> &Transform<T> {
        &self.transform
    }

    /// Stored slice `k`. Panics unless `k < self.transform().slices().len()`.
    #[track_caller]
    pub fn slice(&self, k: usize) -> SliceRef<'_, T::Real> {
        let ([m, n, _], kind) = (self.shape(), self.transform.slices()[k]);
        let entries =
            &self.planes.as_slice()[self.transform.offset(k) * m * n..][..kind.weight() * m * n];
        if is_complex::<T>(kind) {
            SliceRef::Complex(MatRef::from_column_major_slice(cast_slice(entries), m, n))
        } else {
            SliceRef::Real(MatRef::from_column_major_slice(cast_slice(entries), m, n))
        }
    }

    pub(crate) fn slices_mut(&mut self) -> Vec<SliceMut<'_, T::Real>> {
        let [m, n, _] = self.shape();
        let mut rest = self.planes.as_mut_slice();
        let next = |&kind: &SliceKind| {
            let entries = rest.split_off_mut(..kind.weight() * m * n).unwrap_or_default();
            if is_complex::<T>(kind) {
                SliceMut::Complex(MatMut::from_column_major_slice_mut(
                    cast_slice_mut(entries),
                    m,
                    n,
                ))
            } else {
                SliceMut::Real(MatMut::from_column_major_slice_mut(cast_slice_mut(entries), m, n))
            }
        };
        self.transform.slices().iter().map(next).collect()
    }

    fn slice_norms(&self) -> Result<Vec<f64>, TransformError> {
        let [m, n, _] = self.shape();
        self.transform.drive(None, m * n, self.transform.slices().to_vec(), |k, _| {
            Some(self.slice(k).norm().as_f64())
                .filter(|norm| norm.is_finite())
                .ok_or(TransformError::Overflow)
        })
    }

    /// The Frobenius norm of all n3 slices, stored or mirrored. Under a unitary transform it is
    /// the tensor's norm times the gain.
    ///
    /// # Errors
    /// If a slice's norm overflows.
    pub fn norm(&self) -> Result<f64, TransformError> {
        Ok(self.transform.weighted_norm(self.slice_norms()?))
    }

    /// The size against which a part of any slice is negligible: the largest Frobenius norm of a
    /// slice, or more where a non-unitary transform magnifies the tensor's own round-off.
    ///
    /// # Errors
    /// If a slice's norm overflows.
    pub fn scale(&self) -> Result<f64, TransformError> {
        Ok(self.slice_norms()?.into_iter().fold(self.source_scale, f64::max))
    }
}

impl<T: Scalar> Transform<T> {
    /// The shape of these slices, if they can be the stored slices of a spectrum.
    pub(crate) fn check_slices(
        &self,
        slices: &[Slice<T::Real>],
    ) -> Result<(usize, usize), TransformError> {
        let shape = slices.first().map_or((0, 0), |slice| slice.view().shape());
        let fits = |&k: &usize| {
            slices.get(k).zip(self.slices().get(k)).is_some_and(|(slice, &kind)| {
                slice.view().shape() == shape
                    && (is_complex::<T>(kind) || matches!(slice, Slice::Real(_)))
            })
        };
        let misfit = (0..slices.len().max(self.slices().len())).find(|k| !fits(k));
        misfit.map_or(Ok(shape), |slice| Err(TransformError::BadSlice { slice }))
    }

    /// `√(Σ weight·norm²)` over the stored slices, without overflow in between.
    pub fn weighted_norm(&self, slice_norms: impl IntoIterator<Item = f64>) -> f64 {
        let terms = self.slices().iter().zip(slice_norms);
        terms.fold(0.0, |total, (kind, norm)| total.hypot((kind.weight() as f64).sqrt() * norm))
    }
}

fn is_complex<T: Scalar>(kind: SliceKind) -> bool {
    T::IS_COMPLEX || kind == SliceKind::ConjugatePair
}

fn copy<E: Copy, F>(mut to: MatMut<'_, F>, from: MatRef<'_, E>, convert: impl Fn(E) -> F) {
    for j in 0..from.ncols() {
        column_mut(&mut to, j)
            .iter_mut()
            .zip(column(from, j))
            .for_each(|(to, &x)| *to = convert(x));
    }
}

impl<T: Scalar> fmt::Debug for Spectrum<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [n1, n2, n3] = self.shape();
        write!(f, "Spectrum({n1}×{n2}×{n3}, {})", self.transform.name())
    }
}

/// An operand of the algebra: a tensor or a view, which is transformed, or a spectrum, which is
/// not transformed again.
pub trait AsSpectrum<T: Scalar> {
    /// The spectrum under `transform`.
    ///
    /// # Errors
    /// As [`Transform::forward`], or if this is a spectrum under another transform.
    fn spectrum(&self, transform: &Transform<T>) -> Result<Cow<'_, Spectrum<T>>, TransformError>;
}

impl<T: Scalar> AsSpectrum<T> for Spectrum<T> {
    fn spectrum(&self, transform: &Transform<T>) -> Result<Cow<'_, Self>, TransformError> {
        self.transform.check_same(transform).map(|()| Cow::Borrowed(self))
    }
}

macro_rules! transformed {
    ($($type:ty),*) => {$(
        impl<T: Scalar> AsSpectrum<T> for $type {
            fn spectrum(&self, transform: &Transform<T>) -> Result<Cow<'_, Spectrum<T>>, TransformError> {
                transform.forward(self.as_view()).map(Cow::Owned)
            }
        }
    )*};
}

transformed!(Tensor<T>, TensorRef<'_, T>, TensorMut<'_, T>);

impl<T: Scalar, X: AsSpectrum<T> + ?Sized> AsSpectrum<T> for &X {
    fn spectrum(&self, transform: &Transform<T>) -> Result<Cow<'_, Spectrum<T>>, TransformError> {
        X::spectrum(self, transform)
    }
}
