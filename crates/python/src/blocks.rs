//! The streamed methods, over blocks that Python holds: the driver, one block's task, and the merging.

use std::collections::BTreeMap;

use pyo3::prelude::*;
use tubal::decomp::DecompError;
use tubal::decomp::stream::{Goal, Partial, PartialParts, Pass, Passes};
use tubal::prelude::*;
use tubal::tensor::{Shape, TensorError};

use crate::arrays::{Array, Element, Input, to_array, to_tensor, with_scalar};
use crate::call::Call;
use crate::callback::Callback;
use crate::factorisations::{Sketching, compress_options};
use crate::failure::{Failure, Outcome};
use crate::results::{of_compact, of_cur, of_svd};
use crate::run::Reply;
use crate::selection::Slices;
use crate::transform::Spec;
use crate::value::{Value, fields};

/// What every process needs to make the same transform.
#[derive(FromPyObject)]
pub(crate) struct Algebra {
    /// NumPy's name for the type.
    scalar: String,
    tube_len: usize,
    transform: Spec,
    seed: u64,
}

impl Algebra {
    fn make<T: Element>(&self) -> PyResult<Transform<T>> {
        let made = self.transform.make(self.tube_len, &[], self.seed);
        self.transform.raise_own_error()?;
        Ok(made?)
    }
}

/// A [`Partial`] as a dictionary of arrays, which can be pickled.
#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Sent<'py> {
    times_right: BTreeMap<usize, Array<'py>>,
    adjoint_times_left: BTreeMap<usize, Array<'py>>,
    triangle: Option<Array<'py>>,
    norm: f64,
    distance: f64,
}

/// The names by which a goal travels.
const GOALS: [(Goal, &str); 3] =
    [(Goal::Products, "products"), (Goal::Triangle, "triangle"), (Goal::Distance, "distance")];

fn spectrum<T: Element>(
    transform: &Transform<T>,
    packed: &Bound<'_, PyAny>,
) -> PyResult<Spectrum<T>> {
    Ok(Spectrum::from_packed(transform, to_tensor(packed)?).map_err(Failure::from)?)
}

fn send<T: Element>(py: Python<'_>, partial: Partial<T>) -> Sent<'_> {
    let array = |spectrum: Spectrum<T>| to_array(py, spectrum.into_packed());
    let arrays = |bands: BTreeMap<usize, _>| {
        bands.into_iter().map(|(row, band)| (row, array(band))).collect()
    };
    let parts = partial.into_parts();
    Sent {
        times_right: arrays(parts.times_right),
        adjoint_times_left: arrays(parts.adjoint_times_left),
        triangle: parts.triangle.map(array),
        norm: parts.norm,
        distance: parts.distance,
    }
}

fn receive<T: Element>(transform: &Transform<T>, sent: Sent<'_>) -> PyResult<Partial<T>> {
    let spectra = |bands: BTreeMap<usize, Array<'_>>| -> PyResult<_> {
        bands.into_iter().map(|(row, band)| Ok((row, spectrum(transform, &band)?))).collect()
    };
    let mut parts = PartialParts::default();
    parts.times_right = spectra(sent.times_right)?;
    parts.adjoint_times_left = spectra(sent.adjoint_times_left)?;
    parts.triangle = sent.triangle.map(|triangle| spectrum(transform, &triangle)).transpose()?;
    parts.norm = sent.norm;
    parts.distance = sent.distance;
    Ok(Partial::from_parts(parts))
}

/// The task of one block. `left` and `right` are the bands of the factors that its rows and its columns need.
#[pyfunction]
pub(crate) fn fold<'py>(
    py: Python<'py>,
    algebra: Algebra,
    goal: &str,
    left: Option<Array<'py>>,
    right: Option<Array<'py>>,
    corner: [usize; 2],
    block: Array<'py>,
) -> PyResult<Sent<'py>> {
    let known = GOALS.into_iter().find(|&(_, name)| name == goal);
    let (goal, _) = known.ok_or_else(|| Failure::from("there is no such goal of a pass"))?;
    with_scalar!(&*algebra.scalar, T => {
        let (transform, block) = (algebra.make::<T>()?, Input::<T>::new(&block)?);
        let factor = |band: Option<Array<'_>>| band.map(|band| spectrum(&transform, &band)).transpose();
        let (pass, block) = (Pass::new(goal, factor(left)?, factor(right)?, &transform), block.view());
        let partial = py.detach(|| pass.over_own(corner, block));
        algebra.transform.raise_own_error()?;
        Ok(send(py, partial.map_err(Failure::from)?))
    })
}

#[pyfunction]
pub(crate) fn merge<'py>(
    py: Python<'py>,
    algebra: Algebra,
    partials: Vec<Sent<'py>>,
) -> PyResult<Sent<'py>> {
    with_scalar!(&*algebra.scalar, T => {
        let transform = algebra.make::<T>()?;
        let partials = partials.into_iter().map(|it| receive(&transform, it)).collect::<PyResult<Vec<_>>>()?;
        let total = py.detach(|| partials.into_iter().try_fold(Partial::empty(), Partial::merge));
        Ok(send(py, total.map_err(Failure::from)?))
    })
}

/// A Python object with the methods `grid`, `run` and `slices`, and the shape of its tensor.
#[derive(FromPyObject)]
pub(crate) struct Remote(Callback, Shape);

impl Remote {
    fn ask<O>(&self, ask: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<O>) -> Result<O, DecompError> {
        let problem = "it raised an exception".into();
        self.0.ask(ask).ok_or_else(|| TensorError::Unreadable { problem }.into())
    }
}

