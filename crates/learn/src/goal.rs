//! What a transform is learned for, and how well a given one serves it.

use tubal_cur::{Cur, CurOptions};
use tubal_decomp::{CompressOptions, SvdOptions, allocate, singular_values};
use tubal_tensor_core::{Scalar, TensorRef};
use tubal_transform::Transform;

use crate::LearnError;
use crate::own_loss::{self, Loss};
use crate::residual::Approximation;

#[derive(Clone, Copy)]
pub(crate) enum Goal<'a, T: Scalar> {
    Rank(usize),
    Compression(CompressOptions),
    Cur(&'a CurOptions<T>),
    Own(&'a Loss<'a, T>),
}

/// How a transform does, measured as a user would, and the ranks or indices chosen under it.
#[derive(Clone)]
pub(crate) struct Verdict<T: Scalar> {
    /// The numbers stored, where the error is given. Otherwise 0.
    pub(crate) size: usize,
    /// The mean of the squared relative errors, or a loss of the user's.
    pub(crate) value: f64,
    pub(crate) approximations: Vec<Approximation>,
    pub(crate) curs: Vec<Cur<T>>,
}

impl<T: Scalar> Verdict<T> {
    pub(crate) fn beats(&self, other: &Self) -> bool {
        (self.size, self.value) < (other.size, other.value)
    }
}

impl<T: Scalar> Goal<'_, T> {
    /// The loss as it is reported.
    pub(crate) fn loss(self, value: f64) -> f64 {
        if let Self::Own(_) = self { value } else { value.sqrt() }
    }

    /// After how many steps the ranks or indices are chosen again.
    pub(crate) fn revision_period(self) -> Option<usize> {
        match self {
            Self::Compression(_) => Some(5),
            Self::Cur(_) => Some(15),
            Self::Rank(_) | Self::Own(_) => None,
        }
    }

    pub(crate) fn assess(
        self,
        tensors: &[TensorRef<'_, T>],
        transform: &Transform<T>,
    ) -> Result<Verdict<T>, LearnError> {
        let mut verdict =
            Verdict { size: 0, value: 0.0, approximations: Vec::new(), curs: Vec::new() };
        match self {
            Self::Own(loss) => {
                verdict.value =
                    own_loss::evaluate(loss, &own_loss::spectra(tensors, transform)?)?.0;
                return Ok(verdict);
            }
            Self::Cur(options) => verdict.curs = options.compute(tensors, transform)?,
            Self::Rank(_) | Self::Compression(_) => {}
        }
        for (at, &x) in tensors.iter().enumerate() {
            let (size, error, approximation) = match self {
                Self::Rank(rank) => {
                    let ranks = vec![rank; transform.slices().len()];
                    (0, truncation_error(x, rank, transform)?, Approximation::Ranks(ranks))
                }
                Self::Compression(options) => {
                    let plan = allocate(x, &[options], transform)?.remove(0);
                    let size =
                        if options.given_max_error().is_some() { plan.stored_numbers() } else { 0 };
                    (size, plan.relative_error(), Approximation::Ranks(plan.multi_rank().into()))
                }
                _ => {
                    let cur = &verdict.curs[at];
                    let size = if self.seeks_size() { cur.stored_numbers() } else { 0 };
                    let (lateral, horizontal) = (cur.lateral().into(), cur.horizontal().into());
                    (size, cur.relative_error(x)?, Approximation::Cur { lateral, horizontal })
                }
            };
            verdict.size += size;
            verdict.value += error * error / tensors.len() as f64;
            verdict.approximations.push(approximation);
        }
        Ok(verdict)
    }

    /// As [`assess`](Self::assess), for a transform that was fitted to the choices of `fitted`.
    pub(crate) fn conclude(
        self,
        tensors: &[TensorRef<'_, T>],
        transform: &Transform<T>,
        fitted: &Verdict<T>,
    ) -> Result<Verdict<T>, LearnError> {
        let afresh = self.assess(tensors, transform)?;
        let Self::Cur(options) = self else { return Ok(afresh) };
        let mut kept =
            Goal::Cur(&options.with_slices_of(&fitted.curs)).assess(tensors, transform)?;
        kept.size = fitted.size;
        let mut errors = kept.curs.iter().zip(tensors).map(|(cur, x)| cur.relative_error(x));
        // The mean error has fallen, but that of one tensor may have risen past the limit.
        let is_allowed = options
            .given_max_error()
            .is_none_or(|limit| errors.all(|error| error.is_ok_and(|error| error <= limit)));
        Ok(if is_allowed && kept.beats(&afresh) { kept } else { afresh })
    }

    fn seeks_size(self) -> bool {
        matches!(self, Self::Cur(options) if options.given_max_error().is_some())
    }
}

fn truncation_error<T: Scalar>(
    x: TensorRef<'_, T>,
    rank: usize,
    transform: &Transform<T>,
) -> Result<f64, LearnError> {
    let is_in_range = (1..=x.shape()[0].min(x.shape()[1])).contains(&rank);
    if is_in_range && let Some(error) = singular_values(x, transform)?.best_error(rank) {
        return Ok(error);
    }
    Ok(SvdOptions::new().rank(rank).compute(x, transform)?.reconstruct()?.relative_distance(x)?)
}
