//! A Python function that the library calls in the midst of its work.

use std::cell::Cell;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;

thread_local! {
    static IS_RUNNING: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread is inside a callback. It may then be one of the pool's own, and would wait for ever for
/// work that it handed to a pool whose threads all do the same.
pub(crate) fn is_running() -> bool {
    IS_RUNNING.get()
}

/// The library's traits have no way to return an exception. So the first is kept here, while some value that
/// the library refuses ends the work.
#[derive(Clone)]
pub(crate) struct Callback(Arc<Shared>);

struct Shared {
    object: Py<PyAny>,
    raised: Mutex<Option<PyErr>>,
}

impl<'py> FromPyObject<'_, 'py> for Callback {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(Self(Arc::new(Shared { object: object.to_owned().unbind(), raised: Mutex::new(None) })))
    }
}

impl Callback {
    /// Runs `ask` on the object, unless it has raised an exception. `None` stands for that exception.
    pub(crate) fn ask<O>(&self, ask: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<O>) -> Option<O> {
        if self.raised().is_some() {
            return None;
        }
        let was_running = IS_RUNNING.replace(true);
        let answer = Python::attach(|py| ask(self.0.object.bind(py)));
        IS_RUNNING.set(was_running);
        answer.map_err(|error| _ = self.raised().get_or_insert(error)).ok()
    }

    pub(crate) fn raise_own_error(&self) -> PyResult<()> {
        self.raised().take().map_or(Ok(()), Err)
    }

    fn raised(&self) -> MutexGuard<'_, Option<PyErr>> {
        self.0.raised.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// An option that is the name of something built in, or else a function of the caller's.
#[derive(FromPyObject)]
pub(crate) enum Choice {
    Name(String),
    Own(Callback),
}
