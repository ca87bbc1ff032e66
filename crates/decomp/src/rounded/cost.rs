//! Rounding, and a forecast of what it costs in error and in bits.

use std::f64::consts::LN_2;
use std::iter::Sum;
use std::ops::{Add, AddAssign};
use std::sync::LazyLock;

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
        let small_runs = &*BITS_OF_SMALL_RUNS;
        for run in vector.chunks(RUN) {
            let [error, magnitudes] = sums(run, scale, |size, near| [(size - near).powi(2), near]);
            let known = small_runs.get(magnitudes as usize).filter(|_| run.len() == RUN);
            cost.error += error;
            cost.bits += known.copied().unwrap_or_else(|| bits_of_run(run.len(), magnitudes));
        }
        cost
    }

    /// The same for a vector of which only the direction counts, since its length is restored afterwards.
    pub(super) fn of_direction(vector: &[f64], scale: f64) -> Self {
        let [own, rounded, along] =
            sums(vector, scale, |size, near| [size * size, near * near, (near - size) * size]);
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

/// Sums of `terms` of each magnitude times `scale` and its rounding. Several at once can use vector instructions.
#[inline(always)]
fn sums<const N: usize>(
    numbers: &[f64],
    scale: f64,
    terms: impl Fn(f64, f64) -> [f64; N],
) -> [f64; N] {
    const LANES: usize = 4;
    // Beside this a number keeps no fraction, so adding it rounds to the nearest.
    const SHIFT: f64 = 1.5 / f64::EPSILON;
    let mut totals = [[0.0; LANES]; N];
    let mut add = |lane: usize, number: f64| {
        let size = number.abs() * scale;
        let found = terms(size, (size - (0.5 - ROUNDS_UP_WITHIN) + SHIFT) - SHIFT);
        for at in 0..N {
            totals[at][lane] += found[at];
        }
    };
    let (groups, rest) = numbers.as_chunks::<LANES>();
    for group in groups {
        for (lane, &number) in group.iter().enumerate() {
            add(lane, number);
        }
    }
    for &number in rest {
        add(0, number);
    }
    totals.map(|[a, b, c, d]| (a + b) + (c + d))
}

/// By the sum of their magnitudes.
static BITS_OF_SMALL_RUNS: LazyLock<Vec<f64>> =
    LazyLock::new(|| (0..16 * RUN).map(|sum| bits_of_run(RUN, sum as f64)).collect());

/// The entropy of so many whole numbers whose magnitudes have this sum, if their probabilities fall geometrically on
/// both sides of 0.
fn bits_of_run(len: usize, magnitudes: f64) -> f64 {
    if magnitudes == 0.0 {
        return 0.0;
    }
    let mean = magnitudes / len as f64;
    let spread = mean + (1.0 + mean * mean).sqrt();
    (len as f64 * spread.ln() + magnitudes * (2.0 / (spread - 1.0)).ln_1p()) / LN_2
}
