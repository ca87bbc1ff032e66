//! The one loop behind completion and robust PCA.

mod by_cur;
mod fit;
mod refit;
mod shrink;

use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};

use tubal_decomp::singular_values;
use tubal_dense::{parallel_map, precompiled};
use tubal_tensor_core::{AsView, Float, Real, Scalar, Tensor, TensorError, TensorRef};
use tubal_transform::{IntoSpectrum, Stop, Transform, TransformError};

use self::by_cur::CurMean;
use self::fit::{CHUNK, Data, Split};
use self::refit::principal_tubes;
use self::shrink::{Memory, Rule, shrink};
use crate::gaps::is_gap;
use crate::options::Model;
use crate::spread;
use crate::{Gaps, Penalty, RecoverError, RecoverOptions, RecoverWarning, Recovery, Step, penalty};

/// What the threshold is multiplied by after each step; Lu's choice.
const COOLING: f64 = 1.0 / 1.1;
/// The steps after which the estimate is good enough to fit a transform to.
const SETTLING: usize = 20;
const REFIT_PERIOD: usize = 4;

/// The robust PCA of Lu and others: `X = L + S`, where the nuclear norm of L plus a weight times the sum
/// of S's moduli is least. X may have gaps.
///
/// ```
/// use tubal_recover::{Transform, robust_pca};
///
/// let dft = Transform::dft(4)?;
/// let clean = tubal_transform::random::low_rank::<f64>([30, 30], 2, 1, &dft)?;
/// let mut x = clean.clone();
/// x[[3, 4, 1]] += 100.0;
/// let parts = robust_pca(&x, &dft)?;
/// assert!(parts.low_rank().relative_distance(&clean)? < 1e-5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// As [`RecoverOptions::solve`].
pub fn robust_pca<T: Scalar>(
    x: impl AsView<T>,
    transform: &Transform<T>,
) -> Result<Recovery<T>, RecoverError> {
    RecoverOptions::new().outliers().solve(x, transform)
}

impl<T: Scalar> RecoverOptions<T> {
    /// Recovers `x`, whose gaps are NaN. Running out of steps is no error: see [`Recovery::warnings`].
    ///
    /// # Errors
    /// If no entry is known or one is infinite, the transform does not fit or is not unitary, or an option
    /// is out of range.
    pub fn solve(
        &self,
        x: impl AsView<T>,
        transform: &Transform<T>,
    ) -> Result<Recovery<T>, RecoverError> {
        type Solve<T> = fn(
            &RecoverOptions<T>,
            TensorRef<'_, T>,
            &Transform<T>,
        ) -> Result<Recovery<T>, RecoverError>;
        precompiled!(solve, for<T> Solve<T>)(self, x.as_view(), transform)
    }
}

fn solve<T: Scalar>(
    options: &RecoverOptions<T>,
    x: TensorRef<'_, T>,
    transform: &Transform<T>,
) -> Result<Recovery<T>, RecoverError> {
    let mut solver = Solver::new(options, x.to_tensor(), transform)?;
    let stop = solver.run(&mut |_| ControlFlow::Continue(()))?;
    solver.finish(stop)
}

pub(crate) struct Solver<'a, T: Scalar> {
    options: &'a RecoverOptions<T>,
    /// The input. All else is multiplied by `unit`, a power of two.
    data: Tensor<T>,
    unit: T::Real,
    gaps: Gaps,
    estimate: Tensor<T>,
    /// The multiplier of the constraint, times the threshold.
    dual: Tensor<T>,
    low_rank: Tensor<T>,
    transform: Transform<T>,
    /// The largest singular value at the start, over the gain.
    top: f64,
    /// As a share of `top`.
    threshold: f64,
    /// The threshold of the outliers, over that of the singular values.
    weight: f64,
    /// Which known entries the last step took for outliers.
    is_outlier: Vec<bool>,
    memories: Vec<Mutex<Memory>>,
    cur_mean: CurMean,
    multi_rank: Vec<usize>,
    pub(crate) history: Vec<Step>,
}

