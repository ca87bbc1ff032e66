//! The rank cutoff, which decides when a singular value counts as zero.

use tubal_dense::{AsMatrix, Mat, scaled};
use tubal_tensor_core::{Real, Scalar, Shape};
use tubal_transform::Spectrum;

use crate::DecompError;
use crate::error::check_parameter;

/// The default [rank cutoff](crate#numerical-rank): `4·√(n1 + n2 + n3)·ε`.
///
/// The cutoff is multiplied by a Frobenius norm, and round-off grows as the square root of the
/// size, so this default lies above the noise of a computed tensor. A pair or triplet uses the
/// largest of its tensors' defaults.
pub fn default_rank_cutoff<T: Scalar>(shape: Shape) -> f64 {
    4.0 * shape.iter().map(|&n| n as f64).sum::<f64>().sqrt() * T::PRECISION
}

/// The cutoff that was given, checked, or else the default for tensors of these shapes.
///
/// # Errors
/// Unless it is at least 0 and below 1.
pub fn rank_cutoff_or_default<T: Scalar>(
    given: Option<f64>,
    shapes: &[Shape],
) -> Result<f64, DecompError> {
    let defaults = shapes.iter().map(|&shape| default_rank_cutoff::<T>(shape));
    let cutoff = given.unwrap_or_else(|| defaults.fold(0.0, f64::max));
    check_parameter("rank cutoff", cutoff, (0.0..1.0).contains(&cutoff), "at least 0 and below 1")?;
    Ok(cutoff)
}

/// How to balance one tensor's slices, which means to scale them all by one power of two so that
/// the tensor's scale is near 1, and what is negligible in them afterwards.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cutoff {
    /// The power of two that brings the tensor's scale into `[1, 2)`.
    pub(crate) unit: f64,
    /// A singular value of a balanced slice is zero if it is at most this.
    pub(crate) floor: f64,
}

impl Cutoff {
    pub(crate) fn of<T: Scalar, const N: usize>(
        spectra: [&Spectrum<T>; N],
        rank_cutoff: Option<f64>,
    ) -> Result<[Self; N], DecompError> {
        let cutoffs = Self::of_each(&spectra, rank_cutoff)?;
        Ok(std::array::from_fn(|at| cutoffs[at]))
    }

    pub(crate) fn of_each<T: Scalar>(
        spectra: &[&Spectrum<T>],
        rank_cutoff: Option<f64>,
    ) -> Result<Vec<Self>, DecompError> {
        let shapes: Vec<_> = spectra.iter().map(|x| x.shape()).collect();
        // The kernels square the values that they keep, so the cutoff is at least ε² to avoid
        // underflow.
        let rank_cutoff =
            rank_cutoff_or_default::<T>(rank_cutoff, &shapes)?.max(T::PRECISION.powi(2));
        let of_one = |spectrum: &&Spectrum<T>| {
            let scale = spectrum.scale()?;
            let unit = T::Real::of(scale).normalizer().as_f64();
            Ok(Self { unit, floor: rank_cutoff * (scale * unit) })
        };
        spectra.iter().map(of_one).collect()
    }

    /// What is negligible where the slices of several tensors are mixed.
    pub(crate) fn shared_floor(cutoffs: &[Self]) -> f64 {
        cutoffs.iter().map(|cutoff| cutoff.floor).fold(0.0, f64::max)
    }

    pub(crate) fn balance<'a, E: Scalar>(self, a: impl AsMatrix<'a, E>) -> Mat<E> {
        scaled(a, E::Real::of(self.unit))
    }
}
