//! A result of which any block can be multiplied out, for a lazy array.

use std::ops::Range;

use pyo3::prelude::*;
use tubal::decomp::stream::LowRank;
use tubal::tensor::TensorSource;

use crate::arrays::{Array, Element, Input, scalar_name, to_array, with_scalar};
use crate::call::Call;
use crate::failure::{Failure, Outcome};
use crate::results::{CompactLayout, CurLayout};
use crate::run::Reply;
use crate::transform::Spec;

type Read = dyn for<'py> Fn(Python<'py>, Range<usize>, Range<usize>) -> Reply<'py> + Send + Sync;

/// It holds the factors in the form that a block needs, so that they are transformed once.
#[pyclass(frozen, module = "tubal._native")]
pub(crate) struct Approximation(Box<Read>);

#[pymethods]
impl Approximation {
    /// `left∗middle∗rightᴴ`, from those three.
    #[staticmethod]
    fn of_product(factors: [Array<'_>; 3], transform: Spec) -> PyResult<Self> {
        with_scalar!(scalar_name(&factors)?, T => assemble::<T, _>(&factors, &transform, |call| {
            let transform = call.kept_transform(&transform)?;
            let [left, middle, right] = [0, 1, 2].map(|at| transform.forward(call.tensors[at]));
            Ok(LowRank::new(left?.product(&middle?)?, right?)?)
        }))
    }

    #[staticmethod]
    fn of_cur(factors: Vec<Array<'_>>, layout: CurLayout, transform: Spec) -> PyResult<Self> {
        with_scalar!(scalar_name(&factors)?, T => assemble::<T, _>(&factors, &transform, |call| {
            let (transform, mut factors) = (call.kept_transform(&transform)?, call.tensors);
            Ok(layout.assemble(&mut factors, &transform)?.low_rank()?)
        }))
    }

    #[staticmethod]
    fn of_compact(factors: Array<'_>, layout: CompactLayout, transform: Spec) -> PyResult<Self> {
        let factors = [factors];
        with_scalar!(scalar_name(&factors)?, T => assemble::<T, _>(&factors, &transform, |call| {
            layout.assemble(call, call.tensors[0], &transform)
        }))
    }

    /// For a result that can only be multiplied out whole.
    #[staticmethod]
    fn of_tensor(x: Array<'_>, transform: Spec) -> PyResult<Self> {
        let x = [x];
        with_scalar!(scalar_name(&x)?, T => assemble::<T, _>(&x, &transform, |call| Ok(call.tensors[0].to_tensor())))
    }

    /// The block from the first of each pair up to the second.
    fn block<'py>(&self, py: Python<'py>, rows: [usize; 2], columns: [usize; 2]) -> Reply<'py> {
        (self.0)(py, rows[0]..rows[1], columns[0]..columns[1])
    }
}

fn assemble<T: Element, S: TensorSource<T> + Send + 'static>(
    factors: &[Array<'_>],
    transform: &Spec,
    make: impl FnOnce(&mut Call<'_, T>) -> Outcome<S> + Send,
) -> PyResult<Approximation> {
    let inputs = factors.iter().map(Input::<T>::new).collect::<PyResult<Vec<_>>>()?;
    let tensors: Vec<_> = inputs.iter().map(Input::view).collect();
    let made = factors[0].py().detach(|| make(&mut Call::new(&tensors, tensors[0].shape()[2])));
    transform.raise_own_error()?;
    let (source, transform) = (made?, transform.clone());
    Ok(Approximation(Box::new(move |py, rows, columns| {
        let block = py.detach(|| source.read_block(rows, columns));
        transform.raise_own_error()?;
        Ok(to_array(py, block.map_err(Failure::from)?))
    })))
}
