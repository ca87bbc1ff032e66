//! The ways to ask for a CUR.

use std::fmt;
use std::sync::Arc;

use tubal_decomp::{DecompError, Sketch};
use tubal_tensor_core::Scalar;
use tubal_transform::Setting;

use crate::Cur;
use crate::middle::Form;
use crate::select::{Given, Selector, Tdeim};
use crate::steps::sides::Counts;

#[derive(Debug, Clone, Copy)]
enum Size {
    Rank(usize),
    Counts(Counts),
    /// This many lateral slices, and all horizontal ones.
    Columns(usize),
    MaxError(f64),
}

/// How many slices to take, and how to choose them.
///
/// ```
/// use tubal_cur::{CurOptions, select::Qdeim};
/// # use tubal_tensor_core::Tensor;
/// # use tubal_transform::Transform;
///
/// let x = Tensor::from_fn([30, 20, 4], |i, j, k| 1.0 / (1 + i + j + k) as f64)?;
/// let cur = CurOptions::max_error(1e-4).selector(Qdeim).single(&x, &Transform::dct(4)?)?;
/// assert!(cur.relative_error(&x)? <= 1e-4 && cur.lateral().len() < 10);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct CurOptions<T: Scalar> {
    size: Size,
    pub(crate) selector: Arc<dyn Selector<T>>,
    pub(crate) sketch: Option<Sketch>,
    pub(crate) rank_cutoff: Option<f64>,
    pub(crate) form: Form,
}

impl<T: Scalar> CurOptions<T> {
    fn new(size: Size) -> Self {
        Self {
            size,
            selector: Arc::new(Tdeim),
            sketch: None,
            rank_cutoff: None,
            form: Form::Explicit,
        }
    }

    /// Takes `rank` lateral and `rank` horizontal slices.
    pub fn rank(rank: usize) -> Self {
        Self::new(Size::Rank(rank))
    }

    /// Takes separate numbers of lateral and horizontal slices.
    pub fn counts(lateral: usize, horizontal: usize) -> Self {
        Self::new(Size::Counts(Counts { lateral, horizontal }))
    }

    /// Selects lateral slices alone. R is then all of X, and the approximation is X's projection on C.
    pub fn columns(count: usize) -> Self {
        Self::new(Size::Columns(count))
    }

    /// Searches for the smallest rank at which every tensor's measured relative error is at most
    /// `error`. One decomposition serves all the ranks, except that a randomized one is made again
    /// at twice the rank until it is enough.
    ///
    /// If round-off keeps `C∗U∗R` from reaching that error, the result is in the
    /// [stable](Self::stable) form. Only that form then meets the error, and C, U and R alone may
    /// not.
    pub fn max_error(error: f64) -> Self {
        Self::new(Size::MaxError(error))
    }

    /// How to choose the slices, in place of [`Tdeim`].
    pub fn selector(self, selector: impl Selector<T>) -> Self {
        Self { selector: Arc::new(selector), ..self }
    }

    /// Also computes the [`StableForm`](crate::StableForm), which [`Cur::reconstruct`] and
    /// [`Cur::relative_error`] then use. It reaches nearly full precision on smooth tensors, where
    /// the error of `C∗U∗R` stops falling near √ε.
    pub fn stable(self) -> Self {
        Self { form: Form::Stable, ..self }
    }

    /// Takes the selector's basis from a sketch. See
    /// [`BasesOptions::randomized`](tubal_decomp::BasesOptions::randomized).
    pub fn randomized(self, sketch: Sketch) -> Self {
        Self { sketch: Some(sketch), ..self }
    }

    /// Sets the rank cutoff, the relative size up to which a singular value counts as zero, in
    /// place of [`default_rank_cutoff`](tubal_decomp::default_rank_cutoff).
    pub fn rank_cutoff(self, rank_cutoff: f64) -> Self {
        Self { rank_cutoff: Some(rank_cutoff), ..self }
    }

    /// The largest error, if it is [given](Self::max_error) and the size is sought.
    pub fn given_max_error(&self) -> Option<f64> {
        if let Size::MaxError(limit) = self.size { Some(limit) } else { None }
    }

    /// The options that change the result of [`compute`](Self::compute). See
    /// [`NoEffect`](tubal_transform::NoEffect).
    pub fn settings_used(&self) -> Vec<Setting> {
        let size = if self.given_max_error().is_some() { Setting::MaxError } else { Setting::Rank };
        let mut used = vec![size, Setting::Selector];
        if self.selector.is_random() {
            used.push(Setting::Seed);
        }
        if let Some(sketch) = self.sketch.filter(|_| self.selector.basis_width(1) > 0) {
            used.extend(sketch.settings_used());
        }
        used
    }

    /// The same options with the slices of these CURs, which are those of one tensor, a pair or a
    /// triplet. They give the CURs of other tensors, or under another transform, without a new selection.
    pub fn with_slices_of(&self, curs: &[Cur<T>]) -> Self {
        let Some(of_x) = curs.first() else { return self.with_slices(Vec::new(), Vec::new()) };
        let counts = Counts { lateral: of_x.lateral().len(), horizontal: of_x.horizontal().len() };
        let form = if of_x.stable_form().is_some() { Form::Stable } else { self.form };
        Self { size: Size::Counts(counts), form, ..self.clone().selector(Given::of(curs)) }
    }

    /// The same options for one tensor, with these slices.
    pub fn with_slices(&self, lateral: Vec<usize>, horizontal: Vec<usize>) -> Self {
        let size = Size::Counts(Counts { lateral: lateral.len(), horizontal: horizontal.len() });
        Self { size, ..self.clone().selector(Given::new(lateral, horizontal)) }
    }

    pub(crate) fn fixed_counts(&self) -> Option<Counts> {
        match self.size {
            Size::Rank(rank) => Some(Counts::square(rank)),
            Size::Counts(counts) => Some(counts),
            Size::Columns(_) | Size::MaxError(_) => None,
        }
    }

    pub(crate) fn given_rank(&self) -> Option<usize> {
        if let Size::Rank(rank) = self.size { Some(rank) } else { None }
    }

    /// The counts that selectors are asked for, unless a search is to find them.
    pub(crate) fn counts_to_check(&self) -> Option<Counts> {
        match self.size {
            Size::Columns(lateral) => Some(Counts { lateral, horizontal: 1 }),
            _ => self.fixed_counts(),
        }
    }

    pub(crate) fn takes_all_rows(&self) -> bool {
        matches!(self.size, Size::Columns(_))
    }

    pub(crate) fn checked_error_limit(&self) -> Result<f64, DecompError> {
        let why = "it needs the numbers of slices of both kinds";
        match self.given_max_error().ok_or(DecompError::NotStreamable { why })? {
            value if value > 0.0 => Ok(value),
            value => {
                Err(DecompError::Parameter { name: "largest error", value, expected: "above 0" })
            }
        }
    }
}

impl<T: Scalar> fmt::Debug for CurOptions<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CurOptions")
            .field("size", &self.size)
            .field("selector", &self.selector.name())
            .field("sketch", &self.sketch)
            .field("rank_cutoff", &self.rank_cutoff)
            .field("form", &self.form)
            .finish()
    }
}
