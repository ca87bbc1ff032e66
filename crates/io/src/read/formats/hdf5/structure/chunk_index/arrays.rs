//! The fixed array and the extensible array, which list chunks by number.
//!
//! Both keep their elements in data blocks. A large data block is cut into pages, and a bitmap says
//! which of those were written.

use super::super::fields::{Allowance, CHECKSUM, Fields, RawFile, malformed};
use super::{Chunk, chunk_in};
use crate::error::Outcome;

type VisitNumbered<'a> = &'a mut dyn FnMut(u64, Chunk) -> Outcome<()>;

/// A walk through the elements of one array.
struct Walk<'a> {
    file: &'a RawFile,
    allowance: Allowance,
    element_size: u64,
    /// The elements in a page.
    page: u64,
    /// That of a chunk which is not filtered.
    raw_size: u64,
    visit: VisitNumbered<'a>,
}

impl RawFile {
    pub(super) fn fixed_array(
        &self,
        address: u64,
        raw_size: u64,
        visit: VisitNumbered<'_>,
    ) -> Outcome<()> {
        let mut header = self.array_header(address, "FAHD")?;
        let (element_size, page) = (header.number(1)?, power_of_two(header.number(1)?)?);
        let (count, block) = (header.length()?, header.optional_address()?);
        header.check_sum()?;
        let Some(block) = block else { return Ok(()) };

        let allowance = self.allowance();
        let mut walk = Walk { file: self, allowance, element_size, page, raw_size, visit };
        let Some(pages) = walk.pages_for(count) else {
            let mut elements = walk.block(block, "FADB", count.saturating_mul(element_size))?;
            return walk.elements(&mut elements, 0, count);
        };
        let mut prefix = walk.block(block, "FADB", pages.div_ceil(8))?;
        let bitmap = prefix.take(pages.div_ceil(8) as usize)?.to_vec();
        let start = block + (prefix.position + CHECKSUM) as u64;
        walk.pages(start, 0, count, |page| is_set(&bitmap, page))
    }

    /// The first elements lie in an index block. The others lie in groups of data blocks, whose number
    /// and length double in turn. The index block points to the data blocks of the first groups, and
    /// to a secondary block for each later group.
    pub(super) fn extensible_array(
        &self,
        address: u64,
        raw_size: u64,
        visit: VisitNumbered<'_>,
    ) -> Outcome<()> {
        let mut header = self.array_header(address, "EAHD")?;
        let (element_size, number_bits) = (header.number(1)?, header.number(1)?);
        let (own_count, least_len, least_blocks) =
            (header.number(1)?, header.number(1)?, header.number(1)?);
        let page = power_of_two(header.number(1)?)?;
        header.skip(6 * self.length_size)?;
        let index = header.optional_address()?;
        header.check_sum()?;
        let Some(index) = index else { return Ok(()) };
        if !least_len.is_power_of_two() || !least_blocks.is_power_of_two() || number_bits > 62 {
            return Err(malformed("an extensible array"));
        }
        let groups = (number_bits + 1).saturating_sub(least_len.ilog2().into());
        let direct_groups = u64::from(2 * least_blocks.ilog2());
        let pointers = 2 * (least_blocks - 1) + groups.saturating_sub(direct_groups);

        let (allowance, offset_size) = (self.allowance(), number_bits.div_ceil(8));
        let mut walk = Walk { file: self, allowance, element_size, page, raw_size, visit };
        let len = own_count * element_size + pointers * self.address_size as u64;
        let mut index = walk.block(index, "EAIB", len)?;
        walk.elements(&mut index, 0, own_count)?;
        let mut first = own_count;
        for number in 0..groups {
            let (blocks, len) = (1 << (number / 2), least_len << number.div_ceil(2));
            let group = Group { first, blocks, len, offset_size };
            if number < direct_groups {
                walk.data_blocks(&group, &mut index, &[])?;
            } else if let Some(address) = index.optional_address()? {
                walk.secondary_block(&group, address)?;
            }
            first += blocks * len;
        }
        Ok(())
    }

