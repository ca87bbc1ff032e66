//! What the command says: tables, JSON, progress and reports. Nothing here knows a subcommand.

mod journal;
mod progress;
pub(crate) mod report;
mod summary;
pub(crate) mod table;

pub(crate) use self::journal::{Journal, Phase};
pub(crate) use self::summary::{Record, Summary, tell};
