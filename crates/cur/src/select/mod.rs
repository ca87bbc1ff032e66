//! Ways to choose slices. All work under any transform, and all but one for one, two and three tensors.
//!
//! A selector chooses R indices out of n for one index set. Most work from a basis, the leading
//! vectors of a decomposition, with one row for each candidate. [The crate's front page](crate)
//! defines these terms.
//!
//! | Selector | Takes | Decomposition |
//! |---|---|---|
//! | [`Tdeim`] | the pivots of an LU factorisation of the basis | yes |
//! | [`Qdeim`] | the pivots of a QR factorisation of the basis | yes |
//! | [`Ldeim`] | TDEIM on half the basis, then leverage | half |
//! | [`Maxvol`] | TDEIM, improved by swaps that raise the volume | yes |
//! | [`Leverage`] | the largest leverage scores | yes |
//! | [`Sample`] | a seeded draw by leverage, by squared length, or uniformly | for leverage |
//! | [`Greedy`] | the slice that lowers the error most, again and again | no |
//! | [`ByContrast`] | for a pair only, the columns that set X apart from Y in noisy data | no |
//! | [`Given`] | the caller's indices | no |
//!
//! [`from_basis`] runs a selector on a basis of your own.
//!
//! The length of a tube is measured after the transform, where a stored slice that stands for a
//! conjugate pair counts twice. Scores within a relative √ε of each other are tied, and a tie goes
//! to the lowest index.

mod by_contrast;
mod gains;
mod given;
mod greedy;
mod ldeim;
mod leverage;
mod maxvol;
mod own_basis;
pub(crate) mod pivoting;
mod qdeim;
mod sample;
mod swaps;

use std::sync::Arc;

use tubal_tensor_core::{Axis, Scalar};
use tubal_transform::Spectrum;

pub use self::by_contrast::ByContrast;
pub use self::given::Given;
pub use self::greedy::Greedy;
pub use self::ldeim::Ldeim;
pub use self::leverage::Leverage;
pub(crate) use self::leverage::without_zeros;
pub use self::maxvol::Maxvol;
pub(crate) use self::own_basis::ask_of_basis;
pub use self::own_basis::from_basis;
pub use self::qdeim::Qdeim;
pub use self::sample::Sample;
use crate::CurError;
use crate::error::check_indices;
pub use crate::tdeim::Tdeim;

/// A built-in selector's own method, which is [precompiled](tubal_dense::precompiled).
pub(crate) type Choose<S, T> = fn(&S, &Candidates<'_, T>) -> Result<Vec<usize>, CurError>;

/// A rule that chooses one index set. It is called once for each set of a CUR, perhaps in parallel.
///
/// ```
/// use tubal_cur::select::{Candidates, Selector};
/// use tubal_cur::{CurError, CurOptions};
/// use tubal_tensor_core::{Scalar, Tensor};
/// use tubal_transform::Transform;
///
/// struct EvenlySpaced;
///
/// impl<T: Scalar> Selector<T> for EvenlySpaced {
///     fn name(&self) -> String {
///         "evenly spaced".into()
///     }
///     fn basis_width(&self, _count: usize) -> usize {
///         0
///     }
///     fn select(&self, from: &Candidates<'_, T>) -> Result<Vec<usize>, CurError> {
///         Ok((0..from.count()).map(|j| j * from.available() / from.count()).collect())
///     }
/// }
///
/// let x = Tensor::from_fn([9, 6, 2], |i, j, k| (i + j * k) as f64)?;
/// let cur = CurOptions::rank(3).selector(EvenlySpaced).single(&x, &Transform::dft(2)?)?;
/// assert_eq!(cur.horizontal(), [0, 3, 6]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Selector<T: Scalar>: Send + Sync + 'static {
    /// The name in tables.
    fn name(&self) -> String;

    /// Distinct indices below [`Candidates::available`], as many as [`Candidates::count`].
    ///
    /// # Errors
    /// Whatever keeps it from choosing; [`CurError::Selector`] carries a message of your own.
    fn select(&self, candidates: &Candidates<'_, T>) -> Result<Vec<usize>, CurError>;

    /// How many basis vectors it needs to choose `count` slices. With 0, nothing is decomposed.
    fn basis_width(&self, count: usize) -> usize {
        count
    }

    /// Whether a smaller selection is always the start of a larger one. Searches over ranks are
    /// then much quicker.
    fn is_nested(&self) -> bool {
        false
    }

    /// Whether it draws at random, so that a seed changes its choice.
    fn is_random(&self) -> bool {
        false
    }
}

impl<T: Scalar> Selector<T> for Arc<dyn Selector<T>> {
    fn name(&self) -> String {
        (**self).name()
    }

    fn select(&self, candidates: &Candidates<'_, T>) -> Result<Vec<usize>, CurError> {
        (**self).select(candidates)
    }

    fn basis_width(&self, count: usize) -> usize {
        (**self).basis_width(count)
    }

    fn is_nested(&self) -> bool {
        (**self).is_nested()
    }

    fn is_random(&self) -> bool {
        (**self).is_random()
    }
}

/// What a [`Selector`] chooses from.
#[derive(Debug)]
pub struct Candidates<'a, T: Scalar> {
    pub(crate) axis: Axis,
    pub(crate) count: usize,
    pub(crate) owner: usize,
    pub(crate) basis: &'a Spectrum<T>,
    pub(crate) tensors: Vec<&'a Spectrum<T>>,
    pub(crate) rank_cutoff: f64,
}

