//! The probabilities of the numbers, which both sides learn from those that came before. Stored files depend on
//! every rule here. All arithmetic is on whole numbers, so that every machine finds the same.

use super::channel::{CERTAIN, Channel};

/// A probability moves by at least one part in so many towards each bit.
const SLOWEST_RATE: u32 = 128;
/// Magnitudes are followed in units of 1/256, up to this.
const LARGEST_FOLLOWED: u64 = 1 << 52;
const FRACTION_BITS: u32 = 8;
/// The entry of a profile that stands for the mean of its vector.
const PROFILE_BITS: u32 = 12;
/// Added to an expected magnitude, so that a run of zeros does not rule out a 1.
const FLOOR: u64 = 8;
/// From this class of expected magnitudes on, low bits are sent as they are.
const CLASSES: usize = 20;

/// A bit whose probability follows its past.
#[derive(Clone, Copy)]
struct Bit {
    of_zero: u32,
    rate: u32,
}

impl Bit {
    const NEW: Self = Self { of_zero: CERTAIN / 2, rate: 3 };

    fn code(&mut self, channel: &mut impl Channel, value: bool) -> bool {
        let bit = channel.bit(self.of_zero, value);
        if bit {
            self.of_zero -= self.of_zero / self.rate;
        } else {
            self.of_zero += (CERTAIN - self.of_zero) / self.rate;
        }
        self.rate = (self.rate + 1).min(SLOWEST_RATE);
        bit
    }
}

/// A whole number: its length in bits, in unary, and then the bits beneath its leading one.
#[derive(Clone, Copy)]
pub(super) struct Number([Bit; 8]);

impl Number {
    pub(super) const NEW: Self = Self([Bit::NEW; 8]);

    pub(super) fn code(&mut self, channel: &mut impl Channel, value: u64) -> u64 {
        let (own_length, last) = (u64::BITS - value.leading_zeros(), self.0.len() - 1);
        let mut length = 0;
        while length < u64::BITS
            && self.0[last.min(length as usize)].code(channel, length < own_length)
        {
            length += 1;
        }
        match length {
            0 => 0,
            _ => 1 << (length - 1) | channel.raw(length - 1, value),
        }
    }

    /// The change from `last`, which it then replaces. The changes 0, −1, 1, −2, … are sent as 0, 1, 2, 3, ….
    pub(super) fn code_change(&mut self, channel: &mut impl Channel, last: &mut i64, value: i64) {
        let change = value.wrapping_sub(*last);
        let found = self.code(channel, (change << 1 ^ change >> 63) as u64);
        *last = last.wrapping_add((found >> 1) as i64 ^ -((found & 1) as i64));
    }
}

/// The vectors along the three axes. An entry's magnitude is expected from its vector's mean, from the entries before
/// it, and from the same place in earlier vectors.
pub(super) struct Vectors {
    axes: [History; 3],
    /// By the class of the expected magnitude.
    magnitudes: [Number; CLASSES],
}

struct History {
    /// The last vector's mean magnitude in half octaves, or 0 if it was zero.
    level: i64,
    level_change: Number,
    /// For each place, a running mean of its magnitudes relative to their vectors' means.
    profile: Vec<u64>,
    count: u64,
}

impl Vectors {
    pub(super) fn new() -> Self {
        let history =
            |_| History { level: 0, level_change: Number::NEW, profile: Vec::new(), count: 0 };
        Self { axes: [(); 3].map(history), magnitudes: [Number::NEW; CLASSES] }
    }

    /// A reader passes zeros, and they are replaced.
    pub(super) fn code(&mut self, channel: &mut impl Channel, axis: usize, vector: &mut [i64]) {
        let history = &mut self.axes[axis];
        history.level_change.code_change(channel, &mut history.level, level_of(vector));
        if history.level <= 0 {
            return;
        }
        history.profile.resize(vector.len(), 1 << PROFILE_BITS);
        let (mean, profile, last) = (mean_of(history.level), &history.profile, vector.len() - 1);
        let foretell = |at: usize| {
            let share = profile[at.saturating_sub(1)] + 2 * profile[at] + profile[last.min(at + 1)];
            let magnitude = (u128::from(share) * u128::from(mean)) >> (PROFILE_BITS + 2);
            magnitude.min((LARGEST_FOLLOWED << FRACTION_BITS).into()) as u64
        };
        // Running means of the magnitudes so far, and of what the profile foretold for them.
        let (mut seen, mut told) = (foretell(0), foretell(0));
        for (at, entry) in vector.iter_mut().enumerate() {
            let foretold = foretell(at);
            let [a, b, c] = [foretold, seen, told].map(|it| eighths_of_octaves(it + FLOOR));
            let class = (3 * a + 3 * b).saturating_sub(2 * c) as usize / 16;
            let shift = (class.saturating_sub(CLASSES - 2) / 2).min(62);
            let model = &mut self.magnitudes[(class - 2 * shift).min(CLASSES - 1)];

            let own = entry.unsigned_abs();
            let high = model.code(channel, own >> shift);
            let magnitude = high << shift | channel.raw(shift as u32, own);
            let is_negative = magnitude != 0 && channel.raw(1, u64::from(*entry < 0)) == 1;
            *entry = if is_negative { (magnitude as i64).wrapping_neg() } else { magnitude as i64 };

            seen = seen - (seen >> 3) + (followed(*entry) << FRACTION_BITS >> 3);
            told = told - (told >> 3) + (foretold >> 3);
        }
        history.learn(vector);
    }
}

impl History {
    fn learn(&mut self, vector: &[i64]) {
        let reciprocal = ((vector.len() as u128) << (64 + PROFILE_BITS)) / sum_of(vector).max(1);
        let shift = (self.count + 2).ilog2().min(3);
        for (share, &entry) in self.profile.iter_mut().zip(vector) {
            let own = ((u128::from(followed(entry)) * reciprocal) >> 64) as u64;
            *share = *share - (*share >> shift) + (own >> shift);
        }
        self.count += 1;
    }
}

fn followed(entry: i64) -> u64 {
    entry.unsigned_abs().min(LARGEST_FOLLOWED)
}

fn sum_of(vector: &[i64]) -> u128 {
    vector.iter().map(|&entry| u128::from(followed(entry))).sum()
}

fn level_of(vector: &[i64]) -> i64 {
    let sum = sum_of(vector);
    let mean = ((sum << FRACTION_BITS) / vector.len() as u128) as u64;
    if sum == 0 { 0 } else { 1 + i64::from(eighths_of_octaves(mean.max(1)) / 4) }
}

/// The middle of the means that have this level.
fn mean_of(level: i64) -> u64 {
    let half_octaves = (level - 1).min(120) as u32;
    (5 + 2 * u64::from(half_octaves % 2)) << (half_octaves / 2) >> 2
}

/// About 8·log₂ of a number above 0: the place of its leading one, followed by the next three bits.
fn eighths_of_octaves(number: u64) -> u32 {
    8 * number.ilog2() + (number << number.leading_zeros() >> 60) as u32 % 8
}
