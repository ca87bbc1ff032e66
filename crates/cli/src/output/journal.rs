//! What a subcommand notes while it runs.

use std::path::Path;
use std::time::Instant;

use super::Summary;
use super::progress::ProgressLine;
use crate::failure::Outcome;

/// The parts of the work that are timed.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Phase {
    Read,
    Compute,
    /// Errors and bounds.
    Measure,
    Write,
}

/// The summary so far, and the line that shows how far the work has come.
pub(crate) struct Journal {
    pub(crate) summary: Summary,
    pub(crate) progress: ProgressLine,
}

impl Journal {
    pub(crate) fn start() -> Self {
        Self { summary: Summary::default(), progress: ProgressLine::start() }
    }

    /// Shows the phase, and adds the time that `work` takes to it.
    pub(crate) fn timed<O>(&mut self, phase: Phase, work: impl FnOnce(&mut Self) -> O) -> O {
        self.progress.stage(match phase {
            Phase::Read => "reading",
            Phase::Compute => "computing",
            Phase::Measure => "measuring",
            Phase::Write => "writing",
        });
        let start = Instant::now();
        let outcome = work(self);
        let seconds = &mut self.summary.seconds;
        *match phase {
            Phase::Read => &mut seconds.read,
            Phase::Compute => &mut seconds.compute,
            Phase::Measure => &mut seconds.measure,
            Phase::Write => &mut seconds.write,
        } += start.elapsed();
        outcome
    }

    /// Times `write`, and notes the files that it makes.
    pub(crate) fn write(
        &mut self,
        paths: &[impl AsRef<Path>],
        write: impl FnOnce(&Summary) -> Outcome<()>,
    ) -> Outcome<()> {
        self.timed(Phase::Write, |journal| write(&journal.summary))?;
        self.summary.written.extend(paths.iter().map(|path| path.as_ref().display().to_string()));
        Ok(())
    }
}
