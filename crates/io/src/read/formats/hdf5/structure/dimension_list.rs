//! The attribute `DIMENSION_LIST`, by which a variable refers to the datasets of its dimensions.

use super::dense::Dense;
use super::fields::{Fields, RawFile, malformed};
use crate::error::Outcome;

const ATTRIBUTE: u64 = 0x0c;
const ATTRIBUTE_INFO: u64 = 0x15;

impl RawFile {
    /// For each axis, the address of its dimension, if it has one. Empty without the attribute.
    pub(crate) fn dimension_list(&self, dataset: u64, axes: usize) -> Outcome<Vec<Option<u64>>> {
        let Some(mut value) = self.attribute(dataset, "DIMENSION_LIST")? else {
            return Ok(Vec::new());
        };
        let mut dimensions = Vec::new();
        for _ in 0..axes {
            let (count, heap, index) = (value.number(4)?, value.address()?, value.number(4)?);
            dimensions.push(match count {
                0 => None,
                _ => Some(self.global_object(heap, index)?.address()?),
            });
        }
        Ok(dimensions)
    }

    fn attribute(&self, object: u64, name: &str) -> Outcome<Option<Fields>> {
        let mut attributes = Vec::new();
        for message in self.messages(object)? {
            match message.kind {
                ATTRIBUTE if !message.is_shared => attributes.push(message.body),
                ATTRIBUTE_INFO => {
                    attributes.extend(self.dense_messages(Dense::Attributes, message.body)?);
                }
                _ => {}
            }
        }
        for mut attribute in attributes {
            if take_description(&mut attribute)? == name {
                return Ok(Some(attribute));
            }
        }
        Ok(None)
    }

    fn global_object(&self, heap: u64, index: u64) -> Outcome<Fields> {
        let mut prefix = self.prefix(heap)?;
        prefix.signature("GCOL")?;
        prefix.skip(4)?;
        let mut objects = self.block(heap, prefix.length()?)?;
        objects.skip(prefix.position)?;
        loop {
            objects.skip(objects.position.next_multiple_of(8) - objects.position)?;
            let found = objects.number(2)?;
            objects.skip(6)?;
            let len = objects.count(self.length_size)?;
            objects.skip(objects.position.next_multiple_of(8) - objects.position)?;
            match found {
                0 => return Err(malformed("a global heap")),
                _ if found == index => return objects.part(len),
                _ => objects.skip(len)?,
            }
        }
    }
}

/// Gives the attribute's name, and leaves only its value.
fn take_description(attribute: &mut Fields) -> Outcome<String> {
    let version = attribute.number(1)?;
    attribute.skip(1)?;
    let alignment = if version == 1 { 8 } else { 1 };
    let mut size = || attribute.count(2).map(|size| size.next_multiple_of(alignment));
    let (name_size, type_size, shape_size) = (size()?, size()?, size()?);
    if version >= 3 {
        attribute.skip(1)?;
    }
    let name = attribute.part(name_size)?.text_at(0)?;
    attribute.skip(type_size + shape_size)?;
    Ok(name)
}
