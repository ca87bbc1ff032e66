//! Which GTSVD to compute.

use crate::Sketch;
use crate::common::generalized::Settings;
use crate::common::sketch::Sampling;

/// Options of the GTSVD and of the matrix GSVD.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[must_use]
pub struct GsvdOptions {
    pub(super) settings: Settings,
    pub(super) is_balanced: bool,
}

impl GsvdOptions {
    /// The defaults: U and V have no more columns than X has, and `c² + s² = 1`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes U and V square.
    pub fn full(self) -> Self {
        Self { settings: Settings { is_full: true, ..self.settings }, ..self }
    }

    /// Puts the size of X into C and that of Y into S, rather than both into Z, so `c² + s²` is no
    /// longer 1. See [`Gtsvd::weights`](crate::Gtsvd::weights).
    pub fn balanced(self) -> Self {
        Self { is_balanced: true, ..self }
    }

    /// Sets the [rank cutoff](crate#numerical-rank), in place of
    /// [`default_rank_cutoff`](crate::default_rank_cutoff).
    pub fn rank_cutoff(self, rank_cutoff: f64) -> Self {
        Self { settings: Settings { rank_cutoff: Some(rank_cutoff), ..self.settings }, ..self }
    }

    /// Replaces X by its sketch, whose rank is `rank` plus the oversampling. Y is sketched only in
    /// slices where that loses nothing, so the result is the exact GTSVD of X's sketch and Y.
    pub fn randomized(self, rank: usize, sketch: Sketch) -> Self {
        Self {
            settings: Settings { sampling: Some(Sampling { sketch, rank }), ..self.settings },
            ..self
        }
    }
}
