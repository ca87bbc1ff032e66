//! Tensor component analysis.

use pyo3::prelude::*;
use tubal::decomp::{Components, Tcam};
use tubal::prelude::TensorRef;
use tubal::tensor::Standardization;

use crate::arrays::{Array, Element};
use crate::call::{Call, Settled};
use crate::failure::Outcome;
use crate::run::{Reply, run};
use crate::transform::Spec;
use crate::value::fields;

/// With neither a `count` nor a `share` of the variance, it keeps all components.
#[pyfunction]
pub(crate) fn tcam<'py>(
    x: Array<'py>,
    count: Option<usize>,
    share: Option<f64>,
    transform: Spec,
) -> Reply<'py> {
    let wanted = match (count, share) {
        (Some(count), _) => Components::Count(count),
        (None, Some(share)) => Components::Variance(share),
        (None, None) => Components::All,
    };
    run!([x], |call| {
        let Settled { transform, kept } = call.settled(&transform)?;
        let it = Tcam::fit(x, wanted, &transform)?;
        Ok(fields!(
            "mean": it.mean(),
            "loadings": it.loadings(),
            "slices": it.slices(),
            "singular_values": it.singular_values(),
            "explained_variance_ratio": &it.explained_variance_ratios()[..],
            "transform": kept,
        ))
    })
}

#[pyfunction]
pub(crate) fn tcam_scores<'py>(
    mean: Array<'py>,
    loadings: Array<'py>,
    slices: Vec<usize>,
    transform: Spec,
    samples: Array<'py>,
) -> Reply<'py> {
    run!([mean, loadings, samples], |call| {
        Ok(fitted(call, mean, loadings, slices, &transform)?.scores(samples)?.into())
    })
}

#[pyfunction]
pub(crate) fn tcam_samples<'py>(
    mean: Array<'py>,
    loadings: Array<'py>,
    slices: Vec<usize>,
    transform: Spec,
    scores: Array<'py>,
) -> Reply<'py> {
    run!([mean, loadings, scores], |call| {
        Ok(fitted(call, mean, loadings, slices, &transform)?.samples(scores)?.into())
    })
}

fn fitted<T: Element>(
    call: &mut Call<'_, T>,
    mean: TensorRef<'_, T>,
    loadings: TensorRef<'_, T>,
    slices: Vec<usize>,
    transform: &Spec,
) -> Outcome<Tcam<T>> {
    let centering = Standardization::from_parts(mean.to_tensor(), mean.map(|_| T::ONE))?;
    Ok(Tcam::from_parts(centering, loadings.to_tensor(), slices, &call.kept_transform(transform)?)?)
}

#[pyfunction]
pub(crate) fn complete_samples<'py>(samples: Array<'py>, training: Array<'py>) -> Reply<'py> {
    run!([samples, training], |_call| Ok(
        tubal::recover::complete_samples(samples, training)?.into()
    ))
}
