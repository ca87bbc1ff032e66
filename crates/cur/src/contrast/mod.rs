//! The columns that set X apart from a background Y, in noisy recordings.

mod background;
mod covariance;
mod deals;
mod model;
mod options;
mod planes;
mod result;

use tubal_decomp::{DecompError, Grouping};
use tubal_dense::{parallel_map, precompiled};
use tubal_tensor_core::{AsView, Axis, Float, Real, Scalar, Standardization, Tensor, TensorRef};
use tubal_transform::{IntoSpectrum, Spectrum, Transform, TransformError};

pub use self::background::Background;
use self::deals::{Deal, Design};
use self::model::{Chosen, Model};
pub use self::options::ContrastOptions;
use self::planes::Planes;
pub use self::result::Contrast;
use crate::steps::problem::check_counts;
use crate::steps::sides::Counts;
use crate::{CurError, CurWarning};

/// The `count` lateral slices, or columns, that most set X apart from a background Y. The rows of both are
/// samples, such as trials or days.
///
/// In each transformed slice it learns from Y what the other columns predict of a column. A column's **score**
/// is the energy in X of what they do not predict, as a multiple of that in the background. It is near 1 where
/// nothing differs, and depends on neither the units of the columns nor their offsets.
///
/// ```
/// use tubal_cur::{Transform, contrast};
/// use tubal_transform::random::gaussian;
///
/// let (mut x, y) = (gaussian::<f64>([40, 30, 16], 1)?, gaussian([40, 30, 16], 2)?);
/// x.view_mut().lateral(7).apply(|entry| *entry *= 2.0);
/// let found = contrast(&x, &y, 2, &Transform::dft(16)?)?;
/// assert_eq!(found.lateral()[0], 7);
/// assert!(found.scores()[0] > 3.0 && found.scores()[1] < 1.5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the shapes do not fit, `count` is out of range, an entry is not finite, or Y has fewer than five rows
/// or is constant.
pub fn contrast<T: Scalar>(
    x: impl AsView<T>,
    y: impl AsView<T>,
    count: usize,
    transform: &Transform<T>,
) -> Result<Contrast<T>, CurError> {
    ContrastOptions::new(count).compute(x, y, transform)
}

impl ContrastOptions {
    /// See [`contrast()`].
    ///
    /// # Errors
    /// As [`contrast()`], or if the [groups](Self::groups) do not fit.
    pub fn compute<T: Scalar>(
        &self,
        x: impl AsView<T>,
        y: impl AsView<T>,
        transform: &Transform<T>,
    ) -> Result<Contrast<T>, CurError> {
        type Find<T> = fn(
            &ContrastOptions,
            TensorRef<'_, T>,
            TensorRef<'_, T>,
            &Transform<T>,
        ) -> Result<Contrast<T>, CurError>;
        precompiled!(algorithm, for<T> Find<T>)(self, x.as_view(), y.as_view(), transform)
    }
}

fn algorithm<T: Scalar>(
    options: &ContrastOptions,
    x: TensorRef<'_, T>,
    y: TensorRef<'_, T>,
    transform: &Transform<T>,
) -> Result<Contrast<T>, CurError> {
    check(x, y, options.count)?;
    let design = Design::new(x.shape()[0], y.shape()[0], options)?;

    // Measure both tensors in Y's units, and transform them.
    let units = Standardization::background_units(y)?;
    let planes = Planes::of(&stacked_spectrum(x, y, &units, transform)?);

    // Fit the background, and take the column that it predicts worst in X, again and again.
    let model = Model::fit(&planes, design.as_given());
    if model.constant_columns().all(|is_constant| is_constant) {
        return Err(CurError::ConstantBackground);
    }
    let chosen = model.choose(options.count, transform)?;
    let mut warnings = design.warnings(options.permutations);
    warnings.extend(constant_in_background(&model, &chosen));
    drop(model);

    // A fit flatters the rows that it has seen, so the unit of the scores comes from rows that are held out.
    let usual = usual_score(&planes, &design.folds(), transform)?;

    // See how high the best column scores when the rows are dealt out at random.
    let by_chance = best_by_chance(&planes, &design, options, transform)?;

    let background = Background::of(&chosen, usual, units, transform)?;
    Contrast::new(chosen, usual, &by_chance, background, x, warnings)
}

