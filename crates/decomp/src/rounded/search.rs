//! The search for the step that meets a goal.

use std::ops::RangeInclusive;

use tubal_dense::precompiled;
use tubal_tensor_core::{Scalar, Shape, TensorRef};
use tubal_transform::Transform;

use super::rounder::{Forecast, Rounder};
use super::{EXPONENTS_PER_OCTAVE, RoundedTsvd, Tubes, expand};
use crate::common::factors::input;
use crate::error::{check_parameter, check_rank};
use crate::{DecompError, default_rank_cutoff};

/// A step this large, relative to the tensor's norm, keeps nothing.
const COARSEST_STEP: f64 = 4.0;
/// The finest step is ε over this. In double precision, the whole numbers then stay within 2⁶⁰.
const FINEST_STEPS_IN_EPSILON: f64 = 256.0;
/// The DCTs are chosen once the forecast is within this share of the goal.
const ROUGHLY: f64 = 0.3;
/// After so many measurements the forecasts are given up for bisection, and after the second any result that meets the
/// goal will do.
const MOST_REFINEMENTS: [u32; 2] = [3, 10];
const MOST_FORECASTS: usize = 24;

/// What to reach.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    /// The fewest bytes for a measured relative error of at most this.
    MaxError(f64),
    /// The least error in a file of `1/ratio` of the input's bytes.
    Ratio {
        /// At least 1.
        ratio: f64,
        /// What the ratio counts from.
        input_bytes: u64,
        /// Codes a result, and gives the bytes of its whole file.
        file_bytes: &'a dyn Fn(&RoundedTsvd) -> u64,
    },
}

/// Rounds the t-SVD of `x`.
///
/// # Errors
/// If X is empty or not finite, its tubes do not fit, or the goal is out of range or cannot be met.
pub fn round<T: Scalar>(
    x: TensorRef<'_, T>,
    transform: &Transform<T>,
    goal: Goal<'_>,
) -> Result<RoundedTsvd, DecompError> {
    type Round<T> =
        fn(TensorRef<'_, T>, &Transform<T>, Goal<'_>) -> Result<RoundedTsvd, DecompError>;
    precompiled!(meet, for<T> Round<T>)(x, transform, goal)
}

fn meet<T: Scalar>(
    x: TensorRef<'_, T>,
    transform: &Transform<T>,
    goal: Goal<'_>,
) -> Result<RoundedTsvd, DecompError> {
    check_rank(1, x.shape())?;
    let zeros = RoundedTsvd::zeros(x.shape());
    match goal {
        Goal::MaxError(target) => {
            check_parameter("largest error", target, target > 0.0, "above 0")?;
            let Some(mut rounder) = rounder(x, transform)? else { return Ok(zeros) };
            let first_step = 6.0 * target / (x.len() as f64).sqrt();
            let search = Search::new::<T>(Measure::Error, target.min(2.0), first_step, x.shape());
            let found = search.run(&mut rounder, &|rounded| {
                Ok(expand(rounded, Tubes::of(transform))?.relative_distance(x)?)
            })?;
            let rank = x.shape()[0].min(x.shape()[1]);
            found.map_err(|least| DecompError::ErrorNotReached { target, least, rank })
        }
        Goal::Ratio { ratio, input_bytes, file_bytes } => {
            check_parameter("ratio", ratio, ratio >= 1.0 && ratio.is_finite(), "at least 1")?;
            let (allowed, headers) = ((input_bytes as f64 / ratio) as u64, file_bytes(&zeros));
            let too_few = DecompError::TooFewBytes { ratio, allowed, least: headers.max(allowed) };
            let rounder = rounder(x, transform)?;
            if allowed <= headers {
                return Err(too_few);
            }
            let Some(mut rounder) = rounder else { return Ok(zeros) };
            let room = (allowed - headers) as f64;
            let search = Search::new::<T>(Measure::Bytes, room, 0.05 / room.sqrt(), x.shape());
            let found = search
                .run(&mut rounder, &|rounded| Ok(file_bytes(rounded) as f64 - headers as f64))?;
            found.ok().filter(|rounded| !rounded.slices.is_empty()).ok_or(too_few)
        }
    }
}

/// `None` for a tensor of zeros.
fn rounder<'a, T: Scalar>(
    x: TensorRef<'_, T>,
    transform: &'a Transform<T>,
) -> Result<Option<Rounder<'a, T>>, DecompError> {
    let spectrum = input('X', x, transform)?;
    let is_zero = spectrum.packed().iter().all(|&entry| entry == T::ZERO);
    (!is_zero).then(|| Rounder::new(&spectrum, transform)).transpose()
}

/// What must not exceed the target.
#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Error,
    Bytes,
}

/// It moves along **levels**, on which the measure rises: the step's exponent for the error, and its negative for
/// the bytes.
struct Search {
    measure: Measure,
    target: f64,
    level: i64,
    /// Those that no measurement has ruled out.
    levels: RangeInclusive<i64>,
    /// An error that further bytes cannot lower.
    round_off: f64,
}

