//! Factorisations of third-order tensors under any tube transform.
//!
//! | Identity | One line | With options |
//! |---|---|---|
//! | `X = U∗S∗Vᴴ` | [`tsvd`], [`singular_values`] | [`SvdOptions`] |
//! | `X = U∗C∗Zᴴ`, `Y = V∗S∗Zᴴ` | [`gtsvd`], [`matrix::gsvd`] | [`GsvdOptions`] |
//! | `X = L∗D₁∗Wᴴ`, `Y = L∗D₂∗Uᴴ`, `Z = V∗D₃∗Wᴴ` | [`trsvd`], [`matrix::restricted_svd`] | [`RsvdOptions`] |
//! | `X = Q∗R` | [`tqr`] | |
//! | `A†`, `A⁻¹`, `A†∗B`, `A⁻¹∗B` | [`pinv`], [`inverse`], [`least_squares`], [`solve`] | [`SolveOptions`] |
//!
//! Every one takes any shape, rank and scale, and a tensor or its spectrum. "RSVD" always means
//! restricted; the randomized methods take a [`Sketch`].
//!
//! ```
//! use tubal_decomp::SvdOptions;
//! use tubal_tensor_core::Tensor;
//! use tubal_transform::Transform;
//!
//! let x = Tensor::from_fn([20, 10, 4], |i, j, k| (i + j * k) as f64)?;
//! let svd = SvdOptions::new().rank(2).compute(&x, &Transform::dct(4)?)?;
//! assert!(svd.reconstruct()?.relative_distance(&x)? < 1e-14);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Numerical rank
//! A singular value of a slice counts as zero if it is at most the rank cutoff times the
//! [scale](tubal_transform::Spectrum::scale) of the whole tensor, so a slice of pure round-off has
//! rank 0. See [`default_rank_cutoff`].

mod cutoff;
mod error;
mod factors;
mod generalized;
mod grouping;
mod gtsvd;
mod kernel;
mod leading;
pub mod matrix;
mod sketch;
mod solve;
mod threshold;
mod tqr;
mod trsvd;
mod truncation;
mod tsvd;
mod values;

pub use cutoff::{default_rank_cutoff, rank_cutoff_or_default};
pub use error::DecompError;
pub use grouping::check_related;
pub use gtsvd::{GsvdOptions, Gtsvd, gtsvd};
pub use leading::{Bases, BasesOptions};
pub use sketch::Sketch;
pub use solve::{Solution, SolveOptions, inverse, least_squares, pinv, solve};
pub use threshold::threshold_singular_values;
pub use tqr::{Tqr, tqr};
pub use trsvd::{RsvdOptions, Trsvd, trsvd};
pub use tsvd::{SvdOptions, Tsvd, tsvd};
pub use tubal_transform::{Complex, Mat, MatRef, Scalar, Spectrum, Tensor, TensorRef, Transform};
pub use values::{SingularValues, singular_values};
// For tubal's own crates, which ask for this exact version. Any release may change these.
#[doc(hidden)]
pub use grouping::{Grouping, IndexSet, LETTERS};

/// This crate's fallbacks.
#[doc(hidden)]
pub static FALLBACKS: &[&tubal_dense::Fallback] =
    &[&leading::SHORTCUT, &solve::BY_QR, &kernel::compress::BY_QR, &kernel::triplet::FIRST_ROUTE];
