//! Stopping long work from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::TransformError;

/// A switch that stops the work of each transform that was [given it](crate::Transform::with_cancellation).
/// Its clones are the same switch.
///
/// No new slice is begun once it is set, so the operation ends within about the time of one slice,
/// with an error whose `is_cancelled` is true.
///
/// ```
/// use tubal_transform::{Cancellation, Transform};
///
/// let cancellation = Cancellation::new();
/// let dft = Transform::<f64>::dft(8)?.with_cancellation(&cancellation);
/// let switch = cancellation.clone();
/// std::thread::spawn(move || switch.cancel()).join().unwrap();
/// assert!(dft.identity(3).is_err_and(|error| error.is_cancelled()));
///
/// cancellation.reset();
/// assert!(dft.identity(3).is_ok());
/// # Ok::<(), tubal_transform::TransformError>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// A switch that is not set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops the work that is running, and all later work until [`reset`](Self::reset).
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Lets work run again. Results keep their transform, so they too need this to be multiplied out.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// Lets a loop of your own stop with the rest.
    ///
    /// # Errors
    /// [`TransformError::Cancelled`], if it is set.
    pub fn check(&self) -> Result<(), TransformError> {
        if self.is_cancelled() { Err(TransformError::Cancelled) } else { Ok(()) }
    }

    /// Whether it is set.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
