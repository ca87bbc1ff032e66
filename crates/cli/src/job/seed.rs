//! `--seed`, and whether anything used it.

use crate::output::Summary;

pub(crate) struct Seed {
    given: Option<u64>,
    is_used: bool,
}

impl Seed {
    pub(super) fn new(given: Option<u64>) -> Self {
        Self { given, is_used: false }
    }

    pub(crate) fn value(&self) -> u64 {
        self.given.unwrap_or(0)
    }

    pub(crate) fn note_use(&mut self, is_used: bool) {
        self.is_used |= is_used;
    }

    pub(super) fn describe(&self, summary: &mut Summary) {
        if self.is_used {
            summary.field("seed", self.value());
        } else if self.given.is_some() {
            summary.warn("--seed has no effect: nothing here is random");
        }
    }
}
