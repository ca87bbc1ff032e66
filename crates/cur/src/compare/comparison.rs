//! One result of a comparison.

use std::time::Duration;

/// One line of the table that [`compare`](crate::compare()) makes.
#[derive(Debug, Clone, PartialEq)]
pub struct Comparison {
    pub(crate) transform: String,
    pub(crate) selector: String,
    pub(crate) rank: usize,
    pub(crate) errors: Vec<f64>,
    pub(crate) svd_errors: Vec<f64>,
    pub(crate) stored_numbers: usize,
    pub(crate) time: Duration,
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
    pub fn relative_errors(&self) -> &[f64] {
        &self.errors
    }

    /// The root mean square of [`relative_errors`](Self::relative_errors).
    pub fn relative_error(&self) -> f64 {
        root_mean_square(&self.errors)
    }

    /// The relative error of each tensor's truncated t-SVD of this rank; of a randomized one, if
    /// the CURs are.
    pub fn svd_errors(&self) -> &[f64] {
        &self.svd_errors
    }

    /// The root mean square of [`svd_errors`](Self::svd_errors).
    pub fn svd_error(&self) -> f64 {
        root_mean_square(&self.svd_errors)
    }

    /// The number of entries in every C, U and R and any stable form, and in the transform's matrix
    /// if no formula gives it.
    pub fn stored_numbers(&self) -> usize {
        self.stored_numbers
    }

    /// How long one computation of the CURs took, without making the transform or measuring the
    /// errors.
    pub fn time(&self) -> Duration {
        self.time
    }
}
