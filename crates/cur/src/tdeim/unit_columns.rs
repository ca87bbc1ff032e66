//! Prepares a caller's basis for TDEIM.

use tubal_decomp::default_rank_cutoff;
use tubal_dense::{column_norms, normalize_columns, scale_columns, to_owned};
use tubal_tensor_core::{Real, Scalar};
use tubal_transform::{Slice, Spectrum, slicewise};

use crate::CurError;

/// Each column of each slice at length 1, or 0 if it is round-off beside the same column in other slices.
pub(crate) fn unit_columns<T: Scalar>(basis: &Spectrum<T>) -> Result<Spectrum<T>, CurError> {
    let lengths: Vec<Vec<T::Real>> =
        slicewise!("selection", [basis], |_, [a]| Ok::<_, CurError>(column_norms(a)))?;
    let longest = |j: usize| lengths.iter().map(|slice| slice[j].as_f64()).fold(0.0, f64::max);
    let rank_cutoff = default_rank_cutoff::<T>(basis.shape());
    let floors: Vec<f64> = (0..basis.shape()[1]).map(|j| rank_cutoff * longest(j)).collect();

    let slices = slicewise!("selection", [basis], |k, [a]| {
        let one_if_kept = |(length, &floor): (&T::Real, &f64)| {
            if length.as_f64() > floor { T::Real::ONE } else { T::Real::ZERO }
        };
        let factors: Vec<_> = lengths[k].iter().zip(&floors).map(one_if_kept).collect();
        let mut columns = to_owned(a);
        scale_columns(&mut columns, &factors);
        normalize_columns(&mut columns);
        Ok::<_, CurError>(Slice::from(columns))
    })?;
    Ok(Spectrum::from_slices(basis.transform(), slices)?)
}
