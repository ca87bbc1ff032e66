//! What a contrast has found.

use tubal_tensor_core::{Real, Scalar, Tensor, TensorRef};

use super::background::{Background, by_row, squares};
use super::model::Chosen;
use crate::{CurError, CurWarning};

/// The columns that set X apart from a background. Made by [`contrast`](crate::contrast()).
///
/// Each list has an entry for each chosen column, in the order chosen, unless it says otherwise.
#[derive(Debug, Clone)]
pub struct Contrast<T: Scalar> {
    lateral: Vec<usize>,
    scores: Vec<f64>,
    all_scores: Vec<f64>,
    p_values: Option<Vec<f64>>,
    chance_level: Option<f64>,
    by_row: Vec<Vec<f64>>,
    by_slice: Vec<Vec<f64>>,
    by_time: Vec<Vec<f64>>,
    background: Background<T>,
    warnings: Vec<CurWarning>,
}

impl<T: Scalar> Contrast<T> {
    /// `usual` is the unit of the scores, and `by_chance` has the best score of each permutation.
    pub(super) fn new(
        chosen: Chosen,
        usual: f64,
        by_chance: &[f64],
        background: Background<T>,
        x: TensorRef<'_, T>,
        warnings: Vec<CurWarning>,
    ) -> Result<Self, CurError> {
        let in_unit =
            |scores: &[f64]| -> Vec<f64> { scores.iter().map(|score| score / usual).collect() };
        let scores = in_unit(&chosen.scores);
        let residuals = background.residuals(x)?;
        let squares = squares(&residuals)?;
        let rows = by_row(&squares, residuals.transform());
        let in_rows = |at: usize| rows.iter().map(|row| row[at]).collect();
        let in_slices = |at: usize| {
            squares
                .iter()
                .map(|slice| slice.col(at).iter().sum::<f64>() / rows.len() as f64)
                .collect()
        };
        let residuals = residuals.into_tensor()?;
        Ok(Self {
            all_scores: in_unit(&chosen.first_scores),
            p_values: (!by_chance.is_empty()).then(|| p_values(&chosen.scores, by_chance)),
            chance_level: chance_level(by_chance).map(|level| level / usual),
            by_row: (0..scores.len()).map(in_rows).collect(),
            by_slice: (0..scores.len()).map(in_slices).collect(),
            by_time: (0..scores.len()).map(|at| in_times(&residuals, at, scores[at])).collect(),
            lateral: chosen.columns,
            scores,
            background,
            warnings,
        })
    }

    /// The columns.
    pub fn lateral(&self) -> &[usize] {
        &self.lateral
    }

    /// Their scores, as multiples of the background. Each is taken without the columns before it, so a later one
    /// can be the larger. The best of many columns lies above 1 by chance alone; see [`p_values`](Self::p_values).
    pub fn scores(&self) -> &[f64] {
        &self.scores
    }

    /// The score of every column of X, in X's order, before any was left out.
    pub fn all_scores(&self) -> &[f64] {
        &self.all_scores
    }

    /// How often the best of all columns scores as high in a [permutation](crate::ContrastOptions::permutations),
    /// which allows for the search over the columns. None is below the one before it.
    pub fn p_values(&self) -> Option<&[f64]> {
        self.p_values.as_deref()
    }

    /// The score that the first column must exceed for a p-value of at most 0.05. It needs 19 permutations.
    pub fn chance_level(&self) -> Option<f64> {
        self.chance_level
    }

    /// For each chosen column, its score in each row of X.
    pub fn by_row(&self) -> &[Vec<f64>] {
        &self.by_row
    }

    /// For each chosen column, its score in each stored slice. Under the DFT, slice k holds k cycles in a tube.
    pub fn by_slice(&self) -> &[Vec<f64>] {
        &self.by_slice
    }

    /// For each chosen column, how its score is spread over the entries of a tube. Their mean is the score.
    pub fn by_time(&self) -> &[Vec<f64>] {
        &self.by_time
    }

    /// All rows of X, from the one with the largest total score in the chosen columns.
    pub fn horizontal(&self) -> Vec<usize> {
        let total = |row: usize| self.by_row.iter().map(|scores| scores[row]).sum::<f64>();
        let totals: Vec<f64> = (0..self.by_row[0].len()).map(total).collect();
        let mut rows = Vec::from_iter(0..totals.len());
        rows.sort_by(|&a, &b| totals[b].total_cmp(&totals[a]));
        rows
    }

    /// The fitted background, which scores new rows.
    pub fn background(&self) -> &Background<T> {
        &self.background
    }

    /// The reasons to doubt it.
    pub fn warnings(&self) -> Vec<CurWarning> {
        self.warnings.clone()
    }
}

/// The energy of one column's residuals at each time, with this mean.
fn in_times<T: Scalar>(residuals: &Tensor<T>, column: usize, mean: f64) -> Vec<f64> {
    let (whole, times) = (residuals.lateral(column).norm().as_f64(), residuals.shape()[2]);
    let at_time = |k: usize| {
        let part = residuals.subtensor(.., column..=column, k..=k).norm().as_f64();
        if whole > 0.0 { mean * times as f64 * (part / whole).powi(2) } else { 0.0 }
    };
    (0..times).map(at_time).collect()
}

/// The deal as it was given counts as one of the permutations, so that no p-value is too small.
fn p_values(scores: &[f64], by_chance: &[f64]) -> Vec<f64> {
    let mut p_value = 0.0_f64;
    let of_next = |&score: &f64| {
        // Round-off must not break a tie.
        let as_high = by_chance.iter().filter(|&&best| best >= score * (1.0 - 1e-9)).count();
        p_value = p_value.max((1 + as_high) as f64 / (1 + by_chance.len()) as f64);
        p_value
    };
    scores.iter().map(of_next).collect()
}

fn chance_level(by_chance: &[f64]) -> Option<f64> {
    let mut descending = by_chance.to_vec();
    descending.sort_by(|a, b| b.total_cmp(a));
    let may_be_as_high = ((by_chance.len() + 1) / 20).checked_sub(1)?;
    Some(descending[may_be_as_high])
}
