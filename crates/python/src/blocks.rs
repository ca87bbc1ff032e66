//! The streamed methods, over blocks that Python holds: the driver, one block's task, and the merging.

use std::cell::RefCell;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use tubal::decomp::DecompError;
use tubal::decomp::stream::{Partial, Pass, Passes};
use tubal::prelude::*;
use tubal::tensor::{Shape, TensorError};

use crate::arrays::{Element, Input, to_array, to_tensor, with_scalar};
use crate::factorisations::{of_cur, of_svd};
use crate::failure::{Failure, Outcome};
use crate::options::Options;
use crate::transform::Spec;
use crate::value::{Value, fields};

/// The scalar's name, the length of the tubes, and the transform.
type Algebra = (String, usize, Spec);
/// A [`Partial`] as arrays, which can be pickled.
type Sent<'py> = ([Vec<(usize, Bound<'py, PyAny>)>; 3], [f64; 2]);

fn transform<T: Element>((_, tube_len, spec): &Algebra) -> PyResult<Transform<T>> {
    let made = spec.make(*tube_len, &[], 0, true);
    spec.raise_own_error()?;
    Ok(made?)
}

fn spectrum<T: Element>(
    transform: &Transform<T>,
    packed: &Bound<'_, PyAny>,
) -> PyResult<Spectrum<T>> {
    Ok(Spectrum::from_packed(transform, to_tensor(packed)?).map_err(Failure::from)?)
}

fn send<T: Element>(py: Python<'_>, partial: Partial<T>) -> Sent<'_> {
    let (bands, norms) = partial.into_parts();
    let band = |(first, band): (usize, Spectrum<T>)| (first, to_array(py, band.into_packed()));
    (bands.map(|bands| bands.into_iter().map(band).collect()), norms)
}

fn receive<T: Element>(transform: &Transform<T>, (sent, norms): Sent<'_>) -> PyResult<Partial<T>> {
    let mut bands: [Vec<_>; 3] = Default::default();
    for (bands, sent) in bands.iter_mut().zip(sent) {
        for (first, band) in sent {
            bands.push((first, spectrum(transform, &band)?));
        }
    }
    Ok(Partial::from_parts(bands, norms))
}

/// The task of one block. `factors` are the bands that its rows and its columns need.
#[pyfunction]
pub(crate) fn fold<'py>(
    py: Python<'py>,
    algebra: Algebra,
    goal: u8,
    factors: [Option<Bound<'py, PyAny>>; 2],
    corner: [usize; 2],
    block: Bound<'py, PyAny>,
) -> PyResult<Sent<'py>> {
    with_scalar!(&*algebra.0, T => {
        let (transform, block) = (transform::<T>(&algebra)?, Input::<T>::new(&block)?);
        let [left, right] = factors.map(|it| it.map(|it| spectrum(&transform, &it)).transpose());
        let (pass, block) = (Pass::from_parts(goal, [left?, right?], transform), block.view());
        let partial = py.detach(|| pass.over_own(corner, block));
        algebra.2.raise_own_error()?;
        Ok(send(py, partial.map_err(Failure::from)?))
    })
}

#[pyfunction]
pub(crate) fn merge<'py>(
    py: Python<'py>,
    algebra: Algebra,
    partials: Vec<Sent<'py>>,
) -> PyResult<Sent<'py>> {
    with_scalar!(&*algebra.0, T => {
        let transform = transform::<T>(&algebra)?;
        let partials = partials.into_iter().map(|it| receive(&transform, it)).collect::<PyResult<Vec<_>>>()?;
        let total = py.detach(|| partials.into_iter().try_fold(Partial::empty(), Partial::merge));
        Ok(send(py, total.map_err(Failure::from)?))
    })
}

/// A Python object with the methods `grid`, `run` and `slices`.
struct Remote<'a> {
    object: &'a Py<PyAny>,
    shape: Shape,
    raised: &'a RefCell<Option<PyErr>>,
}

impl Remote<'_> {
    /// The exception is kept, to be raised in place of the error that stands for it.
    fn ask<O>(&self, ask: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<O>) -> Result<O, DecompError> {
        Python::attach(|py| ask(self.object.bind(py))).map_err(|error| {
            self.raised.replace(Some(error));
            TensorError::Unreadable { problem: String::new() }.into()
        })
    }
}

impl<T: Element> Passes<T> for Remote<'_> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn run(&self, pass: &Pass<T>) -> Result<Partial<T>, DecompError> {
        self.ask(|object| {
            let ((goal, factors), whole_rows) = (pass.to_parts(), pass.needs_whole_rows());
            let edges: [Vec<usize>; 2] = object.call_method1("grid", (whole_rows,))?.extract()?;
            let cut = |side: usize| {
                let band = |edges: &[usize]| {
                    let band =
                        factors[side].as_ref().map(|it| it.rows(edges[0]..edges[1])).transpose()?;
                    Ok(band.map(|band| to_array(object.py(), band.into_packed())))
                };
                edges[side].windows(2).map(band).collect::<Outcome<Vec<_>>>()
            };
            receive(
                pass.transform(),
                object.call_method1("run", (whole_rows, goal, cut(0)?, cut(1)?))?.extract()?,
            )
        })
    }

    fn slices(&self, axis: Axis, indices: &[usize]) -> Result<Tensor<T>, DecompError> {
        self.ask(|object| to_tensor(&object.call_method1("slices", (axis.index(), indices))?))
    }
}

/// Runs `tsvd` or `cur` on remote tensors. It stays on this thread, so that Ctrl-C reaches Python's waiting.
#[pyfunction]
pub(crate) fn stream<'py>(
    py: Python<'py>,
    operation: &str,
    tensors: Vec<(Py<PyAny>, Shape)>,
    algebra: Algebra,
    options: Options,
) -> PyResult<Bound<'py, PyAny>> {
    with_scalar!(&*algebra.0, T => {
        let transform = transform::<T>(&algebra)?;
        let (found, raised) = py.detach(|| {
            let raised = RefCell::new(None);
            let remotes: Vec<_> = tensors.iter().map(|(object, shape)| Remote { object, shape: *shape, raised: &raised }).collect();
            let found = drive(operation, &remotes.iter().map(|it| it as _).collect::<Vec<_>>(), &transform, &options);
            (found, raised.take())
        });
        raised.map_or(Ok(()), Err)?;
        found?.into_python(py)?.into_bound_py_any(py)
    })
}

fn drive<T: Element>(
    operation: &str,
    tensors: &[&dyn Passes<T>],
    transform: &Transform<T>,
    options: &Options,
) -> Outcome<Value<T>> {
    if let ("tsvd", &[x]) = (operation, tensors) {
        let it = options.svd()?.streamed(x, transform)?;
        return Ok(Value::List(vec![
            fields!("error": it.relative_error(), "parts": of_svd(it.into_result())),
        ]));
    }
    let curs = options.cur()?.streamed(tensors, transform)?;
    Ok(Value::list(
        curs.iter().map(|it| fields!("error": it.relative_error(), "parts": of_cur(it.result()))),
    ))
}