impl<T: Element> Passes<T> for Remote {
    fn shape(&self) -> Shape {
        self.1
    }

    fn run(&self, pass: &Pass<T>) -> Result<Partial<T>, DecompError> {
        self.ask(|object| {
            let known = GOALS.into_iter().find(|&(goal, _)| goal == pass.goal());
            let (_, goal) = known.ok_or_else(|| Failure::from("this pass cannot be sent"))?;
            let whole_rows = pass.needs_whole_rows();
            let [row_edges, column_edges]: [Vec<usize>; 2] =
                object.call_method1("grid", (whole_rows,))?.extract()?;
            let lefts = bands(object.py(), pass.left(), &row_edges)?;
            let rights = bands(object.py(), pass.right(), &column_edges)?;
            let total = object.call_method1("run", (whole_rows, goal, lefts, rights))?;
            receive(pass.transform(), total.extract()?)
        })
    }

    fn slices(&self, axis: Axis, indices: &[usize]) -> Result<Tensor<T>, DecompError> {
        self.ask(|object| to_tensor(&object.call_method1("slices", (axis.index(), indices))?))
    }
}

/// A factor, cut at these edges. Without one, each band is `None`.
fn bands<'py, T: Element>(
    py: Python<'py>,
    factor: Option<&Spectrum<T>>,
    edges: &[usize],
) -> Outcome<Vec<Option<Array<'py>>>> {
    let mut bands = Vec::new();
    for pair in edges.windows(2) {
        let band = factor.map(|factor| factor.rows(pair[0]..pair[1])).transpose()?;
        bands.push(band.map(|band| to_array(py, band.into_packed())));
    }
    Ok(bands)
}

#[pyfunction]
pub(crate) fn streamed_tsvd<'py>(
    py: Python<'py>,
    x: Remote,
    algebra: Algebra,
    rank: usize,
    sketching: Sketching,
) -> Reply<'py> {
    with_scalar!(&*algebra.scalar, T => drive::<T>(py, &[x], &algebra, &sketching, &|_, job| {
        let options = job.sketch.into_iter().fold(SvdOptions::new().rank(rank), SvdOptions::randomized);
        let found = options.streamed(job.tensors[0], job.transform)?;
        Ok(vec![fields!("error": found.relative_error(), "parts": of_svd(found.into_result()))])
    }))
}

#[pyfunction]
pub(crate) fn streamed_cur<'py>(
    py: Python<'py>,
    tensors: Vec<Remote>,
    algebra: Algebra,
    slices: Slices,
    sketching: Sketching,
) -> Reply<'py> {
    with_scalar!(&*algebra.scalar, T => drive::<T>(py, &tensors, &algebra, &sketching, &|call, job| {
        let options = job.sketch.into_iter().fold(slices.options(call, job.tensors.len())?, CurOptions::randomized);
        call.note_used(options.settings_used());
        let found = options.streamed(job.tensors, job.transform)?;
        found.iter().for_each(|it| call.pass_on(it.result().warnings()));
        Ok(found.iter().map(|it| fields!("error": it.relative_error(), "parts": of_cur(it.result()))).collect())
    }))
}

#[pyfunction]
pub(crate) fn streamed_compress<'py>(
    py: Python<'py>,
    x: Remote,
    algebra: Algebra,
    ratio: Option<f64>,
    tol: Option<f64>,
    highest_rank: usize,
    sketching: Sketching,
) -> Reply<'py> {
    let options = compress_options(ratio, tol)?;
    with_scalar!(&*algebra.scalar, T => drive::<T>(py, &[x], &algebra, &sketching, &|_, job| {
        let sketch = job.sketch.ok_or("a streamed compression needs passes")?;
        let found = options.streamed(job.tensors[0], sketch, highest_rank, job.transform)?;
        Ok(vec![fields!("error": found.relative_error(), "parts": of_compact(found.result()))])
    }))
}

/// What a streamed method works on.
struct Job<'a, T: Scalar> {
    tensors: &'a [&'a dyn Passes<T>],
    transform: &'a Transform<T>,
    sketch: Option<Sketch>,
}

type Method<'m, T> = dyn Fn(&mut Call<'_, T>, Job<'_, T>) -> Outcome<Vec<Value<T>>> + Sync + 'm;

/// Runs a method on remote tensors. It stays on this thread, so that Ctrl-C reaches Python's waiting.
fn drive<'py, T: Element>(
    py: Python<'py>,
    tensors: &[Remote],
    algebra: &Algebra,
    sketching: &Sketching,
    method: &Method<'_, T>,
) -> Reply<'py> {
    algebra.transform.refuse_fitted()?;
    let mut call = Call::new(&[], algebra.tube_len);
    // A streamed method uses any sketch that it is given, whatever its selector.
    let sketch = sketching.sketch(&mut call);
    call.note_used(sketch.map(Sketch::settings_used).unwrap_or_default());
    for Remote(object, _) in tensors {
        call.watch(object);
    }
    let found = py.detach(|| {
        let tensors: Vec<&dyn Passes<T>> = tensors.iter().map(|it| it as _).collect();
        let transform = call.transform(&algebra.transform)?;
        let results = method(&mut call, Job { tensors: &tensors, transform: &transform, sketch })?;
        Ok(fields!("results": Value::List(results), "transform": algebra.transform.kept(&transform)))
    });
    call.finish(py, found)
}
