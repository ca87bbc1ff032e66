//! The version 2 B-tree, which lists links, attributes or chunks.

use super::fields::{CHECKSUM, Fields, RawFile, malformed};
use crate::error::Outcome;

/// A node's signature, version and type.
const NODE_PREFIX: usize = 6;

struct Node {
    address: u64,
    depth: usize,
    records: usize,
}

/// The sizes of the counts that follow the address of a node's child.
#[derive(Clone, Copy)]
struct ChildCounts {
    own: usize,
    total: usize,
}

fn bytes_to_hold(count: u64) -> usize {
    count.max(1).ilog2() as usize / 8 + 1
}

impl RawFile {
    /// All records of a B-tree, in no order.
    pub(super) fn records(&self, address: u64) -> Outcome<Vec<Fields>> {
        let mut header = self.prefix(address)?;
        header.signature("BTHD")?;
        header.skip(2)?;
        let (node_size, record_size, depth) =
            (header.count(4)?, header.count(2)?, header.count(2)?);
        header.skip(2)?;
        let Some(root) = header.optional_address()? else { return Ok(Vec::new()) };
        if record_size == 0 {
            return Err(malformed("a B-tree"));
        }
        let counts = self.child_counts(node_size, record_size, depth);
        let mut nodes = vec![Node { address: root, depth, records: header.count(2)? }];
        header.skip(self.length_size)?;
        header.check_sum()?;
        let (mut records, mut allowance) = (Vec::new(), self.allowance());
        while let Some(node) = nodes.pop() {
            allowance.spend(node_size as u64)?;
            let mut block = self.block(node.address, node_size as u64)?;
            block.signature(if node.depth == 0 { "BTLF" } else { "BTIN" })?;
            block.skip(2)?;
            for _ in 0..node.records {
                records.push(block.part(record_size)?);
            }
            if let Some(depth) = node.depth.checked_sub(1) {
                for _ in 0..=node.records {
                    let (address, records) = (block.address()?, block.count(counts[depth].own)?);
                    block.skip(counts[depth].total)?;
                    nodes.push(Node { address, depth, records });
                }
            }
            block.check_sum()?;
        }
        Ok(records)
    }

    /// For a child at each depth. The sizes are not stored: they are the least that could count a
    /// full leaf and a full subtree.
    fn child_counts(&self, node_size: usize, record_size: usize, depth: usize) -> Vec<ChildCounts> {
        let room = node_size.saturating_sub(NODE_PREFIX + CHECKSUM);
        let mut most_in_subtree = (room / record_size) as u64;
        let mut child = ChildCounts { own: bytes_to_hold(most_in_subtree), total: 0 };
        let mut counts = Vec::new();
        for _ in 0..depth {
            counts.push(child);
            let pointer = self.address_size + child.own + child.total;
            let most = (room.saturating_sub(pointer) / (record_size + pointer)) as u64;
            most_in_subtree = most_in_subtree.saturating_mul(most + 1).saturating_add(most);
            child.total = bytes_to_hold(most_in_subtree);
        }
        counts
    }
}
