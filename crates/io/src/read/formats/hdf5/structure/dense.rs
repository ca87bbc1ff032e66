//! Dense storage: many links or attributes lie in a fractal heap, and a version 2 B-tree lists them.

use super::fields::{Fields, RawFile, malformed};
use crate::error::Outcome;

#[derive(Clone, Copy)]
pub(super) enum Dense {
    Links,
    Attributes,
}

/// A table of blocks, `width` to a row. From the third row on, their size doubles.
struct Heap {
    id_size: usize,
    offset_size: usize,
    width: u64,
    first_block_size: u64,
    /// A larger block is a table of further blocks.
    largest_direct_size: u64,
    root: u64,
    is_root_direct: bool,
}

impl RawFile {
    /// The messages that a link info or attribute info message points to. Those of several
    /// kilobytes lie outside the heap's blocks, and are left out.
    pub(super) fn dense_messages(&self, kind: Dense, mut info: Fields) -> Outcome<Vec<Fields>> {
        let (creation_order, before_id) = match kind {
            Dense::Links => (8, 4),
            Dense::Attributes => (2, 0),
        };
        info.skip(1)?;
        if info.number(1)? & 0x01 != 0 {
            info.skip(creation_order)?;
        }
        let Some(heap) = info.optional_address()? else { return Ok(Vec::new()) };
        let heap = self.heap(heap)?;
        let (mut messages, mut allowance) = (Vec::new(), self.allowance());
        for mut record in self.records(info.address()?)? {
            record.skip(before_id)?;
            let mut id = record.part(heap.id_size)?;
            let is_in_a_block = id.number(1)? & 0x30 == 0;
            if is_in_a_block {
                let (offset, len) = (id.number(heap.offset_size)?, id.number(id.remaining())?);
                allowance.spend(len)?;
                messages.push(self.block(self.locate(&heap, offset)?, len)?);
            }
        }
        Ok(messages)
    }

    fn heap(&self, address: u64) -> Outcome<Heap> {
        let mut header = self.prefix(address)?;
        header.signature("FRHP")?;
        header.skip(1)?;
        let id_size = header.count(2)?;
        // Filters, flags, the largest object, and statistics.
        header.skip(7 + 10 * self.length_size + 2 * self.address_size)?;
        let width = header.number(2)?;
        let (first_block_size, largest_direct_size) = (header.length()?, header.length()?);
        let offset_size = header.count(2)?.div_ceil(8);
        header.skip(2)?;
        let (root, is_root_direct) = (header.address()?, header.number(2)? == 0);
        if width == 0 || first_block_size == 0 || first_block_size > largest_direct_size {
            return Err(malformed("a fractal heap"));
        }
        Ok(Heap {
            id_size,
            offset_size,
            width,
            first_block_size,
            largest_direct_size,
            root,
            is_root_direct,
        })
    }

    /// The address in the file of an offset in the heap.
    fn locate(&self, heap: &Heap, mut offset: u64) -> Outcome<u64> {
        let (mut block, mut is_direct) = (heap.root, heap.is_root_direct);
        while !is_direct {
            let (mut row, mut size) = (0, heap.first_block_size);
            while offset / size >= heap.width {
                offset -= size * heap.width;
                size = if row == 0 { size } else { size.saturating_mul(2) };
                row += 1;
            }
            let prefix = (5 + self.address_size + heap.offset_size) as u64;
            let place = prefix + (row * heap.width + offset / size) * self.address_size as u64;
            block = self.block(block.saturating_add(place), self.address_size as u64)?.address()?;
            offset %= size;
            is_direct = size <= heap.largest_direct_size;
        }
        Ok(block.saturating_add(offset))
    }
}
