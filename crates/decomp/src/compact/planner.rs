//! The prices and singular values of a spectrum's slices. Values are found only where a slice may be
//! worth keeping.

use tubal_dense::{Vectors, svd};
use tubal_tensor_core::{Real, Scalar, Shape};
use tubal_transform::{SliceKind, Spectrum, Transform, slicewise};

use super::knapsack::{self, Offer};
use super::{Allocation, Prices};
use crate::DecompError;

/// Up to this tube length, a transform without gains has the columns of its inverse measured.
const MEASURED_UP_TO: usize = 2048;

pub(super) struct Planner<'a, T: Scalar> {
    pub(super) x: &'a Spectrum<T>,
    pub(super) prices: Prices,
    /// Until a slice's values are known, its offer is that of a slice of rank 1, which is the best
    /// that it could make. Errors are shares of the squared norm.
    offers: Vec<Offer>,
    is_known: Vec<bool>,
}

impl<'a, T: Scalar> Planner<'a, T> {
    /// `x` has the singular values of a tensor of this shape, or the leading ones.
    pub(super) fn new(x: &'a Spectrum<T>, shape @ [n1, n2, _]: Shape) -> Result<Self, DecompError> {
        let transform = x.transform();
        let (prices, unit) = (Prices::new(shape, transform), x.scale()?.normalizer());
        let norms = slicewise!("norms", [x], |k, [a]| {
            Ok::<_, DecompError>(tubal_dense::norm(a).as_f64() * unit / transform.relative_gain(k))
        })?;
        let energies: Vec<f64> =
            norms.iter().zip(importances(transform)).map(|(norm, it)| it * norm * norm).collect();
        let whole = energies.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let offer = |(&kind, energy): (&SliceKind, f64)| Offer {
            opening: prices.opening(kind),
            per_value: prices.of_entry(kind) * (n1 + n2),
            whole: prices.of_entry(kind) * n1 * n2,
            full: n1.min(n2),
            tails: vec![energy / whole],
        };
        let offers: Vec<_> = transform.slices().iter().zip(energies).map(offer).collect();
        // A row or a column has one value, its norm.
        Ok(Self { x, prices, is_known: vec![n1.min(n2) <= 1; offers.len()], offers })
    }

    /// The ranks for at most `budget` numbers, or for a relative error of `allowed`.
    pub(super) fn plan(&mut self, budget: usize, allowed: f64) -> Result<Allocation, DecompError> {
        loop {
            let ranks = knapsack::ranks(&self.offers, budget, allowed * allowed);
            let mut unknown: Vec<_> = (0..ranks.len()).filter(|&k| !self.is_known[k]).collect();
            let chosen = unknown.iter().filter(|&&k| ranks[k] > 0).count();
            if chosen == 0 {
                let error: f64 = self.offers.iter().zip(&ranks).map(|(it, &r)| it.tail(r)).sum();
                return Ok(Allocation {
                    stored_numbers: self.prices.total(self.x.transform(), &ranks),
                    relative_error: error.sqrt(),
                    energies: self.offers.iter().map(|offer| offer.tail(0)).collect(),
                    multi_rank: ranks,
                });
            }
            // Some of the next largest are taken along, so that there are few rounds.
            let size = |k: usize| (ranks[k] > 0, self.offers[k].tail(0).to_bits());
            unknown.sort_by_key(|&k| std::cmp::Reverse(size(k)));
            unknown.truncate(chosen.max((ranks.len() - unknown.len()) / 4));
            self.find_values(&unknown)?;
        }
    }

    fn find_values(&mut self, slices: &[usize]) -> Result<(), DecompError> {
        let mut is_wanted = vec![false; self.offers.len()];
        slices.iter().for_each(|&k| is_wanted[k] = true);
        let values = slicewise!("singular values", [self.x], |k, [a]| {
            let found = is_wanted[k].then(|| svd(a, Vectors::None)).transpose();
            Ok::<_, DecompError>(
                found.map_err(DecompError::in_slice(k))?.map(|it| it.into_values()),
            )
        })?;
        for (k, values) in values.iter().enumerate().filter_map(|(k, it)| Some((k, it.as_ref()?))) {
            let unit = values[0].normalizer();
            let add = |sum: &mut f64, &value: &T::Real| {
                *sum += (value * unit).as_f64().powi(2);
                Some(*sum)
            };
            let sums: Vec<f64> = values.iter().rev().scan(0.0, add).collect();
            let share = self.offers[k].tail(0) / sums[sums.len() - 1].max(f64::MIN_POSITIVE);
            self.offers[k].tails = sums.iter().rev().map(|sum| sum * share).collect();
            self.is_known[k] = true;
        }
        Ok(())
    }
}

/// What the squared norm of each equalised slice adds to the tensor's, up to a common factor. It is exact
/// only if the transform has gains.
pub(crate) fn importances<T: Scalar>(transform: &Transform<T>) -> Vec<f64> {
    let (n, slices) = (transform.tube_len(), transform.slices());
    let all: Vec<_> = (0..slices.len()).collect();
    let is_measured = transform.slice_gains().is_none() && n <= MEASURED_UP_TO;
    let Some(inverse) = is_measured.then(|| transform.rows(&all).ok()?.inverse).flatten() else {
        return slices.iter().map(|kind| kind.weight() as f64).collect();
    };
    let (whole, mut next) = (tubal_dense::norm(&inverse), 0);
    let mean_square = |kind: &SliceKind| {
        let columns = inverse.subcols(next, kind.weight());
        next += kind.weight();
        (tubal_dense::norm(columns) / whole).as_f64().powi(2) / kind.weight() as f64
    };
    slices.iter().map(mean_square).collect()
}
