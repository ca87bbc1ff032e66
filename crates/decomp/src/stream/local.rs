//! The fold over the blocks of a source, on this machine's threads.

use std::fmt;
use std::ops::ControlFlow;

use tubal_dense::{parallel_map, precompiled};
use tubal_tensor_core::{Axis, Scalar, Shape, Tensor, TensorSource};

use super::{Partial, Pass, Passes};
use crate::DecompError;

/// The blocks that are in work at once. Slices within a block use any further threads.
const AT_ONCE: usize = 2;
/// A block is held with its buffer for reading, or with its approximation.
const COPIES: usize = 3;
/// Larger blocks gain nothing.
const LARGEST_BLOCK: usize = 32 << 20;

/// A [`TensorSource`] that is read a few blocks at a time.
#[derive(Clone, Copy)]
pub struct Stream<'a, T> {
    source: &'a dyn TensorSource<T>,
    memory: usize,
}

impl<'a, T: Scalar> Stream<'a, T> {
    /// The blocks in work take about `memory` bytes at most. The sketches and the result come on top.
    /// The result depends on this number only by round-off.
    pub fn new(source: &'a dyn TensorSource<T>, memory: usize) -> Self {
        Self { source, memory }
    }

    /// The rows and columns of a block: whole slices of the kind that is quickest to read, if they fit.
    fn sides(&self, needs_whole_rows: bool) -> [usize; 2] {
        let [n1, n2, n3] = self.source.shape().map(|len| len.max(1));
        let most = self.memory / (AT_ONCE * COPIES);
        let is_by_rows = needs_whole_rows || self.source.block_axis() == Axis::Horizontal;
        let across = if is_by_rows { n2 } else { n1 };
        // With fewer slices, a block is smaller than the sketch that it adds to.
        let wanted = LARGEST_BLOCK.max((64 * size_of::<T>() * n3).saturating_mul(across));
        let tubes = (most.min(wanted) / size_of::<T>() / n3).max(1);
        let across = if needs_whole_rows { across } else { across.min(tubes) };
        let along = (tubes / across).max(1);
        if is_by_rows { [along, across] } else { [across, along] }
    }

    fn fold(&self, pass: &Pass<T>) -> Result<Partial<T>, DecompError> {
        let ([n1, n2, _], [height, width]) =
            (self.source.shape(), self.sides(pass.needs_whole_rows()));
        self.source.prepare_for_blocks([height, width], self.memory, &|done, total| {
            pass.transform().report_progress("unpacking", done, total);
            match pass.transform().check_cancelled() {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            }
        })?;
        let rows = (0..n1).step_by(height);
        let corners: Vec<_> =
            rows.flat_map(|i| (0..n2).step_by(width).map(move |j| [i, j])).collect();
        let (source, mut total) = (self.source, Partial::empty());
        for (wave, some) in corners.chunks(AT_ONCE).enumerate() {
            pass.transform().check_cancelled()?;
            pass.transform().report_progress("pass", wave * AT_ONCE, corners.len());
            let partials = parallel_map(some, 1, &|_, &[i, j]: &[usize; 2]| {
                pass.over([i, j], source.read_block(i..n1.min(i + height), j..n2.min(j + width))?)
            });
            total = partials.into_iter().try_fold(total, |total, next| total.merge(next?))?;
        }
        Ok(total)
    }
}

impl<T: Scalar> Passes<T> for Stream<'_, T> {
    fn shape(&self) -> Shape {
        self.source.shape()
    }

    fn run(&self, pass: &Pass<T>) -> Result<Partial<T>, DecompError> {
        type Fold<T> = fn(&Stream<'_, T>, &Pass<T>) -> Result<Partial<T>, DecompError>;
        precompiled!(|stream, pass| stream.fold(pass), for<T> Fold<T>)(self, pass)
    }

    fn slices(&self, axis: Axis, indices: &[usize]) -> Result<Tensor<T>, DecompError> {
        Ok(self.source.read_slices(axis, indices)?)
    }
}

impl<T: Scalar> fmt::Debug for Stream<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Stream({:?}, in {} bytes)", self.source.shape(), self.memory)
    }
}
