//! All the weighed slices of a tensor, which can be rounded at any step.

use bytemuck::cast_slice;
use tubal_dense::{MatRef, column, parallel_map, to_owned};
use tubal_tensor_core::{Axis, Real, Scalar, Shape, Tensor};
use tubal_transform::{Spectrum, Transform, TransformError, slicewise};

use super::candidate::{Candidate, Plan};
use super::cost::Cost;
use super::{EXPONENTS_PER_OCTAVE, RoundedTsvd, root_of_step};
use crate::DecompError;
use crate::compact::importances;

/// The DCT along an axis is tried on so many slices, or on as many as have `SAMPLED_ENTRIES`.
const SAMPLED_SLICES: usize = 6;
const SAMPLED_ENTRIES: usize = 1 << 15;
/// The share of the bits that the DCT must save there, so that chance does not choose it.
const LEAST_SAVING: f64 = 0.01;
/// A thread takes slices with about so many entries at a time.
const ENTRIES_PER_JOB: usize = 1 << 14;

/// The slices are weighed to a joint norm of 1, so steps and errors are relative to the tensor's norm.
pub(super) struct Rounder<'a, T: Scalar> {
    transform: &'a Transform<T>,
    shape: Shape,
    in_cosines: [bool; 3],
    candidates: Vec<Candidate>,
    /// One for each candidate, at the exponent of the last forecast.
    plans: Vec<Plan>,
    exponent: i64,
}

/// What rounding at one step would give.
#[derive(Debug, Clone, Copy)]
pub(super) struct Forecast {
    pub(super) relative_error: f64,
    pub(super) bytes: f64,
}

impl<'a, T: Scalar> Rounder<'a, T> {
    /// For the spectrum of a tensor that is not zero.
    pub(super) fn new(x: &Spectrum<T>, transform: &'a Transform<T>) -> Result<Self, DecompError> {
        let units = octaves_of_units(x)?;
        let columns = (!transform.is_standard()).then(|| inverse_columns(transform)).transpose()?;
        let candidates = slicewise!("packing", [x], |k, [a]| {
            // A stored column has the length 1, so the slice takes over its length.
            let (length, direction) = match &columns {
                Some(columns) => (columns[k].0, Some(columns[k].1.clone())),
                None => (1.0, None),
            };
            let exponent = ((units[k] + length.log2()) * EXPONENTS_PER_OCTAVE).round() as i64;
            let entries = in_planes(a, length.sqrt() / root_of_step(exponent))?;
            Ok::<_, DecompError>(Candidate::new(k, exponent, entries, direction))
        })?;
        Ok(Self {
            transform,
            shape: x.shape(),
            in_cosines: [false; 3],
            candidates,
            plans: Vec::new(),
            exponent: 0,
        })
    }

    pub(super) fn forecast(&mut self, exponent: i64) -> Result<Forecast, DecompError> {
        let cost = self.plan(exponent)?;
        let relative_error = cost.error.sqrt() / scale_of(exponent);
        Ok(Forecast { relative_error, bytes: cost.bits / 8.0 })
    }

    /// Rounds at the step of the last forecast.
    pub(super) fn round(&self) -> RoundedTsvd {
        let scale = scale_of(self.exponent);
        let slices = parallel_map(&self.candidates, self.grain(), &|k, candidate| {
            candidate.round(&self.plans[k], self.exponent, scale)
        });
        let slices = slices.into_iter().flatten().collect();
        RoundedTsvd { shape: self.shape, in_cosines: self.in_cosines, slices }
    }

    /// Takes the DCT along each axis on which it lowers the cost of a sample of the slices that the last forecast uses.
    pub(super) fn choose_cosines(&mut self) -> Result<(), DecompError> {
        let (plans, exponent) = (std::mem::take(&mut self.plans), self.exponent);
        let used: Vec<_> = (0..plans.len()).filter(|&k| plans[k].keeps_anything()).collect();
        let wanted = SAMPLED_SLICES.max(SAMPLED_ENTRIES / (self.shape[0] * self.shape[1]));
        let sampled = used.iter().step_by(used.len().div_ceil(wanted).max(1));
        let mut sample = self.with(sampled.clone().map(|&k| self.candidates[k].clone()).collect());
        let mut least: Cost = sampled.map(|&k| plans[k].cost).sum();
        for axis in [Axis::Horizontal, Axis::Lateral, Axis::Frontal] {
            let has_vectors = axis != Axis::Frontal || !self.transform.is_standard();
            if !has_vectors || self.shape[axis.index()] == 1 {
                continue;
            }
            let mut turned = self.with(sample.candidates.clone());
            turned.each(&|it| it.turn_to_cosines(axis))?;
            let cost = turned.plan(exponent)?;
            if cost.total() < (Cost { bits: (1.0 - LEAST_SAVING) * least.bits, ..least }).total() {
                (sample, least) = (turned, cost);
                self.each(&|it| it.turn_to_cosines(axis))?;
                self.in_cosines[axis.index()] = true;
            }
        }
        Ok(())
    }

