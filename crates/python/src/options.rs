//! The keyword arguments of all operations, and the library's options that they stand for.

use std::path::PathBuf;

use pyo3::prelude::*;
use tubal::prelude::*;

use crate::failure::{Failure, Outcome};

/// Python leaves out what was not given.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Options {
    #[pyo3(default)]
    pub(crate) rank: Option<usize>,
    #[pyo3(default)]
    pub(crate) tol: Option<f64>,
    #[pyo3(default)]
    pub(crate) ratio: Option<f64>,
    #[pyo3(default)]
    pub(crate) ratios: Vec<f64>,
    #[pyo3(default)]
    pub(crate) full: bool,
    #[pyo3(default)]
    pub(crate) stable: bool,
    #[pyo3(default)]
    pub(crate) select: Option<String>,
    #[pyo3(default)]
    pub(crate) passes: Option<usize>,
    #[pyo3(default)]
    pub(crate) oversampling: Option<usize>,
    pub(crate) seed: u64,
    #[pyo3(default)]
    pub(crate) steps: Option<usize>,
    /// What a transform is learned for, the penalty, or the kind of a result.
    #[pyo3(default)]
    pub(crate) kind: String,
    #[pyo3(default)]
    pub(crate) refit: bool,
    #[pyo3(default)]
    pub(crate) outliers: bool,
    #[pyo3(default)]
    pub(crate) weight: Option<f64>,
    #[pyo3(default)]
    pub(crate) noise: Option<f64>,
    #[pyo3(default)]
    pub(crate) share: Option<f64>,
    /// The lists of whole numbers that a result has beside its tensors.
    #[pyo3(default)]
    pub(crate) lists: Vec<Vec<usize>>,
    #[pyo3(default)]
    pub(crate) weights: Option<[f64; 2]>,
    /// For each tensor of a result, the lengths and the axes of the array that it was folded from.
    #[pyo3(default)]
    pub(crate) foldings: Vec<[Vec<usize>; 2]>,
    /// How many of the last tensors are the means and divisors of standardised columns.
    #[pyo3(default)]
    pub(crate) standardized: usize,
    #[pyo3(default)]
    pub(crate) path: PathBuf,
}

impl Options {
    fn sketch(&self) -> Option<Sketch> {
        let sketch = Sketch::new().seed(self.seed).passes(self.passes?);
        Some(self.oversampling.into_iter().fold(sketch, Sketch::oversampling))
    }

    pub(crate) fn svd(&self) -> Outcome<SvdOptions> {
        let options = match (self.rank, self.tol, self.full) {
            (None, None, false) => SvdOptions::new(),
            (Some(rank), None, false) => SvdOptions::new().rank(rank),
            (None, Some(error), false) => SvdOptions::new().max_error(error),
            (None, None, true) => SvdOptions::new().full(),
            _ => return Err(Failure::from("give at most one of rank, tol and full")),
        };
        Ok(self.sketch().into_iter().fold(options, SvdOptions::randomized))
    }

    pub(crate) fn cur<T: Scalar>(&self) -> Outcome<CurOptions<T>> {
        let options = match (self.rank, self.tol) {
            (Some(rank), None) => CurOptions::rank(rank),
            (None, Some(error)) => CurOptions::max_error(error),
            _ => return Err(Failure::from("give either rank or tol")),
        };
        let options =
            options.selector(select::named(self.select.as_deref().unwrap_or("tdeim"), self.seed)?);
        let options = if self.stable { options.stable() } else { options };
        Ok(self.sketch().into_iter().fold(options, CurOptions::randomized))
    }

    pub(crate) fn compression(&self) -> Outcome<CompressOptions> {
        match (self.ratio, self.tol) {
            (Some(ratio), None) => Ok(CompressOptions::ratio(ratio)),
            (None, Some(error)) => Ok(CompressOptions::max_error(error)),
            _ => Err(Failure::from("give either ratio or tol")),
        }
    }

    pub(crate) fn list(&self, at: usize) -> Outcome<Vec<usize>> {
        self.lists.get(at).cloned().ok_or_else(|| Failure::from("a list is missing"))
    }
}
