//! Which restricted t-SVD to compute.

use crate::Sketch;
use crate::common::generalized::Settings;
use crate::common::sketch::Sampling;

/// Options of the restricted t-SVD and of the restricted SVD of matrices.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[must_use]
pub struct RsvdOptions {
    pub(super) settings: Settings,
}

impl RsvdOptions {
    /// The defaults: U has no more columns than X has rows, and V no more than X has columns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes U and V square.
    pub fn full(self) -> Self {
        Self { settings: Settings { is_full: true, ..self.settings } }
    }

    /// Sets the [rank cutoff](crate#numerical-rank), in place of
    /// [`default_rank_cutoff`](crate::default_rank_cutoff).
    pub fn rank_cutoff(self, rank_cutoff: f64) -> Self {
        Self { settings: Settings { rank_cutoff: Some(rank_cutoff), ..self.settings } }
    }

    /// Replaces X by its sketch, whose rank is `rank` plus the oversampling. Y and Z are sketched
    /// only in slices where that loses nothing, so the result is exact for X's sketch, Y and Z.
    pub fn randomized(self, rank: usize, sketch: Sketch) -> Self {
        Self { settings: Settings { sampling: Some(Sampling { sketch, rank }), ..self.settings } }
    }
}
