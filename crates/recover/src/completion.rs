//! Completion that chooses its own settings, on entries that it holds back.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use tubal_dense::{Mat, precompiled};
use tubal_tensor_core::{AsView, Axis, Real, Scalar, Tensor, TensorRef};
use tubal_transform::{Cancellation, Stop, Transform};

use crate::gaps::{gap, is_gap};
use crate::options::Observer;
use crate::solver::Solver;
use crate::spread::Spread;
use crate::{Gaps, Log, RecoverError, RecoverOptions, RecoverWarning, Step, blend};

/// The share of the known entries that is held back, and the most that are.
const HELD_SHARE: f64 = 0.1;
const MOST_HELD: f64 = 30_000.0;
/// With fewer held back than this, they could not tell methods apart.
const FEWEST_HELD: usize = 8;
/// The knees that are tried, from the middle outwards while the error falls.
const KNEES: [f64; 7] = [0.0006, 0.002, 0.007, 0.025, 0.09, 0.3, 1.0];
/// Longer tubes are not refitted, since that costs n3³.
const LONGEST_REFIT: usize = 1024;
/// A trial ends once the error on the entries held back changes by less than this in so many steps.
const PATIENCE: (f64, usize) = (2e-3, 8);
/// An estimated error above this share of the data's standard deviation is hardly better than the mean's.
const POOR_PREDICTION: f64 = 0.9;

/// Fills the gaps of `x`, which are NaN, as well as tubal knows how, and estimates the error.
///
/// A tenth of the known entries is held back, and several methods predict them: the [`Log`] penalty with
/// several knees, under the DFT or under a [refitted](RecoverOptions::refit) transform, and with each axis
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
    /// The root mean square of the errors on the entries held back, and of those entries.
    estimate: Option<[f64; 2]>,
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
        self.estimate.map(|[error, _]| error)
    }

    /// The same, relative to the root mean square of those entries.
    pub fn estimated_error(&self) -> Option<f64> {
        self.estimate.map(|[error, size]| if error > 0.0 { error / size } else { 0.0 })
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

/// One of the runs in a [`Completion`].
#[derive(Debug, Clone, PartialEq)]
pub struct Member {
    orientation: [Axis; 3],
    /// A place in `KNEES`.
    knee: usize,
    transform: &'static str,
    weight: f64,
    history: Vec<Step>,
    stop: Stop,
}

impl Member {
    /// The axis of the input that served as its tubes.
    pub fn tube_axis(&self) -> Axis {
        self.orientation[2]
    }

    /// The knee of its [`Log`] penalty.
    pub fn knee(&self) -> f64 {
        KNEES[self.knee]
    }

    /// `dft`, `dct`, or `learned` for one that started as the DCT and was refitted.
    pub fn transform(&self) -> &str {
        self.transform
    }

    /// Its share of the mean.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// Its steps on all known entries.
    pub fn history(&self) -> &[Step] {
        &self.history
    }

    /// [`Stop::Converged`] if it met the solver's tolerance, or took the steps after which the error on the
    /// entries held back had settled.
    pub fn stop(&self) -> Stop {
        self.stop
    }

    fn new(x_shape: [usize; 3], orientation: [Axis; 3], knee: usize, is_fourier: bool) -> Self {
        let [rows, columns, tubes] = orientation.map(|axis| x_shape[axis.index()]);
        let can_refit = (2..=LONGEST_REFIT.min(rows * columns)).contains(&tubes);
        let transform = if is_fourier {
            "dft"
        } else if can_refit {
            "learned"
        } else {
            "dct"
        };
        Self {
            orientation,
            knee,
            transform,
            weight: 1.0,
            history: Vec::new(),
            stop: Stop::Converged,
        }
    }

    fn setup<T: Scalar>(
        &self,
        settings: &CompleteOptions,
        x: TensorRef<'_, T>,
    ) -> Result<Setup<T>, RecoverError> {
        let mut options = RecoverOptions::new().penalty(Log::new(self.knee()));
        (options.refits, options.observer) =
            (self.transform == "learned", settings.observer.clone());
        let x = x.permute_axes(self.orientation)?.to_tensor();
        let transform =
            Transform::named(if options.refits { "dct" } else { self.transform }, x.shape()[2])?;
        Ok((options, x, transform.with_cancellation(&settings.cancellation)))
    }
}

/// A member's options, its turned tensor, and its first transform.
type Setup<T> = (RecoverOptions<T>, Tensor<T>, Transform<T>);

/// A member's errors on the entries held back, in units of `Held::unit`.
struct Tried<T> {
    member: Member,
    errors: Vec<T>,
    square: f64,
}

struct Held<'a, T: Scalar> {
    settings: &'a CompleteOptions,
    x: TensorRef<'a, T>,
    entries: Vec<([usize; 3], T)>,
    unit: T::Real,
}

