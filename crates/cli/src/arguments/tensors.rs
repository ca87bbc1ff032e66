//! The arguments that name the inputs.

use clap::Args;
use tubal_io::Source;

use super::values;

/// The first input.
#[derive(Debug, Args)]
pub(crate) struct First {
    /// A file, a folder of frames, or PATH:NAME
    #[arg(value_parser = values::source())]
    pub(crate) x: Source,
}

/// One tensor, a pair or a triplet.
#[derive(Debug, Args)]
pub(crate) struct Related {
    #[command(flatten)]
    first: First,
    /// In a pair it has X's number of columns; in a triplet, X's number of rows
    #[arg(value_parser = values::source())]
    y: Option<Source>,
    /// It has X's number of columns
    #[arg(value_parser = values::source())]
    z: Option<Source>,
}

impl Related {
    pub(crate) fn sources(&self) -> impl Iterator<Item = &Source> {
        std::iter::once(&self.first.x).chain(&self.y).chain(&self.z)
    }
}
