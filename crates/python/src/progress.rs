//! Progress, carried from the working threads to the one that called.
//!
//! The workers never wait for the interpreter, and the caller's function runs where it would expect to.

use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

/// The stage, the steps that are done, and all its steps.
type Report = (String, usize, usize);

/// The last report of each stage since they were collected, with the latest at the end.
#[derive(Clone, Default)]
pub(crate) struct Reports(Arc<Mutex<Vec<Report>>>);

impl Reports {
    pub(crate) fn add(&self, stage: &str, done: usize, total: usize) {
        let mut reports = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let earlier = reports.iter().position(|(known, ..)| known == stage);
        let name = earlier.map_or_else(|| stage.to_owned(), |at| reports.remove(at).0);
        reports.push((name, done, total));
    }

    fn take(&self) -> Vec<Report> {
        std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// A `Listener` of `_progress.py`, for one call.
pub(crate) struct Listener {
    object: Py<PyAny>,
    pub(crate) reports: Reports,
}

impl Listener {
    /// The one that is configured, if any wants to hear of such work.
    pub(crate) fn current(py: Python<'_>, is_brief: bool) -> PyResult<Option<Self>> {
        static FIND: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        let found = FIND.import(py, "tubal._progress", "listener")?.call1((is_brief,))?;
        Ok((!found.is_none()).then(|| Self { object: found.unbind(), reports: Reports::default() }))
    }

    pub(crate) fn deliver(&self, py: Python<'_>) -> PyResult<()> {
        self.object.call_method1(py, "hear", (self.reports.take(),)).map(drop)
    }

    pub(crate) fn close(&self, py: Python<'_>, has_succeeded: bool) -> PyResult<()> {
        let last = has_succeeded.then(|| self.reports.take());
        self.object.call_method1(py, "close", (last,)).map(drop)
    }
}
