//! What a format of archives provides for writing.

use std::io;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::output::Output;
use super::raw_array::RawArray;
use crate::error::Outcome;

// `ArchiveWriter` takes its auto traits from these bounds, so they are public API.
pub(super) trait ArchiveEncoder: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// What its lists of indices count from.
    fn first_index(&self) -> i64;

    fn array(&mut self, name: &str, array: &RawArray<'_>) -> Outcome<()>;

    fn text(&mut self, name: &str, text: &str) -> Outcome<()>;

    /// Writes what follows the last entry, and gives the file back.
    fn finish(self: Box<Self>) -> io::Result<Output>;
}
