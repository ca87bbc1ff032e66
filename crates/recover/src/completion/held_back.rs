//! Trials of the members on known entries that are hidden from them.

use std::ops::ControlFlow;

use tubal_dense::Mat;
use tubal_tensor_core::{Axis, Real, Scalar, Tensor, TensorRef};
use tubal_transform::Stop;

use super::member::{KNEES, Member, Setup};
use super::{CompleteOptions, blend, index_at};
use crate::gaps::gap;
use crate::solver::Solver;
use crate::{Gaps, RecoverError};

/// The share of the known entries that is held back, and the most that are.
const HELD_SHARE: f64 = 0.1;
const MOST_HELD: f64 = 30_000.0;
/// With fewer held back than this, they could not tell methods apart.
const FEWEST_HELD: usize = 8;
/// A trial ends once its error has changed by less than this share in so many steps.
const LEVEL_SHARE: f64 = 2e-3;
const LEVEL_STEPS: usize = 8;
/// Another knee is better only if it leaves less than this share of the squared error.
const BETTER: f64 = 0.98;

/// Root mean squares over the entries held back, in the data's units.
#[derive(Debug, Clone, Copy)]
pub(super) struct Estimate {
    /// Of the errors.
    pub(super) error: f64,
    /// Of the entries themselves.
    pub(super) size: f64,
}

pub(super) struct HeldBack<'a, T: Scalar> {
    settings: &'a CompleteOptions,
    x: TensorRef<'a, T>,
    indices: Vec<[usize; 3]>,
    /// The entries there, times `unit`.
    entries: Vec<T>,
    /// A power of two that keeps their squares in range.
    unit: T::Real,
}

struct Trial<T> {
    member: Member,
    /// At the entries held back, times their unit.
    errors: Vec<T>,
    squared_error: f64,
}

impl<'a, T: Scalar> HeldBack<'a, T> {
    /// `None` if too few entries are known. `copy` is `x` in contiguous memory.
    pub(super) fn of(
        settings: &'a CompleteOptions,
        x: TensorRef<'a, T>,
        copy: &Tensor<T>,
        gaps: &Gaps,
    ) -> Option<Self> {
        let (all, share) = (copy.as_slice(), HELD_SHARE.min(MOST_HELD / gaps.known() as f64));
        let places = gaps.hold_back(all, share, settings.seed);
        if !(FEWEST_HELD..gaps.known()).contains(&places.len()) {
            return None;
        }
        let largest = places.iter().map(|&at| all[at].modulus().as_f64()).fold(0.0, f64::max);
        let unit = T::Real::of(largest).normalizer();
        let indices = places.iter().map(|&at| index_at(at, x.shape())).collect();
        let entries = places.iter().map(|&at| all[at].scaled(unit)).collect();
        Some(Self { settings, x, indices, entries, unit })
    }

    /// The members of the blend that predicts the entries best, with their weights.
    pub(super) fn choose_members(&self) -> Result<(Vec<Member>, Estimate), RecoverError> {
        let trials = self.try_all()?;
        let overlaps = Mat::from_fn(trials.len(), trials.len(), |i, j| {
            overlap(&trials[i].errors, &trials[j].errors)
        });
        let (weights, squared_error) = blend::weights(&overlaps);

        let mut members = Vec::new();
        for (Trial { mut member, .. }, weight) in trials.into_iter().zip(weights) {
            if weight > 0.0 {
                member.weight = weight;
                members.push(member);
            }
        }
        let root_mean = |sum: f64| (sum / self.entries.len() as f64).sqrt() / self.unit.as_f64();
        let size = root_mean(overlap(&self.entries, &self.entries));
        Ok((members, Estimate { error: root_mean(squared_error), size }))
    }

    /// The knee is chosen with the tubes as they are, and then serves the DFT and the other orientations.
    fn try_all(&self) -> Result<Vec<Trial<T>>, RecoverError> {
        let shape = self.x.shape();
        let mut trials = vec![self.try_out(Member::first(shape))?];
        let middle = trials[0].member.knee;
        let mut knee = self.descend(&Vec::from_iter((0..middle).rev()), &mut trials)?;
        if knee == middle {
            knee = self.descend(&Vec::from_iter(middle + 1..KNEES.len()), &mut trials)?;
        }

        let [given, others @ ..] = Axis::ORIENTATIONS;
        if shape[2] > 2 {
            trials.push(self.try_out(Member::new(shape, given, knee).under_the_dft())?);
        }
        for orientation in others {
            trials.push(self.try_out(Member::new(shape, orientation, knee))?);
        }
        Ok(trials)
    }

    /// Tries these knees in turn while the error falls below that of the first trial. Returns the best knee.
    fn descend(&self, knees: &[usize], trials: &mut Vec<Trial<T>>) -> Result<usize, RecoverError> {
        let (mut best_knee, mut least) = (trials[0].member.knee, trials[0].squared_error);
        for &knee in knees {
            let trial = self.try_out(Member::new(self.x.shape(), Axis::ORIENTATIONS[0], knee))?;
            let squared_error = trial.squared_error;
            trials.push(trial);
            if squared_error >= BETTER * least {
                break;
            }
            (best_knee, least) = (knee, squared_error);
        }
        Ok(best_knee)
    }

    /// Runs a member without the entries held back, until its error on them has settled.
    fn try_out(&self, mut member: Member) -> Result<Trial<T>, RecoverError> {
        let Setup { options, mut turned, transform } = member.setup(self.settings, self.x)?;
        for &index in &self.indices {
            turned[member.turned(index)] = gap();
        }
        let mut solver = Solver::new(&options, turned, &transform)?;
        let mut error_by_step = Vec::new();
        let stop = solver.run(&mut |solver| {
            let errors = self.errors(&member, solver);
            error_by_step.push(overlap(&errors, &errors).sqrt());
            let misfit = solver.history[error_by_step.len() - 1].misfit;
            if self.has_settled(&error_by_step, misfit) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?;
        let errors = self.errors(&member, &solver);
        member.stop = if stop == Stop::Observer { Stop::Converged } else { stop };
        member.history = solver.history;
        Ok(Trial { member, squared_error: overlap(&errors, &errors), errors })
    }

    fn errors(&self, member: &Member, solver: &Solver<'_, T>) -> Vec<T> {
        let predictions = self.indices.iter().map(|&index| solver.entry(member.turned(index)));
        predictions
            .zip(&self.entries)
            .map(|(guess, &entry)| guess.scaled(self.unit) - entry)
            .collect()
    }

    fn has_settled(&self, error_by_step: &[f64], misfit: f64) -> bool {
        let Some(first) = error_by_step.len().checked_sub(LEVEL_STEPS + 1) else { return false };
        let latest = error_by_step[error_by_step.len() - 1];
        let is_level =
            error_by_step[first..].iter().all(|it| (it - latest).abs() <= LEVEL_SHARE * latest);
        // The error also stands still while the threshold is above all but the first values.
        let is_fitted = misfit * overlap(&self.entries, &self.entries).sqrt() <= 0.1 * latest;
        is_level && is_fitted
    }
}

/// The real part of the inner product.
fn overlap<T: Scalar>(a: &[T], b: &[T]) -> f64 {
    a.iter().zip(b).map(|(a, &b)| (a.conj() * b).re().as_f64()).sum()
}
