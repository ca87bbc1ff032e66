//! Third-order tensors: storage, strided views, slices, tubes and norms.
//!
//! A **tensor** is an array with three axes (rows, columns, tubes), of lengths `[n1, n2, n3]`.
//! Indices start at 0. Fixing one index gives a **slice**: `X[i, :, :]` is **horizontal**,
//! `X[:, j, :]` is **lateral**, and `X[:, :, k]` is **frontal**. Fixing the first two gives a
//! **tube**, `X[i, j, :]`.
//!
//! A [`Tensor`] owns its entries, with each frontal slice contiguous and column-major.
//! [`TensorRef`] and [`TensorMut`] are **views**: they borrow entries, which may lie any fixed
//! distance apart along each axis (the **strides**). A slice or a tube is a view that keeps its
//! three axes, so a lateral slice is `n1 × 1 × n3` and a tube is `1 × 1 × n3`.
//!
//! ```
//! use tubal_tensor_core::{Axis, Tensor};
//!
//! let mut x = Tensor::from_fn([2, 3, 4], |i, j, k| (100 * i + 10 * j + k) as f64)?;
//! assert_eq!(x.tube(1, 2).to_vec(), [120.0, 121.0, 122.0, 123.0]);
//!
//! x.view_mut().horizontal(0).fill(0.0);
//! let picked = x.gather(Axis::Lateral, &[2, 0])?;
//! assert_eq!(picked.shape(), [2, 2, 4]);
//! assert_eq!((&picked - &picked)?.norm(), 0.0);
//! # Ok::<(), tubal_tensor_core::TensorError>(())
//! ```
//!
//! The features `faer` and `ndarray`, both off by default, add views of those crates' types that
//! copy nothing.

mod arithmetic;
mod error;
#[cfg(feature = "faer")]
mod faer_views;
mod format;
mod gather;
mod layout;
#[cfg(feature = "ndarray")]
mod ndarray_views;
mod norm;
mod pages;
mod scalar;
mod tensor;
#[cfg(test)]
mod tests;
mod view;
mod view_mut;

pub use error::TensorError;
pub use layout::{Axis, Shape};
pub use num_complex::Complex;
pub use scalar::{Real, Scalar};
pub use tensor::Tensor;
pub use view::{AsView, TensorRef};
pub use view_mut::TensorMut;
