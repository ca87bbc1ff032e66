//! The restricted t-SVD.

use tubal_dense::{DenseError, MatRef, adjoint, complete, normalize_columns, precompiled, zeros};
use tubal_tensor_core::{Real, Scalar, Tensor};
use tubal_transform::{IntoSpectrum, Slice, Spectrum, Transform, slicewise};

use crate::cutoff::Cutoff;
use crate::factors::{Input, blank_spectra, input, multiply_out};
use crate::generalized::Settings;
use crate::kernel::triplet::{Operands, Triplet};
use crate::sketch::{Sampling, compress_companion, compress_first};
use crate::{DecompError, DecompWarning, Sketch};

/// The restricted t-SVD (t-RSVD) `X = L∗D₁∗Wᴴ`, `Y = L∗D₂∗Uᴴ`, `Z = V∗D₃∗Wᴴ`, where Y has X's
/// number of rows and Z its number of columns. L and W are invertible, and U and V are orthonormal.
/// The three tensors may have any ranks. It costs a few GTSVDs.
///
/// If Y and Z are nonsingular, it amounts to the t-SVD of `Y⁻¹∗X∗Z⁻¹`. Its accuracy suffers when
/// both are ill-conditioned, and [`Trsvd::residual`] says by how much.
///
/// ```
/// use tubal_decomp::trsvd;
/// # use tubal_tensor_core::Tensor;
/// # use tubal_transform::Transform;
///
/// let make = |shape| Tensor::from_fn(shape, |i, j, k| ((1 + i * i + j * (i + k)) as f64).sin());
/// let (x, y, z) = (make([4, 3, 2])?, make([4, 5, 2])?, make([2, 3, 2])?);
/// let factors = trsvd(&x, &y, &z, &Transform::dft(2)?)?;
/// assert!(factors.reconstruct()?[0].relative_distance(&x)? < 1e-13);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the shapes do not fit each other or the transform, or an entry is not finite.
pub fn trsvd<T: Scalar>(
    x: impl IntoSpectrum<T>,
    y: impl IntoSpectrum<T>,
    z: impl IntoSpectrum<T>,
    transform: &Transform<T>,
) -> Result<Trsvd<T>, DecompError> {
    RsvdOptions::new().compute(x, y, z, transform)
}

/// Options of the restricted t-SVD and of the restricted SVD of matrices.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[must_use]
pub struct RsvdOptions {
    settings: Settings,
}

impl RsvdOptions {
    /// The defaults: U has no more columns than X has rows, and V no more than X has columns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes U and V square.
    pub fn full(self) -> Self {
        Self { settings: Settings { is_full: true, ..self.settings } }
    }

    /// Sets the [rank cutoff](crate#numerical-rank), in place of
    /// [`default_rank_cutoff`](crate::default_rank_cutoff).
    pub fn rank_cutoff(self, rank_cutoff: f64) -> Self {
        Self { settings: Settings { rank_cutoff: Some(rank_cutoff), ..self.settings } }
    }

    /// Replaces X by its sketch, whose rank is `rank` plus the oversampling. Y and Z are sketched
    /// only in slices where that loses nothing, so the result is exact for X's sketch, Y and Z.
    pub fn randomized(self, rank: usize, sketch: Sketch) -> Self {
        Self { settings: Settings { sampling: Some(Sampling { sketch, rank }), ..self.settings } }
    }

