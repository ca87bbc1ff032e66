//! How an array is cut into chunks, and what that costs a reader.

use super::lengths::product;

/// In bytes. Larger slabs gain nothing.
const LARGEST_SLAB: u64 = 32 << 20;

/// The axes are in the file's order, the slowest first.
#[derive(Debug, Clone)]
pub(crate) struct Chunking {
    /// None is 0.
    pub(crate) sides: Vec<usize>,
    /// The bytes of one chunk once it is unpacked.
    pub(crate) size: u64,
    /// Whether a part of a chunk costs as much as all of it.
    pub(crate) is_compressed: bool,
}

impl Chunking {
    /// The bytes that it takes to unpack a chunk: each filter holds its input and its output.
    pub(crate) fn working_memory(&self) -> u64 {
        if self.is_compressed { self.size.saturating_mul(2) } else { 0 }
    }

    /// About how often each byte is fetched when the array is read in blocks with these sides.
    pub(crate) fn repeats(&self, lengths: &[usize], block: &[usize]) -> f64 {
        // Of a chunk that is not compressed, only the layers that are wanted are fetched.
        let layered = self.sides.iter().position(|&side| side > 1).filter(|_| !self.is_compressed);
        let mut repeats = 1.0;
        for axis in (0..lengths.len()).filter(|&axis| Some(axis) != layered) {
            let (len, side, step) = (lengths[axis], self.sides[axis], block[axis].max(1));
            let cuts_within_chunks = (step..len).step_by(step).filter(|at| at % side != 0).count();
            repeats *= 1.0 + cuts_within_chunks as f64 / len.div_ceil(side).max(1) as f64;
        }
        repeats
    }

    /// The sides of a slab that can be fetched within `memory` bytes, or else of the least that can be
    /// fetched. It grows along the fastest axes first, so that its bytes lie in long runs.
    pub(crate) fn slab(&self, lengths: &[usize], entry_size: usize, memory: u64) -> Vec<usize> {
        // A part of a chunk that is not compressed passes through a buffer of its own size.
        let room = if self.is_compressed {
            memory.saturating_sub(self.working_memory())
        } else {
            memory / 2
        };
        let entries = room.min(LARGEST_SLAB) / entry_size as u64;
        let times_within = |sides: &[usize]| (entries / product(sides)).max(1) as usize;

        let clipped = self.sides.iter().zip(lengths).map(|(&side, &len)| side.min(len).max(1));
        let mut slab: Vec<_> = clipped.collect();
        if !self.is_compressed {
            for axis in 0..slab.len() {
                slab[axis] = slab[axis].min(times_within(&slab[axis + 1..]));
            }
        }
        for axis in (0..slab.len()).rev() {
            slab[axis] = slab[axis].saturating_mul(times_within(&slab)).min(lengths[axis]).max(1);
        }
        slab
    }
}
