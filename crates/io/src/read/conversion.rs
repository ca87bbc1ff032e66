//! Converts a file's numbers to the scalar type that was asked for.

use tubal_tensor_core::{Real, Scalar};

use crate::array::Parts;
use crate::error::{FileErrorKind, Outcome};

/// The conversion of one array. It refuses an array that overflows or underflows `f32`.
#[derive(Default)]
pub(super) struct Conversion {
    largest: f64,
    is_inexact: bool,
}

impl Conversion {
    /// Rounds `numbers` into the given parts of `entries`.
    pub(super) fn store<T: Scalar>(
        &mut self,
        numbers: &[f64],
        parts: Parts,
        entries: &mut [T],
    ) -> Outcome<()> {
        if T::PRECISION > f64::EPSILON {
            let overflows = |x: &&f64| x.is_finite() && T::Real::of(**x).as_f64().is_infinite();
            if let Some(&value) = numbers.iter().find(overflows) {
                return Err(FileErrorKind::Overflow { value });
            }
            self.largest = numbers.iter().fold(self.largest, |largest, x| largest.max(x.abs()));
            self.is_inexact |=
                numbers.iter().any(|&x| x.is_finite() && T::Real::of(x).as_f64() != x);
        }
        let reals: &mut [T::Real] = bytemuck::cast_slice_mut(entries);
        let round = |(real, &number): (&mut T::Real, &f64)| *real = T::Real::of(number);
        match (parts, T::IS_COMPLEX) {
            (Parts::Real, false) | (Parts::Interleaved, true) => {
                reals.iter_mut().zip(numbers).for_each(round);
            }
            (Parts::Real, true) => reals.iter_mut().step_by(2).zip(numbers).for_each(round),
            (Parts::Imaginary, true) => {
                reals.iter_mut().skip(1).step_by(2).zip(numbers).for_each(round);
            }
            (_, false) => return Err(FileErrorKind::ComplexData),
        }
        Ok(())
    }

    /// Fails if rounding lost digits and even the largest entry is below the range of `f32`.
    /// Small entries beside large ones may underflow.
    pub(super) fn finish(self) -> Outcome<()> {
        if self.is_inexact && self.largest < f32::MIN_POSITIVE.into() {
            return Err(FileErrorKind::Underflow { value: self.largest });
        }
        Ok(())
    }
}
