//! The warnings of a table that can be read in more than one way.

use crate::assumption::TableAssumption;
use crate::warning::FileWarning;

#[derive(Default)]
pub(super) struct Doubts(pub(super) Vec<FileWarning>);

impl Doubts {
    pub(super) fn add(&mut self, line: usize, assumption: TableAssumption) {
        self.0.push(FileWarning::AmbiguousTable { line, assumption });
    }

    /// One warning for all of `lines`, if there are any. `assumption` is given their count.
    pub(super) fn add_for(&mut self, lines: &[usize], assumption: fn(usize) -> TableAssumption) {
        if let Some(&first) = lines.iter().min() {
            self.add(first, assumption(lines.len()));
        }
    }
}
