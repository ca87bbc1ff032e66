//! The projector that interpolates at chosen indices.

use tubal_decomp::inverse;
use tubal_tensor_core::{AsView, Axis, Scalar, Tensor};
use tubal_transform::Transform;

use crate::CurError;
use crate::error::check_indices;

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