    fn array_header(&self, address: u64, signature: &str) -> Outcome<Fields> {
        let mut header = self.prefix(address)?;
        header.signature(signature)?;
        header.skip(2)?;
        Ok(header)
    }
}

/// Data blocks of one length in an extensible array.
struct Group {
    /// The number of its first element.
    first: u64,
    blocks: u64,
    len: u64,
    /// The bytes in which a block repeats its own place in the array.
    offset_size: u64,
}

impl Walk<'_> {
    /// `None` for a data block that is too short to have pages.
    fn pages_for(&self, count: u64) -> Option<u64> {
        (count > self.page).then(|| count.div_ceil(self.page))
    }

    fn checked(&mut self, address: u64, len: u64) -> Outcome<Fields> {
        self.allowance.spend(len)?;
        self.file.checked_block(address, len)
    }

    /// The `len` bytes after a block's signature, version, client and header address.
    fn block(&mut self, address: u64, signature: &str, len: u64) -> Outcome<Fields> {
        let rest_of_prefix = 2 + self.file.address_size;
        let mut block = self.checked(address, len.saturating_add(4 + rest_of_prefix as u64))?;
        block.signature(signature)?;
        block.skip(rest_of_prefix)?;
        Ok(block)
    }

    fn elements(&mut self, block: &mut Fields, first: u64, count: u64) -> Outcome<()> {
        for number in first..first + count {
            if let Some(chunk) = chunk_in(block.part(self.element_size as usize)?, self.raw_size)? {
                (self.visit)(number, chunk)?;
            }
        }
        Ok(())
    }

    fn pages(
        &mut self,
        start: u64,
        first: u64,
        count: u64,
        is_written: impl Fn(u64) -> bool,
    ) -> Outcome<()> {
        let stride = self.page.saturating_mul(self.element_size).saturating_add(CHECKSUM as u64);
        for page in (0..count.div_ceil(self.page)).filter(|&page| is_written(page)) {
            let (before, address) = (page * self.page, page.saturating_mul(stride));
            let len = self.page.min(count - before);
            let size = len.saturating_mul(self.element_size);
            let mut elements = self.checked(address.saturating_add(start), size)?;
            self.elements(&mut elements, first + before, len)?;
        }
        Ok(())
    }

    fn secondary_block(&mut self, group: &Group, address: u64) -> Outcome<()> {
        let bitmap_size = group.blocks * self.pages_for(group.len).unwrap_or(0).div_ceil(8);
        let len = group.offset_size + bitmap_size + group.blocks * self.file.address_size as u64;
        let mut block = self.block(address, "EASB", len)?;
        block.skip(group.offset_size as usize)?;
        let bitmap = block.take(bitmap_size as usize)?.to_vec();
        self.data_blocks(group, &mut block, &bitmap)
    }

    fn data_blocks(&mut self, group: &Group, addresses: &mut Fields, bitmap: &[u8]) -> Outcome<()> {
        for number in 0..group.blocks {
            let Some(address) = addresses.optional_address()? else { continue };
            let (first, pages) = (group.first + number * group.len, self.pages_for(group.len));
            let own_count = if pages.is_some() { 0 } else { group.len };
            let len = group.offset_size + own_count * self.element_size;
            let mut block = self.block(address, "EADB", len)?;
            block.skip(group.offset_size as usize)?;
            self.elements(&mut block, first, own_count)?;
            if let Some(pages) = pages {
                let start = address + (block.position + CHECKSUM) as u64;
                self.pages(start, first, group.len, |page| is_set(bitmap, number * pages + page))?;
            }
        }
        Ok(())
    }
}

fn power_of_two(exponent: u64) -> Outcome<u64> {
    if exponent < 64 { Ok(1 << exponent) } else { Err(malformed("an array of chunks")) }
}

/// Bits count from the highest of each byte. Without a bitmap, every page is written.
fn is_set(bitmap: &[u8], bit: u64) -> bool {
    bitmap.get((bit / 8) as usize).is_none_or(|byte| byte & (0x80 >> (bit % 8)) != 0)
}
