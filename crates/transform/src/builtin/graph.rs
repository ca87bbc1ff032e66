//! The Fourier transform of a graph.

use tubal_dense::{Mat, MatRef, adjoint, distance, hermitian_eigen, largest_part, norm, scaled};
use tubal_tensor_core::{Real, Scalar};

use super::data::from_vectors;
use super::matrix::check_matrix;
use crate::definition::matrix::round_off;
use crate::{Transform, TransformError};

impl<T: Scalar> Transform<T> {
    /// The graph Fourier transform, named `graph`, for tubes with one entry at each node of an
    /// undirected graph. `adjacency[(i, j)]` is the weight of the edge between two nodes.
    ///
    /// The rows of M are the orthonormal eigenvectors of the Laplacian `D − A`, smoothest first, where
    /// D holds the sums of the weights' moduli. Loops are ignored. A path gives the DCT, up to signs.
    /// Where eigenvalues are equal, as on a ring, their vectors are one choice among many.
    ///
    /// ```
    /// use tubal_transform::{Mat, Tensor, Transform};
    ///
    /// let star = Mat::from_fn(4, 4, |i, j| f64::from((i == 0) != (j == 0)));
    /// let constant = Tensor::from_column_major([1, 1, 4], vec![1.0; 4])?;
    /// let spectrum = Transform::graph_fourier(star.as_ref())?.forward(&constant)?;
    /// assert!((spectrum.slice(0).norm() - 2.0).abs() < 1e-14);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the matrix is empty, not square, not finite, or not equal to its conjugate transpose.
    pub fn graph_fourier(adjacency: MatRef<'_, T>) -> Result<Self, TransformError> {
        check_matrix(adjacency)?;
        let (n, weights) =
            (adjacency.nrows(), scaled(adjacency, largest_part(adjacency).normalizer()));
        let departure = distance(&weights, adjoint(&weights)).as_f64();
        if departure > round_off::<T>(n) * norm(&weights).as_f64() {
            return Err(TransformError::DirectedGraph);
        }
        let degree = |i: usize| (0..n).filter(|&j| j != i).map(|j| weights[(j, i)].modulus()).sum();
        // Negated, so that the smoothest vector has the largest value and comes first.
        let entry = |i, j| if i == j { -T::from_real(degree(i)) } else { weights[(i, j)].conj() };
        from_vectors("graph", hermitian_eigen(&Mat::from_fn(n, n, entry))?.into_parts().1)
    }
}
