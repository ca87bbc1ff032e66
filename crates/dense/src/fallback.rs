//! Counts of how often a quick method gives up and a slower one takes over.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

/// A counter for one place where a quick method may give up. The accuracy sweep prints the counts,
/// since a fallback that runs too often still gives right answers, and would only show as lost
/// time.
#[derive(Debug)]
pub struct Fallback {
    name: &'static str,
    tried: AtomicU64,
    taken: AtomicU64,
}

impl Fallback {
    /// `name` names the quick method and the one that replaces it.
    pub const fn new(name: &'static str) -> Self {
        Self { name, tried: AtomicU64::new(0), taken: AtomicU64::new(0) }
    }

    /// Counts one try of the quick route, which gave up if its outcome is `None`.
    pub fn count<O>(&self, outcome: Option<O>) -> Option<O> {
        self.tried.fetch_add(1, Relaxed);
        if outcome.is_none() {
            self.taken.fetch_add(1, Relaxed);
        }
        outcome
    }

    /// The name, the tries in this process, and how many of them gave up.
    pub fn counts(&self) -> (&'static str, u64, u64) {
        (self.name, self.tried.load(Relaxed), self.taken.load(Relaxed))
    }
}
