//! The dense matrix routines, or **kernels**, that tubal runs on each slice of a transformed
//! tensor.
//!
//! Callers need no bound but [`Scalar`], yet the kernels are compiled only once, in this crate, for
//! the four scalar types. Products, LU and Cholesky's factorisation come from the faer crate.
//! [`Qr`] and [`svd`] are built on those products, and keep their accuracy and speed on matrices
//! with constant or repeated rows and columns, where faer's own do not.
//!
//! Large jobs are cut into pieces by their shape alone and run on the caller's rayon pool, so a
//! result is the same, bit for bit, on any number of threads.
//!
//! As in faer, the caller must get the shapes right: a mismatch panics, like an index out of range.
//! The tensor crates check their shapes before they call this one.
//!
//! Throughout, `aᴴ` is the **adjoint** (conjugate transpose) of `a`, and ε is the machine epsilon.
//! A matrix is **wide** if it has more columns than rows.
//!
//! ```
//! use tubal_dense::{Mat, Vectors, adjoint, distance, mul, scale_columns, svd};
//!
//! let a = Mat::from_fn(4, 3, |i, j| (i * j) as f64 * 1e200);
//! let (mut u, values, v) = svd(&a, Vectors::Thin)?.into_parts();
//! scale_columns(&mut u, &values);
//! assert!(distance(&mul(&u, adjoint(&v)), &a) < 1e-14 * values[0]);
//! # Ok::<(), tubal_dense::DenseError>(())
//! ```

mod backend;
mod eigen;
mod exponential;
mod fallback;
mod matrix;
mod parallel;
mod pool;
mod precompiled;
mod qr;
mod reflectors;
mod simd;
mod solve;
mod svd;
#[cfg(test)]
mod tests;

pub use eigen::Eigen;
pub use eigen::general::eigen;
pub use eigen::hermitian::hermitian_eigen;
pub use eigen::leading::{eigenpairs_above, leading_eigenpairs};
pub use exponential::exponential;
pub use faer::{Mat, MatMut, MatRef};
pub use matrix::build::{
    beside, convert, diagonal, difference, identity, pick_columns, pick_rows, scale_columns,
    scaled, stacked, sum, to_owned, zeros,
};
pub use matrix::multiply::{gram, mul, mul_into, project_out, residual_norm, subtract_product};
pub use matrix::norms::{column_norms, distance, largest_part, norm, normalize_columns};
pub use matrix::operand::{AsMatrix, Operand, adjoint, column, column_mut};
pub use matrix::random::{fill_gaussian, gaussian};
pub use parallel::{join, parallel_map};
pub use qr::triangle::triangle;
pub use qr::{Qr, complete, orthonormal_basis, thin_qr};
pub use solve::lu::Lu;
pub use solve::pseudoinverse::Pseudoinverse;
pub use solve::triangular::{solve_lower, solve_upper};
pub use solve::{cholesky, has_values_above, inverse_norm};
pub use svd::krylov::{leading_svd, suits_krylov};
pub use svd::low_rank::low_rank;
pub use svd::{Svd, Vectors, svd};
pub use tubal_tensor_core::{Complex, Real, Scalar};
// For tubal's own crates, which ask for this exact version. Any release may change these.
#[doc(hidden)]
pub use {
    fallback::Fallback, precompiled::instance, simd::split_complex::SplitComplex, simd::vectorized,
    svd::from_gram::refine_singular_vectors,
};

/// This crate's fallbacks.
#[doc(hidden)]
pub static FALLBACKS: &[&Fallback] = &[
    &qr::CHOLESKY_QR,
    &svd::FROM_GRAM,
    &svd::DIVIDE_AND_CONQUER,
    &svd::krylov::KRYLOV,
    &svd::low_rank::LEADING,
    &solve::lu::BLOCKED,
    &eigen::general::AS_GIVEN,
];

/// Why a matrix could not be factorised.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DenseError {
    /// An entry or a result is NaN or infinite.
    #[error("a value is not finite: an entry is NaN or infinite, or a result overflows")]
    NonFinite,
    /// Every method of computing an SVD or eigenvalues failed.
    #[error("the SVD or eigenvalues of a {rows}×{columns} matrix did not converge")]
    NoConvergence {
        /// The matrix's row count.
        rows: usize,
        /// The matrix's column count.
        columns: usize,
    },
}
