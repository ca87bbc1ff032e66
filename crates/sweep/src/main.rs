//! The accuracy sweep, in the manner of LAPACK's tests: seeded tensors with prescribed spectra or
//! patterns, and errors as ratios to n·ε against a fixed threshold.
//!
//! Usage: `tubal-sweep [CASES [FIRST_SEED]]`. A seed decides everything about its case.

mod checks;
mod generate;
mod patterned_checks;
mod patterns;
mod square_checks;
mod tally;

use std::error::Error;
use std::ops::Range;
use std::process::ExitCode;

use rayon::prelude::*;
use tubal::prelude::Complex;

use crate::tally::Tally;

fn sweep(seeds: Range<u64>) -> Tally {
    let run = |seed| match seed % 4 {
        0 => checks::run::<f64>(seed),
        1 => checks::run::<f32>(seed),
        2 => checks::run::<Complex<f64>>(seed),
        _ => checks::run::<Complex<f32>>(seed),
    };
    seeds.into_par_iter().map(run).reduce(Tally::default, Tally::merged)
}

fn print_fallbacks() {
    println!("{:<64} {:>10} {:>10}", "quick route to fallback", "tried", "fell back");
    for fallback in
        [tubal::dense::FALLBACKS, tubal::decomp::FALLBACKS, tubal::cur::FALLBACKS].concat()
    {
        let (name, tried, taken) = fallback.counts();
        println!("{name:<64} {tried:>10} {taken:>10}");
    }
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let number = |position, default| {
        std::env::args().nth(position).map_or(Ok(default), |text| text.parse::<u64>())
    };
    let (cases, first) = (number(1, 1_000_000)?, number(2, 0)?);
    let tally = sweep(first..first.saturating_add(cases));
    print_fallbacks();
    println!("\n{tally}");
    Ok(if tally.is_clean() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

#[test]
fn a_short_sweep_has_no_failure() {
    let tally = sweep(0..3000);
    assert!(tally.is_clean(), "{tally}");
}

/// In these, noise from an ill-conditioned X passes for a small part of both Y and Z.
#[test]
fn noise_makes_no_restricted_terms_that_cancel() {
    for seed in [157_460, 195_282] {
        let tally = sweep(seed..seed + 1);
        assert!(tally.is_clean(), "{tally}");
    }
}
