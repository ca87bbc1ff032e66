/// How far one stage of the work has come. See
/// [`Transform::with_progress`](crate::Transform::with_progress).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Progress<'a> {
    pub(crate) stage: &'a str,
    pub(crate) done: usize,
    pub(crate) total: usize,
}

impl<'a> Progress<'a> {
    /// What is being computed, in a word or two for people.
    pub fn stage(&self) -> &'a str {
        self.stage
    }

    /// How many steps, usually slices, are finished.
    pub fn done(&self) -> usize {
        self.done
    }

    /// How many steps the stage has.
    pub fn total(&self) -> usize {
        self.total
    }
}