impl<'a, T: Scalar> Solver<'a, T> {
    pub(crate) fn new(
        options: &'a RecoverOptions<T>,
        data: Tensor<T>,
        transform: &Transform<T>,
    ) -> Result<Self, RecoverError> {
        let (gaps, shape) = (Gaps::of(&data)?, data.shape());
        options.check(transform)?;
        let unit = spread::unit(data.iter().copied());
        let mean = spread::mean(data.as_slice()).scaled(unit);
        let mut estimate = data.map(|&x| if is_gap(x) { mean } else { x.scaled(unit) });
        let gain = transform.unitary_gain().unwrap_or(1.0);
        let largest =
            |x: &Tensor<T>| singular_values(x, transform).map(|it| it.spectral_norm() / gain);
        let mut misfit = None;
        if let Some(guess) = &options.warm_start {
            if guess.shape() != shape {
                return Err(TensorError::ShapeMismatch { left: shape, right: guess.shape() }.into());
            }
            if let Some(index) = guess.view().find_non_finite() {
                return Err(TransformError::NonFinite { index }.into());
            }
            let miss =
                |&x: &T, &guess: &T| if is_gap(x) { T::ZERO } else { (x - guess).scaled(unit) };
            let misses = data.zip_map(&**guess, miss)?;
            estimate = (guess.scaled(unit) + &misses)?;
            misfit = Some(largest(&misses)?);
        }
        let top = Some(largest(&estimate)?).filter(|&top| top > 0.0).unwrap_or(1.0);
        // The steps are longest while the threshold is near the usual value, so it starts above that.
        let usual = estimate.norm().as_f64() / ((shape[0].min(shape[1]) * shape[2]) as f64).sqrt();
        let mut threshold = (5.0 * usual / top).max(if options.has_outliers { 1.0 } else { 0.2 });
        if let Some(misfit) = misfit {
            threshold = (3.0 * misfit / top / gaps.observed()).clamp(1e-3, threshold);
        }
        if let Model::Penalty(penalty) = &options.model {
            threshold = penalty::threshold_for(&**penalty, threshold);
        }
        let usual = (shape[0].max(shape[1]) as f64 * gaps.observed()).sqrt().recip();
        let weight = options.weight.map_or(usual, |weight| weight * gain);
        Ok(Self {
            weight: if options.has_outliers { weight } else { f64::INFINITY },
            dual: Tensor::zeros(shape)?,
            low_rank: Tensor::zeros(shape)?,
            transform: transform.clone(),
            is_outlier: Vec::new(),
            memories: Vec::new(),
            cur_mean: CurMean::new(),
            multi_rank: Vec::new(),
            history: Vec::new(),
            options,
            data,
            unit,
            gaps,
            estimate,
            top,
            threshold,
        })
    }

    /// Takes steps until the options say to stop, or `watch` does.
    pub(crate) fn run(
        &mut self,
        watch: &mut dyn FnMut(&Self) -> ControlFlow<()>,
    ) -> Result<Stop, RecoverError> {
        let is_cur = matches!(self.options.model, Model::Cur(_));
        let is_coarse = T::PRECISION > f64::EPSILON || is_cur;
        let tolerance = self.options.tolerance.unwrap_or(if is_coarse { 1e-5 } else { 1e-7 });
        while self.history.len() < self.options.max_steps {
            let step = self.step()?;
            let observed = self.options.observer.as_ref().map(|observer| observer(&step));
            let is_interrupted = watch(self).is_break() || observed.is_some_and(|it| it.is_break());
            // A CUR has no constraint to meet, and keeps its distance from the known entries.
            let is_met = step.misfit <= tolerance || is_cur;
            if step.change <= tolerance && is_met {
                return Ok(Stop::Converged);
            }
            if is_interrupted {
                return Ok(Stop::Observer);
            }
        }
        Ok(Stop::StepLimit)
    }

    fn step(&mut self) -> Result<Step, RecoverError> {
        let number = self.history.len() + 1;
        if self.options.refits && number >= SETTLING && number.is_multiple_of(REFIT_PERIOD) {
            self.transform = principal_tubes(&self.estimate)?.with_hooks_of(&self.transform);
        }
        let decay = match &self.options.model {
            Model::Penalty(penalty) => self.shrink(&**penalty).map(|()| COOLING)?,
            Model::Cur(options) => {
                let Self { cur_mean, estimate, low_rank, transform, history, .. } = self;
                self.multi_rank =
                    cur_mean.advance(options, estimate, low_rank, transform, history)?;
                0.0
            }
        };
        let data = Data { entries: self.data.as_slice(), unit: self.unit };
        let (low, dual) = (self.low_rank.as_slice(), self.dual.as_mut_slice());
        let radius = self.options.noise * self.unit.as_f64() * (self.gaps.known() as f64).sqrt();
        let split = Split::new(data, [low, dual], self.weight * self.threshold * self.top, radius);
        if self.options.has_outliers {
            split.find_outliers(data, [low, dual], &mut self.is_outlier);
        }
        let [change, misfit, size] =
            fit::update(data, low, [self.estimate.as_mut_slice(), dual], split, decay);
        // Below round-off the threshold has no effect, and it must not vanish.
        self.threshold = (self.threshold * COOLING).max(T::PRECISION);
        let [change, misfit] =
            [change, misfit].map(|it| if it > 0.0 { it / size.max(it) } else { 0.0 });
        let tubal_rank = self.multi_rank.iter().copied().fold(0, usize::max);
        let step = Step { number, change, misfit, tubal_rank };
        self.history.push(step);
        Ok(step)
    }

