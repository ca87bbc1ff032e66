//! The generalized t-SVD.

use tubal_dense::{
    DenseError, Mat, MatRef, beside, column_norms, complete, precompiled, scale_columns, zeros,
};
use tubal_tensor_core::{Real, Scalar, Tensor};
use tubal_transform::{IntoSpectrum, Slice, Spectrum, Transform, slicewise};

use crate::cutoff::Cutoff;
use crate::factors::{Input, blank_spectra, input, multiply_out};
use crate::generalized::Settings;
use crate::kernel::pair::Pair;
use crate::kernel::ties::Purpose;
use crate::sketch::{Sampling, compress_companion, compress_first};
use crate::{DecompError, DecompWarning, Sketch};

/// The generalized t-SVD (GTSVD) `X = U∗C∗Zᴴ`, `Y = V∗S∗Zᴴ` of two tensors with the same number n
/// of lateral slices.
///
/// U and V are orthonormal and Z is invertible. In each transformed slice, a column of Z has a
/// strength c in X and s in Y, called its cosine and sine, and C and S hold these. The tensors may
/// have any other lengths and any ranks. It costs O((rows + n)·n²·n3).
///
/// ```
/// use tubal_decomp::gtsvd;
/// # use tubal_tensor_core::Tensor;
/// # use tubal_transform::Transform;
///
/// let x = Tensor::from_fn([6, 4, 3], |i, j, k| ((i * j + k) as f64).sin())?;
/// let y = Tensor::from_fn([2, 4, 3], |i, j, k| ((i + j * k) as f64).cos())?;
/// let [x_again, y_again] = gtsvd(&x, &y, &Transform::dft(3)?)?.reconstruct()?;
/// assert!(x_again.relative_distance(&x)? < 1e-14 && y_again.relative_distance(&y)? < 1e-14);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the shapes do not fit each other or the transform, or an entry is not finite.
pub fn gtsvd<T: Scalar>(
    x: impl IntoSpectrum<T>,
    y: impl IntoSpectrum<T>,
    transform: &Transform<T>,
) -> Result<Gtsvd<T>, DecompError> {
    GsvdOptions::new().compute(x, y, transform)
}

/// Options of the GTSVD and of the matrix GSVD.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[must_use]
pub struct GsvdOptions {
    settings: Settings,
    is_balanced: bool,
}

impl GsvdOptions {
    /// The defaults: U and V have no more columns than X has, and `c² + s² = 1`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes U and V square.
    pub fn full(self) -> Self {
        Self { settings: Settings { is_full: true, ..self.settings }, ..self }
    }

    /// Puts the size of X into C and that of Y into S, rather than both into Z, so `c² + s²` is no
    /// longer 1. See [`Gtsvd::weights`].
    pub fn balanced(self) -> Self {
        Self { is_balanced: true, ..self }
    }

    /// Sets the [rank cutoff](crate#numerical-rank), in place of
    /// [`default_rank_cutoff`](crate::default_rank_cutoff).
    pub fn rank_cutoff(self, rank_cutoff: f64) -> Self {
        Self { settings: Settings { rank_cutoff: Some(rank_cutoff), ..self.settings }, ..self }
    }

    /// Replaces X by its sketch, whose rank is `rank` plus the oversampling. Y is sketched only in
    /// slices where that loses nothing, so the result is the exact GTSVD of X's sketch and Y.
    pub fn randomized(self, rank: usize, sketch: Sketch) -> Self {
        Self {
            settings: Settings { sampling: Some(Sampling { sketch, rank }), ..self.settings },
            ..self
        }
    }

