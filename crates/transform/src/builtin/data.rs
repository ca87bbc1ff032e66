//! The transform made of the tensors' own principal tubes.

use tubal_dense::{
    Mat, MatRef, Qr, Vectors, normalize_columns, precompiled, scaled, stacked, svd, zeros,
};
use tubal_tensor_core::{Real, Scalar, TensorRef};

use super::Made;
use super::matrix::{Dense, check_square_len};
use crate::definition::transform::Origin;
use crate::{Transform, TransformError};

impl<T: Scalar> Transform<T> {
    /// The unitary transform, named `data`, that packs as much as possible of these tensors'
    /// squared norm into the first slices. It is `M = Uᴴ`, where U holds the left singular vectors
    /// of the matrix whose columns are all the tubes (the mode-3 unfolding).
    ///
    /// Each tensor is divided by its norm, so all count alike whatever their units. The largest
    /// entry of each row of M is positive. It costs O(n1·n2·n3²).
    ///
    /// Other tensors give another transform, and so another algebra. Fit it once, and use that one
    /// for every step of a calculation.
    ///
    /// ```
    /// use tubal_tensor_core::Tensor;
    /// use tubal_transform::Transform;
    ///
    /// // Every tube is a multiple of one, so one slice holds the whole tensor.
    /// let x = Tensor::from_fn([4, 4, 3], |i, j, k| ((i + j) * (k + 1)) as f64)?;
    /// let spectrum = Transform::from_data(&[x.view()])?.forward(&x)?;
    /// assert!(spectrum.slice(1).norm() < 1e-14 * spectrum.slice(0).norm());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If there is no tensor, the tube lengths differ or are 0, or an entry is not finite.
    pub fn from_data(tensors: &[TensorRef<'_, T>]) -> Result<Self, TransformError> {
        precompiled!(Transform::principal_tubes, for<T> fn(&[TensorRef<'_, T>]) -> Made<T>)(tensors)
    }

    fn principal_tubes(tensors: &[TensorRef<'_, T>]) -> Made<T> {
        let n = tensors.first().ok_or(TransformError::NoData)?.shape()[2];
        check_square_len::<T>(n)?;
        let mut triangles = zeros(0, n);
        for x in tensors {
            if x.shape()[2] != n {
                return Err(TransformError::TubeLength { shape: x.shape(), tube_len: n });
            }
            if let Some(index) = x.find_non_finite() {
                return Err(TransformError::NonFinite { index });
            }
            let copy = x.as_slice().is_none().then(|| x.to_vec());
            let entries = x.as_slice().or(copy.as_deref()).unwrap_or_default();
            let tubes = MatRef::from_column_major_slice(entries, x.len() / n, n);
            let triangle = triangular_factor(tubes, tubal_dense::largest_part(tubes).normalizer());
            let size = tubal_dense::norm(&triangle);
            if size > T::Real::ZERO {
                triangles =
                    stacked(triangles.as_ref(), scaled(&triangle, T::Real::ONE / size).as_ref());
            }
        }
        let transform = from_vectors("data", svd(&triangles, Vectors::Full)?.into_parts().2)?;
        let has_tubes = tensors.iter().any(|x| !x.is_empty());
        Ok(transform.with_origin(if has_tubes { Origin::Other } else { Origin::EmptyData }))
    }
}

/// The transform whose rows are these orthonormal columns, with the largest entry of each positive.
pub(super) fn from_vectors<T: Scalar>(name: &str, mut vectors: Mat<T>) -> Made<T> {
    let n = vectors.ncols();
    (0..n).for_each(|j| make_largest_positive(vectors.col_as_slice_mut(j)));
    normalize_columns(&mut vectors);
    let matrix = tubal_dense::to_owned(vectors.transpose());
    Transform::plan(name.into(), false, Box::new(Dense::unitary(matrix, n * n)))
}

/// The R of `unit·a = Q·R`, from blocks of rows that stay in cache.
fn triangular_factor<T: Scalar>(a: MatRef<'_, T>, unit: T::Real) -> Mat<T> {
    if a.nrows() <= (8 * a.ncols()).max(4096) {
        return Qr::new(scaled(a, unit)).r();
    }
    let (top, bottom) = a.split_at_row(a.nrows() / 2);
    let (top, bottom) =
        tubal_dense::join(|| triangular_factor(top, unit), || triangular_factor(bottom, unit));
    Qr::new(stacked(top.as_ref(), bottom.as_ref())).r()
}

fn make_largest_positive<T: Scalar>(vector: &mut [T]) {
    let largest =
        vector.iter().fold(T::ZERO, |a, &b| if b.abs_squared() > a.abs_squared() { b } else { a });
    vector.iter_mut().for_each(|x| *x *= largest.conj());
}
