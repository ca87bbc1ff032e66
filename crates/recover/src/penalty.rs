//! Penalties on the singular values.

use std::sync::Arc;

/// How a penalty shrinks a singular value. Any function `|value, threshold| …` is one.
///
/// Both arguments are shares of the largest singular value at the start, so the data's units do not
/// matter. The threshold falls from step to step.
///
/// ```
/// use tubal_recover::RecoverOptions;
///
/// // Firm thresholding, which leaves large values as they are.
/// let firm = |value: f64, threshold: f64| (2.0 * (value - threshold)).clamp(0.0, value);
/// let options = RecoverOptions::<f64>::new().penalty(firm);
/// ```
pub trait Penalty: Send + Sync + 'static {
    /// The new value, from 0 to `value`. Values below one that becomes 0 must become 0 too, since they
    /// are not computed.
    fn shrink(&self, value: f64, threshold: f64) -> f64;
}

impl<F: Fn(f64, f64) -> f64 + Send + Sync + 'static> Penalty for F {
    fn shrink(&self, value: f64, threshold: f64) -> f64 {
        self(value, threshold)
    }
}

impl Penalty for Arc<dyn Penalty> {
    fn shrink(&self, value: f64, threshold: f64) -> f64 {
        (**self).shrink(value, threshold)
    }
}

/// The nuclear norm, which lowers every value by the threshold. It is convex, and the theorems on
/// exact recovery are about it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Nuclear;

impl Penalty for Nuclear {
    fn shrink(&self, value: f64, threshold: f64) -> f64 {
        (value - threshold).max(0.0)
    }
}

/// The sum of `knee·log(1 + σ/knee)`. Values far below the knee are shrunk as by the nuclear norm, and
/// those far above it hardly at all. It is not convex, and on real data it does better.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Log {
    knee: f64,
}

impl Log {
    /// With the knee at this share of the largest singular value, which must be above 0.
    pub fn new(knee: f64) -> Self {
        Self { knee }
    }
}

impl Default for Log {
    /// The knee is 0.02.
    fn default() -> Self {
        Self::new(0.02)
    }
}

impl Penalty for Log {
    fn shrink(&self, value: f64, threshold: f64) -> f64 {
        Schatten { power: 0.0, knee: self.knee }.shrink(value, threshold)
    }
}

/// A smoothed Schatten penalty: the sum of `(σ + knee)ᵖ`, scaled to the slope 1 at 0. The power 1 is the
/// nuclear norm, and towards 0 it becomes [`Log`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Schatten {
    power: f64,
    knee: f64,
}

impl Schatten {
    /// With a power from 0 to 1, and a knee as for [`Log`].
    pub fn new(power: f64, knee: f64) -> Self {
        Self { power, knee }
    }

    pub(crate) fn of_square_roots(knee: f64) -> Self {
        Self::new(0.5, knee)
    }
}

impl Default for Schatten {
    /// The power is 0.5, and the knee 0.002.
    fn default() -> Self {
        Self::of_square_roots(0.002)
    }
}

impl Penalty for Schatten {
    fn shrink(&self, value: f64, threshold: f64) -> f64 {
        if !(self.knee > 0.0 && (0.0..=1.0).contains(&self.power)) {
            return f64::NAN;
        }
        (value - threshold * (self.knee / (value + self.knee)).powf(1.0 - self.power)).max(0.0)
    }
}

/// A value at and below which all are shrunk to 0, near the largest such.
pub(crate) fn cut(penalty: &dyn Penalty, threshold: f64) -> f64 {
    let vanishes = |value: f64| penalty.shrink(value, threshold) == 0.0;
    let mut halvings = (0..64).map(|at| 4.0 * threshold * 0.5_f64.powi(at));
    let Some(low) = halvings.find(|&value| vanishes(value)) else { return 0.0 };
    (1..12).fold(low, |cut, at| {
        Some(cut + low * 0.5_f64.powi(at)).filter(|&value| vanishes(value)).unwrap_or(cut)
    })
}

/// The threshold at which this penalty cuts about where the nuclear norm does at `cut`. One that spares
/// large values would otherwise keep nearly all of a flat spectrum from the first step, and stay there.
pub(crate) fn threshold_for(penalty: &dyn Penalty, cut: f64) -> f64 {
    let mut thresholds = (0..64).map(|at| cut * 1.1_f64.powi(at));
    thresholds.find(|&threshold| penalty.shrink(cut, threshold) == 0.0).unwrap_or(cut)
}
