//! Transforms and selectors, ranked on given data.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tubal_decomp::{DecompError, SvdOptions, singular_values};
use tubal_tensor_core::{Scalar, TensorRef};
use tubal_transform::Transform;

use crate::select::Selector;
use crate::{Cur, CurError, CurOptions};

/// Approximates one, two or three tensors at each rank, under each transform, with each selector.
///
/// The results are ordered by rank, and within a rank by [`Comparison::error`], best first.
///
/// ```
/// use tubal_cur::{compare, select};
/// # use tubal_tensor_core::Tensor;
/// # use tubal_transform::Transform;
///
/// let x = Tensor::from_fn([20, 15, 6], |i, j, k| 1.0 / (1 + i + j * k) as f64)?;
/// let transforms = [Transform::dft(6)?, Transform::dct(6)?, Transform::from_data(&[x.view()])?];
/// let table = compare(&[x.view()], &[2, 4], &transforms, &[select::named("tdeim", 0)?])?;
/// assert!(table.len() == 6 && table[0].error() <= table[1].error());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// As [`CurOptions::compute`].
pub fn compare<T: Scalar>(
    tensors: &[TensorRef<'_, T>],
    ranks: &[usize],
    transforms: &[Transform<T>],
    selectors: &[Arc<dyn Selector<T>>],
) -> Result<Vec<Comparison>, CurError> {
    let mut table = Vec::new();
    for transform in transforms {
        let first = table.len();
        for (&rank, selector) in
            ranks.iter().flat_map(|rank| selectors.iter().map(move |selector| (rank, selector)))
        {
            let start = Instant::now();
            let curs = CurOptions::rank(rank)
                .selector(Arc::clone(selector))
                .compute(tensors, transform)?;
            let time = start.elapsed();
            table.push(Comparison {
                transform: transform.name().to_owned(),
                selector: selector.name(),
                rank,
                errors: curs
                    .iter()
                    .zip(tensors)
                    .map(|(cur, x)| cur.relative_error(x))
                    .collect::<Result<_, _>>()?,
                svd_errors: Vec::new(),
                stored_numbers: curs.iter().map(Cur::stored_numbers).sum::<usize>()
                    + transform.stored_numbers(),
                time,
            });
        }
        for &x in tensors {
            let errors = svd_errors(x, ranks, transform)?;
            let repeated =
                errors.into_iter().flat_map(|error| std::iter::repeat_n(error, selectors.len()));
            table[first..]
                .iter_mut()
                .zip(repeated)
                .for_each(|(row, error)| row.svd_errors.push(error));
        }
    }
    table.sort_by(|a, b| a.rank.cmp(&b.rank).then(a.error().total_cmp(&b.error())));
    Ok(table)
}

/// From the values alone under a unitary transform; else each truncation is multiplied out.
fn svd_errors<T: Scalar>(
    x: TensorRef<'_, T>,
    ranks: &[usize],
    transform: &Transform<T>,
) -> Result<Vec<f64>, DecompError> {
    let spectrum = transform.forward(x)?;
    if transform.unitary_gain().is_some() {
        let values = singular_values(&spectrum, transform)?;
        return Ok(ranks.iter().filter_map(|&rank| values.best_error(rank)).collect());
    }
    let measure = |&rank: &usize| {
        Ok(SvdOptions::new()
            .rank(rank)
            .compute(&spectrum, transform)?
            .reconstruct()?
            .relative_distance(x)?)
    };
    ranks.iter().map(measure).collect()
}

/// One line of the table that [`compare`] makes.
#[derive(Debug, Clone, PartialEq)]
pub struct Comparison {
    transform: String,
    selector: String,
    rank: usize,
    errors: Vec<f64>,
    svd_errors: Vec<f64>,
    stored_numbers: usize,
    time: Duration,
}

fn root_mean_square(errors: &[f64]) -> f64 {
    (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt()
}

impl Comparison {
    /// The transform's name.
    pub fn transform(&self) -> &str {
        &self.transform
    }

    /// The selector's name.
    pub fn selector(&self) -> &str {
        &self.selector
    }

    /// The number of lateral, and of horizontal, slices.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// The relative error of each tensor's CUR.
    pub fn errors(&self) -> &[f64] {
        &self.errors
    }

    /// The root mean square of [`errors`](Self::errors).
    pub fn error(&self) -> f64 {
        root_mean_square(&self.errors)
    }

    /// The relative error of each tensor's truncated t-SVD of this rank.
    pub fn svd_errors(&self) -> &[f64] {
        &self.svd_errors
    }

    /// The root mean square of [`svd_errors`](Self::svd_errors).
    pub fn svd_error(&self) -> f64 {
        root_mean_square(&self.svd_errors)
    }

    /// The entries of every C, U and R, and of the transform's matrix if no formula gives it.
    pub fn stored_numbers(&self) -> usize {
        self.stored_numbers
    }

    /// How long the CURs took, once, without making the transform or measuring the errors.
    pub fn time(&self) -> Duration {
        self.time
    }
}
