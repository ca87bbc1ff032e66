//! What is asked of one slice, and how finely its ranks are judged.

use tubal_dense::{
    Mat, MatRef, Real, Scalar, adjoint, gaussian, has_values_above, mul, norm, orthonormal_basis,
};

use crate::common::cutoff::Cutoff;
use crate::common::sketch::Sampling;

/// One slice of each basis, in the order of [`index_sets`](crate::Grouping::index_sets).
pub(super) struct Leading<E> {
    pub(super) bases: Vec<Mat<E>>,
    /// How many columns of the first two bases belong to X.
    pub(super) in_x: usize,
}

/// What a route must compute.
#[derive(Debug, Clone, Copy)]
pub(super) struct Request {
    pub(super) count: usize,
    pub(super) sampling: Option<Sampling>,
    /// The error allowed in a unit vector.
    pub(super) accuracy: f64,
    /// The relative difference up to which values are equal. Only the whole factorisation breaks ties.
    pub(super) tie: f64,
    /// The round-off in one entry of a balanced slice in single precision, and otherwise 0.
    ///
    /// There the default cutoff is so coarse that a photograph counts as singular, although its least
    /// value is far above its round-off. The shortcuts take such a matrix at its full rank.
    pub(super) round_off: f64,
}

impl Request {
    pub(super) fn with_round_off<E: Scalar>(
        self,
        matrices: &[MatRef<'_, E>],
        cutoffs: &[Cutoff],
        spread: &[f64],
    ) -> Self {
        let each = matrices.iter().zip(cutoffs).zip(spread).map(|((&a, cutoff), usual)| {
            let entries = (a.nrows() * a.ncols()).max(1) as f64;
            E::PRECISION * usual.max(norm(a).as_f64() * cutoff.unit) / entries.sqrt()
        });
        Self { round_off: each.fold(0.0, f64::max), ..self }
    }

    /// What the least singular value of a matrix of this shape must clearly exceed for it to have full
    /// rank. That of its round-off alone is about `(√m − √n + 1)·round_off`.
    pub(super) fn least_of_full_rank(self, (m, n): (usize, usize), floor: f64) -> f64 {
        let of_noise = (((m as f64).sqrt() - (n as f64).sqrt()).abs() + 1.0) * self.round_off;
        if of_noise > 0.0 { floor.min(of_noise) } else { floor }
    }

    /// Whether `a` has `count` values, or all that its shape allows, clearly above its round-off.
    pub(super) fn has_real_values<F: Scalar<Real = f64>>(self, a: &Mat<F>) -> bool {
        let ((m, n), count) = (a.shape(), self.count.min(a.nrows()).min(a.ncols()));
        let largest_of_noise = ((m as f64).sqrt() + (n as f64).sqrt()) * self.round_off;
        let sample = mul(a, &gaussian(n, count, 0));
        let range = orthonormal_basis(&sample);
        has_values_above(&mul(adjoint(a), &range), 8.0 * largest_of_noise)
    }
}
