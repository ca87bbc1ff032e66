//! Filling a spectrum from inside a slice kernel.

use std::sync::{Mutex, PoisonError};

use tubal_dense::{MatMut, MatRef, column, column_mut};
use tubal_tensor_core::{Real, Scalar};

use crate::spectrum::slice::SliceMut;
use crate::{Slice, Spectrum, TransformError};

/// Writes the slices of a spectrum from any thread, so that a kernel's results need not be kept
/// until all are ready. Made by [`Spectrum::writer`]; [`slicewise!`](crate::slicewise) has an
/// example.
pub struct SliceWriter<'a, R> {
    slices: Vec<Mutex<SliceMut<'a, R>>>,
}

impl<T: Scalar> Spectrum<T> {
    /// A way to overwrite the stored slices in parallel.
    pub fn writer(&mut self) -> SliceWriter<'_, T::Real> {
        SliceWriter { slices: self.slices_mut().into_iter().map(Mutex::new).collect() }
    }
}

impl<R: Real> SliceWriter<'_, R> {
    /// Overwrites stored slice `k`.
    ///
    /// # Errors
    /// If there is no such slice, it has another shape, or it must be real and `slice` is complex.
    pub fn write(&self, k: usize, slice: impl Into<Slice<R>>) -> Result<(), TransformError> {
        let target =
            self.slices.get(k).map(|target| target.lock().unwrap_or_else(PoisonError::into_inner));
        let is_written = target.is_some_and(|mut target| match (&mut *target, slice.into()) {
            (SliceMut::Real(to), Slice::Real(from)) => copy(to, from.as_ref(), |x| x),
            (SliceMut::Complex(to), Slice::Complex(from)) => copy(to, from.as_ref(), |x| x),
            (SliceMut::Complex(to), Slice::Real(from)) => {
                copy(to, from.as_ref(), Scalar::from_real)
            }
            (SliceMut::Real(_), Slice::Complex(_)) => false,
        });
        is_written.then_some(()).ok_or(TransformError::BadSlice { slice: k })
    }
}

/// Copies `from` to `to` if their shapes agree, and returns whether they do.
pub(crate) fn copy<E: Copy, F>(
    to: &mut MatMut<'_, F>,
    from: MatRef<'_, E>,
    convert: impl Fn(E) -> F,
) -> bool {
    let fits = to.shape() == from.shape();
    for j in 0..if fits { from.ncols() } else { 0 } {
        column_mut(to, j).iter_mut().zip(column(from, j)).for_each(|(to, &x)| *to = convert(x));
    }
    fits
}