    /// Factorises the triplet.
    ///
    /// # Errors
    /// As [`trsvd`], or if an option is out of range.
    pub fn compute<T: Scalar>(
        &self,
        x: impl IntoSpectrum<T>,
        y: impl IntoSpectrum<T>,
        z: impl IntoSpectrum<T>,
        transform: &Transform<T>,
    ) -> Result<Trsvd<T>, DecompError> {
        type Factorize<T> =
            fn(&RsvdOptions, [Input<'_, T>; 3], &Transform<T>) -> Result<Trsvd<T>, DecompError>;
        let inputs =
            [input('X', x, transform)?, input('Y', y, transform)?, input('Z', z, transform)?];
        precompiled!(RsvdOptions::factorize, for<T> Factorize<T>)(self, inputs, transform)
    }

    fn factorize<T: Scalar>(
        &self,
        [x, y, z]: [Input<'_, T>; 3],
        transform: &Transform<T>,
    ) -> Result<Trsvd<T>, DecompError> {
        let cutoffs = self.settings.cutoffs([&x, &y, &z])?;
        let ([m, n, _], p, d) = (x.shape(), y.shape()[1], z.shape()[0]);
        let widths = [self.settings.width(p, m), self.settings.width(d, n)];
        let [p_width, d_width] = widths;
        let sides =
            [[m, m], [n, n], [p, p_width], [d, d_width], [m, n], [m, p_width], [d_width, n]];
        let mut factors = blank_spectra(transform, sides)?;
        let writers = factors.each_mut().map(Spectrum::writer);
        let slices = slicewise!("t-RSVD", [&x, &y, &z], |k, matrices| {
            let (factors, values) = factorize(matrices, cutoffs, widths, self.settings.sampling)
                .map_err(DecompError::in_slice(k))?;
            writers.iter().zip(factors).try_for_each(|(writer, slice)| writer.write(k, slice))?;
            Ok::<_, DecompError>(values)
        })?;
        drop((x, y, z, writers));
        let [l, w, u, v, d1, d2, d3] = factors.map(Spectrum::into_tensor);
        Ok(Trsvd {
            l: l?,
            w: w?,
            u: u?,
            v: v?,
            d: [d1?, d2?, d3?],
            ranks: slices.iter().map(|slice| slice.ranks).collect(),
            residual: slices.iter().map(|slice| slice.residual).fold(0.0, f64::max),
            values: slices.into_iter().map(|slice| slice.values).collect(),
            transform: transform.clone(),
        })
    }
}

struct SliceValues {
    values: Vec<f64>,
    ranks: [usize; 3],
    residual: f64,
}

type Factorized<R> = ([Slice<R>; 7], SliceValues);

fn factorize<E: Scalar>(
    [a, b, c]: [MatRef<'_, E>; 3],
    cutoffs: [Cutoff; 3],
    widths: [usize; 2],
    sampling: Option<Sampling>,
) -> Result<Factorized<E::Real>, DenseError> {
    let (m, n) = a.shape();
    let (mut triplet, residual) = Triplet::most_accurate(Operands {
        a: &compress_first(a, cutoffs[0], sampling)?,
        b_adjoint: &compress_companion(adjoint(b), cutoffs[1], sampling)?,
        c: &compress_companion(c, cutoffs[2], sampling)?,
        floor: Cutoff::shared_floor(&cutoffs),
    })?;

    // With unit columns in L and W, no slice is lost beside a larger one in their tubes.
    let (l_lengths, w_lengths) =
        (normalize_columns(&mut triplet.l), normalize_columns(&mut triplet.w));
    let [unit_a, unit_b, unit_c] = cutoffs.map(|cutoff| cutoff.unit);
    let unbalanced = |value: E::Real, unit: f64| E::Real::of(value.as_f64() / unit);
    let (mut d1, mut d2, mut d3) = (zeros(m, n), zeros(m, widths[0]), zeros(widths[1], n));
    let weights = triplet.weights();
    for (j, &weight) in weights.iter().enumerate() {
        d1[(j, j)] = unbalanced(weight * l_lengths[j] * w_lengths[j], unit_a);
    }
    for (j, term) in triplet.terms_of_b().into_iter().enumerate() {
        d2[(term, j)] = unbalanced(l_lengths[term], unit_b);
    }
    for (i, term) in triplet.terms_of_c().into_iter().enumerate() {
        d3[(i, term)] = unbalanced(w_lengths[term], unit_c);
    }

    let mut values = vec![f64::INFINITY; triplet.infinite()];
    values.extend(triplet.values.iter().map(|value| value.as_f64() * (unit_b / unit_a) * unit_c));
    let [l, w, u, v] =
        [(&triplet.l, m), (&triplet.w, n), (&triplet.u, widths[0]), (&triplet.v, widths[1])]
            .map(|(columns, width)| complete(columns.as_ref(), width).into());
    let ranks = [weights.len(), triplet.u.ncols(), triplet.v.ncols()];
    Ok((
        [l, w, u, v, Slice::Real(d1), Slice::Real(d2), Slice::Real(d3)],
        SliceValues { values, ranks, residual },
    ))
}

/// `X = L∗D₁∗Wᴴ`, `Y = L∗D₂∗Uᴴ` and `Z = V∗D₃∗Wᴴ`. Made by [`trsvd`] or [`RsvdOptions`].
///
/// In each transformed slice the columns of L and W have length 1, and D₁, D₂ and D₃ have at most
/// one entry in any row or column. The restricted values `d₁/(d₂·d₃)` descend, infinite ones first.
#[derive(Debug, Clone)]
pub struct Trsvd<T: Scalar> {
    l: Tensor<T>,
    w: Tensor<T>,
    u: Tensor<T>,
    v: Tensor<T>,
    d: [Tensor<T>; 3],
    values: Vec<Vec<f64>>,
    ranks: Vec<[usize; 3]>,
    residual: f64,
    transform: Transform<T>,
}

impl<T: Scalar> Trsvd<T> {
    /// The left factor of X and Y: square and nonsingular.
    pub fn l(&self) -> &Tensor<T> {
        &self.l
    }

    /// The right factor of X and Z: square and nonsingular.
    pub fn w(&self) -> &Tensor<T> {
        &self.w
    }

    /// Y's right factor, with `Uᴴ∗U = I`.
    pub fn u(&self) -> &Tensor<T> {
        &self.u
    }

    /// Z's left factor, with `Vᴴ∗V = I`.
    pub fn v(&self) -> &Tensor<T> {
        &self.v
    }

    /// X's middle factor: f-diagonal.
    pub fn d1(&self) -> &Tensor<T> {
        &self.d[0]
    }

    /// Y's middle factor.
    pub fn d2(&self) -> &Tensor<T> {
        &self.d[1]
    }

    /// Z's middle factor.
    pub fn d3(&self) -> &Tensor<T> {
        &self.d[2]
    }

    /// The restricted singular values of each stored slice that are not zero. There are as many as
    /// X's rank in that slice.
    pub fn values(&self) -> &[Vec<f64>] {
        &self.values
    }

    /// The numerical ranks of X, Y and Z in each stored slice.
    pub fn ranks(&self) -> &[[usize; 3]] {
        &self.ranks
    }

    /// The largest error measured in any slice of the three equations for X, Y and Z, each relative
    /// to about that tensor's [scale](tubal_transform::Spectrum::scale). It leaves out what the
    /// rank cutoff or a sketch removed beforehand.
    pub fn residual(&self) -> f64 {
        self.residual
    }

    /// The reasons to doubt it.
    pub fn warnings(&self) -> Vec<DecompWarning> {
        let residual = self.residual;
        let is_poor = residual > T::PRECISION.sqrt();
        if is_poor { vec![DecompWarning::LostDigits { residual }] } else { Vec::new() }
    }

    /// The transform of the product.
    pub fn transform(&self) -> &Transform<T> {
        &self.transform
    }

    /// Multiplies out `[X, Y, Z]`.
    ///
    /// # Errors
    /// If there is no memory for them.
    pub fn reconstruct(&self) -> Result<[Tensor<T>; 3], DecompError> {
        let Self { l, w, u, v, d: [d1, d2, d3], transform, .. } = self;
        let [x, y, z] =
            [[l, d1, w], [l, d2, u], [v, d3, w]].map(|factors| multiply_out(transform, factors));
        Ok([x?, y?, z?])
    }
}
