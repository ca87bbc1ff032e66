//! The messages that say where a dataset's bytes lie, and what stands for those never written.

use super::fields::{Fields, RawFile, malformed};
use crate::error::{FileErrorKind, Outcome};

const OLD_FILL_VALUE: u64 = 0x04;
const FILL_VALUE: u64 = 0x05;
const LAYOUT: u64 = 0x08;
const FILTERS: u64 = 0x0b;

const CONTIGUOUS: u64 = 1;
const CHUNKED: u64 = 2;

pub(crate) enum Layout {
    /// Its start in the file, and its size if the message is new enough to give it.
    Contiguous {
        start: u64,
        size: Option<u64>,
    },
    Chunked(ChunkLayout),
    /// In the header, in other files, or nowhere yet.
    Elsewhere,
}

#[derive(Debug, Clone)]
pub(crate) struct ChunkLayout {
    /// None is 0.
    pub(crate) sides: Vec<u64>,
    pub(crate) entry_size: u64,
    pub(crate) has_filters: bool,
    /// Whether chunks that reach beyond the dataset skip the filters.
    pub(super) are_edges_raw: bool,
    pub(super) index: Index,
    /// That of the index. `None` until a chunk is written.
    pub(super) address: Option<u64>,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Index {
    OldTree,
    /// The address is that of the only chunk. If that is filtered, this has its size and filter mask.
    Single(Option<(u64, u32)>),
    /// The chunks follow each other from the address on.
    Implicit,
    FixedArray,
    ExtensibleArray,
    Tree,
}

impl ChunkLayout {
    /// The bytes of a chunk before it is filtered.
    pub(crate) fn chunk_size(&self) -> u64 {
        self.sides.iter().fold(self.entry_size, |size, &side| size.saturating_mul(side))
    }
}

impl RawFile {
    pub(crate) fn layout(&self, dataset: u64) -> Outcome<Layout> {
        let messages = self.messages(dataset)?;
        let has_filters = messages.iter().any(|message| message.kind == FILTERS);
        let message = messages.into_iter().find(|message| message.kind == LAYOUT);
        let mut body = message.ok_or_else(|| malformed("a dataset's header"))?.body;
        let version = body.number(1)?;
        let old_count = if version < 3 { Some(body.count(1)?) } else { None };
        let class = body.number(1)?;
        if version < 3 {
            body.skip(5)?;
        }
        match (version, class) {
            (1..=5, CONTIGUOUS) => {
                let Some(address) = body.optional_address()? else { return Ok(Layout::Elsewhere) };
                let size = if version < 3 { None } else { Some(body.length()?) };
                Ok(Layout::Contiguous { start: self.place_of(address), size })
            }
            (1..=3, CHUNKED) => old_chunks(body, old_count, has_filters).map(Layout::Chunked),
            (4..=5, CHUNKED) => new_chunks(body, has_filters).map(Layout::Chunked),
            _ => Ok(Layout::Elsewhere),
        }
    }

    /// The bytes of an entry that was never written.
    pub(crate) fn fill_value(&self, dataset: u64, entry_size: usize) -> Outcome<Vec<u8>> {
        const HAS_VALUE: u64 = 0x20;
        let zero = vec![0; entry_size];
        let fills = self.messages(dataset)?.into_iter();
        let fills = fills.filter(|message| [OLD_FILL_VALUE, FILL_VALUE].contains(&message.kind));
        let Some(message) = fills.max_by_key(|message| message.kind) else { return Ok(zero) };
        if message.is_shared {
            let remedy = "copy the file with h5repack";
            return Err(FileErrorKind::unsupported("a fill value that datasets share", remedy));
        }
        let (kind, mut body) = (message.kind, message.body);
        let has_value = kind == OLD_FILL_VALUE
            || match body.number(1)? {
                1 | 2 => body.take(3)?[2] != 0,
                _ => body.number(1)? & HAS_VALUE != 0,
            };
        match if has_value { body.count(4)? } else { 0 } {
            0 => Ok(zero),
            size if size == entry_size => Ok(body.take(size)?.to_vec()),
            _ => Err(malformed("a fill value")),
        }
    }
}

fn old_chunks(mut body: Fields, count: Option<usize>, has_filters: bool) -> Outcome<ChunkLayout> {
    let count = count.map_or_else(|| body.count(1), Ok)?;
    let address = body.optional_address()?;
    let (sides, entry_size) = sides(&mut body, count, 4)?;
    let (index, are_edges_raw) = (Index::OldTree, false);
    Ok(ChunkLayout { sides, entry_size, has_filters, are_edges_raw, index, address })
}

fn new_chunks(mut body: Fields, has_filters: bool) -> Outcome<ChunkLayout> {
    let flags = body.number(1)?;
    let (are_edges_raw, is_single_filtered) = (flags & 0x01 != 0, flags & 0x02 != 0);
    let (count, width) = (body.count(1)?, body.count(1)?);
    let (sides, entry_size) = sides(&mut body, count, width)?;
    // An index has its parameters in its own header too.
    let (index, parameters) = match body.number(1)? {
        1 if is_single_filtered => {
            (Index::Single(Some((body.length()?, body.number(4)? as u32))), 0)
        }
        1 => (Index::Single(None), 0),
        2 => (Index::Implicit, 0),
        3 => (Index::FixedArray, 1),
        4 => (Index::ExtensibleArray, 5),
        5 => (Index::Tree, 6),
        _ => return Err(malformed("a layout of chunks")),
    };
    body.skip(parameters)?;
    let address = body.optional_address()?;
    Ok(ChunkLayout { sides, entry_size, has_filters, are_edges_raw, index, address })
}

/// The size of an entry is stored as a last side.
fn sides(body: &mut Fields, count: usize, width: usize) -> Outcome<(Vec<u64>, u64)> {
    let mut sides = (0..count).map(|_| body.number(width)).collect::<Outcome<Vec<_>>>()?;
    match sides.pop() {
        Some(entry_size @ 1..) if !sides.is_empty() && !sides.contains(&0) => {
            Ok((sides, entry_size))
        }
        _ => Err(malformed("a layout of chunks")),
    }
}
