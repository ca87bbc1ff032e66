//! Cross approximation of a tensor whose slices Python gives on request.

use std::ops::Range;

use pyo3::prelude::*;
use tubal::prelude::*;
use tubal::tensor::{Shape, TensorError, TensorSource, shape_of_block, shape_of_slices};

use crate::arrays::{Array, Element, to_tensor};
use crate::call::Settled;
use crate::callback::Callback;
use crate::results::of_cur;
use crate::run::{Reply, run};
use crate::selection::Slices;
use crate::transform::Spec;
use crate::value::fields;

/// `read(axis, indices)` gives those slices, as a tensor of the right type.
struct Source {
    read: Callback,
    shape: Shape,
}

impl<T: Element> TensorSource<T> for Source {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn read_block(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
    ) -> Result<Tensor<T>, TensorError> {
        shape_of_block(self.shape, &rows, &columns)?;
        let slices: Tensor<T> = self.read_slices(Axis::Lateral, &Vec::from_iter(columns))?;
        slices.gather(Axis::Horizontal, &Vec::from_iter(rows))
    }

    fn read_slices(&self, axis: Axis, indices: &[usize]) -> Result<Tensor<T>, TensorError> {
        let wanted = shape_of_slices(self.shape, axis, indices)?;
        match self.read.ask(|read| to_tensor(&read.call1((axis.index(), indices))?)) {
            Some(slices) if slices.shape() == wanted => Ok(slices),
            Some(slices) => Err(TensorError::ShapeMismatch { left: wanted, right: slices.shape() }),
            None => Err(TensorError::Unreadable { problem: "it raised an exception".into() }),
        }
    }
}

/// `like` is an empty array with the type and the tubes of the tensor.
#[pyfunction]
pub(crate) fn cross<'py>(
    like: Array<'py>,
    read: Callback,
    shape: Shape,
    slices: Slices,
    transform: Spec,
    seed: Option<u64>,
) -> Reply<'py> {
    transform.refuse_fitted()?;
    run!(vec![like], |call| {
        let (seed, x) = (call.use_seed(seed), Source { read: call.watch(&read), shape });
        let options = slices.options(call, 1)?;
        let Settled { transform, kept } = call.settled(&transform)?;
        let it = options.cross(&x, seed, &transform)?;
        call.pass_on(it.cur().warnings());
        Ok(fields!(
            "parts": of_cur(it.cur()),
            "entries_read": usize::try_from(it.entries_read()).unwrap_or(usize::MAX),
            "estimated_error": it.estimated_error(),
            "transform": kept,
        ))
    })
}
