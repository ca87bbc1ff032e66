//! Selection by volume.

use tubal_dense::{
    Mat, Real, Scalar, adjoint, cholesky, gram, mul, pick_columns, pick_rows, precompiled,
    solve_lower, to_owned,
};
use tubal_transform::{Slice, slicewise};

use super::leverage::{orthonormal, squared_lengths, sum_over_slices};
use super::pivoting::best;
use super::{Candidates, Choose, Selector};
use crate::CurError;

/// The maxvol algorithm of Goreinov and others. From TDEIM's choice, it swaps one slice at a time
/// for as long as that raises the volume of the chosen rows of the basis.
///
/// In one transformed slice, the volume is the product of the singular values of those rows. The
/// selector raises the geometric mean of the volumes, so that no slice is sacrificed to the others;
/// slices whose basis is zero do not count. A swap costs O(n·R²) a slice, and at most 4R are made.
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Maxvol {
    least_gain: f64,
}

impl Default for Maxvol {
    fn default() -> Self {
        Self { least_gain: 0.01 }
    }
}

impl Maxvol {
    /// Stops when no swap raises the volume by 1%.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops when no swap raises the volume by this fraction.
    pub fn least_gain(self, least_gain: f64) -> Self {
        Self { least_gain }
    }
}

impl<T: Scalar> Selector<T> for Maxvol {
    fn name(&self) -> String {
        "maxvol".into()
    }

    fn select(&self, candidates: &Candidates<'_, T>) -> Result<Vec<usize>, CurError> {
        precompiled!(Maxvol::choose, for<T> Choose<Maxvol, T>)(self, candidates)
    }
}

impl Maxvol {
    fn choose<T: Scalar>(&self, candidates: &Candidates<'_, T>) -> Result<Vec<usize>, CurError> {
        let (basis, count, value) = (candidates.basis, candidates.count, self.least_gain);
        if value.is_nan() || value < 0.0 {
            return Err(tubal_decomp::DecompError::Parameter {
                name: "least gain",
                value,
                expected: "at least 0",
            }
            .into());
        }
        let mut chosen = crate::tdeim::algorithm(basis, count)?.indices;
        let spans =
            slicewise!("maxvol", [basis], |_, [a]| Ok::<_, CurError>(Slice::from(orthonormal(a))))?;
        let has_volume = |span: &Slice<T::Real>| vec![f64::from(span.view().shape().1 > 0)];
        let with_volume =
            sum_over_slices(basis, &spans.iter().map(has_volume).collect::<Vec<_>>())[0];
        let enough = 2.0 * with_volume * value.max(T::PRECISION.sqrt()).ln_1p();
        for _ in 0..4 * count {
            let slices = slicewise!("maxvol", [basis], |k, _| {
                Ok::<_, CurError>(match &spans[k] {
                    Slice::Real(span) => swap_gains(span, &chosen),
                    Slice::Complex(span) => swap_gains(span, &chosen),
                })
            })?;
            let mut gains = sum_over_slices(basis, &slices);
            chosen.iter().for_each(|&index| gains[index * count..][..count].fill(0.0));
            let swap = best::<T>(&gains);
            if gains[swap] <= enough {
                break;
            }
            chosen[swap % count] = swap / count;
        }
        Ok(chosen)
    }
}

/// At `i·R + j`, the logarithm of the factor by which the squared volume grows if row `i` takes the
/// place of `chosen[j]`.
///
/// With `G` the Gram matrix of the chosen rows and `⟨a, b⟩ = a·G⁻¹·bᴴ`, that factor is
/// `|⟨i, j⟩|² + (1 + ⟨i, i⟩)·(1 − ⟨j, j⟩)`. A small ridge on `G` covers singular slices.
fn swap_gains<E: Scalar>(span: &Mat<E>, chosen: &[usize]) -> Vec<f64> {
    let mut overlaps = gram(&pick_rows(span, chosen));
    (0..span.ncols()).for_each(|j| overlaps[(j, j)] += E::of(E::PRECISION.powf(2.0 / 3.0)));
    let Some(l) = cholesky(overlaps) else {
        return vec![0.0; span.nrows() * chosen.len()];
    };
    let mut whitened = to_owned(adjoint(span));
    solve_lower(&l, whitened.as_mut());
    let own = squared_lengths(whitened.as_ref(), 1.0);
    let cross = mul(adjoint(&pick_columns(&whitened, chosen)), &whitened);
    let mut gains = Vec::with_capacity(own.len() * chosen.len());
    for (i, length) in own.iter().enumerate() {
        let factor = |(x, &j): (&E, &usize)| {
            x.abs_squared().as_f64() + (1.0 + length) * (1.0 - own[j]).max(0.0)
        };
        gains.extend(
            cross
                .col_as_slice(i)
                .iter()
                .zip(chosen)
                .map(factor)
                .map(|factor| factor.max(E::PRECISION).ln()),
        );
    }
    gains
}
