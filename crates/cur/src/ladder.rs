//! CURs of many ranks from one decomposition.

use tubal_decomp::{Bases, DecompError};
use tubal_tensor_core::Scalar;

use crate::pipeline::{Counts, Pipeline};
use crate::{Cur, CurError};

impl<T: Scalar> Pipeline<'_, T> {
    /// Prepares all ranks up to `most`.
    pub(crate) fn ladder(&self, most: usize) -> Result<Ladder<'_, T>, CurError> {
        let bases = self.bases(Counts::square(most))?;
        let order = self
            .options
            .selector
            .is_nested()
            .then(|| self.select(Counts::square(most), bases.as_ref()));
        Ok(Ladder { pipeline: self, order: order.transpose()?, bases })
    }

    pub(crate) fn smallest_within(&self, target: f64) -> Result<Vec<Cur<T>>, CurError> {
        let most = self
            .tensors
            .iter()
            .map(|x| x.shape()[0].min(x.shape()[1]))
            .fold(usize::MAX, usize::min);
        // More slices of one order never fit worse, if the transform keeps norms.
        let is_monotone = self.options.selector.is_nested()
            && self.spectra[0].transform().unitary_gain().is_some();
        let is_one_decomposition = self.options.sketch.is_none() && self.width(most) > 0;
        let (mut failed, mut least) = (0, (f64::INFINITY, most));
        let mut prepared = if is_one_decomposition { most } else { most.min(16) };
        let mut ladder = self.ladder(prepared)?;
        while failed < most {
            let rank = most.min(if is_monotone { (2 * failed).max(1) } else { failed + 1 });
            if rank > prepared {
                prepared = most.min(rank.max(2 * prepared));
                ladder = self.ladder(prepared)?;
            }
            let mut step = ladder.at(rank)?;
            if step.worst() <= target {
                let mut enough = rank;
                while enough - failed > 1 {
                    let between = failed.midpoint(enough);
                    match ladder.at(between)? {
                        smaller if smaller.worst() <= target => (step, enough) = (smaller, between),
                        _ => failed = between,
                    }
                }
                return Ok(step.curs);
            }
            if step.worst() < least.0 {
                least = (step.worst(), rank);
            }
            failed = rank;
        }
        Err(DecompError::ErrorNotReached { target, least: least.0, rank: least.1 }.into())
    }
}

/// CURs of several ranks from one decomposition, and one selection if the selector is nested.
pub(crate) struct Ladder<'a, T: Scalar> {
    pipeline: &'a Pipeline<'a, T>,
    bases: Option<Bases<T>>,
    order: Option<Vec<Vec<usize>>>,
}

pub(crate) struct Step<T: Scalar> {
    curs: Vec<Cur<T>>,
    pub(crate) errors: Vec<f64>,
}

impl<T: Scalar> Step<T> {
    fn worst(&self) -> f64 {
        self.errors.iter().copied().fold(0.0, f64::max)
    }
}

impl<T: Scalar> Ladder<'_, T> {
    pub(crate) fn at(&self, rank: usize) -> Result<Step<T>, CurError> {
        let indices = match &self.order {
            Some(order) => order.iter().map(|set| set[..rank].to_vec()).collect(),
            None => self.pipeline.select(Counts::square(rank), self.bases.as_ref())?,
        };
        let curs = self.pipeline.assemble(&indices)?;
        let errors = curs.iter().zip(self.pipeline.tensors).map(|(cur, x)| cur.relative_error(x));
        Ok(Step { errors: errors.collect::<Result<_, _>>()?, curs })
    }
}
