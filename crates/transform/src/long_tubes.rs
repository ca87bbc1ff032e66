//! Tiles of tubes so long that each fills the cache alone. They are copied straight from the planes to one
//! tube after the other, and transformed one at a time.

use std::hint::black_box;

use tubal_tensor_core::Scalar;

/// Whether tubes of this length go this way.
pub(crate) fn are_long<T>(tube_len: usize) -> bool {
    tube_len * size_of::<T>() > 32 << 10
}

/// The distance between tubes in a buffer. It keeps them in different cache sets.
pub(crate) fn stride(tube_len: usize) -> usize {
    tube_len.next_multiple_of(64) + 8
}

/// How many planes are fetched together.
const BATCH: usize = 32;

/// Reads both ends of each part. The parts lie far apart, and only a loop as short as this one lets the
/// processor wait for many of them at once.
#[inline(always)]
fn fetch<T: Scalar>(parts: &[impl AsRef<[T]>]) {
    for part in parts {
        black_box((part.as_ref().first().copied(), part.as_ref().last().copied()));
    }
}

/// Copies a tile's part of each slice to its place in each of `count` tubes.
pub(crate) fn gather<'a, T: Scalar>(
    mut parts: impl Iterator<Item = &'a [T]>,
    tubes: &mut [T],
    count: usize,
) {
    let (stride, mut plane) = (tubes.len() / count, 0);
    let mut batch = Vec::with_capacity(BATCH);
    loop {
        batch.clear();
        batch.extend(parts.by_ref().take(BATCH));
        if batch.is_empty() {
            return;
        }
        fetch(&batch);
        for part in &batch {
            let tubes = &mut tubes[plane..];
            if part.len() == count {
                part.iter().enumerate().for_each(|(t, &x)| tubes[t * stride] = x);
                plane += 1;
            } else {
                let pairs = part.as_chunks::<2>().0.iter().enumerate();
                pairs.for_each(|(t, pair)| tubes[t * stride..][..2].copy_from_slice(pair));
                plane += 2;
            }
        }
    }
}

/// The inverse of [`gather`].
pub(crate) fn scatter<T: Scalar>(tubes: &[T], count: usize, parts: &mut [&mut [T]]) {
    let (stride, mut plane) = (tubes.len() / count, 0);
    for batch in parts.chunks_mut(BATCH) {
        fetch(batch);
        for part in batch {
            let tubes = &tubes[plane..];
            if part.len() == count {
                part.iter_mut().enumerate().for_each(|(t, x)| *x = tubes[t * stride]);
                plane += 1;
            } else {
                let pairs = part.as_chunks_mut::<2>().0.iter_mut().enumerate();
                pairs.for_each(|(t, pair)| pair.copy_from_slice(&tubes[t * stride..][..2]));
                plane += 2;
            }
        }
    }
}
