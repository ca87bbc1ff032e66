//! The dense matrix kernels under tubal: faer behind one guarded door.
//!
//! Everything here is generic over [`Scalar`] alone, yet faer is compiled once, in this crate, for
//! the four scalars. The crate also closes faer's traps: [`svd`] scales its input, checks its
//! answer and has a second route; [`Qr`] skips no column.
//!
//! Large jobs are cut into pieces by their shape alone and run on the caller's rayon pool, so a
//! result is the same, bit for bit, on any number of threads.
//!
//! This is the level of a slice kernel. As in faer, shapes are the caller's to get right: a
//! mismatch is an index out of range, and panics. The crates above check theirs first.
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
mod build;
mod eigen;
mod jacobi;
mod multiply;
mod normal;
mod norms;
mod operand;
mod packs;
mod qr;
mod random;
mod reduction;
mod solve;
mod svd;
#[cfg(test)]
mod tests;
mod triangular;
mod tridiagonal;

pub use build::{
    beside, convert, diagonal, identity, pick_columns, pick_rows, scale_columns, scaled, stacked,
    to_owned, zeros,
};
pub use faer::{Mat, MatMut, MatRef};
pub use multiply::{gram, mul, mul_into, project_out, subtract_product};
pub use norms::{column_norms, distance, norm, normalize_columns};
pub use operand::{AsMatrix, Operand, adjoint};
pub use qr::{Qr, complete, thin_qr};
pub use random::gaussian;
pub use solve::{Lu, cholesky};
pub use svd::{Svd, Vectors, svd};
pub use triangular::{solve_lower, solve_upper};
pub use tubal_tensor_core::{Complex, Real, Scalar};
// For tubal's own crates, which ask for this exact version. Any release may change these.
#[doc(hidden)]
pub use {
    eigen::leading_eigenpairs,
    normal::refine_singular_vectors,
    norms::largest_part,
    operand::{column, column_mut},
    solve::{has_values_above, inverse_norm},
};

/// Why a matrix could not be factorised.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DenseError {
    /// An entry or a result is NaN or infinite.
    #[error("a value is not finite: an entry is NaN or infinite, or a result overflows")]
    NonFinite,
    /// Both routes to the SVD failed.
    #[error("the SVD of a {rows}×{columns} matrix did not converge")]
    NoConvergence {
        /// The matrix's row count.
        rows: usize,
        /// The matrix's column count.
        columns: usize,
    },
}

/// Runs `work` compiled for the widest vector instructions that the processor has.
///
/// Only what is inlined into the closure gains, so mark it `#[inline(always)]`.
#[doc(hidden)]
#[inline(always)]
pub fn vectorized<O>(work: impl FnOnce() -> O) -> O {
    pulp::Arch::new().dispatch(work)
}
