//! Finds the chunks of a dataset, in any of HDF5's six kinds of index.

mod arrays;
mod trees;

use super::fields::{Fields, RawFile, malformed};
use super::layout::{ChunkLayout, Index};
use crate::error::Outcome;
use crate::limits::check_claim;

/// Where a chunk lies in the file.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Chunk {
    pub(crate) address: u64,
    pub(crate) size: u64,
    /// A bit for each filter that it skipped.
    pub(crate) skipped: u32,
}

/// The lengths of a dataset, and the most that each can grow to. `None` is unlimited.
#[derive(Debug, Clone)]
pub(crate) struct Space {
    pub(crate) lengths: Vec<u64>,
    pub(crate) limits: Vec<Option<u64>>,
}

/// The chunks that were written, by their number in the dataset's grid, whose last axis runs fastest.
pub(crate) struct ChunkIndex {
    counts: Vec<u64>,
    chunks: Vec<(u64, Chunk)>,
}

impl ChunkIndex {
    pub(crate) fn written(&self) -> u64 {
        self.chunks.len() as u64
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.written() == self.counts.iter().product()
    }

    pub(crate) fn find(&self, place: &[u64]) -> Option<Chunk> {
        let at = self.chunks.binary_search_by_key(&self.number(place)?, |it| it.0).ok()?;
        Some(self.chunks[at].1)
    }

    /// `None` beyond the grid, where a dataset that shrank may have left chunks.
    fn number(&self, place: &[u64]) -> Option<u64> {
        let append = |number, (&at, &count)| (at < count).then(|| number * count + at);
        place.iter().zip(&self.counts).try_fold(0_u64, append)
    }
}

impl RawFile {
    pub(crate) fn chunk_index(&self, layout: &ChunkLayout, space: &Space) -> Outcome<ChunkIndex> {
        let counts = space.lengths.iter().zip(&layout.sides).map(|(len, &side)| len.div_ceil(side));
        let mut index = ChunkIndex { counts: counts.collect(), chunks: Vec::new() };
        let total = index.counts.iter().try_fold(1_u64, |total, &it| total.checked_mul(it.max(1)));
        let outgrows = |(&len, limit): (&u64, &Option<u64>)| limit.is_some_and(|limit| len > limit);
        if layout.sides.len() != space.lengths.len()
            || total.is_none()
            || space.lengths.iter().zip(&space.limits).any(outgrows)
        {
            return Err(malformed("a layout of chunks"));
        }
        self.visit_chunks(layout, space, &mut |place, mut chunk| {
            let Some(number) = index.number(place) else { return Ok(()) };
            check_claim(chunk.address.saturating_add(chunk.size), self.size, 1)?;
            let sticks_out = |axis: usize| place[axis] >= space.lengths[axis] / layout.sides[axis];
            if layout.are_edges_raw && (0..place.len()).any(sticks_out) {
                chunk.skipped = u32::MAX;
            }
            index.chunks.push((number, chunk));
            Ok(())
        })?;
        index.chunks.sort_unstable_by_key(|&(number, _)| number);
        if index.chunks.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Err(malformed("an index of chunks"));
        }
        Ok(index)
    }

    fn visit_chunks(&self, layout: &ChunkLayout, space: &Space, visit: Visit<'_>) -> Outcome<()> {
        let Some(address) = layout.address else { return Ok(()) };
        let (order, size) = (Order::of(layout, space), layout.chunk_size());
        let mut visit_numbered = |number, chunk| match order.place(number) {
            Some(place) => visit(&place, chunk),
            None => Ok(()),
        };
        match layout.index {
            Index::Single(filtered) => {
                let (size, skipped) = filtered.unwrap_or((size, 0));
                visit_numbered(0, Chunk { address, size, skipped })
            }
            Index::Implicit => {
                let count = order.counts.iter().fold(1, |all, &(_, it)| it.saturating_mul(all));
                check_claim(count.saturating_mul(size).saturating_add(address), self.size, 1)?;
                (0..count).try_for_each(|number| {
                    let address = address + number * size;
                    visit_numbered(number, Chunk { address, size, skipped: 0 })
                })
            }
            Index::FixedArray => self.fixed_array(address, size, &mut visit_numbered),
            Index::ExtensibleArray => self.extensible_array(address, size, &mut visit_numbered),
            Index::OldTree => self.old_tree(address, layout, visit),
            Index::Tree => self.tree(address, layout, visit),
        }
    }
}

/// Is given each chunk, with its place in the grid.
type Visit<'a> = &'a mut dyn FnMut(&[u64], Chunk) -> Outcome<()>;

/// How an array numbers its chunks: in the grid of the largest lengths, with an unlimited axis slowest.
struct Order {
    /// Each axis with its number of chunks, the slowest first.
    counts: Vec<(usize, u64)>,
}

impl Order {
    fn of(layout: &ChunkLayout, space: &Space) -> Self {
        let count =
            |(limit, &side): (&Option<u64>, &u64)| limit.map_or(u64::MAX, |it| it.div_ceil(side));
        let mut counts: Vec<_> =
            space.limits.iter().zip(&layout.sides).map(count).enumerate().collect();
        counts.sort_by_key(|&(axis, _)| space.limits[axis].is_some());
        Self { counts }
    }

    fn place(&self, mut number: u64) -> Option<Vec<u64>> {
        let mut place = vec![0; self.counts.len()];
        for &(axis, count) in self.counts.iter().rev() {
            (place[axis], number) = (number.checked_rem(count)?, number / count);
        }
        (number == 0).then_some(place)
    }
}

/// An address, and then a size and a filter mask if the chunk is filtered. `None` if it is not written.
fn chunk_in(mut record: Fields, raw_size: u64) -> Outcome<Option<Chunk>> {
    let Some(address) = record.optional_address()? else { return Ok(None) };
    let (size, skipped) = match record.remaining() {
        0 => (raw_size, 0),
        rest @ 5..=12 => (record.number(rest - 4)?, record.number(4)? as u32),
        _ => return Err(malformed("an index of chunks")),
    };
    Ok(Some(Chunk { address, size, skipped }))
}
