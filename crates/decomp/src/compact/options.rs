//! The ways to ask for a compact t-SVD.

use tubal_dense::precompiled;
use tubal_tensor_core::{AsView, Scalar, Shape, TensorRef};
use tubal_transform::{Setting, Transform};

use super::planner::Planner;
use super::{CompactTsvd, Prices};
use crate::error::{check_parameter, check_rank};
use crate::factors::input;
use crate::stream::{Passes, Streamed};
use crate::{DecompError, Sketch, default_rank_cutoff};

/// The [compact t-SVD](CompactTsvd) that has the least error in at most `1/ratio` of X's numbers.
///
/// ```
/// use tubal_decomp::compress;
/// # use tubal_tensor_core::Tensor;
/// # use tubal_transform::Transform;
///
/// let x = Tensor::from_fn([40, 30, 16], |i, j, k| 1.0 / (9 + i + j + k) as f64)?;
/// let compact = compress(&x, 10.0, &Transform::dct(16)?)?;
/// assert!(compact.stored_numbers() <= x.len() / 10);
/// assert!(compact.relative_error(&x)? < 1e-3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// As [`CompressOptions::compute`].
pub fn compress<T: Scalar>(
    x: impl AsView<T>,
    ratio: f64,
    transform: &Transform<T>,
) -> Result<CompactTsvd<T>, DecompError> {
    CompressOptions::ratio(ratio).compute(x, transform)
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Goal {
    Ratio(f64),
    MaxError(f64),
}

/// How far to compress.
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct CompressOptions(Goal);

impl CompressOptions {
    /// Stores at most `1/ratio` of X's numbers, and fewer if the rest is round-off.
    pub fn ratio(ratio: f64) -> Self {
        Self(Goal::Ratio(ratio))
    }

    /// Stores as few numbers as it can for a measured relative error of at most `error`.
    pub fn max_error(error: f64) -> Self {
        Self(Goal::MaxError(error))
    }

    /// The largest error, if it is [given](Self::max_error) and the size is sought.
    pub fn given_max_error(&self) -> Option<f64> {
        if let Goal::MaxError(error) = self.0 { Some(error) } else { None }
    }

    /// The options that change the result. See [`NoEffect`](tubal_transform::NoEffect).
    pub fn settings_used(&self) -> Vec<Setting> {
        match self.0 {
            Goal::Ratio(_) => vec![Setting::Ratio],
            Goal::MaxError(_) => vec![Setting::MaxError],
        }
    }

    /// Compresses `x`. It costs a transform, and the singular values and leading vectors of the
    /// slices that are kept.
    ///
    /// # Errors
    /// If X is empty or not finite, its tubes do not fit, the ratio is below 1 or leaves no room for
    /// one singular value, or round-off exceeds the error asked for.
    pub fn compute<T: Scalar>(
        &self,
        x: impl AsView<T>,
        transform: &Transform<T>,
    ) -> Result<CompactTsvd<T>, DecompError> {
        type Compute<T> =
            fn(Goal, TensorRef<'_, T>, &Transform<T>) -> Result<CompactTsvd<T>, DecompError>;
        precompiled!(compute, for<T> Compute<T>)(self.0, x.as_view(), transform)
    }

    /// Compresses a tensor that is [read in blocks](crate::stream), from a sketch of every slice. The
    /// sketch's rank doubles from 32 while a slice wants more, up to `most`. A sketch of rank r takes
    /// about `4·r·(n1 + n2)·n3` scalars.
    ///
    /// # Errors
    /// As [`compute`](Self::compute), or [`DecompError::SketchTooNarrow`], or if a block cannot be read.
    pub fn streamed<T: Scalar>(
        &self,
        x: &dyn Passes<T>,
        sketch: Sketch,
        most: usize,
        transform: &Transform<T>,
    ) -> Result<Streamed<CompactTsvd<T>>, DecompError> {
        type Found<T> = Result<Streamed<CompactTsvd<T>>, DecompError>;
        type Compute<T> = fn(Goal, &dyn Passes<T>, (Sketch, usize), &Transform<T>) -> Found<T>;
        precompiled!(super::streamed::compute, for<T> Compute<T>)(
            self.0,
            x,
            (sketch, most),
            transform,
        )
    }
}

/// What a compact t-SVD would keep. Made by [`allocate`].
#[derive(Debug, Clone, PartialEq)]
pub struct Allocation {
    pub(super) multi_rank: Vec<usize>,
    pub(super) energies: Vec<f64>,
    pub(super) stored_numbers: usize,
    pub(super) relative_error: f64,
}

impl Allocation {
    /// See [`CompactTsvd::multi_rank`].
    pub fn multi_rank(&self) -> &[usize] {
        &self.multi_rank
    }

    /// Each stored slice's share of the squared norm.
    pub fn energies(&self) -> &[f64] {
        &self.energies
    }

    /// See [`CompactTsvd::stored_numbers`].
    pub fn stored_numbers(&self) -> usize {
        self.stored_numbers
    }

    /// The relative error: from the singular values under a unitary transform, and otherwise measured.
    pub fn relative_error(&self) -> f64 {
        self.relative_error
    }
}

/// The ranks, size and error that each of `goals` would give. Under a unitary transform all of them
/// come from one set of singular values, and no vector is computed. A ratio that leaves no room for
/// one value keeps nothing, and has the error 1.
///
/// # Errors
/// As [`CompressOptions::compute`].
pub fn allocate<T: Scalar>(
    x: impl AsView<T>,
    goals: &[CompressOptions],
    transform: &Transform<T>,
) -> Result<Vec<Allocation>, DecompError> {
    type Allocate<T> = fn(
        TensorRef<'_, T>,
        &[CompressOptions],
        &Transform<T>,
    ) -> Result<Vec<Allocation>, DecompError>;
    precompiled!(plan_each, for<T> Allocate<T>)(x.as_view(), goals, transform)
}

fn plan_each<T: Scalar>(
    x: TensorRef<'_, T>,
    goals: &[CompressOptions],
    transform: &Transform<T>,
) -> Result<Vec<Allocation>, DecompError> {
    goals.iter().try_for_each(|goal| goal.0.check(x.shape()))?;
    let spectrum = input('X', x, transform)?;
    let mut planner = Planner::new(&spectrum, x.shape())?;
    let plan = |&CompressOptions(goal): &CompressOptions| match transform.unitary_gain() {
        Some(_) => goal.plan(x, &mut planner),
        None => {
            let (plan, compact) = goal.meet(x, &mut planner)?;
            Ok(Allocation { relative_error: compact.relative_error(x)?, ..plan })
        }
    };
    goals.iter().map(plan).collect()
}

fn compute<T: Scalar>(
    goal: Goal,
    x: TensorRef<'_, T>,
    transform: &Transform<T>,
) -> Result<CompactTsvd<T>, DecompError> {
    goal.check(x.shape())?;
    let spectrum = input('X', x, transform)?;
    let (plan, compact) = goal.meet(x, &mut Planner::new(&spectrum, x.shape())?)?;
    goal.check_room(&plan, x.shape(), transform).map(|()| compact)
}

impl Goal {
    /// Refuses a ratio at which nothing is kept.
    pub(super) fn check_room<T: Scalar>(
        self,
        plan: &Allocation,
        shape: Shape,
        transform: &Transform<T>,
    ) -> Result<(), DecompError> {
        match self {
            Self::Ratio(ratio) if plan.stored_numbers == 0 && plan.relative_error > 0.0 => {
                let prices = Prices::new(shape, transform);
                let cheapest =
                    transform.slices().iter().map(|&kind| prices.of_slice(kind, 1)).min();
                let most = prices.of_tensor() as f64 / cheapest.unwrap_or(1) as f64;
                Err(DecompError::RatioTooHigh { ratio, most })
            }
            _ => Ok(()),
        }
    }

    pub(super) fn check(self, shape: Shape) -> Result<(), DecompError> {
        check_rank(1, shape)?;
        match self {
            Self::Ratio(q) => check_parameter("ratio", q, q >= 1.0 && q.is_finite(), "at least 1"),
            Self::MaxError(e) => check_parameter("largest error", e, e > 0.0, "above 0"),
        }
    }

    fn plan<T: Scalar>(
        self,
        x: TensorRef<'_, T>,
        planner: &mut Planner<'_, T>,
    ) -> Result<Allocation, DecompError> {
        match self {
            Self::Ratio(ratio) => {
                let budget = planner.prices.of_tensor() as f64 / ratio;
                planner.plan(budget as usize, default_rank_cutoff::<T>(x.shape()))
            }
            Self::MaxError(error) => planner.plan(usize::MAX, error),
        }
    }

    /// The singular values foretell the error, but for round-off and for a transform that is not
    /// unitary. So it is measured, and the aim is corrected until it is met without much to spare.
    fn meet<T: Scalar>(
        self,
        x: TensorRef<'_, T>,
        planner: &mut Planner<'_, T>,
    ) -> Result<(Allocation, CompactTsvd<T>), DecompError> {
        const ATTEMPTS: i32 = 8;
        let build = |goal: Self, planner: &mut Planner<'_, T>| {
            let plan = goal.plan(x, planner)?;
            CompactTsvd::truncate(planner.x, plan.multi_rank.clone()).map(|it| (plan, it))
        };
        let Self::MaxError(target) = self else { return build(self, planner) };
        let (mut aim, mut least) = (target, f64::INFINITY);
        let mut best: Option<(Allocation, CompactTsvd<T>)> = None;
        for attempt in 0..=ATTEMPTS {
            let found = build(Self::MaxError(if attempt < ATTEMPTS { aim } else { 0.0 }), planner)?;
            let (error, size) = (found.1.relative_error(x)?, found.0.stored_numbers);
            let (keeps_all, is_exact) = (found.0.relative_error == 0.0, error == 0.0);
            if error <= target && best.as_ref().is_none_or(|best| size < best.0.stored_numbers) {
                best = Some(found);
            }
            let is_unitary = planner.x.transform().unitary_gain().is_some();
            let is_close = is_unitary || is_exact || attempt >= 3 || error >= 0.97 * target;
            least = least.min(error);
            if keeps_all || (is_close && best.is_some()) {
                break;
            }
            aim *= target / error * 0.99_f64.powi(1 + attempt * attempt);
        }
        let rank = x.shape()[0].min(x.shape()[1]);
        best.ok_or(DecompError::ErrorNotReached { target, least, rank })
    }
}
