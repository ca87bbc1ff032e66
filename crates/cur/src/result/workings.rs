//! CURs together with what was worked out for them, which makes measuring them cheap.

use std::fmt;
use std::sync::Arc;

use tubal_decomp::Bases;
use tubal_dense::precompiled;
use tubal_tensor_core::{Scalar, TensorSource};
use tubal_transform::Spectrum;

use super::measure::Reduced;
use crate::steps::factors::Factors;
use crate::{Cur, CurError, ErrorAnalysis};

/// The CURs of one, two or three tensors, with the spectra and the vectors that they came from. Made by
/// [`CurOptions::work_out`](crate::CurOptions::work_out).
pub struct Workings<'a, T: Scalar> {
    pub(crate) curs: Vec<Cur<T>>,
    pub(crate) tensors: &'a [&'a dyn TensorSource<T>],
    pub(crate) spectra: Vec<Spectrum<T>>,
    /// The [triangles](Bases::triangles), if the selection made any.
    pub(crate) triangles: Vec<Spectrum<T>>,
    /// The leading singular vectors, if the selection computed those that the bound needs.
    pub(crate) own_factors: Option<Arc<Factors<T>>>,
}

impl<T: Scalar> Workings<'_, T> {
    /// The CURs, in order from X.
    pub fn curs(&self) -> &[Cur<T>] {
        &self.curs
    }

    /// The same, to keep.
    pub fn into_curs(self) -> Vec<Cur<T>> {
        self.curs
    }

    /// [`Cur::relative_error`] of one tensor, 0 for X. Under a unitary transform it is measured on the
    /// spectrum, unless it is near round-off. Panics out of range.
    ///
    /// # Errors
    /// If there is no memory, or the tensor cannot be read again.
    pub fn relative_error(&self, tensor: usize) -> Result<f64, CurError> {
        type Measure<T> =
            fn(&Cur<T>, &dyn TensorSource<T>, Reduced<'_, T>) -> Result<f64, CurError>;
        let measure = precompiled!(Cur::measure_on_spectrum, for<T> Measure<T>);
        measure(&self.curs[tensor], self.tensors[tensor], self.reduced(tensor))
    }

    /// [`Cur::analyze`] of one tensor, 0 for X. Panics out of range.
    ///
    /// # Errors
    /// As [`relative_error`](Self::relative_error).
    pub fn analyze(&self, tensor: usize) -> Result<ErrorAnalysis, CurError> {
        type Analyze<T> =
            fn(&Cur<T>, f64, Reduced<'_, T>, Option<&Bases<T>>) -> Result<ErrorAnalysis, CurError>;
        let error = self.relative_error(tensor)?;
        let bases = self.own_factors.as_deref().and_then(Factors::bases);
        precompiled!(Cur::analysis, for<T> Analyze<T>)(
            &self.curs[tensor],
            error,
            self.reduced(tensor),
            bases,
        )
    }

    fn reduced(&self, tensor: usize) -> Reduced<'_, T> {
        let x = &self.spectra[tensor];
        Reduced { x, small: self.triangles.get(tensor).unwrap_or(x) }
    }
}

impl<T: Scalar> fmt::Debug for Workings<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Workings").field("spectra", &self.spectra).finish_non_exhaustive()
    }
}
