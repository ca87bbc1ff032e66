//! Tiles of tubes so long that each fills the cache alone. They are copied straight from the planes to one
//! tube after the other, and transformed one at a time.

use tubal_tensor_core::Scalar;

use crate::SliceKind;

/// Whether tubes of this length go this way.
pub(crate) fn are_long<T>(tube_len: usize) -> bool {
    tube_len * size_of::<T>() > 32 << 10
}

/// The distance between tubes in a buffer. It keeps them in different cache sets.
pub(crate) fn stride(tube_len: usize) -> usize {
    tube_len.next_multiple_of(64) + 8
}

/// Copies a tile's part of one slice to its place in each tube. `tubes` starts at that place in the first.
#[inline(always)]
pub(crate) fn gather<T: Scalar>(kind: SliceKind, part: &[T], tubes: &mut [T], stride: usize) {
    match kind {
        SliceKind::Single => part.iter().enumerate().for_each(|(t, &x)| tubes[t * stride] = x),
        SliceKind::ConjugatePair => {
            for (t, pair) in part.as_chunks::<2>().0.iter().enumerate() {
                tubes[t * stride..][..2].copy_from_slice(pair);
            }
        }
    }
}

/// The inverse of [`gather`].
#[inline(always)]
pub(crate) fn scatter<T: Scalar>(kind: SliceKind, tubes: &[T], stride: usize, part: &mut [T]) {
    match kind {
        SliceKind::Single => part.iter_mut().enumerate().for_each(|(t, x)| *x = tubes[t * stride]),
        SliceKind::ConjugatePair => {
            for (t, pair) in part.as_chunks_mut::<2>().0.iter_mut().enumerate() {
                pair.copy_from_slice(&tubes[t * stride..][..2]);
            }
        }
    }
}
