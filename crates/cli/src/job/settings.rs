//! The options that may be without effect, and those that the work has used.

use tubal_transform::{NoEffect, Setting};

use crate::output::Summary;

pub(crate) struct Settings {
    seed: Option<u64>,
    given: Vec<Setting>,
    used: Vec<Setting>,
}

impl Settings {
    pub(super) fn new(seed: Option<u64>) -> Self {
        let given = if seed.is_some() { vec![Setting::Seed] } else { Vec::new() };
        Self { seed, given, used: Vec::new() }
    }

    pub(crate) fn seed(&self) -> u64 {
        self.seed.unwrap_or_default()
    }

    /// The seed, for work that always draws at random.
    pub(crate) fn use_seed(&mut self) -> u64 {
        self.note_used([Setting::Seed]);
        self.seed()
    }

    pub(crate) fn note_given(&mut self, setting: Setting) {
        self.given.push(setting);
    }

    /// Takes what some options of the library say that they use.
    pub(crate) fn note_used(&mut self, settings: impl IntoIterator<Item = Setting>) {
        self.used.extend(settings);
    }

    pub(super) fn describe(&self, summary: &mut Summary) {
        if self.used.contains(&Setting::Seed) {
            summary.field("seed", self.seed());
        }
        summary.pass_on(NoEffect::among(&self.given, &self.used));
    }
}
