//! The `tubal` command: arguments, tables and reports over the library. No mathematics lives here.

mod arguments;
mod commands;
mod failure;
mod inputs;
mod job;
mod memory;
mod outputs;
mod progress;
mod report;
mod summary;
mod table;
mod transforms;
mod values;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

use crate::arguments::Arguments;
use crate::failure::{Failure, Outcome};
use crate::summary::Summary;
use crate::table::printable;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    match run(&arguments).and_then(|summary| print(&summary, arguments.global.json)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            tell("error", &failure.message);
            ExitCode::from(failure.exit_code)
        }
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

fn print(summary: &Summary, as_json: bool) -> Outcome<()> {
    summary.warnings.iter().for_each(|warning| tell("warning", warning));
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

fn tell(label: &str, message: &str) {
    // If standard error is closed, there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{label}: {}", printable(message));
}
