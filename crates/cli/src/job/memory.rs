//! Estimates of a job's peak memory, from shapes alone.

use bytesize::ByteSize;
use tubal_tensor_core::{Scalar, Shape};

use crate::failure::{Failure, Outcome};

/// Working copies of its matrices that a kernel holds at once.
const COPIES_IN_A_KERNEL: f64 = 3.0;

/// A count of scalars, in `f64` so that no header can overflow it.
#[derive(Debug, Clone, Copy, Default)]
#[must_use]
pub(crate) struct Estimate(f64);

impl Estimate {
    /// Adds so many copies of tensors with these shapes.
    pub(crate) fn copies(self, count: f64, shapes: &[Shape]) -> Self {
        let entries = |shape: &Shape| shape.iter().map(|&length| length as f64).product::<f64>();
        Self(self.0 + count * shapes.iter().map(entries).sum::<f64>())
    }

    /// Adds tensors that exist as a spectrum too.
    pub(crate) fn with_spectra(self, shapes: &[Shape]) -> Self {
        self.copies(2.0, shapes)
    }

    /// Adds the room to factorise one slice of these on each thread. A complex slice of a real
    /// tensor is as large as two real ones.
    pub(crate) fn kernels(self, shapes: &[Shape]) -> Self {
        let at_once = |&[m, n, n3]: &Shape| [m, n, n3.min(2 * rayon::current_num_threads())];
        self.copies(COPIES_IN_A_KERNEL, &shapes.iter().map(at_once).collect::<Vec<_>>())
    }

    /// Adds a transform's matrix, its inverse, and the room to make and store them.
    pub(crate) fn transform_matrix(self, tube_len: usize) -> Self {
        self.copies(7.0, &[[tube_len, tube_len, 1]])
    }

    /// `subject` names the inputs.
    pub(crate) fn check<T: Scalar>(self, limit: u64, subject: &str) -> Outcome<()> {
        let needed = self.0 * size_of::<T>() as f64;
        if needed <= limit as f64 {
            return Ok(());
        }
        Err(Failure::input(format!(
            "{subject}: this job needs about {} of memory and the limit is {}; raise \
             --memory-limit or use less data",
            ByteSize(needed as u64),
            ByteSize(limit)
        )))
    }
}
