//! Random tensors. The same seed gives the same tensor.
//!
//! ```
//! use tubal_transform::{Tensor, Transform, random};
//!
//! let dct = Transform::dct(4)?;
//! let q: Tensor<f64> = random::orthogonal([6, 3], 1, &dct)?;
//! assert!(dct.adjoint_product(&q, &q)?.relative_distance(dct.identity(3)?)? < 1e-14);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use tubal_dense::{adjoint, fill_gaussian, orthonormal_basis, to_owned};
use tubal_tensor_core::{Scalar, Shape, Tensor, TensorError};

use crate::{Spectrum, Transform, TransformError, slicewise};

/// Independent normal entries of mean 0 and variance 1. A complex entry has independent real and
/// imaginary parts, each of variance ½.
///
/// # Errors
/// If there is no memory for it.
pub fn gaussian<T: Scalar>(shape: Shape, seed: u64) -> Result<Tensor<T>, TensorError> {
    let mut x = Tensor::zeros(shape)?;
    fill_gaussian(x.as_mut_slice(), seed);
    Ok(x)
}

/// A tensor Q with `Qᴴ∗Q = I`, or with `Q∗Qᴴ = I` if it has fewer rows than columns. Each
/// transformed slice is drawn uniformly, and independently of the others.
///
/// # Errors
/// If there is no memory for it.
pub fn orthogonal<T: Scalar>(
    [rows, columns]: [usize; 2],
    seed: u64,
    transform: &Transform<T>,
) -> Result<Tensor<T>, TransformError> {
    let mut noise = Spectrum::zeros(transform, rows, columns)?;
    fill_gaussian(noise.planes.as_mut_slice(), seed);
    let mut q = Spectrum::zeros(transform, rows, columns)?;
    let writer = q.writer();
    slicewise!("t-QR", [&noise], |k, [a]| match rows >= columns {
        true => writer.write(k, orthonormal_basis(a)),
        false => writer.write(k, to_owned(adjoint(&orthonormal_basis(adjoint(a))))),
    })?;
    q.into_tensor()
}

/// The t-product of a [`gaussian`] `rows × rank` tensor and a `rank × columns` one. Its tubal rank is
/// `rank`, or the lesser side if that is smaller.
///
/// # Errors
/// If there is no memory for it.
pub fn low_rank<T: Scalar>(
    [rows, columns]: [usize; 2],
    rank: usize,
    seed: u64,
    transform: &Transform<T>,
) -> Result<Tensor<T>, TransformError> {
    let n3 = transform.tube_len();
    transform.product(gaussian([rows, rank, n3], seed)?, gaussian([rank, columns, n3], !seed)?)
}
