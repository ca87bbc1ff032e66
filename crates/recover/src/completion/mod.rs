//! Completion that chooses its own settings, on entries that it holds back.

mod blend;
mod held_back;
mod member;

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use tubal_dense::precompiled;
use tubal_tensor_core::{AsView, Scalar, Tensor, TensorRef};
use tubal_transform::{Cancellation, Stop, TransformError};

use self::held_back::{Estimate, HeldBack};
pub use self::member::Member;
use crate::gaps::is_gap;
use crate::options::Observer;
use crate::solver::Solver;
use crate::spread::Spread;
use crate::{Gaps, RecoverError, RecoverWarning, Step};

/// An estimated error above this share of the data's standard deviation is hardly better than the mean's.
const POOR_PREDICTION: f64 = 0.9;

/// Fills the gaps of `x`, which are NaN, as well as tubal knows how, and estimates the error.
///
/// A tenth of the known entries is held back, and several methods predict them: the [`Log`](crate::Log) penalty with
/// several knees, under the DFT or under a [refitted](crate::RecoverOptions::refit) transform, and with each axis
/// in turn as the tubes. The best few are run again on all known entries, and their weighted mean is the
/// result. That costs about eight runs of the solver.
///
/// ```
/// use tubal_recover::{Tensor, complete, hide};
///
/// let x = Tensor::from_fn([20, 16, 12], |i, j, k| ((i + j + k) as f64 / 9.0).sin())?;
/// let completion = complete(&hide(&x, 0.4, 0)?)?;
/// assert!(completion.completed().relative_distance(&x)? < 1e-2);
/// assert!(completion.estimated_rmse() < Some(1e-2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If no entry is known, or one is infinite.
pub fn complete<T: Scalar>(x: impl AsView<T>) -> Result<Completion<T>, RecoverError> {
    CompleteOptions::new().compute(x)
}

/// The options of [`complete`].
#[derive(Clone, Default)]
#[must_use]
pub struct CompleteOptions {
    seed: u64,
    observer: Option<Arc<Observer>>,
    cancellation: Cancellation,
}

impl CompleteOptions {
    /// The seed 0, and no observer.
    pub fn new() -> Self {
        Self::default()
    }

    /// Decides which entries are held back.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Calls `observer` after each step of each run.
    pub fn observer(self, observer: impl Fn(&Step) + Send + Sync + 'static) -> Self {
        let observer = move |step: &Step| {
            observer(step);
            ControlFlow::Continue(())
        };
        Self { observer: Some(Arc::new(observer)), ..self }
    }

    /// Stops with an error once `cancellation` is set.
    pub fn cancellation(self, cancellation: &Cancellation) -> Self {
        Self { cancellation: cancellation.clone(), ..self }
    }

    /// See [`complete`].
    pub fn compute<T: Scalar>(&self, x: impl AsView<T>) -> Result<Completion<T>, RecoverError> {
        type Compute<T> =
            fn(&CompleteOptions, TensorRef<'_, T>) -> Result<Completion<T>, RecoverError>;
        precompiled!(choose_and_blend, for<T> Compute<T>)(self, x.as_view())
    }
}

impl fmt::Debug for CompleteOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CompleteOptions").field("seed", &self.seed).finish_non_exhaustive()
    }
}

/// The result of [`complete`].
#[derive(Debug, Clone)]
pub struct Completion<T> {
    completed: Tensor<T>,
    estimate: Option<Estimate>,
    members: Vec<Member>,
    warnings: Vec<RecoverWarning>,
}

impl<T> Completion<T> {
    /// The input with its gaps filled. The known entries are unchanged, bit for bit.
    pub fn completed(&self) -> &Tensor<T> {
        &self.completed
    }

    /// The same, to keep.
    pub fn into_completed(self) -> Tensor<T> {
        self.completed
    }

