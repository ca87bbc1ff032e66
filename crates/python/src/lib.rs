//! The native half of the Python package `tubal`.
//!
//! The Python half gives every call arrays of three axes and one type, and turns plain fields into results.
//! So one function here, `run`, serves all operations: it chooses the scalar, lets go of the interpreter, and
//! looks the operation up by name.

#![cfg(feature = "bindings")]

mod algebra;
mod arrays;
mod blocks;
mod factorisations;
mod failure;
mod files;
mod options;
mod research;
mod transform;
mod value;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;
use tubal::prelude::*;

use crate::arrays::{Element, Input, with_scalar};
use crate::failure::{Failure, Outcome, TubalError};
use crate::options::Options;
use crate::transform::Spec;
use crate::value::Value;

/// How often Ctrl-C is looked for.
const POLL: Duration = Duration::from_millis(50);

/// One call, with its arguments in plain Rust.
struct Call<'a, T: Scalar> {
    operation: &'a str,
    tensors: &'a [TensorRef<'a, T>],
    transforms: &'a [Transform<T>],
    options: &'a Options,
    cancellation: &'a Cancellation,
}

impl<'a, T: Element> Call<'a, T> {
    fn tensor(&self, at: usize) -> Outcome<TensorRef<'a, T>> {
        self.tensors.get(at).copied().ok_or_else(|| Failure::from("a tensor is missing"))
    }

    fn transform(&self) -> Outcome<&'a Transform<T>> {
        self.transforms.first().ok_or_else(|| Failure::from("a transform is missing"))
    }

    fn answer(&self) -> Outcome<Value<T>> {
        let groups = [algebra::answer, factorisations::answer, research::answer, files::answer];
        let found = groups.iter().find_map(|answer| answer(self).transpose());
        found.unwrap_or_else(|| Err(Failure::from("there is no such operation")))
    }
}

/// Runs `work` on another thread, while this one watches for signals without holding the interpreter.
fn interruptible<O: Send>(
    py: Python<'_>,
    cancellation: &Cancellation,
    work: impl FnOnce() -> O + Send,
) -> PyResult<O> {
    py.detach(|| {
        std::thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            let worker = scope.spawn(move || sender.send(work()).is_ok());
            loop {
                match receiver.recv_timeout(POLL) {
                    Ok(result) => return Ok(result),
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(|py| py.check_signals())
                            .inspect_err(|_| cancellation.cancel())?;
                    }
                    Err(RecvTimeoutError::Disconnected) => {
                        std::panic::resume_unwind(worker.join().expect_err("it sent nothing"))
                    }
                }
            }
        })
    })
}

#[pyfunction]
fn run<'py>(
    py: Python<'py>,
    operation: &str,
    tensors: Vec<Bound<'py, PyAny>>,
    algebra: (String, usize, Vec<Spec>),
    options: Options,
) -> PyResult<Bound<'py, PyAny>> {
    let (scalar, tube_len, transforms) = algebra;
    with_scalar!(&*scalar, T => {
        let inputs = tensors.iter().map(Input::<T>::new).collect::<PyResult<Vec<_>>>()?;
        let (tensors, cancellation) = (inputs.iter().map(Input::view).collect::<Vec<_>>(), Cancellation::new());
        let found = interruptible(py, &cancellation, || {
            let make = |spec: &Spec| {
                let is_checked = operation != "check_laws";
                Ok(spec.make(tube_len, &tensors, options.seed, is_checked)?.with_cancellation(&cancellation))
            };
            let transforms = transforms.iter().map(make).collect::<Outcome<Vec<_>>>()?;
            let (tensors, options, cancellation) = (&tensors[..], &options, &cancellation);
            Call { operation, tensors, transforms: &transforms, options, cancellation }.answer()
        })?;
        transforms.iter().try_for_each(Spec::raise_own_error)?;
        found?.into_python(py)
    })
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("TubalError", module.py().get_type::<TubalError>())?;
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(files::load, module)?)?;
    module.add_function(wrap_pyfunction!(blocks::stream, module)?)?;
    module.add_function(wrap_pyfunction!(blocks::fold, module)?)?;
    module.add_function(wrap_pyfunction!(blocks::merge, module)?)
}
