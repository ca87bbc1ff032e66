//! Tube transforms fitted to data, and transforms compared at equal storage.
//!
//! A **transform** multiplies every tube `X[i, j, :]` of a tensor by one n3×n3 matrix M. Here M is
//! unitary (orthogonal, for real tensors), and is turned step by step so that a **loss** falls: the
//! error of a truncated t-SVD, of a compression or of a CUR, or a loss of your own. The result is an
//! ordinary [`Transform`].
//!
//! ```
//! use tubal_decomp::singular_values;
//! use tubal_learn::{LearnOptions, Transform};
//! use tubal_transform::random;
//!
//! // A tensor of tubal rank 2 under a transform that the learner is not told.
//! let x = random::low_rank::<f64>([20, 15], 2, 1, &Transform::random_orthogonal(4, 7)?)?;
//! let learned = LearnOptions::new().for_rank(&[x.view()], 2)?;
//! assert!(singular_values(&x, learned.transform())?.best_error(2) < Some(1e-8));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! M has n3² entries, so it can fit the noise of a small tensor. Judge it on slices that it has not
//! seen. [`compare_compression`] ranks any transforms, and [`rivals`] gives what other formats reach
//! in the same room.

mod compare;
mod descent;
mod error;
mod goal;
mod options;
mod own_loss;
mod residual;
mod rivals;
mod search;
mod tubes;
mod warning;

pub use compare::{Standing, compare_compression};
pub use error::LearnError;
pub use options::LearnOptions;
pub use own_loss::{Evaluation, check_gradient};
pub use rivals::{Rival, rivals};
pub use search::Learned;
pub use tubal_decomp::{Complex, CompressOptions, Scalar, Spectrum, Tensor, TensorRef, Transform};
pub use tubal_transform::{Cancellation, Stop, Warning};
pub use warning::LearnWarning;