impl<T: Scalar> Held<'_, T> {
    fn try_out(&self, mut member: Member) -> Result<Tried<T>, RecoverError> {
        let (options, mut x, transform) = member.setup(self.settings, self.x)?;
        let turned = |index: &[usize; 3]| member.orientation.map(|axis| index[axis.index()]);
        self.entries.iter().for_each(|(index, _)| x[turned(index)] = gap());
        let errors = |solver: &Solver<'_, T>| -> Vec<T> {
            let error = |(index, x): &(_, T)| {
                solver.entry(turned(index)).scaled(self.unit) - x.scaled(self.unit)
            };
            self.entries.iter().map(error).collect()
        };
        let (mut solver, mut sizes) = (Solver::new(&options, x, &transform)?, Vec::new());
        let stop = solver.run(&mut |solver| {
            let (found, (share, steps)) = (errors(solver), PATIENCE);
            let size = overlap(&found, &found).sqrt();
            sizes.push(size);
            let is_level =
                sizes.iter().rev().take(steps + 1).all(|it| (it - size).abs() <= share * size);
            // The error also stands still while the threshold is above all but the first values.
            let misfit = solver.history[sizes.len() - 1].misfit;
            let is_fitted = misfit * overlap_of(&self.entries, self.unit).sqrt() <= 0.1 * size;
            if sizes.len() > steps && is_level && is_fitted {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?;
        let errors = errors(&solver);
        member.stop = if stop == Stop::Observer { Stop::Converged } else { stop };
        member.history = solver.history;
        Ok(Tried { member, square: overlap(&errors, &errors), errors })
    }

    /// The knee is chosen with the tubes as they are, and then serves the other orientations.
    fn try_all(&self) -> Result<Vec<Tried<T>>, RecoverError> {
        let (shape, [given, others @ ..]) = (self.x.shape(), Axis::ORIENTATIONS);
        let middle = KNEES.len() / 2;
        let (mut tried, mut best) =
            (vec![self.try_out(Member::new(shape, given, middle, false))?], 0);
        for way in [Vec::from_iter((0..middle).rev()), Vec::from_iter(middle + 1..KNEES.len())] {
            for knee in way.into_iter().filter(|_| best == 0).collect::<Vec<_>>() {
                tried.push(self.try_out(Member::new(shape, given, knee, false))?);
                if tried[tried.len() - 1].square >= 0.98 * tried[best].square {
                    break;
                }
                best = tried.len() - 1;
            }
        }
        let knee = tried[best].member.knee;
        if shape[2] > 2 {
            tried.push(self.try_out(Member::new(shape, given, knee, true))?);
        }
        for orientation in others {
            tried.push(self.try_out(Member::new(shape, orientation, knee, false))?);
        }
        Ok(tried)
    }
}

fn overlap<T: Scalar>(a: &[T], b: &[T]) -> f64 {
    a.iter().zip(b).map(|(a, &b)| (a.conj() * b).re().as_f64()).sum()
}

fn overlap_of<T: Scalar>(entries: &[([usize; 3], T)], unit: T::Real) -> f64 {
    entries.iter().map(|(_, x)| x.scaled(unit).abs_squared().as_f64()).sum()
}

fn choose_and_blend<T: Scalar>(
    settings: &CompleteOptions,
    x: TensorRef<'_, T>,
) -> Result<Completion<T>, RecoverError> {
    let (gaps, shape @ [n1, n2, _]) = (Gaps::of(x)?, x.shape());
    let mut completed = x.to_tensor();
    if gaps.count() == 0 {
        let warnings = vec![RecoverWarning::NoGaps];
        return Ok(Completion { completed, estimate: None, members: Vec::new(), warnings });
    }
    let spread = Spread::of(completed.as_slice());
    let share = HELD_SHARE.min(MOST_HELD / gaps.known() as f64);
    let places = gaps.hold_back(completed.as_slice(), share, settings.seed);
    let entry = |&at: &usize| ([at % n1, at / n1 % n2, at / n1 / n2], completed.as_slice()[at]);
    let entries: Vec<_> = places.iter().map(entry).collect();
    let (mut members, mut estimate) =
        (vec![Member::new(shape, Axis::ORIENTATIONS[0], KNEES.len() / 2, false)], None);
    if (FEWEST_HELD..gaps.known()).contains(&entries.len()) {
        let largest = entries.iter().map(|(_, x)| x.modulus().as_f64()).fold(0.0, f64::max);
        let held = Held { settings, x, entries, unit: T::Real::of(largest).normalizer() };
        let tried = held.try_all()?;
        let overlaps = Mat::from_fn(tried.len(), tried.len(), |i, j| {
            overlap(&tried[i].errors, &tried[j].errors)
        });
        let (weights, square) = blend::weights(&overlaps);
        let squares = [square, overlap_of(&held.entries, held.unit)];
        estimate = Some(squares.map(|it| (it / places.len() as f64).sqrt() / held.unit.as_f64()));
        let weighted = tried.into_iter().zip(weights).filter(|&(_, weight)| weight > 0.0);
        members = weighted.map(|(tried, weight)| Member { weight, ..tried.member }).collect();
    }

    completed.apply(|entry| *entry = if is_gap(*entry) { T::ZERO } else { *entry });
    for member in &mut members {
        let (mut options, turned, transform) = member.setup(settings, x)?;
        let was_tried = !member.history.is_empty();
        options.max_steps = if was_tried { member.history.len() } else { options.max_steps };
        let mut solver = Solver::new(&options, turned, &transform)?;
        let stop = solver.run(&mut |_| ControlFlow::Continue(()))?;
        let weight = T::Real::of(member.weight);
        for (at, (sum, _)) in
            completed.iter_mut().zip(x.iter()).enumerate().filter(|(_, (_, x))| is_gap(**x))
        {
            let index = [at % n1, at / n1 % n2, at / n1 / n2];
            *sum += solver.entry(member.orientation.map(|axis| index[axis.index()])).scaled(weight);
        }
        member.stop = if was_tried && stop == Stop::StepLimit { member.stop } else { stop };
        member.history = solver.history;
    }
    if completed.view().find_non_finite().is_some() {
        return Err(tubal_transform::TransformError::Overflow.into());
    }
    let mut warnings = gaps.warnings();
    warnings.extend(members.iter().find_map(|it| RecoverWarning::of_stop(it.stop, &it.history)));
    warnings.extend(match estimate {
        Some([rmse, _]) => spread
            .share_above(rmse, POOR_PREDICTION)
            .map(|share_of_deviation| RecoverWarning::PoorPrediction { share_of_deviation }),
        None => Some(RecoverWarning::NotEstimated),
    });
    Ok(Completion { completed, estimate, members, warnings })
}