    /// The root mean square error on the entries held back, in the data's units. It estimates that in the
    /// gaps, as far as those lie as randomly. It is `None` without gaps, or with too few known entries.
    pub fn estimated_rmse(&self) -> Option<f64> {
        self.estimate.map(|estimate| estimate.error)
    }

    /// The same, relative to the root mean square of those entries.
    pub fn estimated_error(&self) -> Option<f64> {
        self.estimate.map(|Estimate { error, size }| if error > 0.0 { error / size } else { 0.0 })
    }

    /// The runs whose weighted mean fills the gaps.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// [`Stop::Converged`] if every member has converged, and otherwise the stop of one that has not.
    pub fn stop(&self) -> Stop {
        let mut stops = self.members.iter().map(Member::stop);
        stops.find(|&stop| stop != Stop::Converged).unwrap_or(Stop::Converged)
    }

    /// The reasons to doubt it.
    pub fn warnings(&self) -> Vec<RecoverWarning> {
        self.warnings.clone()
    }
}

fn choose_and_blend<T: Scalar>(
    settings: &CompleteOptions,
    x: TensorRef<'_, T>,
) -> Result<Completion<T>, RecoverError> {
    let gaps = Gaps::of(x)?;
    let mut completed = x.to_tensor();
    if gaps.count() == 0 {
        let warnings = vec![RecoverWarning::NoGaps];
        return Ok(Completion { completed, estimate: None, members: Vec::new(), warnings });
    }
    let spread = Spread::of(completed.as_slice());

    // Choose the members and their weights on the entries held back.
    let (mut members, estimate) = match HeldBack::of(settings, x, &completed, &gaps) {
        Some(held_back) => {
            let (members, estimate) = held_back.choose_members()?;
            (members, Some(estimate))
        }
        None => (vec![Member::first(x.shape())], None),
    };

    // Run each on all known entries, and fill the gaps with their weighted mean.
    completed.apply(|entry| *entry = if is_gap(*entry) { T::ZERO } else { *entry });
    for member in &mut members {
        add_to_gaps(member, settings, x, &mut completed)?;
    }
    if completed.view().find_non_finite().is_some() {
        return Err(TransformError::Overflow.into());
    }

    let mut warnings = gaps.warnings();
    warnings.extend(members.iter().find_map(|it| RecoverWarning::of_stop(it.stop, &it.history)));
    warnings.extend(match estimate {
        Some(Estimate { error, .. }) => spread
            .share_above(error, POOR_PREDICTION)
            .map(|share_of_deviation| RecoverWarning::PoorPrediction { share_of_deviation }),
        None => Some(RecoverWarning::NotEstimated),
    });
    Ok(Completion { completed, estimate, members, warnings })
}

/// Runs a member on `x`, and adds its share of the mean to `sum` wherever `x` has a gap. A member that was
/// tried takes no more steps than its trial did.
fn add_to_gaps<T: Scalar>(
    member: &mut Member,
    settings: &CompleteOptions,
    x: TensorRef<'_, T>,
    sum: &mut Tensor<T>,
) -> Result<(), RecoverError> {
    let mut setup = member.setup(settings, x)?;
    let was_tried = !member.history.is_empty();
    if was_tried {
        setup.options.max_steps = member.history.len();
    }
    let mut solver = Solver::new(&setup.options, setup.turned, &setup.transform)?;
    let stop = solver.run(&mut |_| ControlFlow::Continue(()))?;

    let weight = T::Real::of(member.weight);
    for (at, (sum, &entry)) in sum.iter_mut().zip(x.iter()).enumerate() {
        if is_gap(entry) {
            *sum += solver.entry(member.turned(index_at(at, x.shape()))).scaled(weight);
        }
    }
    if !(was_tried && stop == Stop::StepLimit) {
        member.stop = stop;
    }
    member.history = solver.history;
    Ok(())
}

/// The index of the entry at this place in a tensor's memory.
fn index_at(at: usize, [n1, n2, _]: [usize; 3]) -> [usize; 3] {
    [at % n1, at / n1 % n2, at / n1 / n2]
}
