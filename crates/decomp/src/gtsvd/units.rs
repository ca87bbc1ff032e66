//! Gives the units of X and Y back to the factors of balanced slices.
//!
//! By default they go into Z, so that `c² + s² = 1`. In a balanced result, X's go into C and Y's into S.

use tubal_dense::{scale_columns, zeros};
use tubal_tensor_core::{Real, Scalar};
use tubal_transform::{Slice, Spectrum, TransformError};

use super::slice::{Column, Shared};
use crate::common::cutoff::Cutoff;
use crate::common::generalized::Widths;

pub(super) struct Units {
    /// What the balanced slices of X and of Y must be multiplied by.
    scales: [f64; 2],
    is_balanced: bool,
}

/// C, S and Z in their units.
pub(super) struct InUnits<T: Scalar> {
    /// The diagonal of each slice of C.
    pub(super) cosines: Vec<Vec<T::Real>>,
    pub(super) s: Spectrum<T>,
    pub(super) z: Spectrum<T>,
    /// See [`Gtsvd::values`](crate::Gtsvd::values).
    pub(super) values: Vec<Vec<[T::Real; 2]>>,
}

impl Units {
    /// A result is balanced on request, or where `c² + s² = 1` would cost too many digits.
    pub(super) fn choose<T: Scalar>(
        slices: &[Shared<T::Real>],
        cutoffs: [Cutoff; 2],
        asks_balance: bool,
    ) -> Self {
        let scales = cutoffs.map(|cutoff| 1.0 / cutoff.unit);
        Self { scales, is_balanced: asks_balance || !unit_circle_is_safe::<T>(slices, scales) }
    }

    /// See [`Gtsvd::weights`](crate::Gtsvd::weights).
    pub(super) fn weights(&self) -> [f64; 2] {
        if self.is_balanced { self.scales } else { [1.0; 2] }
    }

    /// What a column of Z is multiplied by.
    fn stretch(&self, column: &Column) -> f64 {
        let [c, s] = column.values;
        if self.is_balanced { 1.0 } else { (c * self.scales[0]).hypot(s * self.scales[1]) }
    }

    fn cosine_and_sine<R: Real>(&self, column: &Column) -> [R; 2] {
        [0, 1].map(|i| R::of(column.values[i] * (self.scales[i] / self.stretch(column))))
    }

    /// Fills the blank spectra `s` and `z`.
    pub(super) fn apply<T: Scalar>(
        &self,
        slices: Vec<Shared<T::Real>>,
        widths: Widths,
        mut s: Spectrum<T>,
        mut z: Spectrum<T>,
    ) -> Result<InUnits<T>, TransformError> {
        let n = z.shape()[1];
        let longest = column_maxima(&slices, |column| self.stretch(column) * column.length);
        let (into_s, into_z) = (s.writer(), z.writer());
        let (mut cosines, mut values) = (Vec::new(), Vec::new());
        for (k, Shared { z: mut shared, columns, shift, ranks }) in slices.into_iter().enumerate() {
            // A column in the common null space may have any length. It is given that of the same
            // column in the other slices, or the smaller would be lost in the round-off of their tubes.
            let factor = |j: usize| match columns.get(j) {
                Some(column) => T::Real::of(self.stretch(column)),
                None => T::Real::of(longest.get(j).copied().unwrap_or(1.0)),
            };
            let factors: Vec<_> = (0..n).map(factor).collect();
            match &mut shared {
                Slice::Real(z) => scale_columns(z, &factors),
                Slice::Complex(z) => scale_columns(z, &factors),
            }
            into_z.write(k, shared)?;

            let mut pairs: Vec<[T::Real; 2]> =
                columns.iter().map(|it| self.cosine_and_sine(it)).collect();
            let mut sines = zeros::<T::Real>(widths.v, n);
            for (j, &[_, sine]) in pairs.iter().enumerate().skip(shift) {
                sines[(j - shift, j)] = sine;
            }
            into_s.write(k, sines)?;
            cosines.push(pairs.iter().take(ranks[0]).map(|&[cosine, _]| cosine).collect());
            pairs.resize(n, [T::Real::ZERO; 2]);
            values.push(pairs);
        }
        drop((into_s, into_z));
        Ok(InUnits { cosines, s, z, values })
    }
}

/// For each column, the largest `size` over the slices.
fn column_maxima<R>(slices: &[Shared<R>], size: impl Fn(&Column) -> f64) -> Vec<f64> {
    let width = slices.iter().map(|slice| slice.columns.len()).max().unwrap_or(0);
    let largest =
        |j| slices.iter().filter_map(|slice| slice.columns.get(j)).map(&size).fold(0.0, f64::max);
    (0..width).map(largest).collect()
}

/// Whether `c² + s² = 1` costs at most a quarter of the digits.
///
/// A tube mixes one entry from every slice, and keeps each only to the precision of the largest. If
/// X and Y are far apart in size, a column of Z can have X's size in one slice and Y's in another,
/// and the smaller is lost in round-off.
fn unit_circle_is_safe<T: Scalar>(slices: &[Shared<T::Real>], scales: [f64; 2]) -> bool {
    let stretch = |[c, s]: [f64; 2]| (c * scales[0]).hypot(s * scales[1]);
    let longest = column_maxima(slices, |column| stretch(column.values) * column.length);
    let smallest = <T::Real as num_traits::Float>::min_positive_value().as_f64() / T::PRECISION;
    let is_in_range = (smallest..1.0 / smallest).contains(&(scales[0] / scales[1]));
    is_in_range
        && (0..2).all(|i| {
            let largest = column_maxima(slices, |column| column.values[i] / stretch(column.values));
            largest
                .iter()
                .zip(&longest)
                .all(|(value, length)| value * length <= T::PRECISION.powf(-0.25))
        })
}
