//! The ways to ask for a learned transform.

use std::error::Error;
use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use tubal_cur::{Cur, CurOptions};
use tubal_decomp::{CompressOptions, SvdOptions};
use tubal_dense::precompiled;
use tubal_tensor_core::{Scalar, TensorRef};
use tubal_transform::{Cancellation, Spectrum, Transform};

use crate::goal::Goal;
use crate::search::{Found, search};
use crate::{Evaluation, LearnError, Learned};

type Observer = dyn Fn(usize, f64) -> ControlFlow<()> + Send + Sync;

/// Where learning starts, and when it stops.
///
/// Each start is given 20 steps, and the best goes on. The result is never worse than any start, and is
/// the same on every run. A step costs two transforms of the data, the loss, and O(n3³). All but a loss
/// of your own is worked out in double precision.
///
/// Where there are several tensors, the error is the root mean square of their relative errors.
#[derive(Clone)]
#[must_use]
pub struct LearnOptions<T: Scalar> {
    pub(crate) starts: Vec<Transform<T>>,
    pub(crate) max_steps: usize,
    pub(crate) min_gain: f64,
    pub(crate) checks_gradient: bool,
    pub(crate) observer: Option<Arc<Observer>>,
    pub(crate) cancellation: Cancellation,
}

impl<T: Scalar> Default for LearnOptions<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Scalar> LearnOptions<T> {
    /// Starts from the DCT and from [`Transform::from_data`].
    pub fn new() -> Self {
        Self {
            starts: Vec::new(),
            max_steps: 300,
            min_gain: 0.01,
            checks_gradient: true,
            observer: None,
            cancellation: Cancellation::new(),
        }
    }

    /// Starts from this transform in place of the default ones. Call it again to add another.
    ///
    /// One that is not unitary is first replaced by the nearest that is. Conjugate pairs of slices, as
    /// the DFT of real tensors has, stay pairs.
    pub fn start(mut self, transform: &Transform<T>) -> Self {
        self.starts.push(transform.clone());
        self
    }

    /// Takes at most this many steps from any one start. The default is 300.
    pub fn max_steps(self, max_steps: usize) -> Self {
        Self { max_steps, ..self }
    }

    /// Takes this many steps, however little they gain, unless no step can lower the loss any more.
    pub fn steps(self, steps: usize) -> Self {
        self.max_steps(steps).min_gain(0.0)
    }

    /// Stops once ten steps have lowered the loss by less than this share of it, and by less than ten
    /// times this share of all that was gained. The default is 0.01, and 0 goes on to the step limit.
    pub fn min_gain(self, min_gain: f64) -> Self {
        Self { min_gain, ..self }
    }

    /// Leaves out the [check](crate::check_gradient) of your own gradient, as for a loss with kinks.
    pub fn trust_gradient(self) -> Self {
        Self { checks_gradient: false, ..self }
    }

    /// Calls `observer(step, loss)` after each step, counted over all starts. If it breaks, the best
    /// transform so far is returned.
    pub fn observer(
        self,
        observer: impl Fn(usize, f64) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        Self { observer: Some(Arc::new(observer)), ..self }
    }

    /// Stops with an error once `cancellation` is set.
    pub fn cancellation(self, cancellation: &Cancellation) -> Self {
        Self { cancellation: cancellation.clone(), ..self }
    }

