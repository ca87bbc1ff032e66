//! The t-SVD.

use tubal_dense::{Vectors, precompiled};
use tubal_tensor_core::{Scalar, Tensor};
use tubal_transform::{IntoSpectrum, Setting, Transform};

use crate::cutoff::{Cutoff, rank_cutoff_or_default};
use crate::error::check_rank;
use crate::factors::{Input, input, multiply_out};
use crate::stream::{LowRank, Passes, Reading, Streamed};
use crate::truncation::SliceSvds;
use crate::{DecompError, SingularValues, Sketch};

/// The thin t-SVD `X = U∗S∗Vᴴ`: the SVD of each transformed slice, with `min(n1, n2)` columns in U
/// and V. It costs O(n1·n2·min(n1, n2)·n3). [`SvdOptions`] has the other forms.
///
/// ```
/// use tubal_decomp::tsvd;
/// # use tubal_tensor_core::Tensor;
/// # use tubal_transform::Transform;
///
/// let x = Tensor::from_fn([6, 4, 5], |i, j, k| ((i * j + k) as f64).sin())?;
/// let svd = tsvd(&x, &Transform::dft(5)?)?;
/// assert_eq!(svd.u().shape(), [6, 4, 5]);
/// assert!(svd.reconstruct()?.relative_distance(&x)? < 1e-14);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the tubes do not fit the transform, or an entry is not finite.
pub fn tsvd<T: Scalar>(
    x: impl IntoSpectrum<T>,
    transform: &Transform<T>,
) -> Result<Tsvd<T>, DecompError> {
    SvdOptions::new().compute(x, transform)
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
enum Extent {
    #[default]
    Thin,
    Full,
    Rank(usize),
    MaxError(f64),
    Energy(f64),
}

/// Which t-SVD to compute: thin by default. Of [`full`](Self::full), [`rank`](Self::rank),
/// [`max_error`](Self::max_error) and [`energy`](Self::energy), the last one called holds.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[must_use]
pub struct SvdOptions {
    extent: Extent,
    sketch: Option<Sketch>,
    rank_cutoff: Option<f64>,
}

impl SvdOptions {
    /// The thin t-SVD.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes U and V square.
    pub fn full(self) -> Self {
        Self { extent: Extent::Full, ..self }
    }

    /// Keeps the first `rank` singular values of every slice. Under a unitary transform, no
    /// approximation of that tubal rank is closer.
    pub fn rank(self, rank: usize) -> Self {
        Self { extent: Extent::Rank(rank), ..self }
    }

    /// Truncates to the smallest tubal rank whose measured relative error is at most `error`.
    pub fn max_error(self, error: f64) -> Self {
        Self { extent: Extent::MaxError(error), ..self }
    }

    /// Keeps the largest values, whichever slices they lie in, until they hold this fraction of
    /// `‖X‖²`: the t-SVDM-II of Kilmer, Horesh, Avron and Newman. The others become zero, and
    /// [`SingularValues::multi_rank`] tells what each slice kept. Needs a unitary transform.
    pub fn energy(self, fraction: f64) -> Self {
        Self { extent: Extent::Energy(fraction), ..self }
    }

    /// Factorises a sketch of X instead of X itself. This needs a `rank` or a `max_error`. With
    /// `max_error`, the rank of the sketch doubles until the error is met.
    pub fn randomized(self, sketch: Sketch) -> Self {
        Self { sketch: Some(sketch), ..self }
    }

    /// The cutoff of the ranks reported, in place of
    /// [`default_rank_cutoff`](crate::default_rank_cutoff). It does not change the factors.
    pub fn rank_cutoff(self, rank_cutoff: f64) -> Self {
        Self { rank_cutoff: Some(rank_cutoff), ..self }
    }

    /// The options that change the result. See [`NoEffect`](tubal_transform::NoEffect).
    pub fn settings_used(&self) -> Vec<Setting> {
        let mut used = self.sketch.map(Sketch::settings_used).unwrap_or_default();
        match self.extent {
            Extent::Rank(_) => used.push(Setting::Rank),
            Extent::MaxError(_) => used.push(Setting::MaxError),
            Extent::Thin | Extent::Full | Extent::Energy(_) => {}
        }
        used
    }

    /// The tubal rank, if it is [given](Self::rank).
    pub fn given_rank(&self) -> Option<usize> {
        if let Extent::Rank(rank) = self.extent { Some(rank) } else { None }
    }

    /// The largest error, if it is [given](Self::max_error).
    pub fn given_max_error(&self) -> Option<f64> {
        if let Extent::MaxError(error) = self.extent { Some(error) } else { None }
    }

    /// [`singular_values`](crate::singular_values) with this rank cutoff; no other option applies.
    pub fn values<T: Scalar>(
        &self,
        x: impl IntoSpectrum<T>,
        transform: &Transform<T>,
    ) -> Result<SingularValues<T>, DecompError> {
        SingularValues::compute(x, transform, self.rank_cutoff)
    }

    /// Factorises `x`.
    ///
    /// # Errors
    /// As [`tsvd`], or if an option is out of range, or no rank reaches `max_error`.
    pub fn compute<T: Scalar>(
        &self,
        x: impl IntoSpectrum<T>,
        transform: &Transform<T>,
    ) -> Result<Tsvd<T>, DecompError> {
        type Factorize<T> = fn(&SvdOptions, Input<'_, T>) -> Result<Tsvd<T>, DecompError>;
        precompiled!(SvdOptions::factorize, for<T> Factorize<T>)(self, input('X', x, transform)?)
    }

    /// The randomized t-SVD of a tensor that is [read in blocks](crate::stream). Up to round-off, it is
    /// that of [`compute`](Self::compute). Its error costs one more pass if it is below ε^¼, if the
    /// transform is not unitary, or if the sketch has only one.
    ///
    /// # Errors
    /// As `compute`, or without both a [`rank`](Self::rank) and a [sketch](Self::randomized), or if a
    /// block cannot be read.
    pub fn streamed<T: Scalar>(
        &self,
        x: &dyn Passes<T>,
        transform: &Transform<T>,
    ) -> Result<Streamed<Tsvd<T>>, DecompError> {
        type Stream<T> = fn(
            &SvdOptions,
            &dyn Passes<T>,
            &Transform<T>,
        ) -> Result<Streamed<Tsvd<T>>, DecompError>;
        precompiled!(SvdOptions::sketch_blocks, for<T> Stream<T>)(self, x, transform)
    }

    fn sketch_blocks<T: Scalar>(
        &self,
        x: &dyn Passes<T>,
        transform: &Transform<T>,
    ) -> Result<Streamed<Tsvd<T>>, DecompError> {
        let (Extent::Rank(rank), Some(sketch)) = (self.extent, self.sketch) else {
            return Err(DecompError::NotStreamable { why: "it needs a rank and a sketch" });
        };
        let x = Reading::new(x, 'X', transform)?;
        check_rank(rank, x.shape())?;
        let rank_cutoff = rank_cutoff_or_default::<T>(self.rank_cutoff, &[x.shape()])?;
        let (q, rows) = x.sketch(sketch, rank)?;
        let [cutoff] = Cutoff::of([&rows], Some(rank_cutoff))?;
        let svds = SliceSvds::at_rank(&rows, cutoff, rank, None)?.lifted(&q)?;
        drop((q, rows));
        let ([u, s, v], values) = svds.into_factors()?;
        let kept = values.tail(0) / cutoff.unit;
        let svd = Tsvd { u, s, v, values };
        let error = match x.error_of_projection(kept).filter(|_| sketch.passes > 1) {
            Some(error) => error,
            None => x.error(svd.low_rank()?)?,
        };
        Ok(x.finish(svd, error))
    }

    fn factorize<T: Scalar>(&self, x: Input<'_, T>) -> Result<Tsvd<T>, DecompError> {
        let [cutoff] = Cutoff::of([&x], self.rank_cutoff)?;
        self.sketch.map(Sketch::check).transpose()?;
        let svds = match (self.extent, self.sketch) {
            (Extent::Rank(rank), sketch) => {
                check_rank(rank, x.shape())?;
                SliceSvds::at_rank(&x, cutoff, rank, sketch)?
            }
            (Extent::MaxError(error), sketch) => SliceSvds::within(&x, cutoff, error, sketch)?,
            (_, Some(_)) => return Err(DecompError::SketchWithoutRank),
            (Extent::Energy(fraction), None) => SliceSvds::with_energy(&x, cutoff, fraction)?,
            (Extent::Thin, None) => SliceSvds::whole(&x, cutoff, Vectors::Thin)?,
            (Extent::Full, None) => SliceSvds::whole(&x, cutoff, Vectors::Full)?,
        };
        drop(x);
        let ([u, s, v], values) = svds.into_factors()?;
        Ok(Tsvd { u, s, v, values })
    }
}

/// `X = U∗S∗Vᴴ`, or an approximation of that form. Made by [`tsvd`] or [`SvdOptions`].
#[derive(Debug, Clone)]
pub struct Tsvd<T: Scalar> {
    u: Tensor<T>,
    s: Tensor<T>,
    v: Tensor<T>,
    values: SingularValues<T>,
}

impl<T: Scalar> Tsvd<T> {
    /// The left factor, with `Uᴴ∗U = I`.
    pub fn u(&self) -> &Tensor<T> {
        &self.u
    }

    /// The f-diagonal factor. Its transformed slices are real, not negative, and descend.
    pub fn s(&self) -> &Tensor<T> {
        &self.s
    }

    /// The right factor, with `Vᴴ∗V = I`.
    pub fn v(&self) -> &Tensor<T> {
        &self.v
    }

    /// The values that were kept, with their numerical ranks and norms.
    pub fn values(&self) -> &SingularValues<T> {
        &self.values
    }

    /// The transform of the product.
    pub fn transform(&self) -> &Transform<T> {
        &self.values.transform
    }

    /// Multiplies out `U∗S∗Vᴴ`.
    ///
    /// # Errors
    /// If there is no memory for it.
    pub fn reconstruct(&self) -> Result<Tensor<T>, DecompError> {
        multiply_out(self.transform(), [&self.u, &self.s, &self.v])
    }

    /// The same product, to be multiplied out a block at a time.
    ///
    /// # Errors
    /// If there is no memory for the factors' spectra.
    pub fn low_rank(&self) -> Result<LowRank<T>, DecompError> {
        let spectrum = |factor| self.transform().forward(factor);
        Ok(LowRank::new(spectrum(&self.u)?.product(&spectrum(&self.s)?)?, spectrum(&self.v)?)?)
    }

    /// `(U, S, V)`.
    pub fn into_factors(self) -> (Tensor<T>, Tensor<T>, Tensor<T>) {
        (self.u, self.s, self.v)
    }
}
