//! Blocks of an HDF5 file, and the little-endian fields in them.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use hdf5_pure::Superblock;

use super::checksum::lookup3;
use crate::error::{FileErrorKind, Outcome};
use crate::limits::{check_claim, zero_bytes};

/// No structure has a longer fixed part.
const LONGEST_PREFIX: u64 = 256;
pub(super) const CHECKSUM: usize = 4;

pub(crate) struct RawFile {
    file: File,
    /// Where addresses count from, and the bytes after that.
    base: u64,
    pub(super) size: u64,
    pub(super) address_size: usize,
    pub(super) length_size: usize,
    pub(crate) root: u64,
}

pub(super) fn malformed(what: &str) -> FileErrorKind {
    FileErrorKind::damaged(format!("{what} is malformed"))
}

impl RawFile {
    pub(crate) fn open(path: &Path, file_size: u64, superblock: &Superblock) -> Outcome<Self> {
        let base = superblock.base_address.get();
        Ok(Self {
            file: File::open(path).map_err(FileErrorKind::reading)?,
            base,
            size: file_size.saturating_sub(base),
            address_size: superblock.offset_size.into(),
            length_size: superblock.length_size.into(),
            root: superblock.root_group_address.saturating_sub(base),
        })
    }

    /// How far from the file's first byte an address lies.
    pub(super) fn place_of(&self, address: u64) -> u64 {
        self.base.saturating_add(address)
    }

    pub(crate) fn bytes(&self, address: u64, len: u64) -> Outcome<Vec<u8>> {
        check_claim(address.saturating_add(len), self.size, 1)?;
        let (mut file, mut bytes) = (&self.file, zero_bytes(len)?);
        file.seek(SeekFrom::Start(self.place_of(address))).map_err(FileErrorKind::reading)?;
        file.read_exact(&mut bytes).map_err(FileErrorKind::reading)?;
        Ok(bytes)
    }

    pub(super) fn block(&self, address: u64, len: u64) -> Outcome<Fields> {
        let (address_size, length_size) = (self.address_size, self.length_size);
        Ok(Fields { bytes: self.bytes(address, len)?, position: 0, address_size, length_size })
    }

    /// A block of `len` bytes that is followed by its checksum.
    pub(super) fn checked_block(&self, address: u64, len: u64) -> Outcome<Fields> {
        let mut block = self.block(address, len.saturating_add(CHECKSUM as u64))?;
        block.skip(len as usize)?;
        block.check_sum()?;
        Ok(Fields { position: 0, ..block })
    }

    /// The start of a structure whose length is not known yet.
    pub(super) fn prefix(&self, address: u64) -> Outcome<Fields> {
        self.block(address, LONGEST_PREFIX.min(self.size.saturating_sub(address)))
    }

    /// Counts down the bytes that a walk may still read. Blocks do not overlap, so only a cycle
    /// can use up the file's size.
    pub(super) fn allowance(&self) -> Allowance {
        Allowance(self.size)
    }
}

pub(super) struct Allowance(u64);

impl Allowance {
    pub(super) fn spend(&mut self, bytes: u64) -> Outcome<()> {
        self.0 = self.0.checked_sub(bytes.max(1)).ok_or_else(|| malformed("a chain of blocks"))?;
        Ok(())
    }
}

/// A block that is taken apart from its start.
pub(super) struct Fields {
    bytes: Vec<u8>,
    pub(super) position: usize,
    address_size: usize,
    length_size: usize,
}

impl Fields {
    pub(super) fn remaining(&self) -> usize {
        self.bytes.len() - self.position
    }

    pub(super) fn take(&mut self, len: usize) -> Outcome<&[u8]> {
        let taken = self.bytes[self.position..].get(..len).ok_or_else(|| malformed("a header"))?;
        self.position += len;
        Ok(taken)
    }

    pub(super) fn skip(&mut self, len: usize) -> Outcome<()> {
        self.take(len).map(drop)
    }

    /// The next `len` bytes, as a block of their own.
    pub(super) fn part(&mut self, len: usize) -> Outcome<Self> {
        let bytes = self.take(len)?.to_vec();
        Ok(Self { bytes, position: 0, ..*self })
    }

    pub(super) fn signature(&mut self, expected: &str) -> Outcome<()> {
        if self.take(expected.len())? == expected.as_bytes() {
            Ok(())
        } else {
            Err(malformed(&format!("a block of the kind {expected}")))
        }
    }

    /// Takes the checksum of all that was taken before it.
    pub(super) fn check_sum(&mut self) -> Outcome<()> {
        let sum = lookup3(&self.bytes[..self.position]);
        if self.number(CHECKSUM)? == sum.into() {
            Ok(())
        } else {
            Err(FileErrorKind::damaged("an index fails its checksum"))
        }
    }

    pub(super) fn number(&mut self, len: usize) -> Outcome<u64> {
        Ok(self.take(len)?.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    pub(super) fn count(&mut self, len: usize) -> Outcome<usize> {
        self.number(len)?.try_into().map_err(|_| malformed("a count"))
    }

    pub(super) fn length(&mut self) -> Outcome<u64> {
        self.number(self.length_size)
    }

    pub(super) fn address(&mut self) -> Outcome<u64> {
        self.number(self.address_size)
    }

    /// An address of all ones points nowhere.
    pub(super) fn optional_address(&mut self) -> Outcome<Option<u64>> {
        let address = self.address()?;
        Ok((address.count_ones() as usize != 8 * self.address_size).then_some(address))
    }

    /// The text from `offset` to the next zero byte.
    pub(super) fn text_at(&self, offset: usize) -> Outcome<String> {
        let rest = self.bytes.get(offset..).ok_or_else(|| malformed("a name"))?;
        let text = rest.split(|&byte| byte == 0).next().unwrap_or_default();
        Ok(String::from_utf8_lossy(text).into_owned())
    }
}