    /// Factorises the pair.
    ///
    /// # Errors
    /// As [`gtsvd`], or if an option is out of range.
    pub fn compute<T: Scalar>(
        &self,
        x: impl IntoSpectrum<T>,
        y: impl IntoSpectrum<T>,
        transform: &Transform<T>,
    ) -> Result<Gtsvd<T>, DecompError> {
        type Factorize<T> =
            fn(&GsvdOptions, [Input<'_, T>; 2], &Transform<T>) -> Result<Gtsvd<T>, DecompError>;
        let inputs = [input('X', x, transform)?, input('Y', y, transform)?];
        precompiled!(GsvdOptions::factorize, for<T> Factorize<T>)(self, inputs, transform)
    }

    fn factorize<T: Scalar>(
        &self,
        [x, y]: [Input<'_, T>; 2],
        transform: &Transform<T>,
    ) -> Result<Gtsvd<T>, DecompError> {
        let (cutoffs, n) = (self.settings.cutoffs([&x, &y])?, x.shape()[1]);
        let widths = [x.shape()[0], y.shape()[0]].map(|rows| self.settings.width(rows, n));
        let sides = [[x.shape()[0], widths[0]], [y.shape()[0], widths[1]], [n, n], [widths[1], n]];
        let mut factors = blank_spectra(transform, sides)?;
        let [u, v, z, s] = factors.each_mut().map(Spectrum::writer);
        let (unscaled, slices): (Vec<_>, Vec<_>) = slicewise!("GTSVD", [&x, &y], |k, [a, b]| {
            let ([left, right, shared], values) =
                factorize([a, b], cutoffs, widths, self.settings.sampling)
                    .map_err(DecompError::in_slice(k))?;
            u.write(k, left).and(v.write(k, right))?;
            Ok::<_, DecompError>((shared, values))
        })?
        .into_iter()
        .unzip();
        drop((x, y));

        let scales = cutoffs.map(|cutoff| 1.0 / cutoff.unit);
        let is_balanced = self.is_balanced || !unit_circle_is_safe::<T>(&slices, scales);
        let weights = if is_balanced { scales } else { [1.0; 2] };
        let stretch =
            |[c, s]: [f64; 2]| if is_balanced { 1.0 } else { (c * scales[0]).hypot(s * scales[1]) };
        let longest = column_maxima(&slices, |column| stretch(column.values) * column.length);
        let (mut c, mut values) = (Vec::new(), Vec::new());
        for (k, (mut shared, slice)) in unscaled.into_iter().zip(&slices).enumerate() {
            // A column in the common null space may have any length. It is given that of the same
            // column in the other slices, or the smaller would be lost in the round-off of their
            // tubes.
            let factor = |j: usize| match slice.columns.get(j) {
                Some(column) => T::Real::of(stretch(column.values)),
                None => T::Real::of(longest.get(j).copied().unwrap_or(1.0)),
            };
            let factors = (0..n).map(factor).collect::<Vec<_>>();
            match &mut shared {
                Slice::Real(z) => scale_columns(z, &factors),
                Slice::Complex(z) => scale_columns(z, &factors),
            }
            let rescaled = |column: &Column| {
                [0, 1].map(|i| T::Real::of(column.values[i] * (scales[i] / stretch(column.values))))
            };
            let mut pairs: Vec<_> = slice.columns.iter().map(rescaled).collect();
            let mut sines = zeros::<T::Real>(widths[1], n);
            (slice.shift..pairs.len()).for_each(|j| sines[(j - slice.shift, j)] = pairs[j][1]);
            c.push(pairs.iter().take(slice.ranks[0]).map(|pair| pair[0]).collect());
            z.write(k, shared).and(s.write(k, sines))?;
            pairs.resize(n, [T::Real::ZERO; 2]);
            values.push(pairs);
        }
        let [u, v, z, s] = factors.map(Spectrum::into_tensor);
        Ok(Gtsvd {
            u: u?,
            v: v?,
            z: z?,
            c: transform.f_diagonal(widths[0], n, &c)?,
            s: s?,
            values,
            ranks: slices.iter().map(|slice| slice.ranks).collect(),
            weights,
            is_balanced_unasked: !self.is_balanced && weights != [1.0; 2],
            transform: transform.clone(),
        })
    }
}

/// One column of a balanced slice: its cosine and sine, and its length in `z`.
struct Column {
    values: [f64; 2],
    length: f64,
}

struct SliceValues {
    columns: Vec<Column>,
    /// How far the sines lie to the right of the diagonal.
    shift: usize,
    ranks: [usize; 3],
}

type Factorized<R> = ([Slice<R>; 3], SliceValues);

fn factorize<E: Scalar>(
    [a, b]: [MatRef<'_, E>; 2],
    cutoffs: [Cutoff; 2],
    widths: [usize; 2],
    sampling: Option<Sampling>,
) -> Result<Factorized<E::Real>, DenseError> {
    let (first, second) =
        (compress_first(a, cutoffs[0], sampling)?, compress_companion(b, cutoffs[1], sampling)?);
    let pair = Pair::new(&first, &second, Cutoff::shared_floor(&cutoffs), Purpose::Factors)?;
    let ranks @ [_, in_b, joint] = [pair.u.ncols(), pair.v.ncols(), pair.z.ncols()];
    let shift = joint.saturating_sub(widths[1]);
    let (v, before) = (complete(pair.v.as_ref(), widths[1]), pair.infinite() - shift);
    let v: Mat<E> =
        beside(&[v.subcols(in_b, before), v.subcols(0, in_b), v.get(.., in_b + before..)]);
    let factors = [complete(pair.u.as_ref(), widths[0]), v, complete(pair.z.as_ref(), a.ncols())];
    let columns = column_norms(&pair.z).into_iter().enumerate();
    let columns = columns.map(|(j, length)| Column {
        values: [pair.c[j].as_f64(), pair.s[j].as_f64()],
        length: length.as_f64(),
    });
    Ok((factors.map(Slice::from), SliceValues { columns: columns.collect(), shift, ranks }))
}

/// For each column, the largest `size` over the slices.
fn column_maxima(slices: &[SliceValues], size: impl Fn(&Column) -> f64) -> Vec<f64> {
    let width = slices.iter().map(|slice| slice.columns.len()).max().unwrap_or(0);
    let largest =
        |j| slices.iter().filter_map(|slice| slice.columns.get(j)).map(&size).fold(0.0, f64::max);
    (0..width).map(largest).collect()
}

/// Whether `c² + s² = 1` costs at most a quarter of the digits.
///
/// A tube mixes one entry from every slice, and keeps each only to the precision of the largest. If
/// X and Y are far apart in size, a column of Z can have X's size in one slice and Y's in another,
/// and the smaller is lost in round-off.
fn unit_circle_is_safe<T: Scalar>(slices: &[SliceValues], scales: [f64; 2]) -> bool {
    let stretch = |[c, s]: [f64; 2]| (c * scales[0]).hypot(s * scales[1]);
    let longest = column_maxima(slices, |column| stretch(column.values) * column.length);
    let smallest = <T::Real as num_traits::Float>::min_positive_value().as_f64() / T::PRECISION;
    let is_in_range = (smallest..1.0 / smallest).contains(&(scales[0] / scales[1]));
    is_in_range
        && (0..2).all(|i| {
            let largest = column_maxima(slices, |column| column.values[i] / stretch(column.values));
            largest
                .iter()
                .zip(&longest)
                .all(|(value, length)| value * length <= T::PRECISION.powf(-0.25))
        })
}

/// `X = U∗C∗Zᴴ` and `Y = V∗S∗Zᴴ`. Made by [`gtsvd`] or [`GsvdOptions`].
///
/// In each transformed slice the ratios c/s descend, infinite ones first; MATLAB's `gsvd` ascends.
/// Among equal ratios the columns of Z are orthogonal and descend in length.
#[derive(Debug, Clone)]
pub struct Gtsvd<T: Scalar> {
    u: Tensor<T>,
    v: Tensor<T>,
    z: Tensor<T>,
    c: Tensor<T>,
    s: Tensor<T>,
    values: Vec<Vec<[T::Real; 2]>>,
    ranks: Vec<[usize; 3]>,
    weights: [f64; 2],
    is_balanced_unasked: bool,
    transform: Transform<T>,
}

impl<T: Scalar> Gtsvd<T> {
    /// X's left factor, with `Uᴴ∗U = I`.
    pub fn u(&self) -> &Tensor<T> {
        &self.u
    }

    /// Y's left factor, with `Vᴴ∗V = I`.
    pub fn v(&self) -> &Tensor<T> {
        &self.v
    }

    /// The shared factor: square and nonsingular.
    pub fn z(&self) -> &Tensor<T> {
        &self.z
    }

    /// X's middle factor, which holds the cosines. It is f-diagonal.
    pub fn c(&self) -> &Tensor<T> {
        &self.c
    }

    /// Y's middle factor, which holds the sines. It is f-diagonal unless Y is wide; the sines of
    /// each transformed slice may then lie on a diagonal further right.
    pub fn s(&self) -> &Tensor<T> {
        &self.s
    }

    /// `[c, s]` for each stored slice and each column of Z; `[0, 0]` on the common null space.
    pub fn values(&self) -> &[Vec<[T::Real; 2]>] {
        &self.values
    }

    /// The numerical ranks of X, of Y and of `[X; Y]` in each stored slice.
    pub fn ranks(&self) -> &[[usize; 3]] {
        &self.ranks
    }

    /// The weights `[a, b]` for which `(c/a)² + (s/b)² = 1`.
    ///
    /// Both are 1 unless the result is [balanced](GsvdOptions::balanced), and then they are powers
    /// of two near the sizes of X and Y. A result is balanced on request, or when X and Y are so
    /// far apart in size that the factors would otherwise lose more than a quarter of their digits.
    pub fn weights(&self) -> [f64; 2] {
        self.weights
    }

    /// The reasons to doubt it.
    pub fn warnings(&self) -> Vec<DecompWarning> {
        if self.is_balanced_unasked { vec![DecompWarning::Balanced] } else { Vec::new() }
    }

    /// The transform of the product.
    pub fn transform(&self) -> &Transform<T> {
        &self.transform
    }

    /// Multiplies out `[X, Y]`.
    ///
    /// # Errors
    /// If there is no memory for them.
    pub fn reconstruct(&self) -> Result<[Tensor<T>; 2], DecompError> {
        let product = |left, middle| multiply_out(&self.transform, [left, middle, &self.z]);
        Ok([product(&self.u, &self.c)?, product(&self.v, &self.s)?])
    }
}
