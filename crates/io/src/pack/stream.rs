//! The bytes of a packed tensor: a header, the segments and a checksum.

use tubal_decomp::rounded::{RoundedSlice, RoundedTsvd};
use tubal_dense::parallel_map;
use tubal_tensor_core::Shape;

use super::segment::{Segment, divide};
use crate::error::{FileErrorKind, Outcome};
use crate::limits::{check_claim, check_memory};

const MAGIC: &[u8] = b"tp\x04";
const IS_COMPLEX: usize = 1;
const HAS_COLUMNS: usize = 2;
const IN_COSINES: [usize; 3] = [4, 8, 16];
const ALL_FLAGS: usize = 31;
const CHECKSUM_BYTES: usize = 4;
/// No byte says more of so many slices, since no probability rises above 1 − 2⁻⁹.
const MOST_SLICES_PER_BYTE: u64 = 1 << 10;

/// What the numbers alone do not say.
#[derive(Debug, Clone)]
pub(super) struct Header {
    pub(super) transform_name: String,
    pub(super) is_complex: bool,
    /// Whether the slices have their columns of M⁻¹. Otherwise the name is that of a standard transform.
    pub(super) has_columns: bool,
}

pub(super) fn write(header: &Header, rounded: &RoundedTsvd) -> Vec<u8> {
    let segments =
        parallel_map(divide(&rounded.slices), 1, &|_, run| Segment::write(run, rounded.shape));
    let named = [(header.is_complex, IS_COMPLEX), (header.has_columns, HAS_COLUMNS)];
    let flags = named.into_iter().chain(rounded.in_cosines.into_iter().zip(IN_COSINES));
    let flags = flags.filter(|&(is_set, _)| is_set).map(|(_, flag)| flag).sum();

    let mut bytes = MAGIC.to_vec();
    push_counts(&mut bytes, &[flags]);
    push_counts(&mut bytes, &rounded.shape);
    push_counts(&mut bytes, &[header.transform_name.len()]);
    bytes.extend(header.transform_name.bytes());
    for segment in segments {
        push_counts(&mut bytes, &[segment.slices, segment.numbers, segment.words.len()]);
        bytes.extend(segment.words.iter().flat_map(|word| word.to_le_bytes()));
    }
    bytes.extend(checksum(&bytes));
    bytes
}

/// A stream whose header has been read.
pub(super) struct Opened<'a> {
    pub(super) header: Header,
    pub(super) shape: Shape,
    in_cosines: [bool; 3],
    segments: &'a [u8],
}

impl<'a> Opened<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Outcome<Self> {
        let (body, sum) =
            bytes.split_last_chunk::<CHECKSUM_BYTES>().ok_or(FileErrorKind::CutOff)?;
        let mut rest = body
            .strip_prefix(MAGIC)
            .ok_or_else(|| FileErrorKind::damaged("these are not the bytes of a packed tensor"))?;
        if *sum != checksum(body) {
            return Err(FileErrorKind::damaged(
                "the packed tensor is cut off or garbled, for its checksum is wrong",
            ));
        }
        let [flags, n1, n2, n3, name_bytes] = take_counts(&mut rest)?;
        let name = rest.split_off(..name_bytes).ok_or(FileErrorKind::CutOff)?;
        let name =
            str::from_utf8(name).ok().filter(|_| flags <= ALL_FLAGS && n1.min(n2).min(n3) > 0);
        let header = Header {
            transform_name: name
                .ok_or_else(|| FileErrorKind::damaged("its packed header is impossible"))?
                .to_owned(),
            is_complex: flags & IS_COMPLEX != 0,
            has_columns: flags & HAS_COLUMNS != 0,
        };
        let in_cosines = IN_COSINES.map(|flag| flags & flag != 0);
        Ok(Self { header, shape: [n1, n2, n3], in_cosines, segments: rest })
    }

    /// Decodes the numbers, if they fit in this memory.
    pub(super) fn read(&self, memory_limit: u64) -> Outcome<RoundedTsvd> {
        let (mut rest, mut segments, mut needed) = (self.segments, Vec::new(), 0_u64);
        while !rest.is_empty() {
            let [slices, numbers, words] = take_counts(&mut rest)?;
            let bytes = rest.split_off(..words.saturating_mul(4)).ok_or(FileErrorKind::CutOff)?;
            check_claim(slices as u64, bytes.len() as u64, MOST_SLICES_PER_BYTE)?;
            // The models hold at most as many numbers again.
            needed = needed
                .saturating_add((numbers as u64).saturating_mul(2 * size_of::<i64>() as u64))
                .saturating_add(slices as u64 * size_of::<RoundedSlice>() as u64);
            check_memory(needed, memory_limit)?;
            let words = bytes.as_chunks().0.iter().map(|&it| u32::from_le_bytes(it)).collect();
            segments.push(Segment { slices, numbers, words });
        }
        let found =
            parallel_map(segments, 1, &|_, it| it.read(self.shape, self.header.has_columns));
        let mut slices = Vec::new();
        for run in found {
            slices.append(&mut run?);
        }
        if !slices.is_sorted_by(|a, b| a.index < b.index) {
            return Err(FileErrorKind::damaged("its packed slices are out of order"));
        }
        Ok(RoundedTsvd { shape: self.shape, in_cosines: self.in_cosines, slices })
    }
}

pub(super) fn checksum(bytes: &[u8]) -> [u8; CHECKSUM_BYTES] {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum().to_le_bytes()
}

/// Each has seven bits to a byte, the lowest first. A byte's highest bit says that more follow.
fn push_counts(bytes: &mut Vec<u8>, counts: &[usize]) {
    for mut count in counts.iter().copied() {
        while count >= 128 {
            bytes.push(count as u8 | 128);
            count >>= 7;
        }
        bytes.push(count as u8);
    }
}

fn take_counts<const N: usize>(bytes: &mut &[u8]) -> Outcome<[usize; N]> {
    let too_large = || FileErrorKind::damaged("a size in the packed tensor is absurd");
    let mut counts = [0; N];
    for count in &mut counts {
        let last = bytes.iter().position(|&byte| byte < 128).ok_or(FileErrorKind::CutOff)?;
        for byte in bytes.split_off(..=last).unwrap_or_default().iter().rev() {
            *count =
                usize::checked_mul(*count, 128).ok_or_else(too_large)? + usize::from(byte & 127);
        }
    }
    Ok(counts)
}
