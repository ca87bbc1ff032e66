//! The transform that is fitted to the estimate.

use tubal_dense::{Mat, MatRef, convert, gram, hermitian_eigen, join, sum, to_owned};
use tubal_tensor_core::{Scalar, Tensor};
use tubal_transform::{SliceKind, Transform};

use crate::RecoverError;

/// As [`Transform::from_data`], from the Gram matrix. That is several times as quick, and the directions
/// that it cannot resolve hold nothing but round-off's square root.
pub(super) fn principal_tubes<T: Scalar>(x: &Tensor<T>) -> Result<Transform<T>, RecoverError> {
    fn gram_of<T: Scalar>(tubes: MatRef<'_, T>) -> Mat<T::Widened> {
        if tubes.nrows() <= 1024.max(4 * tubes.ncols()) {
            return gram(&convert(tubes, 1.0));
        }
        let (top, bottom) = tubes.split_at_row(tubes.nrows() / 2);
        let (top, bottom) = join(|| gram_of(top), || gram_of(bottom));
        sum(&top, &bottom)
    }
    let [n1, n2, n3] = x.shape();
    Tensor::<T::Widened>::zeros([n3, n3, 1])?;
    let normal = gram_of(MatRef::from_column_major_slice(x.as_slice(), n1 * n2, n3));
    let rows = to_owned(hermitian_eigen(&normal)?.into_parts().1.transpose());
    Ok(Transform::from_unitary_rows("learned", &rows, &vec![SliceKind::Single; n3])?)
}
