//! The part of low rank from CURs of the estimate.
//!
//! A CUR copies the errors in the gaps of its own slices, so with the same slices in every step they
//! would stay. Each step therefore chooses among another random half. Once that brings no more gain,
//! ever more of those CURs are averaged, which evens out their errors and lets the steps settle.

use tubal_cur::CurOptions;
use tubal_tensor_core::{Axis, Scalar, Tensor};
use tubal_transform::Transform;

use crate::gaps::draw;
use crate::{RecoverError, Step};

/// The steps over which the gain is judged.
const PERIOD: usize = 8;

pub(crate) struct CurMean {
    /// The numbers of horizontal and lateral slices, once the first step has found them.
    counts: Option<[usize; 2]>,
    /// The share of the newest CUR in the mean.
    weight: f64,
}

impl CurMean {
    pub(crate) fn new() -> Self {
        Self { counts: None, weight: 1.0 }
    }

    /// Moves `mean` towards a new CUR of the estimate, and returns that CUR's ranks.
    pub(crate) fn advance<T: Scalar>(
        &mut self,
        options: &CurOptions<T>,
        (estimate, mean): (&Tensor<T>, &mut Tensor<T>),
        transform: &Transform<T>,
        history: &[Step],
    ) -> Result<Vec<usize>, RecoverError> {
        let cur = match self.counts {
            None => options.single(estimate, transform)?,
            Some(counts) => {
                let [rows, columns] = [0, 1].map(|axis| {
                    half(estimate.shape()[axis], counts[axis], (2 * history.len() + axis) as u64)
                });
                let part = estimate.gather(Axis::Lateral, &columns)?;
                let cur = options.single(part.gather(Axis::Horizontal, &rows)?, transform)?;
                let lateral = cur.lateral().iter().map(|&at| columns[at]).collect();
                let horizontal = cur.horizontal().iter().map(|&at| rows[at]).collect();
                options.with_slices(lateral, horizontal).single(estimate, transform)?
            }
        };
        self.counts.get_or_insert([cur.horizontal().len(), cur.lateral().len()]);
        if history.len() >= 2 * PERIOD && history.len().is_multiple_of(PERIOD) {
            let mut sums = history.rchunks(PERIOD).map(|it| it.iter().map(Step::misfit).sum());
            let (latest, before): (Option<f64>, _) = (sums.next(), sums.next());
            self.weight /= if latest >= before.map(|it| 0.95 * it) { 2.0 } else { 1.0 };
        }
        let weight = T::Real::of(self.weight);
        mean.zip_apply(&cur.reconstruct()?, |mean, &new| *mean += (new - *mean).scaled(weight))?;
        Ok(cur.ranks().unwrap_or_default().iter().map(|&[c, r]| c.min(r)).collect())
    }
}

/// A random half of the indices below `len`, but at least `least` of them.
fn half(len: usize, least: usize, seed: u64) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..len).collect();
    indices.sort_by_cached_key(|&index| draw(seed, index).to_bits());
    indices.truncate(least.max(len.div_ceil(2)));
    indices
}
