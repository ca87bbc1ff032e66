//! The links of a group: in its header, in dense storage, or in a symbol table.

use super::dense::Dense;
use super::fields::{Fields, RawFile};
use crate::error::Outcome;

const LINK_INFO: u64 = 0x02;
const LINK: u64 = 0x06;
const SYMBOL_TABLE: u64 = 0x11;

pub(crate) struct Link {
    pub(crate) name: String,
    pub(crate) target: Target,
}

#[derive(Clone)]
pub(crate) enum Target {
    /// The address of an object's header.
    Hard(u64),
    Soft {
        path: String,
    },
    External {
        file: String,
        path: String,
    },
    UserDefined,
}

impl RawFile {
    pub(crate) fn links(&self, group: u64) -> Outcome<Vec<Link>> {
        let mut links = Vec::new();
        for message in self.messages(group)? {
            match message.kind {
                LINK => links.push(link(message.body)?),
                LINK_INFO => {
                    for body in self.dense_messages(Dense::Links, message.body)? {
                        links.push(link(body)?);
                    }
                }
                SYMBOL_TABLE => links.extend(self.symbol_table(message.body)?),
                _ => {}
            }
        }
        Ok(links)
    }

    /// A version 1 B-tree, whose leaves are lists of symbols.
    fn symbol_table(&self, mut message: Fields) -> Outcome<Vec<Link>> {
        let mut nodes = vec![message.address()?];
        let names = self.local_heap(message.address()?)?;
        let (mut links, mut allowance) = (Vec::new(), self.allowance());
        while let Some(address) = nodes.pop() {
            let mut prefix = self.prefix(address)?;
            let is_leaf = prefix.take(4)? == b"SNOD";
            prefix.skip(2)?;
            let count = prefix.count(2)?;
            let (siblings, rest_of_entry) = if is_leaf { (0, 24) } else { (2, 0) };
            let start = address + (prefix.position + siblings * self.address_size) as u64;
            let len = (count * (self.length_size + self.address_size + rest_of_entry)) as u64;
            allowance.spend(len)?;
            let mut entries = self.block(start, len)?;
            for _ in 0..count {
                let name_offset = entries.count(self.length_size)?;
                let child = entries.address()?;
                if is_leaf {
                    let target = symbol_target(child, entries.part(rest_of_entry)?, &names)?;
                    links.push(Link { name: names.text_at(name_offset)?, target });
                } else {
                    nodes.push(child);
                }
            }
        }
        Ok(links)
    }

    fn local_heap(&self, address: u64) -> Outcome<Fields> {
        let mut prefix = self.prefix(address)?;
        prefix.signature("HEAP")?;
        prefix.skip(4)?;
        let len = prefix.length()?;
        prefix.skip(self.length_size)?;
        self.block(prefix.address()?, len)
    }
}

fn symbol_target(address: u64, mut cache: Fields, names: &Fields) -> Outcome<Target> {
    const SOFT_LINK: u64 = 2;
    if cache.number(4)? != SOFT_LINK {
        return Ok(Target::Hard(address));
    }
    cache.skip(4)?;
    Ok(Target::Soft { path: names.text_at(cache.count(4)?)? })
}

fn link(mut message: Fields) -> Outcome<Link> {
    const HARD: u64 = 0;
    const SOFT: u64 = 1;
    const EXTERNAL: u64 = 64;
    message.skip(1)?;
    let flags = message.number(1)?;
    let kind = if flags & 0x08 != 0 { message.number(1)? } else { HARD };
    let creation_order = if flags & 0x04 != 0 { 8 } else { 0 };
    let character_set = if flags & 0x10 != 0 { 1 } else { 0 };
    message.skip(creation_order + character_set)?;
    let name_len = message.count(1 << (flags & 0x03))?;
    let name = message.part(name_len)?.text_at(0)?;
    if kind == HARD {
        return Ok(Link { name, target: Target::Hard(message.address()?) });
    }
    let len = message.count(2)?;
    let mut value = message.part(len)?;
    let target = match kind {
        SOFT => Target::Soft { path: value.text_at(0)? },
        EXTERNAL => {
            // After a byte of flags come two texts, each with a zero at its end.
            value.skip(1)?;
            let file = value.text_at(value.position)?;
            while value.number(1)? != 0 {}
            Target::External { file, path: value.text_at(value.position)? }
        }
        _ => Target::UserDefined,
    };
    Ok(Link { name, target })
}