    fn with(&self, candidates: Vec<Candidate>) -> Self {
        Self { candidates, plans: Vec::new(), ..*self }
    }

    fn plan(&mut self, exponent: i64) -> Result<Cost, DecompError> {
        let scale = scale_of(exponent);
        (self.plans, self.exponent) = (self.each(&|it| it.plan(scale))?, exponent);
        Ok(self.plans.iter().map(|plan| plan.cost).sum())
    }

    fn grain(&self) -> usize {
        ENTRIES_PER_JOB.div_ceil(self.shape[0] * self.shape[1])
    }

    fn each<O: Send>(
        &mut self,
        work: &(dyn Fn(&mut Candidate) -> Result<O, DecompError> + Sync),
    ) -> Result<Vec<O>, DecompError> {
        let (transform, grain) = (self.transform, self.grain());
        let found = parallel_map(&mut self.candidates, grain, &|_, candidate| {
            transform.check_cancelled()?;
            work(candidate)
        });
        found.into_iter().collect()
    }
}

/// The reciprocal of a step.
fn scale_of(exponent: i64) -> f64 {
    root_of_step(-exponent).powi(2)
}

/// For each slice, log₂ of the entry that would weigh as much as the whole tensor.
fn octaves_of_units<T: Scalar>(x: &Spectrum<T>) -> Result<Vec<f64>, DecompError> {
    let (transform, unit) = (x.transform(), x.scale()?.normalizer());
    let weight = |(k, importance): (usize, f64)| importance.sqrt() / transform.relative_gain(k);
    let weights: Vec<f64> = importances(transform).into_iter().enumerate().map(weight).collect();
    let weighed = |k: usize| x.slice(k).norm().as_f64() * unit * weights[k];
    let norm = (0..weights.len()).map(weighed).fold(0.0, f64::hypot);
    Ok(weights.iter().map(|weight| (norm / weight).log2() - unit.log2()).collect())
}

/// For each slice, the length and the direction of what takes it back: a column of M⁻¹, or two for a conjugate pair.
fn inverse_columns<T: Scalar>(
    transform: &Transform<T>,
) -> Result<Vec<(f64, Tensor<f64>)>, TransformError> {
    let n = transform.tube_len();
    let mut columns = Tensor::from_fn([n, n, 1], |i, j, _| if i == j { T::ONE } else { T::ZERO })?;
    let units = columns.clone();
    transform.tubes().inverse_batch(units.as_slice(), columns.as_mut_slice());
    let columns = to_owned(MatRef::from_row_major_slice(columns.as_slice(), n, n));
    let (mut next, mut found) = (0, Vec::new());
    for kind in transform.slices() {
        let own = columns.subcols(next, kind.weight());
        next += kind.weight();
        let length = tubal_dense::norm(own).as_f64();
        let direction = in_planes(own, length.sqrt().recip())?.into_vec();
        found.push((length, Tensor::from_column_major([n, direction.len() / n, 1], direction)?));
    }
    Ok(found)
}

/// A matrix times `root²`, with one frontal slice for its real parts and one for any imaginary ones.
fn in_planes<E: Scalar>(a: MatRef<'_, E>, root: f64) -> Result<Tensor<f64>, TransformError> {
    let ((m, n), parts) = (a.shape(), if E::IS_COMPLEX { 2 } else { 1 });
    let mut planes = Tensor::zeros([m, n, parts])?;
    for (at, target) in planes.as_mut_slice().chunks_mut(m).enumerate() {
        let numbers: &[E::Real] = cast_slice(column(a, at % n));
        for (to, entry) in target.iter_mut().zip(numbers.chunks_exact(parts)) {
            *to = entry[at / n].as_f64() * root * root;
        }
    }
    Ok(planes)
}
