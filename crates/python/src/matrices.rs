//! Transforms on their own: their matrices, and their laws.

use pyo3::prelude::*;
use tubal::prelude::{Complex, Transform};
use tubal::transform::TransformError;
use tubal_laws::Laws;

use crate::arrays::Array;
use crate::call::Call;
use crate::run::{Pace, Reply, run};
use crate::transform::{Spec, as_matrix};
use crate::value::Value;

/// `data` has the tubes wanted, and may be one empty array.
#[pyfunction]
pub(crate) fn transform_matrix<'py>(
    data: Vec<Array<'py>>,
    transform: Spec,
    seed: Option<u64>,
) -> Reply<'py> {
    run!(data, |call| {
        call.take_seed(seed);
        Ok(Value::matrix(&call.transform(&transform)?))
    })
}

/// `matrix` is `complex128`.
#[pyfunction]
pub(crate) fn nearest_unitary<'py>(matrix: Array<'py>) -> Reply<'py> {
    let work = |call: &mut Call<'_, Complex<f64>>| {
        let given = call.tensors[0].to_tensor();
        // Rows that are nearly real or nearly conjugate become exactly so, as real tensors need.
        let (warnings, nearest) = match Transform::<f64>::nearest_unitary(as_matrix(&given)) {
            Ok(real) => (real.warnings(), real.matrix()),
            Err(TransformError::LeavesTheReals { .. }) => {
                let complex = Transform::<Complex<f64>>::nearest_unitary(as_matrix(&given))?;
                (complex.warnings(), complex.matrix())
            }
            Err(error) => return Err(error.into()),
        };
        call.pass_on(warnings);
        Ok(Value::of_matrix(&nearest))
    };
    crate::run::on_arrays(&[matrix], Pace::Slow, Box::new(work))
}

/// `adjacency` has one frontal slice.
#[pyfunction]
pub(crate) fn graph_fourier(adjacency: Array<'_>) -> Reply<'_> {
    run!([adjacency], |_call| {
        Ok(Value::matrix(&Transform::graph_fourier(as_matrix(&adjacency.to_tensor()))?))
    })
}

/// `omega` is one tube, with that number in every place.
#[pyfunction]
pub(crate) fn omega_circulant(omega: Array<'_>) -> Reply<'_> {
    run!([omega], |call| {
        let omega = *omega.iter().next().ok_or(TransformError::EmptyTubes)?;
        Ok(Value::matrix(&Transform::omega_circulant(call.tube_len, omega)?))
    })
}

/// `like` is an empty array with the type and the tubes wanted.
#[pyfunction]
pub(crate) fn check_laws<'py>(
    like: Array<'py>,
    transform: Spec,
    cases: u32,
    seed: u64,
) -> Reply<'py> {
    run!(vec![like], |call| {
        call.use_seed(Some(seed));
        let transform = match &transform {
            // The laws name a mistake better than the quick trial of a new transform does.
            Spec::Callables(callables) => {
                call.watch_transform(&transform);
                Transform::new(callables.on_blocks(call.tube_len))?
                    .with_cancellation(&call.cancellation)
            }
            other => call.transform(other)?,
        };
        Laws::new(&transform).cases(cases).seed(seed).check_all()?;
        Ok(Value::None)
    })
}
