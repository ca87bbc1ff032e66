//! The pseudoinverse of a matrix, from its SVD.

use faer::Mat;

use crate::{AsMatrix, DenseError, Scalar, Vectors, adjoint, mul, scale_columns, svd};

/// `a† = v·diag(values)⁻¹·uᴴ`, over the singular values above a floor. It is kept as two factors, since
/// multiplying it out first would cost both time and digits.
///
/// ```
/// use tubal_dense::{Mat, Pseudoinverse, distance, mul};
///
/// let a = Mat::from_fn(4, 3, |i, j| ((i + 1) * (j + 1)) as f64);
/// let inverse = Pseudoinverse::new(&a, 1e-12)?;
/// assert_eq!(inverse.rank(), 1);
/// assert!(distance(&mul(&a, &inverse.times(&a)), &a) < 1e-13);
/// # Ok::<(), tubal_dense::DenseError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Pseudoinverse<E> {
    range: Mat<E>,
    /// `v·diag(values)⁻¹`.
    weights: Mat<E>,
}

impl<E: Scalar> Pseudoinverse<E> {
    /// Singular values up to `floor` count as zero.
    ///
    /// # Errors
    /// As [`svd`].
    pub fn new<'a>(a: impl AsMatrix<'a, E>, floor: E::Real) -> Result<Self, DenseError> {
        let (range, values, mut weights) = svd(a, Vectors::Thin)?.above(floor).into_parts();
        let inverses: Vec<_> = values.iter().map(|&value| E::Real::ONE / value).collect();
        scale_columns(&mut weights, &inverses);
        Ok(Self { range, weights })
    }

    /// The number of singular values above the floor.
    pub fn rank(&self) -> usize {
        self.range.ncols()
    }

    /// `u`: orthonormal columns that span the range of `a`.
    pub fn range(&self) -> &Mat<E> {
        &self.range
    }

    /// `a†·b`.
    pub fn times<'a>(&self, b: impl AsMatrix<'a, E>) -> Mat<E> {
        self.times_coordinates(&mul(adjoint(&self.range), b))
    }

    /// `a†·u·c`, for a right-hand side that is given in the basis of the [range](Self::range).
    pub fn times_coordinates<'a>(&self, c: impl AsMatrix<'a, E>) -> Mat<E> {
        mul(&self.weights, c)
    }
}
