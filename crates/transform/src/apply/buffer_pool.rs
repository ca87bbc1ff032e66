//! Buffers that go from one job to the next, since fresh pages can cost more than the work.

use std::sync::{Mutex, PoisonError};

/// It never holds more buffers than were in use at once.
pub(crate) struct BufferPool<B>(Mutex<Vec<B>>);

impl<B> BufferPool<B> {
    pub(crate) fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    pub(crate) fn take(&self) -> Option<B> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).pop()
    }

    pub(crate) fn put(&self, buffer: B) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(buffer);
    }
}
