//! Tiles of tubes so long that each fills the cache alone. Such a tile is one cache line wide, and is
//! copied from the planes to one tube after the other.
//!
//! Every line is a cache miss. So a few dozen are first copied whole to a small stage, in a loop short
//! enough for the processor to wait for many at once, and only then dealt out to the tubes.

use tubal_dense::{MatMut, MatRef, column, column_mut, vectorized};
use tubal_tensor_core::Scalar;

use crate::SliceKind;
use crate::apply::layout::Run;

/// How many slices are on the stage at a time.
const STAGED: usize = 64;

/// Whether tubes of this length go this way.
pub(crate) fn are_long<T>(tube_len: usize) -> bool {
    tube_len * size_of::<T>() > 32 << 10
}

/// The entries in a cache line.
pub(crate) const fn line<T>() -> usize {
    64 / size_of::<T>()
}

/// The distance between tubes in a buffer. It keeps them in different cache sets.
pub(crate) fn stride(tube_len: usize) -> usize {
    tube_len.next_multiple_of(64) + 8
}

/// Copies a tile to tubes that start `stride` apart.
pub(crate) fn gather<T: Scalar>(runs: &[Run<MatRef<'_, T>>], tubes: &mut [T], stride: usize) {
    let mut plane = 0;
    for &(kind, run) in runs {
        match kind {
            SliceKind::Single => gather_run::<T, 1>(run, &mut tubes[plane..], stride),
            SliceKind::ConjugatePair => gather_run::<T, 2>(run, &mut tubes[plane..], stride),
        }
        plane += kind.weight() * run.ncols();
    }
}

/// The inverse of [`gather`].
pub(crate) fn scatter<T: Scalar>(tubes: &[T], stride: usize, runs: &mut [Run<MatMut<'_, T>>]) {
    let mut plane = 0;
    for (kind, run) in runs {
        match kind {
            SliceKind::Single => scatter_run::<T, 1>(&tubes[plane..], stride, run),
            SliceKind::ConjugatePair => scatter_run::<T, 2>(&tubes[plane..], stride, run),
        }
        plane += kind.weight() * run.ncols();
    }
}

/// `W` is the weight of the run's slices.
fn gather_run<T: Scalar, const W: usize>(run: MatRef<'_, T>, tubes: &mut [T], stride: usize) {
    let mut stage = vec![[T::ZERO; W]; line::<T>() * STAGED.min(run.ncols())];
    with_count::<T>(
        run.nrows() / W,
        #[inline(always)]
        |count| {
            for start in (0..run.ncols()).step_by(STAGED) {
                let len = STAGED.min(run.ncols() - start);
                for (j, row) in stage.chunks_exact_mut(count).take(len).enumerate() {
                    row.copy_from_slice(&column(run, start + j).as_chunks().0[..count]);
                }
                for t in 0..count {
                    let tube = tubes[t * stride + W * start..][..W * len].as_chunks_mut().0;
                    tube.iter_mut()
                        .zip(stage.chunks_exact(count))
                        .for_each(|(to, row)| *to = row[t]);
                }
            }
        },
    );
}

fn scatter_run<T: Scalar, const W: usize>(tubes: &[T], stride: usize, run: &mut MatMut<'_, T>) {
    let mut stage = vec![[T::ZERO; W]; line::<T>() * STAGED.min(run.ncols())];
    with_count::<T>(
        run.nrows() / W,
        #[inline(always)]
        |count| {
            for start in (0..run.ncols()).step_by(STAGED) {
                let len = STAGED.min(run.ncols() - start);
                for t in 0..count {
                    let tube = tubes[t * stride + W * start..][..W * len].as_chunks().0;
                    tube.iter()
                        .zip(stage.chunks_exact_mut(count))
                        .for_each(|(from, row)| row[t] = *from);
                }
                for (j, row) in stage.chunks_exact(count).take(len).enumerate() {
                    column_mut(run, start + j).as_chunks_mut().0[..count].copy_from_slice(row);
                }
            }
        },
    );
}

/// Compiles `work` once more for a full tile, whose lines are then copied without a call.
#[inline(always)]
fn with_count<T>(count: usize, work: impl FnOnce(usize)) {
    if count == line::<T>() {
        vectorized(
            #[inline(always)]
            || work(line::<T>()),
        );
    } else {
        work(count);
    }
}
