//! The spectrum as an array, and what is read off or done to the singular values of its slices.

use pyo3::prelude::*;
use tubal::decomp::{self, SingularValues, default_rank_cutoff};
use tubal::prelude::{Real, Scalar, Spectrum, SvdOptions, TensorRef, Transform};
use tubal::transform::{SliceKind, TransformName};

use crate::arrays::{Array, Element};
use crate::call::Call;
use crate::callback::Callback;
use crate::failure::Outcome;
use crate::run::{Reply, run};
use crate::transform::Spec;
use crate::value::{Value, fields};

/// Whether the formula of this name makes real tubes complex. A name that is none does not.
#[pyfunction]
pub(crate) fn has_complex_slices(name: &str, tube_len: usize) -> bool {
    let TransformName::Standard(name) = TransformName::of(name) else { return false };
    Transform::<f64>::named(name, tube_len).is_ok_and(|it| has_pairs(&it))
}

pub(crate) fn has_pairs<T: Scalar>(transform: &Transform<T>) -> bool {
    transform.slices().contains(&SliceKind::ConjugatePair)
}

/// X is complex if any slice is, so each is stored.
#[pyfunction]
pub(crate) fn forward<'py>(x: Array<'py>, transform: Spec) -> Reply<'py> {
    run!(under transform, [x], |call| Ok(call.algebra(&transform)?.forward(x)?.into_packed().into()))
}

/// The inverse of [`forward`], and whether its imaginary part is mere round-off.
#[pyfunction]
pub(crate) fn to_tensor<'py>(spectrum: Array<'py>, transform: Spec) -> Reply<'py> {
    transform.refuse_fitted()?;
    run!(under transform, [spectrum], |call| {
        if let Some(index) = spectrum.find_non_finite() {
            return Err(tubal::transform::TransformError::NonFinite { index }.into());
        }
        let transform = call.transform(&transform)?;
        let x = Spectrum::from_packed(&transform, spectrum.to_tensor())?.into_tensor()?;
        Ok(fields!("is_real": is_real(x.view()), "tensor": x))
    })
}

fn is_real<T: Scalar>(x: TensorRef<'_, T>) -> bool {
    let imaginary = x.map(|&entry| T::from_real(entry.im())).norm().as_f64();
    imaginary <= default_rank_cutoff::<T>(x.shape()) * x.norm().as_f64()
}

fn values<T: Element>(
    call: &mut Call<'_, T>,
    transform: &Spec,
    rank_cutoff: Option<f64>,
) -> Outcome<SingularValues<T>> {
    let options = rank_cutoff.into_iter().fold(SvdOptions::new(), SvdOptions::rank_cutoff);
    Ok(options.values(call.tensors[0], &call.transform(transform)?)?)
}

#[pyfunction]
pub(crate) fn singular_values<'py>(a: Array<'py>, transform: Spec) -> Reply<'py> {
    run!(under transform, [a], |call| {
        let transform = call.transform(&transform)?;
        let found = decomp::singular_values(a, &transform)?;
        let of_slice = |k: usize| Value::list(found.slices()[k].iter().map(|it| it.as_f64()));
        Ok(Value::list(transform.all_slices().map(|(k, _)| of_slice(k))))
    })
}

#[pyfunction]
pub(crate) fn tubal_rank<'py>(
    a: Array<'py>,
    transform: Spec,
    rank_cutoff: Option<f64>,
) -> Reply<'py> {
    run!(under transform, vec![a], |call| {
        Ok(values(call, &transform, rank_cutoff)?.tubal_rank().into())
    })
}

#[pyfunction]
pub(crate) fn multi_rank<'py>(
    a: Array<'py>,
    transform: Spec,
    rank_cutoff: Option<f64>,
) -> Reply<'py> {
    run!(under transform, vec![a], |call| {
        Ok(Value::list(values(call, &transform, rank_cutoff)?.multi_rank()))
    })
}

#[pyfunction]
pub(crate) fn spectral_norm<'py>(a: Array<'py>, transform: Spec) -> Reply<'py> {
    run!(under transform, vec![a], |call| Ok(values(call, &transform, None)?.spectral_norm().into()))
}

#[pyfunction]
pub(crate) fn nuclear_norm<'py>(a: Array<'py>, transform: Spec) -> Reply<'py> {
    run!(under transform, vec![a], |call| Ok(values(call, &transform, None)?.nuclear_norm().into()))
}

#[pyfunction]
pub(crate) fn threshold_singular_values<'py>(
    a: Array<'py>,
    threshold: f64,
    transform: Spec,
) -> Reply<'py> {
    run!(under transform, [a], |call| {
        Ok(decomp::threshold_singular_values(a, threshold, &call.transform(&transform)?)?.into())
    })
}

/// `function` maps a list for each stored slice to lists of the same lengths. It is called once, with the
/// values found ahead, since a call for each value would be slow and could not see the others.
#[pyfunction]
pub(crate) fn map_singular_values<'py>(
    a: Array<'py>,
    function: Callback,
    transform: Spec,
) -> Reply<'py> {
    run!(under transform, [a], |call| {
        let transform = call.transform(&transform)?;
        let spectrum = transform.forward(a)?;
        let found = decomp::singular_values(&spectrum, &transform)?;
        let old: Vec<Vec<f64>> =
            found.slices().iter().map(|all| all.iter().map(|it| it.as_f64()).collect()).collect();
        let new: Option<Vec<Vec<f64>>> = call.watch(&function).ask(|f| f.call1((old,))?.extract());
        let new = new.ok_or("the function raised an exception")?;
        let rule = |_, slice: usize, position: usize| new[slice][position];
        Ok(decomp::map_singular_values(&spectrum, rule, &transform)?.0.into())
    })
}

#[pyfunction]
pub(crate) fn map_eigenvalues<'py>(
    a: Array<'py>,
    function: Callback,
    transform: Spec,
) -> Reply<'py> {
    run!([a], |call| {
        let function = call.watch(&function);
        let rule = |value: f64| function.ask(|f| f.call1((value,))?.extract()).unwrap_or(f64::NAN);
        Ok(decomp::teigh(a, &call.algebra(&transform)?)?.map(rule)?.into())
    })
}
