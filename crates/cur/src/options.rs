//! The ways to ask for a CUR.

use std::fmt;
use std::sync::Arc;

use tubal_decomp::stream::{Passes, Streamed};
use tubal_decomp::{DecompError, Sketch};
use tubal_dense::precompiled;
use tubal_tensor_core::TensorSource;
use tubal_tensor_core::{AsView, Scalar, TensorRef};
use tubal_transform::{Setting, Spectrum, Transform};

use crate::middle::Form;
use crate::pipeline::{Pipeline, sources, spectra};
use crate::rank_search::smallest_within;
use crate::select::{Given, Selector, Tdeim};
use crate::sides::Counts;
use crate::{Cross, Cur, CurError, Workings};

/// `X ≈ C∗U∗R` with `rank` lateral and `rank` horizontal slices, which [`Tdeim`] chooses from the
/// leading singular vectors of the t-SVD.
///
/// It costs O(n1·n2·min(n1, n2)·n3). A rank above X's tubal rank is allowed, and then reproduces X
/// up to round-off.
///
/// ```
/// use tubal_cur::cur;
/// # use tubal_tensor_core::Tensor;
/// # use tubal_transform::Transform;
///
/// let x = Tensor::from_fn([12, 9, 5], |i, j, k| (i + j * k) as f64)?;
/// let approximation = cur(&x, 2, &Transform::dft(5)?)?;
/// assert_eq!(approximation.c().lateral(0), x.lateral(approximation.lateral()[0]));
/// assert!(approximation.relative_error(&x)? < 1e-13);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the rank is out of range, the tubes do not fit the transform, or an entry is not finite.
pub fn cur<T: Scalar>(
    x: impl AsView<T>,
    rank: usize,
    transform: &Transform<T>,
) -> Result<Cur<T>, CurError> {
    CurOptions::rank(rank).single(x, transform)
}

/// CURs of X and Y with the same lateral indices. TDEIM chooses them from the generalized t-SVD, so
/// it finds the slices that are large in X relative to Y.
///
/// # Errors
/// As [`cur`], or if X and Y have different numbers of lateral slices.
pub fn cur_pair<T: Scalar>(
    x: impl AsView<T>,
    y: impl AsView<T>,
    rank: usize,
    transform: &Transform<T>,
) -> Result<[Cur<T>; 2], CurError> {
    CurOptions::rank(rank).pair(x, y, transform)
}

