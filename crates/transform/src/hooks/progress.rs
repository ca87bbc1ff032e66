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

/// Why an iteration ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// It met its tolerance.
    Converged,
    /// No step could improve the result any more.
    Stalled,
    /// It took as many steps as were allowed, and had not converged.
    StepLimit,
    /// Its observer asked it to stop.
    Observer,
}

impl std::fmt::Display for Stop {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Converged => "converged",
            Self::Stalled => "stalled",
            Self::StepLimit => "step limit",
            Self::Observer => "observer",
        })
    }
}
