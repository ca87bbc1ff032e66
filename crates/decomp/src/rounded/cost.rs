//! Rounding, and a forecast of what it costs in error and in bits.

use std::iter::Sum;
use std::ops::{Add, AddAssign};

/// A magnitude is rounded up only from 1 minus this. Small numbers are the likelier, so they take fewer bits.
const ROUNDS_UP_WITHIN: f64 = 0.36;
/// The squared error, in steps, that one bit saves when it is spent on a finer step: 2·ln(2)/12.
const WORTH_OF_A_BIT: f64 = 0.12;
/// The coder follows the size of the numbers about this closely.
const RUN: usize = 16;
/// What the coder says of each vector before its entries.
const BITS_OF_A_LEVEL: f64 = 3.0;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Cost {
    /// The squared error, in steps.
    pub(super) error: f64,
    pub(super) bits: f64,
}

impl Cost {
    /// The cost of leaving out something of this squared norm.
    pub(super) fn of_dropping(error: f64) -> Self {
        Self { error, bits: 0.0 }
    }

    /// The cost of rounding a vector times `scale`.
    pub(super) fn of_vector(vector: &[f64], scale: f64) -> Self {
        let mut cost = Self { error: 0.0, bits: BITS_OF_A_LEVEL };
        for run in vector.chunks(RUN) {
            let (mut error, mut magnitudes) = (0.0, 0.0);
            for entry in run {
                let size = entry.abs() * scale;
                let rounded = whole(size) as f64;
                error += (size - rounded) * (size - rounded);
                magnitudes += rounded;
            }
            cost.error += error;
            cost.bits += run.len() as f64 * entropy(magnitudes / run.len() as f64);
        }
        cost
    }

    /// The same for a vector of which only the direction counts, since its length is restored afterwards.
    pub(super) fn of_direction(vector: &[f64], scale: f64) -> Self {
        let (mut own, mut rounded, mut along) = (0.0, 0.0, 0.0);
        for entry in vector {
            let size = entry.abs() * scale;
            let near = whole(size) as f64;
            own += size * size;
            rounded += near * near;
            along += (near - size) * size;
        }
        let Self { error, bits } = Self::of_vector(vector, scale);
        let across = (error - along * along / own).max(0.0);
        Self { error: if rounded > 0.0 { across * own / rounded } else { own }, bits }
    }

    /// The error and the bits on one scale. Every choice makes this least.
    pub(super) fn total(self) -> f64 {
        self.error + WORTH_OF_A_BIT * self.bits
    }
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { error: self.error + other.error, bits: self.bits + other.bits }
    }
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sum for Cost {
    fn sum<I: Iterator<Item = Self>>(costs: I) -> Self {
        costs.fold(Self::default(), Add::add)
    }
}

/// The numbers times `scale`, rounded.
pub(super) fn rounded(numbers: &[f64], scale: f64) -> Vec<i64> {
    numbers.iter().map(|number| whole(number * scale)).collect()
}

fn whole(number: f64) -> i64 {
    (number + ROUNDS_UP_WITHIN.copysign(number)) as i64
}

/// The bits of a whole number with this mean magnitude, if its probability falls geometrically on both sides of 0.
fn entropy(mean: f64) -> f64 {
    if mean == 0.0 {
        return 0.0;
    }
    let spread = mean + (1.0 + mean * mean).sqrt();
    spread.log2() + mean * (2.0 / (spread - 1.0)).ln_1p() / std::f64::consts::LN_2
}
