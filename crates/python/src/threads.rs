//! The caller's limit on the number of threads.

use std::num::NonZero;

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// A pool for one call, if a limit is in force. One that was kept would not survive a fork.
pub(crate) fn limited_pool(py: Python<'_>) -> PyResult<Option<ThreadPool>> {
    static FIND: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let limit = FIND.import(py, "tubal._config", "thread_limit")?.call0()?;
    let Some(limit) = limit.extract::<Option<usize>>()? else { return Ok(None) };
    let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
    let pool = ThreadPoolBuilder::new().num_threads(limit.min(cores)).build();
    pool.map(Some).map_err(|why| PyOSError::new_err(format!("cannot start threads: {why}")))
}