    /// The part of low rank, from the singular values of `estimate − dual`, in the last one's memory.
    fn shrink(&mut self, penalty: &dyn Penalty) -> Result<(), RecoverError> {
        let mut target = std::mem::replace(&mut self.low_rank, Tensor::zeros([0; 3])?);
        let sources =
            self.estimate.as_slice().chunks(CHUNK).zip(self.dual.as_slice().chunks(CHUNK));
        parallel_map(
            target.as_mut_slice().chunks_mut(CHUNK).zip(sources),
            8,
            &|_, (to, (a, b))| {
                to.iter_mut().zip(a.iter().zip(b)).for_each(|(to, (&a, &b))| *to = a - b);
            },
        );
        let mut spectrum = target.into_spectrum(&self.transform)?.into_owned();
        let (top, threshold) =
            (self.top * self.transform.unitary_gain().unwrap_or(1.0), self.threshold);
        let shrunk = |value: f64| match (value / top, penalty.shrink(value / top, threshold)) {
            (value, result) if (0.0..=value).contains(&result) => Ok(result * top),
            (value, result) => Err(RecoverError::BadPenalty { value, result }),
        };
        let rule = Rule { cut: top * penalty::cut(penalty, threshold), shrink: &shrunk };
        self.memories.resize_with(self.transform.slices().len(), Mutex::default);
        let memory = |k: usize| self.memories[k].lock().unwrap_or_else(PoisonError::into_inner);
        self.multi_rank = spectrum.update_slices(
            "recovery",
            |k, a| shrink(a, &rule, &mut memory(k)),
            |k, a| shrink(a, &rule, &mut memory(k)),
        )?;
        self.low_rank = spectrum.into_tensor()?;
        Ok(())
    }

    /// The estimate of one entry, in the data's units.
    pub(crate) fn entry(&self, index: [usize; 3]) -> T {
        self.estimate[index].scaled(Float::recip(self.unit))
    }

    /// A penalty's estimate meets the known entries. A CUR settles wherever it is, even on pure noise.
    fn poor_fit(&self) -> Option<RecoverWarning> {
        let Model::Cur(_) = self.options.model else { return None };
        let pairs = self.data.as_slice().iter().zip(self.low_rank.as_slice());
        let misses = pairs.map(|(&entry, &low)| entry.scaled(self.unit) - low);
        let miss = spread::root_mean_square(misses) / self.unit.as_f64();
        by_cur::doubt(&self.data, &self.gaps, &self.multi_rank, miss)
    }

    pub(crate) fn finish(self, stop: Stop) -> Result<Recovery<T>, RecoverError> {
        let poor_fit = self.poor_fit();
        let is_far = matches!(poor_fit, Some(RecoverWarning::PoorFit { .. }));
        let stop = if stop == Stop::Converged && is_far { Stop::Stalled } else { stop };
        let mut warnings = self.gaps.warnings();
        let only_fills = !self.options.has_outliers && self.options.noise == 0.0;
        if only_fills && self.gaps.count() == 0 {
            warnings.push(RecoverWarning::NoGaps);
        }
        warnings.extend(RecoverWarning::of_stop(stop, &self.history));
        warnings.extend(poor_fit);

        let Self { data: mut completed, mut low_rank, dual: mut sparse, is_outlier, .. } = self;
        low_rank.apply(|entry| *entry = entry.scaled(Float::recip(self.unit)));
        if low_rank.view().find_non_finite().is_some() {
            return Err(TransformError::Overflow.into());
        }
        let parts = sparse.iter_mut().zip(completed.iter().zip(low_rank.iter())).zip(is_outlier);
        for ((sparse, (&x, &low)), is_outlier) in parts {
            *sparse = if is_outlier { x - low } else { T::ZERO };
        }
        completed.zip_apply(&low_rank, |x, &low| *x = if is_gap(*x) { low } else { *x })?;
        Ok(Recovery {
            completed,
            low_rank,
            sparse: self.options.has_outliers.then_some(sparse),
            transform: self.transform,
            multi_rank: self.multi_rank,
            history: self.history,
            stop,
            warnings,
        })
    }
}
