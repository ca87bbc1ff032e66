//! A selector at work on a basis alone, with no tensor behind it.

use tubal_decomp::{DecompError, default_rank_cutoff};
use tubal_dense::{precompiled, scaled};
use tubal_tensor_core::{Axis, Scalar};
use tubal_transform::{IntoSpectrum, Spectrum, Transform, TransformError, slicewise};

use super::{Candidates, Selector, ask};
use crate::CurError;
use crate::tdeim::unit_columns;

/// The `count` horizontal indices that a selector chooses for an `n×R×n3` basis of your own.
///
/// The columns are first scaled as for [`tdeim`](crate::tdeim()). A selector that reads the tensor,
/// as [`Greedy`](super::Greedy) does, takes the basis for it.
///
/// ```
/// use tubal_cur::select::{Qdeim, from_basis};
/// # use tubal_cur::{CurOptions, Tensor, Transform};
///
/// let dft = Transform::dft(4)?;
/// let x = Tensor::from_fn([12, 9, 4], |i, j, k| ((i * i + 3 * j * j + i * j * k) as f64).sin())?;
/// let svd = tubal_decomp::SvdOptions::new().rank(3).compute(&x, &dft)?;
/// let cur = CurOptions::rank(3).selector(Qdeim).single(&x, &dft)?;
/// assert_eq!(from_basis(&Qdeim, svd.u(), 3, &dft)?, cur.horizontal());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the count is 0, exceeds n or needs more than R columns, the tubes do not fit the transform, an
/// entry is not finite, or the selector fails.
pub fn from_basis<T: Scalar>(
    selector: &dyn Selector<T>,
    basis: impl IntoSpectrum<T>,
    count: usize,
    transform: &Transform<T>,
) -> Result<Vec<usize>, CurError> {
    type Choose<T> = fn(&dyn Selector<T>, &Spectrum<T>, usize) -> Result<Vec<usize>, CurError>;
    precompiled!(choose, for<T> Choose<T>)(selector, &*basis.into_spectrum(transform)?, count)
}

fn choose<T: Scalar>(
    selector: &dyn Selector<T>,
    basis: &Spectrum<T>,
    count: usize,
) -> Result<Vec<usize>, CurError> {
    let shape @ [rows, columns, _] = basis.shape();
    if count == 0 || count > rows || selector.basis_width(count).max(1) > columns {
        return Err(DecompError::RankOutOfRange { rank: count, shape }.into());
    }
    let rank_cutoff = default_rank_cutoff::<T>(shape);
    ask_of_basis(selector, Axis::Horizontal, &unit_columns(basis)?, count, rank_cutoff)
}

/// Asks a selector for some rows of a basis, which also stands in for the tensor.
pub(crate) fn ask_of_basis<T: Scalar>(
    selector: &dyn Selector<T>,
    axis: Axis,
    basis: &Spectrum<T>,
    count: usize,
    rank_cutoff: f64,
) -> Result<Vec<usize>, CurError> {
    let mut tensor = with_gains(basis)?;
    if axis == Axis::Lateral {
        tensor = tensor.adjoint()?;
    }
    ask(selector, Candidates { axis, count, owner: 0, basis, tensors: vec![&tensor], rank_cutoff })
}

/// The spectrum whose equalised slices are those of `basis`, so that all of them count alike.
fn with_gains<T: Scalar>(basis: &Spectrum<T>) -> Result<Spectrum<T>, TransformError> {
    let transform = basis.transform();
    let mut tensor = Spectrum::zeros(transform, basis.shape()[0], basis.shape()[1])?;
    let writer = tensor.writer();
    slicewise!("selection", [basis], |k, [a]| {
        writer.write(k, scaled(a, T::Real::of(transform.relative_gain(k))))
    })?;
    Ok(tensor)
}
