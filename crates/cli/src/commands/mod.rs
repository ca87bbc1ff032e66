//! The subcommands.

mod algebra;
mod compare;
mod cur;
mod cur_size;
mod generalized;
mod info;
mod reconstruct;
mod svd;

use clap::{Args, Subcommand};
use tubal_io::Source;
use tubal_tensor_core::Axis;

use crate::arguments::Global;
use crate::failure::Outcome;
use crate::job::Job;
use crate::summary::Summary;
use crate::values;

/// A rank counts slices of both kinds.
const BOTH_AXES: &[Axis] = &[Axis::Lateral, Axis::Horizontal];

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    Cur(cur::CurCommand),
    Svd(svd::SvdCommand),
    Gsvd(generalized::GsvdCommand),
    Rsvd(generalized::RsvdCommand),
    Product(algebra::ProductCommand),
    Pinv(algebra::PinvCommand),
    Compare(compare::CompareCommand),
    Info(info::InfoCommand),
    Reconstruct(reconstruct::ReconstructCommand),
}

impl Command {
    pub(crate) fn run(&self, global: &Global) -> Outcome<Summary> {
        match self {
            Self::Cur(it) => Job::run_in(it, it.tensors.sources(), &it.algebra, global),
            Self::Svd(it) => Job::run_in(it, [&it.x], &it.algebra, global),
            Self::Gsvd(it) => Job::run_in(it, [&it.x, &it.y], &it.shared.algebra, global),
            Self::Rsvd(it) => Job::run_in(it, [&it.x, &it.y, &it.z], &it.shared.algebra, global),
            Self::Product(it) => Job::run_in(it, [&it.a, &it.b], &it.algebra, global),
            Self::Pinv(it) => Job::run_in(it, [&it.a], &it.algebra, global),
            Self::Compare(it) => it.start(global),
            Self::Info(it) => it.run(global),
            Self::Reconstruct(it) => it.run(global),
        }
    }
}

/// One tensor, a pair or a triplet.
#[derive(Debug, Args)]
struct Related {
    /// A file, a folder of frames, or PATH:NAME
    #[arg(value_parser = values::source())]
    x: Source,
    /// In a pair it has X's number of columns; in a triplet, X's number of rows
    #[arg(value_parser = values::source())]
    y: Option<Source>,
    /// It has X's number of columns
    #[arg(value_parser = values::source())]
    z: Option<Source>,
}

impl Related {
    fn sources(&self) -> impl Iterator<Item = &Source> {
        std::iter::once(&self.x).chain(&self.y).chain(&self.z)
    }
}