impl Search {
    fn new<T: Scalar>(measure: Measure, target: f64, first_step: f64, shape: Shape) -> Self {
        let sign = if measure == Measure::Error { 1.0 } else { -1.0 };
        let level = |step: f64| (sign * step.log2() * EXPONENTS_PER_OCTAVE) as i64;
        let [a, b] = [T::PRECISION / FINEST_STEPS_IN_EPSILON, COARSEST_STEP].map(level);
        let (levels, round_off) = (a.min(b)..=a.max(b), default_rank_cutoff::<T>(shape));
        Self { measure, target, level: level(first_step), levels, round_off }
    }

    fn exponent(&self) -> i64 {
        if self.measure == Measure::Error { self.level } else { -self.level }
    }

    /// Forecasts are cheap, but miss round-off, a transform without gains, and the coder's skill. So the result is
    /// measured, and the aim is corrected until the target is met without much to spare. Failing that, this gives the
    /// least that was measured.
    fn run<T: Scalar>(
        mut self,
        rounder: &mut Rounder<'_, T>,
        measure: &dyn Fn(&RoundedTsvd) -> Result<f64, DecompError>,
    ) -> Result<Result<RoundedTsvd, f64>, DecompError> {
        let spare = if self.measure == Measure::Error { 0.008 } else { 0.02 };
        let mut aim = self.target * (1.0 - spare / 2.0);
        self.approach(aim, ROUGHLY, &mut |exponent| rounder.forecast(exponent))?;
        rounder.choose_cosines()?;

        let (mut best, mut least) = (None, f64::INFINITY);
        for attempt in 0.. {
            let (lowest, highest) = self.levels.clone().into_inner();
            let is_bracketed = best.is_some() && least.is_finite();
            let forecast = if is_bracketed && attempt >= MOST_REFINEMENTS[0] {
                self.level = lowest.midpoint(highest);
                rounder.forecast(self.exponent())?
            } else {
                self.approach(aim, spare / 4.0, &mut |exponent| rounder.forecast(exponent))?
            };
            let rounded = rounder.round();
            let measured = measure(&rounded)?;
            if measured <= self.target {
                best = Some(rounded);
                let is_close = measured >= (1.0 - spare * f64::from(1 + attempt)) * self.target;
                if is_close || forecast.relative_error <= self.round_off || self.level == highest {
                    break;
                }
                self.levels = self.level + 1..=highest;
            } else {
                least = least.min(measured);
                if self.level == lowest {
                    break;
                }
                // Until the target is met, ever more levels are ruled out. So the search ends where forecasts are of no use.
                let ruled_out = if best.is_some() { 1 } else { 4_i64.pow(attempt) };
                self.levels = lowest..=(self.level - ruled_out).max(lowest);
            }
            if best.is_some() && attempt >= MOST_REFINEMENTS[1] {
                break;
            }
            let correction = self.foretold(forecast) / measured;
            if correction.is_normal() {
                aim = self.target * (1.0 - spare / 2.0) * correction;
            }
        }
        Ok(best.ok_or(least))
    }

    fn foretold(&self, forecast: Forecast) -> f64 {
        if self.measure == Measure::Error { forecast.relative_error } else { forecast.bytes }
    }

    /// The logarithm of the forecast over the aim. Bytes are also in excess once they would code round-off.
    fn excess(&self, forecast: Forecast, aim: f64) -> f64 {
        let mut ratio = self.foretold(forecast) / aim;
        if self.measure == Measure::Bytes {
            ratio = ratio.max(self.round_off / 2.0 / forecast.relative_error);
        }
        ratio.clamp(1e-30, 1e30).ln()
    }

    /// Moves by the secant method to a level whose forecast is `within` a share of the aim, or else to the highest
    /// that it finds beneath the aim. Its last forecast is of that level.
    fn approach(
        &mut self,
        aim: f64,
        within: f64,
        forecast: &mut dyn FnMut(i64) -> Result<Forecast, DecompError>,
    ) -> Result<Forecast, DecompError> {
        let (mut low, mut high) = self.levels.clone().into_inner();
        // Small steps need more SVDs, so the first moves are short.
        let (mut longest_move, mut excess_per_octave) = (2.0, 0.5);
        let (mut last, mut beneath) = (None::<(i64, f64)>, None);
        let mut level = self.level.clamp(low, high);
        let mut count = 0;
        loop {
            (self.level, count) = (level, count + 1);
            let found = forecast(self.exponent())?;
            let excess = self.excess(found, aim);
            if excess < 0.0 {
                (low, beneath) = (level + 1, Some(level));
            } else {
                high = level - 1;
            }
            if excess.abs() <= within {
                return Ok(found);
            }
            if low > high || count == MOST_FORECASTS {
                self.level = beneath.unwrap_or(level);
                return if self.level == level { Ok(found) } else { forecast(self.exponent()) };
            }
            if let Some((before, earlier)) = last {
                let slope = (excess - earlier) / (level - before) as f64 * EXPONENTS_PER_OCTAVE;
                excess_per_octave = slope.max(excess_per_octave / 4.0);
            }
            last = Some((level, excess));
            let octaves = (-excess / excess_per_octave).clamp(-longest_move, longest_move);
            longest_move *= 2.0;
            level += (octaves * EXPONENTS_PER_OCTAVE) as i64;
            if !(low..=high).contains(&level) {
                level = low.midpoint(high);
            }
        }
    }
}
