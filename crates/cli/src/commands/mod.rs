//! The subcommands. Each has a module, and a line in the list below.

mod compare;
mod complete;
mod compress;
mod contrast;
mod cur;
mod gsvd;
mod info;
mod pinv;
mod product;
mod reconstruct;
mod rpca;
mod rsvd;
mod shared;
mod svd;

use crate::arguments::Global;
use crate::failure::Outcome;
use crate::job::{Job, Task};
use crate::output::Summary;

/// A subcommand's arguments, and its work. One that computes from input tensors is a [`Task`].
trait Run {
    fn run(&self, global: &Global) -> Outcome<Summary>;
}

impl<K: Task> Run for K {
    fn run(&self, global: &Global) -> Outcome<Summary> {
        Job::run(self, global)
    }
}

macro_rules! subcommands {
    ($($name:ident($arguments:ty),)*) => {
        #[derive(Debug, clap::Subcommand)]
        pub(crate) enum Command {
            $($name($arguments),)*
        }

        impl Command {
            pub(crate) fn run(&self, global: &Global) -> Outcome<Summary> {
                match self {
                    $(Self::$name(arguments) => Run::run(arguments, global),)*
                }
            }
        }
    };
}

subcommands! {
    Cur(cur::CurCommand),
    Contrast(contrast::ContrastCommand),
    Svd(svd::SvdCommand),
    Gsvd(gsvd::GsvdCommand),
    Rsvd(rsvd::RsvdCommand),
    Product(product::ProductCommand),
    Pinv(pinv::PinvCommand),
    Compress(compress::CompressCommand),
    Complete(complete::CompleteCommand),
    Rpca(rpca::RpcaCommand),
    Compare(compare::CompareCommand),
    Info(info::InfoCommand),
    Reconstruct(reconstruct::ReconstructCommand),
}