fn check<T: Scalar>(
    x: TensorRef<'_, T>,
    y: TensorRef<'_, T>,
    count: usize,
) -> Result<(), CurError> {
    let shapes = [x.shape(), y.shape()];
    Grouping::of(&shapes)?;
    check_counts(&shapes, &[Counts { lateral: count, horizontal: 1 }])?;
    check_entries('X', x)?;
    check_entries('Y', y)
}

fn check_entries<T: Scalar>(name: char, x: TensorRef<'_, T>) -> Result<(), CurError> {
    match x.find_non_finite() {
        None => Ok(()),
        Some(index) if x[index].abs_squared().is_nan() => Err(CurError::Gap { name, index }),
        Some(index) => {
            Err(DecompError::Input { name, cause: TransformError::NonFinite { index } }.into())
        }
    }
}

/// The spectrum of X above Y, in these units.
fn stacked_spectrum<T: Scalar>(
    x: TensorRef<'_, T>,
    y: TensorRef<'_, T>,
    units: &Standardization<T>,
    transform: &Transform<T>,
) -> Result<Spectrum<T>, CurError> {
    let mut both = Tensor::concatenate(Axis::Horizontal, &[x, y])?;
    units.apply(&mut both)?;
    if both.view().find_non_finite().is_some() {
        return Err(TransformError::Overflow.into());
    }
    for j in 0..both.shape()[1] {
        if is_round_off(both.lateral(j), units, j) {
            both.view_mut().lateral(j).apply(|entry| *entry = T::ZERO);
        }
    }
    Ok(both.into_spectrum(transform)?.into_owned())
}

/// Whether a column, now in these units, differed from its means by no more than their last digits. It is then a
/// constant, and its round-off must not be scaled up to pass for data.
fn is_round_off<T: Scalar>(column: TensorRef<'_, T>, units: &Standardization<T>, j: usize) -> bool {
    let deviation = column.norm_max().as_f64() * units.divisors()[[0, j, 0]].re().as_f64();
    deviation <= 8.0 * T::PRECISION * units.means().lateral(j).norm_max().as_f64()
}

fn constant_in_background(model: &Model<'_>, chosen: &Chosen) -> Option<CurWarning> {
    let is_constant: Vec<bool> = model.constant_columns().collect();
    let differs = |&(&column, &score): &(&usize, &f64)| is_constant[column] && score > 1.0;
    let (&column, _) = chosen.columns.iter().zip(&chosen.scores).find(differs)?;
    Some(CurWarning::ConstantInBackground { column })
}

/// The median score of the columns on rows of the background, each judged by a fit that has not seen it.
fn usual_score<T: Scalar>(
    planes: &Planes,
    folds: &[Deal],
    transform: &Transform<T>,
) -> Result<f64, CurError> {
    let mut sums = vec![0.0; planes.width()];
    let mut rows = vec![0; planes.width()];
    for fold in folds {
        transform.check_cancelled()?;
        let model = Model::fit(planes, fold.clone());
        for (j, (score, is_constant)) in
            model.scores().iter().zip(model.constant_columns()).enumerate()
        {
            if !is_constant {
                sums[j] += score * fold.x.len() as f64;
                rows[j] += fold.x.len();
            }
        }
    }
    let judged = sums.iter().zip(rows).filter(|&(&sum, rows)| rows > 0 && sum > 0.0);
    let mut scores: Vec<f64> = judged.map(|(sum, rows)| sum / rows as f64).collect();
    scores.sort_by(f64::total_cmp);
    Ok(scores.get(scores.len() / 2).copied().unwrap_or(1.0))
}

/// The score of the best column in each permutation.
fn best_by_chance<T: Scalar>(
    planes: &Planes,
    design: &Design,
    options: &ContrastOptions,
    transform: &Transform<T>,
) -> Result<Vec<f64>, CurError> {
    // Progress is reported between batches. Large fits take turns, since each fills the cores and needs memory.
    const BATCH: usize = 32;
    let grain = if planes.entries() < 1 << 22 { 1 } else { usize::MAX };
    let mut deals = design.random_deals(options.seed);
    let mut best = Vec::new();
    while best.len() < options.permutations {
        let batch = deals.by_ref().take(BATCH.min(options.permutations - best.len()));
        let found = parallel_map(batch, grain, &|_, deal| {
            transform.check_cancelled()?;
            Ok::<_, CurError>(Model::fit(planes, deal).scores().into_iter().fold(0.0, f64::max))
        });
        for score in found {
            best.push(score?);
        }
        transform.report_progress("permutations", best.len(), options.permutations);
    }
    Ok(best)
}
