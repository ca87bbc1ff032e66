//! The part of low rank from CURs of the estimate.
//!
//! A CUR copies the errors in the gaps of its own slices, so with the same slices in every step they
//! would stay. Each step therefore chooses among another random half. Once that brings no more gain,
//! ever more of those CURs are averaged, which evens out their errors and lets the steps settle.

use tubal_cur::CurOptions;
use tubal_tensor_core::{Axis, Scalar, Tensor};
use tubal_transform::Transform;

use crate::gaps::draw;
use crate::spread::Spread;
use crate::{Gaps, RecoverError, RecoverWarning, Step};

/// The steps over which the gain is judged.
const PERIOD: usize = 8;
/// A CUR fits poorly if it leaves more than this share of the known entries' standard deviation.
const POOR_FIT: f64 = 0.5;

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
        estimate: &Tensor<T>,
        mean: &mut Tensor<T>,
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
            let (earlier, latest) = history.split_at(history.len() - PERIOD);
            let misfit = |steps: &[Step]| steps.iter().map(Step::misfit).sum::<f64>();
            if misfit(latest) >= 0.95 * misfit(&earlier[earlier.len() - PERIOD..]) {
                self.weight /= 2.0;
            }
        }
        let weight = T::Real::of(self.weight);
        mean.zip_apply(&cur.reconstruct()?, |mean, &new| *mean += (new - *mean).scaled(weight))?;
        Ok(cur.ranks().unwrap_or_default().iter().map(|&[c, r]| c.min(r)).collect())
    }
}

/// A reason to doubt a CUR of these ranks, which misses the known entries by `miss` in the root mean square.
pub(super) fn doubt<T: Scalar>(
    data: &Tensor<T>,
    gaps: &Gaps,
    multi_rank: &[usize],
    miss: f64,
) -> Option<RecoverWarning> {
    // A matrix of rank r is free in all but (n1 − r)·(n2 − r) of its entries, which then follow from the rest.
    let [n1, n2, _] = data.shape();
    let following = |rank: usize| (n1.saturating_sub(rank) * n2.saturating_sub(rank)) as f64;
    let in_all_slices: f64 = multi_rank.iter().map(|&rank| following(rank)).sum();
    let share_following = in_all_slices / (following(0) * multi_rank.len() as f64);

    // A high rank fits anything, so the miss counts for more the fewer entries follow.
    let spread = Spread::of(data.as_slice());
    let error =
        if share_following > 0.0 { miss / share_following.sqrt() } else { spread.deviation() };
    if let Some(share_of_deviation) = spread.share_above(error, POOR_FIT) {
        return Some(RecoverWarning::PoorFit { share_of_deviation });
    }
    let share_free = 1.0 - share_following;
    (gaps.count() > 0 && share_free >= gaps.observed())
        .then_some(RecoverWarning::Underdetermined { share_free, share_known: gaps.observed() })
}

/// A random half of the indices below `len`, but at least `least` of them.
fn half(len: usize, least: usize, seed: u64) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..len).collect();
    indices.sort_by_cached_key(|&index| draw(seed, index).to_bits());
    indices.truncate(least.max(len.div_ceil(2)));
    indices
}