/// CURs of X, Y and Z, chosen by TDEIM from the restricted t-SVD. X shares its horizontal indices
/// with Y and its lateral ones with Z.
///
/// # Errors
/// As [`cur`], or unless Y has X's number of horizontal slices and Z its number of lateral ones.
pub fn cur_triplet<T: Scalar>(
    x: impl AsView<T>,
    y: impl AsView<T>,
    z: impl AsView<T>,
    rank: usize,
    transform: &Transform<T>,
) -> Result<[Cur<T>; 3], CurError> {
    CurOptions::rank(rank).triplet(x, y, z, transform)
}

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
    /// triplet.
    #[doc(hidden)]
    pub fn with_slices_of(&self, curs: &[Cur<T>]) -> Self {
        let [lateral, horizontal] = [curs[0].lateral(), curs[0].horizontal()].map(<[_]>::len);
        let (size, given) = (Size::Counts(Counts { lateral, horizontal }), Given::of(curs));
        let form = if curs[0].stable_form().is_some() { Form::Stable } else { self.form };
        Self { size, form, ..self.clone().selector(given) }
    }

    /// The same options for one tensor, with these slices.
    #[doc(hidden)]
    pub fn with_slices(&self, lateral: Vec<usize>, horizontal: Vec<usize>) -> Self {
        let size = Size::Counts(Counts { lateral: lateral.len(), horizontal: horizontal.len() });
        Self { size, ..self.clone().selector(Given::new(lateral, horizontal)) }
    }

    /// See [`cur`].
    pub fn single(&self, x: impl AsView<T>, transform: &Transform<T>) -> Result<Cur<T>, CurError> {
        self.fixed([x.as_view()], transform).map(|[cur]| cur)
    }

    /// See [`cur_pair`].
    pub fn pair(
        &self,
        x: impl AsView<T>,
        y: impl AsView<T>,
        transform: &Transform<T>,
    ) -> Result<[Cur<T>; 2], CurError> {
        self.fixed([x.as_view(), y.as_view()], transform)
    }

    /// See [`cur_triplet`].
    pub fn triplet(
        &self,
        x: impl AsView<T>,
        y: impl AsView<T>,
        z: impl AsView<T>,
        transform: &Transform<T>,
    ) -> Result<[Cur<T>; 3], CurError> {
        self.fixed([x.as_view(), y.as_view(), z.as_view()], transform)
    }

    fn fixed<const N: usize>(
        &self,
        tensors: [TensorRef<'_, T>; N],
        transform: &Transform<T>,
    ) -> Result<[Cur<T>; N], CurError> {
        Ok(self.compute(&tensors, transform)?.try_into().expect("there is one CUR for each tensor"))
    }

    /// One CUR for each of one, two or three tensors.
    ///
    /// # Errors
    /// As [`cur_triplet`], or if the selector fails, or no rank meets
    /// [`max_error`](Self::max_error).
    pub fn compute(
        &self,
        tensors: &[TensorRef<'_, T>],
        transform: &Transform<T>,
    ) -> Result<Vec<Cur<T>>, CurError> {
        type Compute<T> =
            fn(&CurOptions<T>, &[TensorRef<'_, T>], &Transform<T>) -> Result<Vec<Cur<T>>, CurError>;
        precompiled!(CurOptions::approximate, for<T> Compute<T>)(self, tensors, transform)
    }

    fn approximate(
        &self,
        tensors: &[TensorRef<'_, T>],
        transform: &Transform<T>,
    ) -> Result<Vec<Cur<T>>, CurError> {
        if self.counts_to_check().is_none() {
            self.checked_error_limit()?;
        }
        let spectra = spectra(self, tensors, transform, self.counts_to_check().as_slice())?;
        Ok(self.solve(&sources(tensors), spectra)?.curs)
    }

    /// As [`compute`](Self::compute), from the tensors' spectra. It keeps what it has worked out, so that
    /// the error and the bound then cost little.
    ///
    /// Only C and R are read from the tensors themselves. So where those are files, and were transformed in
    /// their own memory, a CUR needs little more memory than its input.
    ///
    /// ```
    /// # use tubal_cur::{CurOptions, Tensor, Transform};
    /// let x = Tensor::from_fn([30, 20, 4], |i, j, k| 1.0 / (1 + i + j + k) as f64)?;
    /// let (spectra, sources) = (vec![Transform::dft(4)?.forward(&x)?], [&x as _]);
    /// let workings = CurOptions::rank(3).work_out(&sources, spectra)?;
    /// assert!(workings.analyze(0)?.bound() >= Some(workings.relative_error(0)?));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As `compute`, or if the spectra have other shapes than the tensors.
    pub fn work_out<'a>(
        &self,
        tensors: &'a [&'a dyn TensorSource<T>],
        spectra: Vec<Spectrum<T>>,
    ) -> Result<Workings<'a, T>, CurError> {
        type Solve<T> = for<'a> fn(
            &CurOptions<T>,
            &'a [&'a dyn TensorSource<T>],
            Vec<Spectrum<T>>,
        ) -> Result<Workings<'a, T>, CurError>;
        precompiled!(CurOptions::solve, for<T> Solve<T>)(self, tensors, spectra)
    }

    fn solve<'a>(
        &self,
        tensors: &'a [&'a dyn TensorSource<T>],
        spectra: Vec<Spectrum<T>>,
    ) -> Result<Workings<'a, T>, CurError> {
        let counts = self.counts_to_check();
        let pipeline = Pipeline::new(self, tensors, spectra, counts.as_slice())?;
        let (curs, own_bases, triangles) = match counts {
            Some(counts) => {
                let bases = pipeline.bases(counts)?;
                let indices = pipeline.select(counts, bases.as_ref())?;
                let is_own =
                    tensors.len() == 1 && self.sketch.is_none() && self.rank_cutoff.is_none();
                let triangles = bases.as_ref().map_or(Vec::new(), |it| it.triangles().to_vec());
                let bases = bases.filter(|_| is_own && triangles.is_empty());
                (pipeline.assemble(&indices, &triangles, self.form)?, bases, triangles)
            }
            None => (smallest_within(&pipeline, self.checked_error_limit()?)?, None, Vec::new()),
        };
        Ok(Workings { curs, tensors, spectra: pipeline.spectra, triangles, own_bases })
    }

    /// The CURs of tensors that are [read in blocks](tubal_decomp::stream), with their measured errors.
    ///
    /// With a [sketch](Self::randomized) it takes one tensor, and two passes beyond the sketch's: one for U,
    /// which a sketch of one pass does without, and one for the error. Selectors see the sketch in place of
    /// the tensor. Without a sketch it takes one tensor or a pair, and has the indices of
    /// [`compute`](Self::compute) in three passes. That holds n2×n2×n3 triangles, so it suits tall tensors.
    ///
    /// # Errors
    /// As `compute`, or if a block cannot be read, or [`DecompError::NotStreamable`].
    pub fn streamed(
        &self,
        tensors: &[&dyn Passes<T>],
        transform: &Transform<T>,
    ) -> Result<Vec<Streamed<Cur<T>>>, CurError> {
        type Found<T> = Result<Vec<Streamed<Cur<T>>>, CurError>;
        type Stream<T> = fn(&CurOptions<T>, &[&dyn Passes<T>], &Transform<T>) -> Found<T>;
        precompiled!(crate::streamed::compute, for<T> Stream<T>)(self, tensors, transform)
    }

    /// A [cross approximation](Cross): a CUR that reads only a few slices of X, starting from random ones.
    ///
    /// A [`rank`](Self::rank) is the number of lateral slices, and twice as many horizontal ones are taken.
    /// [`counts`](Self::counts) are kept as they are, though noise is magnified unless the horizontal ones are more.
    /// With [`max_error`](Self::max_error), the rank grows until the estimated error is half of that.
    ///
    /// ```
    /// use tubal_cur::{CurOptions, Transform};
    /// use tubal_tensor_core::Formula;
    ///
    /// let x = Formula::new([3000, 3000, 4], |i, j, k| 1.0 / (3000 + i + j + k) as f64);
    /// let cross = CurOptions::max_error(1e-9).cross(&x, 0, &Transform::dft(4)?)?;
    /// assert!(cross.estimated_error() <= 1e-9 && cross.entries_read() < 1_000_000);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`compute`](Self::compute), or if a slice cannot be read.
    pub fn cross(
        &self,
        x: &dyn TensorSource<T>,
        seed: u64,
        transform: &Transform<T>,
    ) -> Result<Cross<T>, CurError> {
        type Find<T> = fn(
            &CurOptions<T>,
            &dyn TensorSource<T>,
            u64,
            &Transform<T>,
        ) -> Result<Cross<T>, CurError>;
        precompiled!(crate::cross::compute, for<T> Find<T>)(self, x, seed, transform)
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
    fn counts_to_check(&self) -> Option<Counts> {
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