    /// Lowers the error of the t-SVD truncated to this tubal rank: the problem of Newman and Keegan.
    ///
    /// # Errors
    /// If there is no tensor, their tubes or those of a start differ in length, an entry is not finite,
    /// an option is out of range, or there is no memory for an n3×n3 matrix.
    pub fn for_rank(
        &self,
        tensors: &[TensorRef<'_, T>],
        rank: usize,
    ) -> Result<Learned<T>, LearnError> {
        Ok(self.learn(tensors, Goal::Rank(rank))?.0)
    }

    /// Lowers the error of the t-SVD with these options. For a largest error it learns at the rank that the
    /// DCT needs, and the learned transform may then need less.
    ///
    /// # Errors
    /// As [`for_rank`](Self::for_rank) and [`SvdOptions::compute`], or if the options have neither a rank
    /// nor a largest error.
    pub fn for_svd(
        &self,
        x: TensorRef<'_, T>,
        options: &SvdOptions,
    ) -> Result<Learned<T>, LearnError> {
        let rank = match (options.given_rank(), options.given_max_error()) {
            (Some(rank), _) => rank,
            (None, Some(_)) => options.compute(x, &Transform::dct(x.shape()[2])?)?.s().shape()[0],
            (None, None) => return Err(LearnError::NoErrorToLower),
        };
        self.for_rank(&[x], rank)
    }

    /// Lowers the error of a [compact t-SVD](tubal_decomp::CompactTsvd) at a ratio, or its size at an
    /// error. The slices' ranks are chosen again as M turns.
    ///
    /// The rows of a learned M count as stored numbers. Where they cost more than they gain, as they
    /// can with long tubes, the result is a start that is a formula.
    ///
    /// # Errors
    /// As [`for_rank`](Self::for_rank).
    pub fn for_compression(
        &self,
        tensors: &[TensorRef<'_, T>],
        options: CompressOptions,
    ) -> Result<Learned<T>, LearnError> {
        Ok(self.learn(tensors, Goal::Compression(options))?.0)
    }

    /// Lowers the error of the CURs of one tensor, a pair or a triplet, and returns them too.
    ///
    /// The selector is asked again as M turns, and its slices are taken when they are better. M is
    /// fitted to the slices of the CURs returned, and the selector alone may not find those again.
    ///
    /// # Errors
    /// As [`for_rank`](Self::for_rank) and [`CurOptions::compute`].
    pub fn for_cur(
        &self,
        tensors: &[TensorRef<'_, T>],
        options: &CurOptions<T>,
    ) -> Result<(Learned<T>, Vec<Cur<T>>), LearnError> {
        self.learn(tensors, Goal::Cur(options))
    }

    /// Lowers a loss of your own. It is given the spectra of the tensors, and returns an
    /// [`Evaluation`]: its value, and its gradient with respect to each spectrum.
    ///
    /// ```
    /// use tubal_learn::{LearnOptions, Transform};
    ///
    /// // Under which transform is A∗A nearest to B?
    /// let hidden = Transform::<f64>::random_orthogonal(3, 1)?;
    /// let a = tubal_transform::random::gaussian([6, 6, 3], 2)?;
    /// let b = hidden.product(&a, &a)?;
    /// let learned = LearnOptions::new().for_loss(&[a.view(), b.view()], |spectra| {
    ///     let (a, b) = (&spectra[0], &spectra[1]);
    ///     let miss = (a.product(a)? - b)?;
    ///     let of_a = (miss.product_adjoint(a)? + a.adjoint_product(&miss)?)?;
    ///     Ok((miss.norm()?.powi(2) / 2.0, vec![of_a, -miss]))
    /// })?;
    /// assert!(learned.loss() < learned.history()[0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`for_rank`](Self::for_rank) and [`check_gradient`](crate::check_gradient).
    pub fn for_loss(
        &self,
        tensors: &[TensorRef<'_, T>],
        loss: impl Fn(&[Spectrum<T>]) -> Result<Evaluation<T>, Box<dyn Error>>,
    ) -> Result<Learned<T>, LearnError> {
        Ok(self.learn(tensors, Goal::Own(&loss))?.0)
    }

    fn learn(&self, tensors: &[TensorRef<'_, T>], goal: Goal<'_, T>) -> Found<T> {
        type Search<T> = fn(&LearnOptions<T>, &[TensorRef<'_, T>], Goal<'_, T>) -> Found<T>;
        precompiled!(search, for<T> Search<T>)(self, tensors, goal)
    }
}

impl<T: Scalar> fmt::Debug for LearnOptions<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LearnOptions")
            .field("starts", &self.starts)
            .field("max_steps", &self.max_steps)
            .field("min_gain", &self.min_gain)
            .finish_non_exhaustive()
    }
}
