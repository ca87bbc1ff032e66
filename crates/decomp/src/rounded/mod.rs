//! A t-SVD rounded to whole steps, for an entropy coder to pack. This module serves `tubal-io`, and any
//! release may change it.
//!
//! 1. Each transformed slice is weighed, so that an error in any of its numbers counts alike in the tensor.
//! 2. Each singular vector is scaled by its value, and so is the slice's column of M⁻¹ by the slice's norm.
//!    An error in any of those numbers then counts alike too, so one step serves them all.
//! 3. A slice keeps the vectors that are worth their bits, or its own entries if those are worth more.
//! 4. Along a smooth axis, the vectors and entries are replaced by their DCT.
//! 5. The step is sought that meets the goal.

mod candidate;
mod cosines;
mod cost;
mod expand;
mod rounder;
mod search;

use tubal_tensor_core::Shape;

pub use self::expand::{Tubes, expand, orthonormal_transform};
pub use self::search::{Goal, round};

/// A step is 2 to the power of its exponent over this.
const EXPONENTS_PER_OCTAVE: f64 = 1024.0;

/// Whole numbers that stand for a tensor.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RoundedTsvd {
    /// That of the tensor.
    pub shape: Shape,
    /// For each axis, whether the numbers along it are coefficients of the DCT.
    pub in_cosines: [bool; 3],
    /// The slices in use, in ascending order.
    pub slices: Vec<RoundedSlice>,
}

/// One stored slice. A complex vector or matrix has all its real parts, and then its imaginary ones.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RoundedSlice {
    /// Its place among the transform's stored slices.
    pub index: usize,
    /// 1 if it is real, and 2 if it is complex.
    pub parts: usize,
    /// The exponent of its step.
    pub exponent: i64,
    /// What gives its entries, in steps.
    pub held: Held,
    /// The direction of its column of M⁻¹, or of both for a conjugate pair. A standard transform needs none.
    pub column: Vec<i64>,
}

/// What is held of a slice.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Held {
    /// Its entries, column by column.
    Whole(Vec<i64>),
    /// The slice is `Σ p·qᵀ/‖p‖`.
    Factors {
        /// Each p in turn.
        left: Vec<i64>,
        /// Each q in turn.
        right: Vec<i64>,
    },
}

impl RoundedTsvd {
    /// The tensor of zeros.
    pub fn zeros(shape: Shape) -> Self {
        Self { shape, in_cosines: [false; 3], slices: Vec::new() }
    }
}

impl RoundedSlice {
    /// How many whole numbers it holds.
    pub fn numbers(&self) -> usize {
        match &self.held {
            Held::Whole(entries) => entries.len() + self.column.len(),
            Held::Factors { left, right } => left.len() + right.len() + self.column.len(),
        }
    }

    /// The number of its pairs of vectors, unless it is held whole.
    pub fn rank(&self, [n1, ..]: Shape) -> Option<usize> {
        match &self.held {
            Held::Whole(_) => None,
            Held::Factors { left, .. } => Some(left.len() / (n1 * self.parts)),
        }
    }
}

/// The square root of a step. Data near the ends of the range are multiplied by it twice, since the step itself
/// might not be a number.
fn root_of_step(exponent: i64) -> f64 {
    (exponent as f64 / (2.0 * EXPONENTS_PER_OCTAVE)).exp2()
}
