//! Tensor component analysis.

use tubal_dense::{
    Mat, MatMut, MatRef, Real, Vectors, adjoint, mul, mul_into, parallel_map, pick_columns,
    precompiled, svd,
};
use tubal_tensor_core::{AsView, Scalar, Standardization, Tensor, TensorError, TensorRef};
use tubal_transform::{SliceKind, Spectrum, Transform};

use crate::DecompError;
use crate::common::factors::input;
use crate::error::{check_finite, check_parameter, check_rank};

/// How many components a [`Tcam`] keeps.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Components {
    /// All `min(n1, n2)·n3`.
    All,
    /// This many, or all if there are fewer.
    Count(usize),
    /// The fewest that explain more than this share of the variance, or all.
    Variance(f64),
}

/// The tensor PCA of Mor, Cohen, Valdés-Mas and others, for samples × features × time.
///
/// The mean sample is taken away, and each transformed slice gets its SVD. A **component** is one right
/// singular vector of one slice, its **loadings**, and the components are ordered by their singular values. A
/// sample's **score** is its row of that slice times the loadings.
///
/// ```
/// use tubal_decomp::{Components, Tcam, Tensor, Transform};
///
/// let x = Tensor::from_fn([12, 5, 4], |i, j, k| (i * (j + 1) + k) as f64)?;
/// let tcam = Tcam::fit(&x, Components::Count(1), &Transform::dct(4)?)?;
/// assert!(tcam.samples(tcam.scores(&x)?)?.relative_distance(&x)? < 1e-14);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Tcam<T: Scalar> {
    transform: Transform<T>,
    centering: Standardization<T>,
    loadings: Tensor<T>,
    slices: Vec<usize>,
    values: Vec<f64>,
    /// The root of the sum of all squared values, kept or not.
    total: f64,
}

type Made<T> = Result<Tensor<T>, DecompError>;

