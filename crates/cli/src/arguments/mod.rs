//! The groups of options that several subcommands share.

use std::path::PathBuf;

use clap::{Args, Parser, value_parser};
use tubal_cur::CompareOptions;
use tubal_decomp::Sketch;

use crate::commands::Command;
use crate::transforms::Choice;
use crate::values;

/// Third-order tensor algebra under any invertible tube transform.
///
/// An input is a .npy, .npz or .mat file, an image, or a folder of frames; PATH:NAME picks one
/// array of several. Axes are (rows, columns, tubes).
#[derive(Debug, Parser)]
#[command(name = "tubal", bin_name = "tubal", version, max_term_width = 100, after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) global: Global,
}

const EXAMPLES: &str = "\
Examples:
  tubal info scene.mat
  tubal cur photo.png --rank 60 --images out --report cur.html
  tubal compare scene.mat:cube --rank 10,20
  tubal cur --help";

#[derive(Debug, Args)]
#[command(next_help_heading = "General")]
pub(crate) struct Global {
    /// Print one JSON object in place of the table
    #[arg(long, global = true, display_order = 100)]
    pub(crate) json: bool,
    /// The most threads to use [default: all cores]
    #[arg(long, global = true, value_name = "N", display_order = 101)]
    #[arg(value_parser = value_parser!(u16).range(1..=1024))]
    pub(crate) threads: Option<u16>,
    /// Refuse a job that is estimated to need more memory
    #[arg(long, global = true, value_name = "SIZE", display_order = 102)]
    #[arg(default_value = "8GiB", value_parser = values::bytes)]
    pub(crate) memory_limit: u64,
}

/// How the inputs become numbers.
#[derive(Debug, Args)]
#[command(next_help_heading = "Numbers")]
pub(crate) struct Numbers {
    /// Resize image inputs, with the Lanczos3 filter
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    pub(crate) resize: Option<[usize; 2]>,
    /// Compute and store in single precision
    #[arg(long)]
    pub(crate) f32: bool,
    /// Treat real inputs as complex, as most complex transform matrices need
    #[arg(long)]
    pub(crate) complex: bool,
    /// The seed of sketches, sampling selectors and the random transform [default: 0]
    #[arg(long, value_name = "N")]
    pub(crate) seed: Option<u64>,
}

/// The options of every subcommand that computes one result under one transform.
#[derive(Debug, Args)]
pub(crate) struct Algebra {
    /// dft, dct, cosine, dst, hartley, hadamard, haar, identity, data (learnt from the inputs),
    /// random, or a file that holds an n3×n3 matrix
    #[arg(long, value_name = "NAME", default_value = "dft", value_parser = Choice::parser())]
    #[arg(help_heading = "Numbers")]
    pub(crate) transform: Choice,
    #[command(flatten)]
    pub(crate) numbers: Numbers,
    /// Save the result and its transform as .npz or .mat
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub(crate) out: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub(crate) struct RankCutoff {
    /// Singular values up to this fraction of the tensor's scale count as zero [default:
    /// 4·√(n1+n2+n3)·ε]
    #[arg(long, value_name = "C", value_parser = values::cutoff, help_heading = "Numbers")]
    rank_cutoff: Option<f64>,
}

impl RankCutoff {
    /// Hands the cutoff, if one was given, to a builder of the library.
    pub(crate) fn apply<O>(&self, options: O, rank_cutoff: impl Fn(O, f64) -> O) -> O {
        self.rank_cutoff.into_iter().fold(options, rank_cutoff)
    }

    pub(crate) fn for_comparisons(&self, sketch: Option<Sketch>) -> CompareOptions {
        let options = self.apply(CompareOptions::new(), CompareOptions::rank_cutoff);
        sketch.into_iter().fold(options, CompareOptions::randomized)
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Sketching")]
pub(crate) struct Sketching {
    /// Decompose a random sketch: much quicker where the rank is far below the size
    #[arg(long)]
    pub(crate) randomized: bool,
    /// Directions to sample beyond the rank [default: 10]
    #[arg(long, value_name = "N", requires = "randomized")]
    oversampling: Option<usize>,
    /// Power iterations, which sharpen a slow decay; N of them make 2N + 2 passes [default: 2]
    #[arg(long, value_name = "N", requires = "randomized", conflicts_with = "passes")]
    power_iterations: Option<u16>,
    /// Passes over the data, in place of --power-iterations
    #[arg(long, value_name = "N", requires = "randomized")]
    #[arg(value_parser = value_parser!(u16).range(1..))]
    passes: Option<u16>,
}

impl Sketching {
    pub(crate) fn sketch(&self, seed: u64) -> Option<Sketch> {
        let mut sketch = Sketch::new().seed(seed);
        sketch = self.oversampling.map_or(sketch, |count| sketch.oversampling(count));
        sketch = self.power_iterations.map_or(sketch, |n| sketch.power_iterations(n.into()));
        sketch = self.passes.map_or(sketch, |count| sketch.passes(count.into()));
        self.randomized.then_some(sketch)
    }
}
