//! TDEIM on a basis of your own, and its projector.

use tubal_decomp::{DecompError, inverse};
use tubal_dense::{normalize_columns, scale_columns, to_owned};
use tubal_tensor_core::{AsView, Axis, Real, Scalar, Tensor};
use tubal_transform::{IntoSpectrum, Slice, Spectrum, Transform, slicewise};

use crate::CurError;
use crate::error::check_indices;
use crate::select::eliminate;

/// The R horizontal indices that TDEIM chooses for an `n×R×n3` basis, in O(n·R²·n3).
///
/// Each column of each transformed slice is first scaled to length 1, or set to 0 if it is mere
/// round-off compared with the same column in the other slices. See
/// [`Tdeim`](crate::select::Tdeim).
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
    let lengths: Vec<Vec<T::Real>> =
        slicewise!("selection", [&basis], |_, [a]| Ok::<_, CurError>(tubal_dense::column_norms(
            a
        )))?;
    let rank_cutoff = tubal_decomp::default_rank_cutoff::<T>(shape);
    let floors: Vec<f64> = (0..count)
        .map(|j| rank_cutoff * lengths.iter().map(|slice| slice[j].as_f64()).fold(0.0, f64::max))
        .collect();
    let slices = slicewise!("selection", [&basis], |k, [a]| {
        let keep =
            |(length, &floor): (&T::Real, &f64)| T::Real::of(f64::from(length.as_f64() > floor));
        let mut columns = to_owned(a);
        scale_columns(&mut columns, &lengths[k].iter().zip(&floors).map(keep).collect::<Vec<_>>());
        normalize_columns(&mut columns);
        Ok::<_, CurError>(Slice::from(columns))
    })?;
    Ok(eliminate(&Spectrum::from_slices(transform, slices)?, count)?.chosen)
}

/// The `n×n×n3` projector `P = U∗(Sᴴ∗U)⁻¹∗Sᴴ` onto the range of an `n×R×n3` basis U, where `Sᴴ∗U`
/// is `U[indices, :, :]`. `P∗G` has G's own horizontal slices at the indices.
///
/// # Errors
/// Unless the indices are R distinct numbers below n at which the basis is nonsingular.
pub fn interpolatory_projector<T: Scalar>(
    basis: impl AsView<T>,
    indices: &[usize],
    transform: &Transform<T>,
) -> Result<Tensor<T>, CurError> {
    let basis = basis.as_view();
    let [n, count, n3] = basis.shape();
    check_indices(Axis::Horizontal, indices, count, n)?;
    let (spectrum, rows) = (transform.forward(basis)?, basis.gather(Axis::Horizontal, indices)?);
    let columns = transform.product(spectrum, inverse(rows, transform)?)?;
    let mut projector = Tensor::zeros([n, n, n3])?;
    for (j, &index) in indices.iter().enumerate() {
        projector.view_mut().lateral(index).copy_from(columns.lateral(j))?;
    }
    Ok(projector)
}
