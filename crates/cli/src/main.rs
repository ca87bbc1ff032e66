//! The `tubal` command: arguments, tables and reports over the library. No mathematics lives here.
//!
//! The folders use each other in one direction: `commands` run the steps of a `job`, which takes
//! `arguments`, and all of them speak through `output`.

mod arguments;
mod commands;
mod failure;
mod job;
mod output;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

use crate::arguments::Global;
use crate::commands::Command;
use crate::failure::{Failure, Outcome};
use crate::output::{Summary, tell};

/// Third-order tensor algebra under any invertible tube transform.
///
/// Axes are (rows, columns, tubes).
#[derive(Debug, Parser)]
#[command(name = "tubal", bin_name = "tubal", version, max_term_width = 100)]
#[command(after_help = INPUTS_AND_EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: Global,
}

const INPUTS_AND_EXAMPLES: &str = "\
Inputs:
  Arrays  .npy, .npz, .mat, HDF5, NetCDF-4 and classic NetCDF; PATH:NAME picks one of several
  Tables  .csv, .tsv, .tab, .txt, .dat and .data, also with .gz; --keys lays out a long table
  Images  PNG, JPEG, BMP and TIFF, or a folder of them as frames

Examples:
  tubal info scene.mat
  tubal cur photo.png --rank 60 --images out --report cur.html
  tubal compare scene.mat:cube --ratio 10,20
  tubal complete gaps.npy --out filled.npy
  tubal svd study.csv --keys subject,feature,day --value level
  tubal cur --help";

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    keep_freed_memory();
    match run(&arguments).and_then(|summary| print(summary, arguments.global.json)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            tell("error", &failure.message);
            ExitCode::from(failure.exit_code)
        }
    }
}

/// glibc hands freed memory back to the system, so that each slice pages its temporaries in anew. Once it
/// has seen a large block freed, it keeps twice that much. This block is never touched.
fn keep_freed_memory() {
    let mut block = Vec::<u8>::new();
    if block.try_reserve_exact(16 << 20).is_ok() {
        std::hint::black_box(&block);
    }
}

fn run(arguments: &Arguments) -> Outcome<Summary> {
    // 0 leaves the choice to rayon.
    let threads = arguments.global.threads.map_or(0, usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(|error| {
        Failure::input(format!("cannot start the threads: {error}; give a smaller --threads"))
    })?;
    // Every thread is running before any clock starts.
    pool.broadcast(|_| ());
    pool.install(|| arguments.command.run(&arguments.global))
}

fn print(mut summary: Summary, as_json: bool) -> Outcome<()> {
    summary.tell_warnings();
    let text = if as_json { summary.to_json() } else { summary.to_text() };
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        // A reader such as `head` has seen all that it wants.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::input(format!("standard output: {error}; check where it leads")))
        }
        _ => Ok(()),
    }
}
