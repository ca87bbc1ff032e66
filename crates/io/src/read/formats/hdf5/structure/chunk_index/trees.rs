//! The two B-trees: that of older files, and that for several unlimited axes.

use super::super::fields::{RawFile, malformed};
use super::super::layout::ChunkLayout;
use super::{Chunk, Visit, chunk_in};
use crate::error::Outcome;

impl RawFile {
    pub(super) fn old_tree(
        &self,
        root: u64,
        layout: &ChunkLayout,
        visit: Visit<'_>,
    ) -> Outcome<()> {
        const OF_CHUNKS: u64 = 1;
        // A size, a filter mask, an offset along each axis and one within an entry, and a child.
        let entry_size = 8 + 8 * (layout.sides.len() + 1) + self.address_size;
        let (mut nodes, mut allowance) = (vec![root], self.allowance());
        while let Some(address) = nodes.pop() {
            let mut prefix = self.prefix(address)?;
            prefix.signature("TREE")?;
            let (kind, is_leaf, count) =
                (prefix.number(1)?, prefix.number(1)? == 0, prefix.count(2)?);
            if kind != OF_CHUNKS {
                return Err(malformed("a tree of chunks"));
            }
            let (siblings, len) = (2 * self.address_size, (count * entry_size) as u64);
            allowance.spend(len)?;
            let mut entries = self.block(address + (prefix.position + siblings) as u64, len)?;
            for _ in 0..count {
                let (size, skipped) = (entries.number(4)?, entries.number(4)? as u32);
                let mut place = Vec::new();
                for &side in &layout.sides {
                    let offset = entries.number(8)?;
                    if is_leaf && offset % side != 0 {
                        return Err(malformed("a tree of chunks"));
                    }
                    place.push(offset / side);
                }
                entries.skip(8)?;
                match entries.address()? {
                    address if is_leaf => visit(&place, Chunk { address, size, skipped })?,
                    child => nodes.push(child),
                }
            }
        }
        Ok(())
    }

    pub(super) fn tree(&self, header: u64, layout: &ChunkLayout, visit: Visit<'_>) -> Outcome<()> {
        let rank = layout.sides.len();
        for mut record in self.records(header)? {
            let chunk = record.part(record.remaining().saturating_sub(8 * rank))?;
            let place = (0..rank).map(|_| record.number(8)).collect::<Outcome<Vec<_>>>()?;
            if let Some(chunk) = chunk_in(chunk, layout.chunk_size())? {
                visit(&place, chunk)?;
            }
        }
        Ok(())
    }
}
