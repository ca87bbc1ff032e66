//! Third-order tensor algebra under any invertible tube transform.
//!
//! A **tensor** here is an n1×n2×n3 array. Think of it as an n1×n2 matrix whose entries are
//! **tubes**, the vectors `X[i, j, :]`. Its rows are called **horizontal slices** and its columns
//! **lateral slices**, and the matrices `X[:, :, k]` are its **frontal slices**.
//!
//! A **transform** multiplies every tube by an invertible matrix, such as that of the discrete
//! Fourier transform (DFT). Each operation transforms its inputs, does matrix algebra on each
//! frontal slice, and transforms back. The matrix product thus gives the **t-product** `A∗B`, and
//! the SVD gives the **t-SVD**. A **CUR approximation** `X ≈ C∗U∗R` is built from a few of X's own
//! lateral slices (C) and horizontal slices (R).
//!
//! This crate gathers the others. Each can also be used alone, and its front page defines its
//! terms.
//!
//! ```
//! use tubal::prelude::*;
//!
//! let x = Tensor::from_fn([40, 30, 8], |i, j, k| 1.0 / (1 + i + j + k) as f64)?;
//! let dft = Transform::dft(8)?;
//! let approximation = cur(&x, 5, &dft)?;
//! assert!(approximation.relative_error(&x)? < 1e-2);
//! assert!(tsvd(&x, &dft)?.reconstruct()?.relative_distance(&x)? < 1e-14);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | Feature | Adds |
//! |---|---|
//! | `exact` | the module `exact`: the algebra without round-off, over any ring |
//! | `io` | the module `io`: NumPy, MATLAB, HDF5, NetCDF, table and image files, stored results and packing |
//! | `faer`, `ndarray` | views of those crates' types that copy nothing |
//! | `serde` | serialisation of tensors |

pub use tubal_cur as cur;
pub use tubal_decomp as decomp;
pub use tubal_dense as dense;
#[cfg(feature = "exact")]
pub use tubal_exact as exact;
#[cfg(feature = "io")]
pub use tubal_io as io;
pub use tubal_learn as learn;
pub use tubal_recover as recover;
pub use tubal_tensor_core as tensor;
pub use tubal_transform as transform;

/// The types and one-line calls that most programs use.
pub mod prelude {
    pub use tubal_cur::select::{self, Selector};
    pub use tubal_cur::{CompareOptions, Cur, CurOptions, compare, cur, cur_pair, cur_triplet};
    pub use tubal_decomp::{
        CompressOptions, GsvdOptions, RsvdOptions, Sketch, SolveOptions, SvdOptions, compress,
        gtsvd, inverse, least_squares, map_singular_values, pinv, singular_values, solve,
        tcholesky, teig, teigh, texp, threshold_singular_values, tlu, tpolar, tqr, trsvd, tsvd,
    };
    pub use tubal_learn::{LearnOptions, compare_compression};
    pub use tubal_recover::{CompleteOptions, RecoverOptions, robust_pca};
    pub use tubal_tensor_core::{
        Axis, Complex, Float, Formula, Real, Scalar, Tensor, TensorMut, TensorRef,
    };
    pub use tubal_transform::{Cancellation, Spectrum, Transform, TubeTransform, random};
}
