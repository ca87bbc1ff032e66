//! Undoes the filters that a chunk went through.

use std::io::Read;

use flate2::bufread::ZlibDecoder;
use hdf5_pure::Filter;
use ruzstd::decoding::StreamingDecoder;

use super::scale_offset;
use crate::error::{FileErrorKind, Outcome};
use crate::limits::{DEFLATE_RATIO, zero_bytes};

const DEFLATE: u16 = 1;
const SHUFFLE: u16 = 2;
const FLETCHER32: u16 = 3;
const SCALE_OFFSET: u16 = 6;
const LZF: u16 = 32000;
const ZSTANDARD: u16 = 32015;

/// Four bytes of Zstandard stand for at most 128 KiB.
const ZSTANDARD_RATIO: u64 = 1 << 15;

/// A dataset's filters, in the order in which they were applied.
#[derive(Debug, Clone)]
pub(crate) struct Filters(pub(crate) Vec<Filter>);

impl Filters {
    /// The most bytes that one byte in the file can stand for.
    pub(crate) fn best_ratio(&self) -> u64 {
        let is_modest = |it: &Filter| matches!(it.id, DEFLATE | SHUFFLE | FLETCHER32 | LZF);
        if self.0.iter().all(is_modest) { DEFLATE_RATIO } else { ZSTANDARD_RATIO }
    }

    /// The `size` bytes of a chunk. `skipped` has a bit for each filter that was not applied to it.
    pub(super) fn undo(
        &self,
        mut bytes: Vec<u8>,
        skipped: u32,
        size: u64,
        remedy: &'static str,
    ) -> Outcome<Vec<u8>> {
        // An earlier filter may have made the chunk a little longer.
        let most = size.saturating_add(size / 64 + 1024);
        for (at, filter) in self.0.iter().enumerate().rev() {
            if at < 32 && skipped >> at & 1 == 1 {
                continue;
            }
            bytes = match filter.id {
                DEFLATE => expand(ZlibDecoder::new(&bytes[..]), most)?,
                ZSTANDARD => expand(
                    StreamingDecoder::new(&bytes[..]).map_err(FileErrorKind::damaged)?,
                    most,
                )?,
                SCALE_OFFSET => scale_offset::unpack(bytes, &filter.client_data, most)
                    .ok_or_else(|| damaged("does not fit its scale-offset filter"))?,
                LZF => expand_lzf(&bytes, most).ok_or_else(|| damaged("is not valid LZF"))?,
                SHUFFLE => unshuffle(&bytes, filter.client_data.first().copied().unwrap_or(0))?,
                FLETCHER32 => {
                    without_checksum(bytes).ok_or_else(|| damaged("fails its checksum"))?
                }
                _ => return Err(FileErrorKind::unsupported(chunks_in(filter), remedy)),
            };
        }
        if bytes.len() as u64 == size { Ok(bytes) } else { Err(damaged("has the wrong size")) }
    }
}

fn damaged(what: &str) -> FileErrorKind {
    FileErrorKind::damaged(format!("a chunk {what}"))
}

fn chunks_in(filter: &Filter) -> String {
    let name = match filter.id {
        4 => "SZIP",
        5 => "N-bit",
        307 => "bzip2",
        32001 => "Blosc",
        32004 => "LZ4",
        32008 => "bitshuffle",
        32013 => "ZFP",
        32026 => "Blosc2",
        _ => filter.name.as_deref().unwrap_or("unknown"),
    };
    format!("chunks with the {} filter (number {})", name.escape_debug(), filter.id)
}

fn expand(decoder: impl Read, most: u64) -> Outcome<Vec<u8>> {
    let mut bytes = Vec::new();
    let room = bytes.try_reserve_exact(most.try_into().unwrap_or(usize::MAX));
    room.map_err(|_| FileErrorKind::OutOfMemory { needed: most })?;
    decoder.take(most).read_to_end(&mut bytes).map_err(FileErrorKind::damaged)?;
    Ok(bytes)
}

/// A byte below 32 starts a run of literal bytes, and any other a copy of earlier output.
fn expand_lzf(mut input: &[u8], most: u64) -> Option<Vec<u8>> {
    let mut output = Vec::new();
    while let Some(&control) = input.split_off_first() {
        let (mut len, low_bits) = (usize::from(control >> 5), usize::from(control & 0x1f));
        if len == 0 {
            output.extend(input.split_off(..low_bits + 1)?);
            continue;
        }
        if len == 7 {
            len += usize::from(*input.split_off_first()?);
        }
        let distance = (low_bits << 8) + usize::from(*input.split_off_first()?) + 1;
        let start = output.len().checked_sub(distance).filter(|_| output.len() as u64 <= most)?;
        for at in start..start + len + 2 {
            output.push(output[at]);
        }
    }
    Some(output)
}

/// Shuffling puts the first bytes of all entries first, then the second bytes, and so on.
fn unshuffle(shuffled: &[u8], entry_size: u32) -> Outcome<Vec<u8>> {
    let size = entry_size as usize;
    let count =
        shuffled.len().checked_div(size).ok_or_else(|| damaged("has entries of no size"))?;
    let mut bytes = zero_bytes(shuffled.len() as u64)?;
    let (planes, rest) = shuffled.split_at(count * size);
    for (byte, plane) in planes.chunks_exact(count.max(1)).enumerate() {
        bytes.chunks_exact_mut(size).zip(plane).for_each(|(entry, &it)| entry[byte] = it);
    }
    bytes[planes.len()..].copy_from_slice(rest);
    Ok(bytes)
}

/// Fletcher's two sums, of big-endian words, follow the bytes.
fn without_checksum(mut bytes: Vec<u8>) -> Option<Vec<u8>> {
    const MODULUS: u64 = 0xffff;
    let (data, &[a, b, c, d]) = bytes.split_last_chunk()?;
    let mut sums = [0_u64; 2];
    for block in data.chunks(1 << 16) {
        for word in block.chunks(2) {
            sums[0] += u64::from(u16::from_be_bytes([word[0], word.get(1).copied().unwrap_or(0)]));
            sums[1] += sums[0];
        }
        sums = sums.map(|sum| sum % MODULUS);
    }
    // Before its version 1.6.3, HDF5 swapped the bytes of each sum.
    let fit =
        |read: fn([u8; 2]) -> u16| sums == [[a, b], [c, d]].map(|it| u64::from(read(it)) % MODULUS);
    let is_sound = fit(u16::from_le_bytes) || fit(u16::from_be_bytes);
    bytes.truncate(bytes.len() - 4);
    is_sound.then_some(bytes)
}
