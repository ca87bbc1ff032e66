//! CUR approximation of one, two or three tensors under any tube transform.
//!
//! `X ≈ C∗U∗R`, where C holds some of X's own lateral slices, R some of its horizontal ones, and
//! `U = C†∗X∗R†`. A [pair](cur_pair) shares its lateral indices. In a [triplet](cur_triplet), X
//! shares its horizontal indices with Y and its lateral ones with Z. This is the GTCUR of
//! Ahmadi-Asl, Rezaeian and Ramazani; with n3 = 1 it is the matrix CUR, generalized CUR and
//! RSVD-CUR.
//!
//! ```
//! use tubal_cur::{CurOptions, select::Greedy};
//! use tubal_tensor_core::Tensor;
//! use tubal_transform::Transform;
//!
//! let x = Tensor::from_fn([30, 20, 4], |i, j, k| 1.0 / (1 + i + j + k) as f64)?;
//! let y = Tensor::from_fn([25, 20, 4], |i, j, k| 1.0 / (2 + i + j * (k + 1)) as f64)?;
//! let [x_cur, y_cur] = CurOptions::rank(6).selector(Greedy::new()).pair(&x, &y, &Transform::dft(4)?)?;
//! assert_eq!(x_cur.lateral(), y_cur.lateral());
//! assert!(x_cur.relative_error(&x)? < 1e-3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The default selector, TDEIM, finds the slices that set X apart from its companions. To fit all
//! the tensors well with shared indices, use [`Greedy`](select::Greedy).

mod analysis;
mod approximation;
mod compare;
mod comparison;
mod error;
mod interpolation;
mod middle;
mod options;
mod pipeline;
mod rank_search;
pub mod select;
mod sides;

pub use analysis::ErrorAnalysis;
pub use approximation::{Cur, psnr};
pub use compare::{CompareOptions, compare};
pub use comparison::Comparison;
pub use error::CurError;
pub use interpolation::{interpolatory_projector, tdeim};
pub use middle::StableForm;
pub use options::{CurOptions, cur, cur_pair, cur_triplet};
pub use tubal_decomp::{
    Complex, DecompError, Scalar, Sketch, Spectrum, Tensor, TensorRef, Transform,
};

/// This crate's fallbacks.
#[doc(hidden)]
pub static FALLBACKS: &[&tubal_dense::Fallback] = &[&middle::TRIANGULAR];
