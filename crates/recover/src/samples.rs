//! The gaps of new samples, filled from what complete samples say of them.
//!
//! A gap gets its expected value under a Gaussian model. Few samples leave most directions unseen, so its
//! covariance is a mixture of three: that of whole samples, that of tensor PCA, in which the DCT's slices are
//! independent, and a multiple of the identity in each slice.

use tubal_decomp::DecompError;
use tubal_dense::{
    Mat, MatRef, Vectors, adjoint, hermitian_eigen, mul, parallel_map, precompiled, scale_columns,
    svd, zeros,
};
use tubal_tensor_core::{AsView, Axis, Float, Real, Scalar, Standardization, Tensor, TensorRef};
use tubal_transform::{Transform, TransformError};

use crate::RecoverError;
use crate::gaps::is_gap;

/// The shares of the three covariances. They were chosen on EEG, serology, plant and metro data.
const OF_SAMPLES: f64 = 0.3;
const OF_SLICES: f64 = 0.45;
const OF_IDENTITY: f64 = 0.25;
/// The least variance of a slice, where the features have 1. It bounds the condition number.
const LEAST_VARIANCE: f64 = 1e-6;
/// Conjugate gradients stop once the residual has fallen to this share, or after so many steps.
const TOLERANCE: f64 = 1e-10;
const MOST_STEPS: usize = 5000;

/// Fills the gaps of `samples`, which are NaN, with their expected values given the `training` samples. Both
/// are samples × features × times.
///
/// Each sample is filled on its own, so its result does not depend on the others. That is what the test set
/// of a model needs, and what [`complete`](crate::complete) does not give. A sample of which nothing is known
/// becomes the mean.
///
/// ```
/// use tubal_recover::{Tensor, complete_samples};
///
/// let all = Tensor::from_fn([21, 5, 8], |i, j, k| (i * (j + 1)) as f64 + 0.1 * k as f64)?;
/// let (training, last) = (all.subtensor(..20, .., ..), all.subtensor(20.., .., ..));
/// let mut holed = last.to_tensor();
/// holed[[0, 2, 3]] = f64::NAN;
/// assert!(complete_samples(&holed, training)?.relative_distance(last)? < 1e-4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the two differ in their features or times, an entry is infinite, or `training` is empty or has a gap.
pub fn complete_samples<T: Scalar>(
    samples: impl AsView<T>,
    training: impl AsView<T>,
) -> Result<Tensor<T>, RecoverError> {
    type Fill<T> = fn(TensorRef<'_, T>, TensorRef<'_, T>) -> Result<Tensor<T>, RecoverError>;
    precompiled!(fill_each, for<T> Fill<T>)(samples.as_view(), training.as_view())
}

fn fill_each<T: Scalar>(
    samples: TensorRef<'_, T>,
    training: TensorRef<'_, T>,
) -> Result<Tensor<T>, RecoverError> {
    check(samples, training)?;
    let model = Model::fit(training.map(|&entry| converted::<T, T::Widened>(entry)))?;
    let [n1, n2, _] = samples.shape();
    let filled = parallel_map(0..n1, 1, &|_, i| {
        let mut sample: Vec<_> = samples.horizontal(i).iter().map(|&it| converted(it)).collect();
        model.fill(&mut sample);
        sample
    });
    let completed = Tensor::from_fn(samples.shape(), |i, j, k| match samples[[i, j, k]] {
        entry if is_gap(entry) => converted(filled[i][j + n2 * k]),
        known => known,
    })?;
    match completed.view().find_non_finite() {
        Some(_) => Err(TransformError::Overflow.into()),
        None => Ok(completed),
    }
}

fn check<T: Scalar>(
    samples: TensorRef<'_, T>,
    training: TensorRef<'_, T>,
) -> Result<(), RecoverError> {
    let shapes = [samples.shape(), training.shape()];
    for axis in [Axis::Lateral, Axis::Frontal] {
        if shapes[0][axis.index()] != shapes[1][axis.index()] {
            return Err(DecompError::ShapeMismatch { names: ['X', 'Y'], shapes, axis }.into());
        }
    }
    if training.is_empty() {
        return Err(RecoverError::NothingKnown);
    }
    if let Some(index) = training.find_non_finite() {
        let cause = TransformError::NonFinite { index };
        return Err(DecompError::Input { name: 'Y', cause }.into());
    }
    let is_nan = |entry: T| entry.re().is_nan() || entry.im().is_nan();
    match samples.map(|&entry| if is_nan(entry) { T::ZERO } else { entry }).view().find_non_finite()
    {
        Some(index) => Err(RecoverError::Infinite { index }),
        None => Ok(()),
    }
}