impl<'a, T: Scalar> Candidates<'a, T> {
    /// Lateral or horizontal.
    pub fn axis(&self) -> Axis {
        self.axis
    }

    /// How many slices there are.
    pub fn available(&self) -> usize {
        self.basis.shape()[0]
    }

    /// How many to choose: from 1 to [`available`](Self::available).
    pub fn count(&self) -> usize {
        self.count
    }

    /// The first tensor that uses this set: 0 for X, 1 for Y, 2 for Z.
    pub fn owner(&self) -> usize {
        self.owner
    }

    /// The set's [basis](tubal_decomp::Bases): a row for each slice, and
    /// [`basis_width`](Selector::basis_width) columns, of length 1 or 0 in each stored slice.
    pub fn basis(&self) -> &'a Spectrum<T> {
        self.basis
    }

    /// The spectra of the one or two tensors that share the set.
    pub fn tensors(&self) -> &[&'a Spectrum<T>] {
        &self.tensors
    }

    /// The rank cutoff: a singular value counts as zero if it is at most this times its tensor's
    /// [scale](Spectrum::scale).
    pub fn rank_cutoff(&self) -> f64 {
        self.rank_cutoff
    }
}

/// Asks a selector, and checks its answer. The basis may have more columns than the selector wants.
pub(crate) fn ask<T: Scalar>(
    selector: &dyn Selector<T>,
    candidates: Candidates<'_, T>,
) -> Result<Vec<usize>, CurError> {
    let width = selector.basis_width(candidates.count);
    let is_too_wide = width < candidates.basis.shape()[1];
    let narrowed = is_too_wide.then(|| candidates.basis.first_columns(width)).transpose()?;
    let candidates =
        Candidates { basis: narrowed.as_ref().unwrap_or(candidates.basis), ..candidates };
    let indices = selector.select(&candidates)?;
    check_indices(candidates.axis, &indices, candidates.count, candidates.available())?;
    Ok(indices)
}

/// The name of the selector that a CUR takes unless it is told another.
pub const DEFAULT: &str = "tdeim";

/// The names that [`named`] knows of selectors that serve only a pair.
pub const PAIR_NAMES: &[&str] = &["contrast"];

/// The names that [`named`] knows of selectors that serve one, two and three tensors.
pub const NAMES: &[&str] = &[
    "tdeim",
    "qdeim",
    "ldeim",
    "maxvol",
    "leverage",
    "leverage-sample",
    "length-sample",
    "uniform",
    "greedy",
    "greedy-swap",
];

/// A built-in selector, chosen at run time. Only those that sample use the seed.
///
/// # Errors
/// If the name is not one of [`NAMES`] or [`PAIR_NAMES`].
pub fn named<T: Scalar>(name: &str, seed: u64) -> Result<Arc<dyn Selector<T>>, CurError> {
    let all: [Arc<dyn Selector<T>>; 11] = [
        Arc::new(Tdeim),
        Arc::new(Qdeim),
        Arc::new(Ldeim::new()),
        Arc::new(Maxvol::new()),
        Arc::new(Leverage),
        Arc::new(Sample::by_leverage(seed)),
        Arc::new(Sample::by_length(seed)),
        Arc::new(Sample::uniform(seed)),
        Arc::new(Greedy::new()),
        Arc::new(Greedy::new().swap_passes(2)),
        Arc::new(ByContrast),
    ];
    let found = all.into_iter().find(|selector| selector.name() == name);
    found.ok_or_else(|| CurError::UnknownSelector { name: name.to_owned() })
}
