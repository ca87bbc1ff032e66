//! Factorisations of third-order tensors under any tube transform.
//!
//! Each factorisation transforms the tubes `X[i, j, :]` of its inputs, factorises each frontal
//! slice of the resulting [`Spectrum`] as a matrix, and transforms the factors back. Below, `∗` is
//! the t-product, `ᴴ` the adjoint, and `†` the pseudoinverse.
//!
//! | Identity | One line | With options |
//! |---|---|---|
//! | `X = U∗S∗Vᴴ` | [`tsvd`], [`singular_values`] | [`SvdOptions`] |
//! | `X ≈ U∗S∗Vᴴ`, with a rank for each slice | [`compress`] | [`CompressOptions`], [`allocate`] |
//! | `X = U∗C∗Zᴴ`, `Y = V∗S∗Zᴴ` | [`gtsvd`], [`matrix::gsvd`] | [`GsvdOptions`] |
//! | `X = L∗D₁∗Wᴴ`, `Y = L∗D₂∗Uᴴ`, `Z = V∗D₃∗Wᴴ` | [`trsvd`], [`matrix::restricted_svd`] | [`RsvdOptions`] |
//! | `X = Q∗R` | [`tqr`] | |
//! | `P∗A = L∗U`, `A = L∗Lᴴ` | [`tlu`], [`tcholesky`] | |
//! | `A = V∗D∗Vᴴ`, `A∗V = V∗D` | [`teigh`], [`teig`] | |
//! | `X = U∗H` | [`tpolar`] | |
//! | `exp(A)`; `√A`, `log A`, `Aᵖ` and `f(A)` for a Hermitian A | [`texp`]; the methods of [`Teigh`] | |
//! | `U∗f(S)∗Vᴴ` | [`map_singular_values`], [`threshold_singular_values`] | |
//! | `A†`, `A⁻¹`, `A†∗B`, `A⁻¹∗B` | [`pinv`], [`inverse`], [`least_squares`], [`solve`] | [`SolveOptions`] |
//!
//! Each takes tensors of any shape, rank and scale, or their spectra, except that A must be
//! square for all but `pinv` and `least_squares`. "RSVD" always means the restricted SVD, never a randomized
//! one.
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
//! A singular value of a transformed slice counts as zero if it is at most the **rank cutoff**
//! times the [scale](tubal_transform::Spectrum::scale) of the whole tensor, so a slice of pure
//! round-off has rank 0. The number of other values is the slice's **numerical rank**. The options
//! types can set the cutoff; see [`default_rank_cutoff`] for its default.
//!
//! # Terms
//! - A tensor's **horizontal slices** `X[i, :, :]` are its rows, and its **lateral slices**
//!   `X[:, j, :]` are its columns. It is **wide** if it has more columns than rows, and
//!   **f-diagonal** if every frontal slice `X[:, :, k]` is diagonal.
//! - The **stored slices** are the frontal slices that a spectrum keeps. For a real tensor, one of
//!   each conjugate pair is left out.
//! - The **multi-rank** lists the ranks of the stored slices. The **tubal rank** is the largest.
//! - A transform is called **unitary** if its matrix is a multiple of a unitary one, as the DFT's
//!   is. Best errors need less: that its rows are orthogonal, so that each slice has a
//!   [gain](tubal_transform::Transform::slice_gains).
//! - A **pair** is X and a Y with as many columns. A **triplet** is X, a Y with as many rows, and a
//!   Z with as many columns. Y and Z are the **companions** of X: the background against which it
//!   is measured.
//! - A **sketch** of X is an approximation of low rank, found from products of X with a random
//!   matrix. The randomized methods factorise it in place of X, and take a [`Sketch`] of settings.
//! - ε is the machine epsilon: 2.2e-16 in `f64`, and 1.2e-7 in `f32`.

// The paper's factorisations.
mod gtsvd;
mod pinv;
mod trsvd;
mod tsvd;

mod bases;
mod common;
mod compact;
mod error;
pub mod matrix;
mod others;
#[doc(hidden)]
pub mod rounded;
mod solve;
pub mod stream;
mod warning;

pub use bases::{Bases, BasesOptions};
pub use common::cutoff::{default_rank_cutoff, rank_cutoff_or_default};
pub use common::grouping::{Grouping, IndexSet, LETTERS, check_related};
pub use common::sketch::Sketch;
pub use compact::{Allocation, CompactTsvd, CompressOptions, allocate, compress};
pub use error::DecompError;
pub use gtsvd::{GsvdOptions, Gtsvd, gtsvd};
pub use others::eigen::{Teig, teig};
pub use others::exponential::texp;
pub use others::hermitian::{Teigh, teigh};
pub use others::polar::{Tpolar, tpolar};
pub use others::qr::{Tqr, tqr};
pub use others::tcam::{Components, Tcam};
pub use pinv::pinv;
pub use solve::cholesky::{Tcholesky, tcholesky};
pub use solve::lu::{Tlu, tlu};
pub use solve::{Solution, SolveOptions, inverse, least_squares, solve};
pub use trsvd::{RsvdOptions, Trsvd, trsvd};
pub use tsvd::shrinkage::{map_singular_values, threshold_singular_values};
pub use tsvd::values::{SingularValues, singular_values};
pub use tsvd::{SvdOptions, Tsvd, tsvd};
pub use tubal_transform::{
    Complex, Mat, MatRef, Scalar, Spectrum, Tensor, TensorRef, Transform, Warning,
};
pub use warning::DecompWarning;

/// This crate's fallbacks.
#[doc(hidden)]
pub static FALLBACKS: &[&tubal_dense::Fallback] = &[
    &bases::SHORTCUT,
    &solve::division::BY_LU,
    &solve::division::BY_QR,
    &common::compress::BY_QR,
    &trsvd::triplet::FIRST_ROUTE,
];