/// Between the two precisions of one kind of number.
fn converted<A: Scalar, B: Scalar>(entry: A) -> B {
    let [re, im] = [entry.re(), entry.im()].map(|part| B::Real::of(part.as_f64()));
    B::from_parts(re, im).unwrap_or(B::from_real(re))
}

/// A sample is a list of features × times, with the features running fastest.
struct Model<W: Scalar> {
    mean: Vec<W>,
    /// Each feature's standard deviation over all times, so that its units do not matter.
    deviations: Vec<W::Real>,
    dct: Transform<W>,
    /// The inverse of the covariance without that of whole samples, slice by slice.
    slices: Vec<InverseCovariance<W>>,
    /// The G for which taking `G·Gᴴ` from that gives the inverse of the whole covariance.
    correction: Mat<W>,
}

/// `(I − directions·directionsᴴ)/isotropic`, by Woodbury's identity.
struct InverseCovariance<W> {
    directions: Mat<W>,
    isotropic: f64,
}

impl<W: Scalar> InverseCovariance<W> {
    /// From a slice that has a centred sample in each row.
    fn of(slice: MatRef<'_, W>) -> Result<Self, RecoverError> {
        let (count, features) = slice.shape();
        let (mut directions, values, _) = svd(slice.transpose(), Vectors::Thin)?.into_parts();
        let variances: Vec<f64> =
            values.iter().map(|it| it.as_f64().powi(2) / count as f64).collect();
        let isotropic =
            OF_IDENTITY * variances.iter().sum::<f64>() / features as f64 + LEAST_VARIANCE;
        let weight = |variance: &f64| {
            let kept = OF_SLICES * variance;
            W::Real::of((kept / (kept + isotropic)).sqrt())
        };
        scale_columns(&mut directions, &variances.iter().map(weight).collect::<Vec<_>>());
        Ok(Self { directions, isotropic })
    }

    fn apply(&self, features: &mut [W]) {
        let column = MatRef::from_column_major_slice(features, features.len(), 1);
        let along = mul(&self.directions, &mul(adjoint(&self.directions), column));
        for (entry, &along) in features.iter_mut().zip(along.col_as_slice(0)) {
            *entry = (*entry - along).scaled(W::Real::of(self.isotropic.recip()));
        }
    }
}

impl<W: Scalar> Model<W> {
    fn fit(mut training: Tensor<W>) -> Result<Self, RecoverError> {
        let [n1, n2, n3] = training.shape();
        let centering = Standardization::centering(&training)?;
        centering.apply(&mut training)?;
        let count = W::Real::of(((n1 * n3) as f64).sqrt());
        let deviations: Vec<_> = (0..n2).map(|j| training.lateral(j).norm() / count).collect();
        let standardized =
            Tensor::from_fn([n1, n2, n3], |i, j, k| divided(training[[i, j, k]], deviations[j]))?;
        let dct = Transform::dct(n3)?;
        let spectrum = dct.forward(&standardized)?.into_packed();
        let slices = parallel_map(spectrum.as_slice().chunks(n1 * n2), 1, &|_, entries| {
            InverseCovariance::of(MatRef::from_column_major_slice(entries, n1, n2))
        });
        let slices = slices.into_iter().collect::<Result<_, _>>()?;
        let (mean, correction) = (centering.means().as_slice().to_vec(), zeros(n2 * n3, 0));
        let model = Self { mean, deviations, dct, slices, correction };
        let rows = MatRef::from_column_major_slice(standardized.as_slice(), n1, n2 * n3);
        Ok(Self { correction: model.correction_for(rows)?, ..model })
    }

