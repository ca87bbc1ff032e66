//! The messages in the header of a group or a dataset.

use super::fields::{CHECKSUM, Fields, RawFile, malformed};
use crate::error::Outcome;

const DATATYPE: u64 = 0x03;
const CONTINUATION: u64 = 0x10;

pub(super) struct Message {
    pub(super) kind: u64,
    /// Whether the body only says where the message is kept.
    pub(super) is_shared: bool,
    pub(super) body: Fields,
}

#[derive(Clone, Copy)]
enum Version {
    One,
    Two { has_creation_order: bool },
}

impl Version {
    /// The bytes of a message's kind, and those between its flags and its body.
    fn field_sizes(self) -> (usize, usize) {
        match self {
            Self::One => (2, 3),
            Self::Two { has_creation_order } => (1, if has_creation_order { 2 } else { 0 }),
        }
    }
}

/// The part of a floating-point type that the HDF5 reader leaves out.
#[derive(Debug, Clone, Copy)]
pub(crate) struct FloatFlags {
    pub(crate) sign_location: u8,
    /// Whether the mantissa has a leading 1 that is not stored.
    pub(crate) has_implied_one: bool,
}

impl RawFile {
    pub(super) fn messages(&self, address: u64) -> Outcome<Vec<Message>> {
        let (version, first) = self.first_block(address)?;
        let (kind_size, padding) = version.field_sizes();
        let (mut blocks, mut messages, mut allowance) = (vec![first], Vec::new(), self.allowance());
        while let Some(mut block) = blocks.pop() {
            while block.remaining() >= kind_size + 3 + padding {
                let (kind, size) = (block.number(kind_size)?, block.count(2)?);
                let is_shared = block.number(1)? & 0x02 != 0;
                block.skip(padding)?;
                let mut body = block.part(size)?;
                if kind == CONTINUATION {
                    let (address, len) = (body.address()?, body.length()?);
                    allowance.spend(len)?;
                    blocks.push(self.further_block(version, address, len)?);
                } else {
                    messages.push(Message { kind, is_shared, body });
                }
            }
        }
        Ok(messages)
    }

    fn first_block(&self, address: u64) -> Outcome<(Version, Fields)> {
        let mut prefix = self.prefix(address)?;
        let (version, len) = match prefix.take(4)? {
            [1, ..] => {
                prefix.skip(4)?;
                let len = prefix.number(4)?;
                prefix.skip(4)?;
                (Version::One, len)
            }
            b"OHDR" => {
                prefix.skip(1)?;
                let flags = prefix.number(1)?;
                let times = if flags & 0x20 != 0 { 16 } else { 0 };
                let thresholds = if flags & 0x10 != 0 { 4 } else { 0 };
                prefix.skip(times + thresholds)?;
                let version = Version::Two { has_creation_order: flags & 0x04 != 0 };
                (version, prefix.number(1 << (flags & 0x03))?)
            }
            _ => return Err(malformed("an object's header")),
        };
        Ok((version, self.block(address + prefix.position as u64, len)?))
    }

    fn further_block(&self, version: Version, address: u64, len: u64) -> Outcome<Fields> {
        if let Version::One = version {
            return self.block(address, len);
        }
        let mut block = self.block(address, len.saturating_sub(CHECKSUM as u64))?;
        block.signature("OCHK")?;
        Ok(block)
    }

    /// The flags of the dataset at `address`, if its entries are plain floats.
    pub(crate) fn float_flags(&self, address: u64) -> Outcome<Option<FloatFlags>> {
        const FLOAT_CLASS: u64 = 1;
        const IMPLIED: u64 = 2;
        let Some(mut datatype) = self.datatype(address)? else { return Ok(None) };
        if datatype.number(1)? & 0x0f != FLOAT_CLASS {
            return Ok(None);
        }
        let has_implied_one = (datatype.number(1)? >> 4) & 0x03 == IMPLIED;
        Ok(Some(FloatFlags { sign_location: datatype.take(1)?[0], has_implied_one }))
    }

    fn datatype(&self, address: u64) -> Outcome<Option<Fields>> {
        let find = |address| -> Outcome<Option<Message>> {
            Ok(self.messages(address)?.into_iter().find(|message| message.kind == DATATYPE))
        };
        let Some(Message { is_shared, mut body, .. }) = find(address)? else { return Ok(None) };
        if !is_shared {
            return Ok(Some(body));
        }
        // A named type has a header of its own. Other shared types lie in a heap.
        let is_named = matches!(body.take(2)?, [2, _] | [3, 2]);
        let named = if is_named { find(body.address()?)? } else { None };
        Ok(named.filter(|message| !message.is_shared).map(|message| message.body))
    }
}
