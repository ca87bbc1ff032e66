//! TDEIM: Algorithm 4 of the paper.

mod elimination;
pub(crate) mod projector;
mod unit_columns;

use tubal_decomp::DecompError;
use tubal_dense::precompiled;
use tubal_tensor_core::Scalar;
use tubal_transform::{IntoSpectrum, Spectrum, Transform};

use self::elimination::Residual;
pub(crate) use self::unit_columns::unit_columns;
use crate::CurError;
use crate::select::pivoting::take_best;
use crate::select::{Candidates, Choose, Selector};

/// The R horizontal indices that TDEIM chooses for an `n×R×n3` basis, in O(n·R²·n3). This is the
/// paper's Algorithm 4.
///
/// Each column of each transformed slice is first scaled to length 1, or set to 0 if it is mere
/// round-off compared with the same column in the other slices. See
/// [`Tdeim`].
///
/// ```
/// use tubal_cur::{interpolatory_projector, tdeim};
/// # use tubal_tensor_core::Tensor;
/// # use tubal_transform::Transform;
///
/// let dft = Transform::dft(3)?;
/// let basis = Tensor::from_fn([8, 2, 3], |i, j, k| ((i * i + 3 * j + i * k) as f64).sin())?;
/// let indices = tdeim(&basis, &dft)?;
///
/// // The projector keeps the chosen horizontal slices of any tensor.
/// let g = Tensor::from_fn([8, 4, 3], |i, j, k| (i + j * k) as f64)?;
/// let projected = dft.product(interpolatory_projector(&basis, &indices, &dft)?, &g)?;
/// assert!(projected.horizontal(indices[1]).relative_distance(g.horizontal(indices[1]))? < 1e-13);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If R exceeds n, the tubes do not fit the transform, or an entry is not finite.
pub fn tdeim<T: Scalar>(
    basis: impl IntoSpectrum<T>,
    transform: &Transform<T>,
) -> Result<Vec<usize>, CurError> {
    let basis = basis.into_spectrum(transform)?;
    let shape @ [len, count, _] = basis.shape();
    if count > len {
        return Err(DecompError::RankOutOfRange { rank: count, shape }.into());
    }
    Ok(algorithm(&unit_columns(&basis)?, count)?.indices)
}

/// Algorithm 4, on the first `count` columns of a basis. They have length 1 or 0 in each slice.
pub(crate) fn algorithm<T: Scalar>(
    basis: &Spectrum<T>,
    count: usize,
) -> Result<Interpolation, CurError> {
    let mut found = Interpolation { indices: Vec::new(), leverage: vec![0.0; basis.shape()[0]] };
    let mut residual = Residual::before_first_column(basis)?;
    for step in 1..=count {
        // Lines 3 and 4: from the next column, subtract the combination of the earlier ones that matches it at
        // the indices. In the first step there is nothing to subtract.
        residual.take_next_column(&found.indices)?;

        // Lines 1 and 5: the longest tube of that residual gives the next index.
        let lengths = residual.squared_tube_lengths();
        found.add_to_leverage(&lengths);
        take_best::<T>(lengths, 1, &mut found.indices);

        basis.transform().report_progress("selection", step, count);
    }
    Ok(found)
}

pub(crate) struct Interpolation {
    pub(crate) indices: Vec<usize>,
    /// The squared length of each row's tube, summed over the residuals. L-DEIM goes on from these.
    pub(crate) leverage: Vec<f64>,
}

impl Interpolation {
    fn add_to_leverage(&mut self, squared_lengths: &[f64]) {
        for (total, squared_length) in self.leverage.iter_mut().zip(squared_lengths) {
            *total += squared_length;
        }
    }
}

/// TDEIM, the tubal discrete empirical interpolation method, which is the default selector.
///
/// It takes the basis vectors in turn. From each it subtracts the combination of the earlier ones
/// that matches it at the indices chosen so far. It then chooses the index where the remaining tube
/// is longest.
///
/// That is an LU factorisation of every transformed slice, with one order of pivots for all, and
/// costs O(n·R²) a slice for R indices out of n. The chosen tube may vanish in some slices. A slice
/// where the pivot is below √ε of its column's largest entry skips that step, and comes back to the
/// column once it has no other.
/// The row that it could not use may still serve it as the pivot of a later column.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Tdeim;

impl<T: Scalar> Selector<T> for Tdeim {
    fn name(&self) -> String {
        "tdeim".into()
    }

    fn select(&self, candidates: &Candidates<'_, T>) -> Result<Vec<usize>, CurError> {
        precompiled!(Tdeim::choose, for<T> Choose<Tdeim, T>)(self, candidates)
    }

    fn is_nested(&self) -> bool {
        true
    }
}

impl Tdeim {
    fn choose<T: Scalar>(&self, candidates: &Candidates<'_, T>) -> Result<Vec<usize>, CurError> {
        Ok(algorithm(candidates.basis, candidates.count)?.indices)
    }
}
