//! Warnings: doubts about a call that runs all the same.

mod setting;
mod transform;

use std::fmt;

pub use self::setting::{NoEffect, Setting};
pub use self::transform::TransformWarning;

/// How a program spells an option, such as `--steps` for [`Setting::Steps`].
pub type Spelling = fn(Setting) -> &'static str;

/// A reason to doubt a result. Each crate has an enum of them, which its results and checks hand back
/// from a method `warnings`. A sound call has none, and the library prints nothing itself.
///
/// A warning displays as its cause and its remedy, with Rust's names for the options.
///
/// ```
/// use tubal_transform::{Mat, Setting, Transform, Warning};
///
/// let rounded = Mat::from_fn(2, 2, |i, j| [[0.866, -0.5], [0.5, 0.867]][i][j]);
/// let warnings = Transform::from_matrix(rounded.as_ref())?.warnings();
/// assert!(warnings[0].to_string().contains("nearest_unitary"));
///
/// let as_flag = |setting| if setting == Setting::NearestUnitary { "--polish" } else { "?" };
/// assert!(warnings[0].message(as_flag).contains("--polish"));
/// # Ok::<(), tubal_transform::TransformError>(())
/// ```
pub trait Warning: fmt::Debug + fmt::Display {
    /// The cause and the remedy, for a program that has its own names for the options.
    fn message(&self, spell: Spelling) -> String;
}
