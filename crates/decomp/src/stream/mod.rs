//! Tensors that are too large to hold, and are read in blocks.
//!
//! A block of whole tubes can be transformed alone, and products, triangular factors and norms add up over
//! blocks. So each reading of the tensor, a **pass**, is a fold: [`Pass::over`] turns a block into a
//! [`Partial`] result, and those are [merged](Partial::merge). A [`Stream`] folds a file or a formula on this
//! machine. Implement [`Passes`] to fold blocks that lie elsewhere, and write a streamed method of your own on a
//! [`Reading`].
//!
//! ```
//! use tubal_decomp::stream::Stream;
//! use tubal_decomp::{Sketch, SvdOptions, Transform};
//! use tubal_tensor_core::Formula;
//!
//! let x = Formula::new([300, 200, 8], |i, j, k| 1.0 / (50 + i + j + k) as f64);
//! let options = SvdOptions::new().rank(5).randomized(Sketch::new().passes(2));
//! let svd = options.streamed(&Stream::new(&x, 1 << 20), &Transform::dft(8)?)?;
//! assert!(svd.relative_error() < 1e-5);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod local;
mod low_rank;
mod partial;
mod pass;
mod reading;

use tubal_tensor_core::{Axis, Scalar, Shape, Tensor};

pub use self::local::Stream;
pub use self::low_rank::LowRank;
pub(crate) use self::low_rank::unreadable;
pub use self::partial::{Partial, PartialParts};
pub use self::pass::{Goal, Pass};
pub use self::reading::{Reading, range};
use crate::DecompError;

/// A tensor over whose blocks a pass can be made.
pub trait Passes<T: Scalar> {
    /// The shape of the whole tensor.
    fn shape(&self) -> Shape;

    /// The results of [`Pass::over`], merged, for blocks that cover the tensor once. The blocks must lie
    /// in a grid, and must have all columns if the pass [needs that](Pass::needs_whole_rows).
    ///
    /// # Errors
    /// If a block cannot be read, or as those methods.
    fn run(&self, pass: &Pass<T>) -> Result<Partial<T>, DecompError>;

    /// The horizontal or lateral slices with these indices.
    ///
    /// # Errors
    /// If they cannot be read.
    fn slices(&self, axis: Axis, indices: &[usize]) -> Result<Tensor<T>, DecompError>;
}

/// The result of a method that has not held the whole tensor.
#[derive(Debug, Clone)]
pub struct Streamed<R> {
    result: R,
    relative_error: f64,
    passes: usize,
}

impl<R> Streamed<R> {
    /// What was computed.
    pub fn result(&self) -> &R {
        &self.result
    }

    /// The same, to keep.
    pub fn into_result(self) -> R {
        self.result
    }

    /// Its relative error, measured on the whole tensor.
    pub fn relative_error(&self) -> f64 {
        self.relative_error
    }

    /// How often the whole tensor was read, with any pass that only measured the error.
    pub fn passes(&self) -> usize {
        self.passes
    }
}