    /// Woodbury's identity, for adding the covariance `A·Aᴴ` of these rows to one whose inverse is P:
    /// `G = P·A·(I + Aᴴ·P·A)^(−1/2)`.
    fn correction_for(&self, rows: MatRef<'_, W>) -> Result<Mat<W>, RecoverError> {
        let (mut a, values, _) = svd(rows.transpose(), Vectors::Thin)?.into_parts();
        let weight = W::Real::of((OF_SAMPLES / rows.nrows() as f64).sqrt());
        scale_columns(&mut a, &values.iter().map(|&value| value * weight).collect::<Vec<_>>());
        let mut image = a.clone();
        for j in 0..a.ncols() {
            let column = self.times_inverse_covariance(a.col_as_slice(j).to_vec());
            image.col_as_slice_mut(j).copy_from_slice(&column);
        }
        let (eigenvalues, mut turn) = hermitian_eigen(&mul(adjoint(&a), &image))?.into_parts();
        let inverse_root =
            |value: &W::Real| W::Real::of((1.0 + value.as_f64().max(0.0)).powf(-0.5));
        scale_columns(&mut turn, &eigenvalues.iter().map(inverse_root).collect::<Vec<_>>());
        Ok(mul(&image, &turn))
    }

    /// The expected values make `zᴴ·P·z` least, for the standardised sample z and the inverse covariance P.
    fn fill(&self, sample: &mut [W]) {
        let gaps: Vec<usize> = (0..sample.len()).filter(|&at| is_gap(sample[at])).collect();
        if gaps.is_empty() {
            return;
        }
        let deviation = |at: usize| self.deviations[at % self.deviations.len()];
        let standardized = |at: usize| divided(sample[at] - self.mean[at], deviation(at));
        let mut known: Vec<W> = (0..sample.len()).map(standardized).collect();
        gaps.iter().for_each(|&at| known[at] = W::ZERO);

        let at_gaps = |whole: Vec<W>| gaps.iter().map(|&at| whole[at]).collect::<Vec<W>>();
        let among_gaps = |values: &[W]| {
            let mut whole = vec![W::ZERO; sample.len()];
            gaps.iter().zip(values).for_each(|(&at, &value)| whole[at] = value);
            at_gaps(self.times_inverse_covariance(whole))
        };
        let opposite =
            conjugate_gradients(&among_gaps, at_gaps(self.times_inverse_covariance(known)));
        for (&at, value) in gaps.iter().zip(opposite) {
            sample[at] = self.mean[at] - value.scaled(deviation(at));
        }
    }

    fn times_inverse_covariance(&self, mut sample: Vec<W>) -> Vec<W> {
        let column = MatRef::from_column_major_slice(&sample, sample.len(), 1);
        let correction = mul(&self.correction, &mul(adjoint(&self.correction), column));
        let mut spectrum = vec![W::ZERO; sample.len()];
        self.dct.tubes().forward_batch(&sample, &mut spectrum);
        for (features, slice) in spectrum.chunks_mut(self.deviations.len()).zip(&self.slices) {
            slice.apply(features);
        }
        self.dct.tubes().inverse_batch(&spectrum, &mut sample);
        sample.iter_mut().zip(correction.col_as_slice(0)).for_each(|(entry, &it)| *entry -= it);
        sample
    }
}

/// A feature that never varied in training says nothing of the others.
fn divided<W: Scalar>(entry: W, deviation: W::Real) -> W {
    if deviation > W::Real::ZERO { entry.scaled(Float::recip(deviation)) } else { W::ZERO }
}

/// Solves `A·x = b` for a positive definite A.
fn conjugate_gradients<W: Scalar>(times_a: &dyn Fn(&[W]) -> Vec<W>, b: Vec<W>) -> Vec<W> {
    let dot = |a: &[W], b: &[W]| -> f64 {
        a.iter().zip(b).map(|(a, &b)| (a.conj() * b).re().as_f64()).sum()
    };
    let (mut x, mut direction, mut residual) = (vec![W::ZERO; b.len()], b.clone(), b);
    let mut square = dot(&residual, &residual);
    let enough = TOLERANCE.powi(2) * square;
    for _ in 0..MOST_STEPS {
        if square <= enough && square.is_finite() {
            break;
        }
        let image = times_a(&direction);
        let step = W::Real::of(square / dot(&direction, &image));
        for at in 0..x.len() {
            x[at] += direction[at].scaled(step);
            residual[at] -= image[at].scaled(step);
        }
        let before = std::mem::replace(&mut square, dot(&residual, &residual));
        for (direction, &residual) in direction.iter_mut().zip(&residual) {
            *direction = residual + direction.scaled(W::Real::of(square / before));
        }
    }
    x
}