impl<T: Scalar> Tcam<T> {
    /// Finds the components. The entry of the largest modulus in each one's loadings is real and positive.
    ///
    /// # Errors
    /// If X is empty or not finite, its tubes do not fit, no component is asked for, or the transform has
    /// complex slices while X is real.
    pub fn fit(
        x: impl AsView<T>,
        wanted: Components,
        transform: &Transform<T>,
    ) -> Result<Self, DecompError> {
        type Fit<T> =
            fn(TensorRef<'_, T>, Components, &Transform<T>) -> Result<Tcam<T>, DecompError>;
        precompiled!(Tcam::find, for<T> Fit<T>)(x.as_view(), wanted, transform)
    }

    fn find(
        x: TensorRef<'_, T>,
        wanted: Components,
        transform: &Transform<T>,
    ) -> Result<Self, DecompError> {
        check_rank(1, x.shape())?;
        check_finite('X', x)?;
        let (centering, n2) = (Standardization::centering(x)?, x.shape()[1]);
        let mut tcam =
            Self::from_parts(centering, Tensor::zeros([n2, 0, 1])?, Vec::new(), transform)?;
        let spectrum = tcam.centered(x)?;
        let svds = parallel_map(0..x.shape()[2], 1, &|_, k| {
            transform.check_cancelled()?;
            let (_, values, v) = svd(slice(spectrum.packed(), k), Vectors::Thin)
                .map_err(DecompError::in_slice(k))?
                .into_parts();
            Ok::<_, DecompError>((values, v))
        });
        let svds = svds.into_iter().collect::<Result<Vec<_>, _>>()?;
        let each = svds.iter().enumerate().flat_map(|(k, (values, _))| {
            values.iter().enumerate().map(move |(j, value)| (value.as_f64(), k, j))
        });
        let mut order: Vec<_> = each.collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        tcam.total = order.iter().fold(0.0, |sum: f64, it| sum.hypot(it.0));
        order.truncate(match wanted {
            Components::All => order.len(),
            Components::Count(count) => {
                check_parameter("number of components", 0.0, count > 0, "at least 1")
                    .map(|()| count)?
            }
            Components::Variance(share) => {
                check_parameter(
                    "share of the variance",
                    share,
                    share > 0.0 && share <= 1.0,
                    "above 0 and at most 1",
                )?;
                let mut explained = 0.0;
                let is_enough = |&(value, ..): &(f64, _, _)| {
                    explained += (value / tcam.total).powi(2);
                    explained > share && share < 1.0
                };
                order.iter().position(is_enough).map_or(order.len(), |at| at + 1)
            }
        });
        let loadings = order.iter().flat_map(|&(_, k, j)| {
            let column = svds[k].1.col_as_slice(j);
            let larger = |a: T, b: T| if b.modulus() > a.modulus() { b } else { a };
            let largest = column.iter().copied().fold(T::ZERO, larger);
            let turn = largest.conj().scaled(T::Real::ONE / largest.modulus());
            column.iter().map(move |&entry| entry * turn)
        });
        tcam.loadings = Tensor::from_column_major([n2, order.len(), 1], loadings.collect())?;
        (tcam.values, tcam.slices) = order.iter().map(|it| (it.0, it.1)).unzip();
        Ok(tcam)
    }

    /// Puts one together again from its [`mean`](Self::mean), [`loadings`](Self::loadings) and
    /// [`slices`](Self::slices). It has no singular values.
    ///
    /// # Errors
    /// If the parts do not fit each other, or the transform has complex slices while the data is real.
    pub fn from_parts(
        centering: Standardization<T>,
        loadings: Tensor<T>,
        slices: Vec<usize>,
        transform: &Transform<T>,
    ) -> Result<Self, DecompError> {
        if transform.slices().contains(&SliceKind::ConjugatePair) {
            return Err(DecompError::ComplexSlices { transform: transform.name().into() });
        }
        let shape @ [_, n2, n3] = centering.means().shape();
        if loadings.shape() != [n2, slices.len(), 1] || slices.iter().any(|&k| k >= n3) {
            return Err(TensorError::ShapeMismatch { left: shape, right: loadings.shape() }.into());
        }
        Ok(Self {
            transform: transform.clone(),
            centering,
            loadings,
            slices,
            values: Vec::new(),
            total: 0.0,
        })
    }

    /// The mean sample, as a 1×n2×n3 tensor.
    pub fn mean(&self) -> &Tensor<T> {
        self.centering.means()
    }

    /// The loadings, as a features × components × 1 tensor.
    pub fn loadings(&self) -> &Tensor<T> {
        &self.loadings
    }

    /// The transformed slice of each component.
    pub fn slices(&self) -> &[usize] {
        &self.slices
    }

    /// The singular value of each component, descending.
    pub fn singular_values(&self) -> &[f64] {
        &self.values
    }

    /// Each component's share of the variance of the transformed data. All are 0 if there is none.
    pub fn explained_variance_ratios(&self) -> Vec<f64> {
        self.values
            .iter()
            .map(|&value| if value > 0.0 { (value / self.total).powi(2) } else { 0.0 })
            .collect()
    }

    /// The scores of any samples, as a samples × components × 1 tensor.
    ///
    /// # Errors
    /// If they have other features or times, or are not finite.
    pub fn scores(&self, x: impl AsView<T>) -> Made<T> {
        let x = x.as_view();
        check_finite('X', x)?;
        let (spectrum, m) = (self.centered(x)?, x.shape()[0]);
        let mut scores = Tensor::zeros([m, self.slices.len(), 1])?;
        for (k, components) in self.by_slice() {
            let found = mul(
                slice(spectrum.packed(), k),
                &pick_columns(slice(&self.loadings, 0), &components),
            );
            for (at, component) in components.into_iter().enumerate() {
                scores.as_mut_slice()[component * m..][..m].copy_from_slice(found.col_as_slice(at));
            }
        }
        Ok(scores)
    }

    /// The samples that have these scores, and nothing along the components that were left out.
    ///
    /// # Errors
    /// If there is not one column for each component, or a score is not finite.
    pub fn samples(&self, scores: impl AsView<T>) -> Made<T> {
        let (scores, [_, n2, n3]) = (scores.as_view().to_tensor(), self.mean().shape());
        let (right @ [m, ..], count) = (scores.shape(), self.slices.len());
        if right != [m, count, 1] {
            return Err(TensorError::ShapeMismatch { left: [m, count, 1], right }.into());
        }
        check_finite('X', scores.view())?;
        let mut packed = Tensor::zeros([m, n2, n3])?;
        for (k, components) in self.by_slice() {
            let [scores, loadings]: [Mat<T>; 2] =
                [&scores, &self.loadings].map(|it| pick_columns(slice(it, 0), &components));
            let target = MatMut::from_column_major_slice_mut(
                &mut packed.as_mut_slice()[k * m * n2..][..m * n2],
                m,
                n2,
            );
            mul_into(target, &scores, adjoint(&loadings));
        }
        let mut samples = Spectrum::from_packed(&self.transform, packed)?.into_tensor()?;
        self.centering.undo(&mut samples)?;
        Ok(samples)
    }

    fn centered(&self, x: TensorRef<'_, T>) -> Result<Spectrum<T>, DecompError> {
        let mut x = x.to_tensor();
        self.centering.apply(&mut x)?;
        Ok(input('X', x, &self.transform)?.into_owned())
    }

    /// The components of each slice that has any.
    fn by_slice(&self) -> std::collections::BTreeMap<usize, Vec<usize>> {
        let mut groups = std::collections::BTreeMap::<_, Vec<_>>::new();
        self.slices
            .iter()
            .enumerate()
            .for_each(|(component, &k)| groups.entry(k).or_default().push(component));
        groups
    }
}

fn slice<T>(x: &Tensor<T>, k: usize) -> MatRef<'_, T> {
    let [m, n, _] = x.shape();
    MatRef::from_column_major_slice(&x.as_slice()[k * m * n..][..m * n], m, n)
}
