//! The options that the GTSVD and the restricted t-SVD have in common.

use tubal_tensor_core::Scalar;
use tubal_transform::Spectrum;

use crate::common::cutoff::Cutoff;
use crate::common::sketch::Sampling;
use crate::{DecompError, check_related};

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Settings {
    pub(crate) is_full: bool,
    pub(crate) rank_cutoff: Option<f64>,
    pub(crate) sampling: Option<Sampling>,
}

/// The columns of U and of V.
#[derive(Clone, Copy)]
pub(crate) struct Widths {
    pub(crate) u: usize,
    pub(crate) v: usize,
}

impl Settings {
    /// Checks the shapes and the settings, and returns each tensor's cutoff.
    pub(crate) fn cutoffs<T: Scalar, const N: usize>(
        self,
        spectra: [&Spectrum<T>; N],
    ) -> Result<[Cutoff; N], DecompError> {
        check_related(&spectra.map(Spectrum::shape))?;
        self.sampling.map(|sampling| sampling.check(spectra[0].shape())).transpose()?;
        Cutoff::of(spectra, self.rank_cutoff)
    }

    /// How many columns an orthonormal factor with `rows` rows has, if its tensor shares `shared`
    /// slices with another.
    pub(crate) fn width(self, rows: usize, shared: usize) -> usize {
        if self.is_full { rows } else { rows.min(shared) }
    }
}
