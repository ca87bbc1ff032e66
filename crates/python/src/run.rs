//! How work is run: on borrowed arrays, without the interpreter, and open to Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;
use tubal::prelude::*;
use tubal::transform::TransformName;

use crate::arrays::{Array, Element, Input};
use crate::call::Call;
use crate::callback;
use crate::failure::Outcome;
use crate::progress::Listener;
use crate::threads::limited_pool;
use crate::transform::Spec;
use crate::value::Value;

/// How often Ctrl-C is looked for, and progress passed on.
const POLL: Duration = Duration::from_millis(50);

/// What a native function returns.
pub(crate) type Reply<'py> = PyResult<Bound<'py, PyAny>>;

/// `run!([a, b], |call| …)` runs the body with `a` and `b` as tensors of the arrays' own scalar type.
/// With a list of any length in their place, the tensors are `call.tensors`.
///
/// `run!(under spec, [a, b], |call| …)` is for work that does not iterate unless that transform is learned. On small
/// arrays it ends too soon for Ctrl-C to matter, and so needs no thread of its own.
macro_rules! run {
    (under $spec:expr, $($rest:tt)+) => {{
        let pace = $crate::run::Pace::under(&$spec);
        run!(at pace, $($rest)+)
    }};
    (at $pace:expr, [$($array:ident),+], |$call:ident| $body:expr) => {
        run!(at $pace, vec![$($array),+], |$call| {
            let &[$($array),+] = $call.tensors else { unreachable!("each array became a tensor") };
            $body
        })
    };
    (at $pace:expr, $arrays:expr, |$call:ident| $body:expr) => {{
        let arrays: Vec<$crate::arrays::Array<'_>> = $arrays;
        $crate::arrays::with_scalar!($crate::arrays::scalar_name(&arrays)?, T => {
            $crate::run::on_arrays::<T>(&arrays, $pace, Box::new(|$call| $body))
        })
    }};
    ($($all:tt)+) => {
        run!(at $crate::run::Pace::Slow, $($all)+)
    };
}
pub(crate) use run;

/// How long some work may take for its size.
#[derive(Clone, Copy)]
pub(crate) enum Pace {
    /// A transform and a factorisation of each slice.
    Direct,
    /// That, after making a transform whose cost is the cube of the tubes' length.
    WithMatrix,
    Slow,
}

impl Pace {
    pub(crate) fn under(spec: &Spec) -> Self {
        match (spec, &spec.names()[..]) {
            (Spec::Callables(_), _) | (_, [TransformName::Learned]) => Self::Slow,
            (_, [TransformName::Standard(_)]) => Self::Direct,
            _ => Self::WithMatrix,
        }
    }

    /// Whether the work is sure to take no more than a fraction of a second.
    fn is_brief<T>(self, tensors: &[TensorRef<'_, T>]) -> bool {
        // A full factor of a thin tensor is as large as the square of its longer side.
        let size = |[n1, n2, n3]: [usize; 3]| n1.max(n2).saturating_pow(2).saturating_mul(n3);
        let is_small = tensors.iter().all(|x| size(x.shape()) <= 1 << 16);
        match self {
            Self::Direct => is_small,
            Self::WithMatrix => is_small && tensors[0].shape()[2] <= 256,
            Self::Slow => false,
        }
    }
}

type Work<'w, T> = Box<dyn FnOnce(&mut Call<'_, T>) -> Outcome<Value<T>> + Send + 'w>;

/// What [`run!`] does once the scalar is known. There is at least one array.
pub(crate) fn on_arrays<'py, T: Element>(
    arrays: &[Array<'py>],
    pace: Pace,
    work: Work<'_, T>,
) -> Reply<'py> {
    let py = arrays[0].py();
    let inputs = arrays.iter().map(Input::<T>::new).collect::<PyResult<Vec<_>>>()?;
    let tensors: Vec<_> = inputs.iter().map(Input::view).collect();
    let mut call = Call::new(&tensors, tensors[0].shape()[2]);
    let is_brief = pace.is_brief(&tensors);
    let listener = Listener::current(py, is_brief)?;
    call.reports = listener.as_ref().map(|it| it.reports.clone());

    let cancellation = call.cancellation.clone();
    let attend = |py: Python<'_>| {
        py.check_signals()?;
        listener.iter().try_for_each(|it| it.deliver(py))
    };
    let pool = limited_pool(py)?;
    let work = || match &pool {
        Some(pool) => pool.install(|| work(&mut call)),
        None => work(&mut call),
    };
    let found = if is_brief || callback::is_running() {
        Ok(py.detach(work))
    } else {
        interruptible(py, &cancellation, &attend, work)
    };
    listener.iter().try_for_each(|it| it.close(py, matches!(found, Ok(Ok(_)))))?;
    call.finish(py, found?)
}

/// Runs `work` on another thread, while this one calls `attend` now and then. An exception there ends the work.
fn interruptible<O: Send>(
    py: Python<'_>,
    cancellation: &Cancellation,
    attend: &(dyn Fn(Python<'_>) -> PyResult<()> + Sync),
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
                        Python::attach(attend).inspect_err(|_| cancellation.cancel())?;
                    }
                    Err(RecvTimeoutError::Disconnected) => {
                        std::panic::resume_unwind(worker.join().expect_err("it sent nothing"))
                    }
                }
            }
        })
    })
}
