//! The groups of options that several subcommands share.

mod tables;
mod tensors;
mod transform;
pub(crate) mod values;

use std::path::PathBuf;

use clap::{Args, value_parser};
use tubal_decomp::Sketch;
use tubal_transform::DEFAULT_TRANSFORM;

pub(crate) use self::tables::{Sides, Tables};
pub(crate) use self::tensors::{First, Related};
pub(crate) use self::transform::Choice;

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
    /// Stream a job that is estimated to need more memory, or else refuse it [default: 8GiB, or more on a larger machine]
    #[arg(long, global = true, value_name = "SIZE", display_order = 102)]
    #[arg(value_parser = values::bytes)]
    pub(crate) memory_limit: Option<u64>,
}

/// How the inputs become numbers.
#[derive(Debug, Args)]
#[command(next_help_heading = "Numbers")]
pub(crate) struct Numbers {
    /// Resize image inputs, with the Lanczos3 filter
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    pub(crate) resize: Option<[usize; 2]>,
    /// Which of the array's axes are the rows, the columns and the tubes, by number from 0 or by the names of
    /// its dimensions. Several tube axes are folded into one, and a named transform acts along each
    #[arg(long, value_name = "R,C,T[,T…]", value_parser = values::axes)]
    pub(crate) axes: Option<values::Axes>,
    /// Take each column's mean away first. A stored result records it, and `reconstruct` adds it again
    #[arg(long)]
    pub(crate) center: bool,
    /// As --center, and divide each column by its standard deviation
    #[arg(long)]
    pub(crate) standardize: bool,
    /// Compute and store in single precision
    #[arg(long)]
    pub(crate) f32: bool,
    /// Treat real inputs as complex, as most complex transform matrices need
    #[arg(long)]
    pub(crate) complex: bool,
    /// Replace a transform's matrix file by the nearest multiple of a unitary matrix
    #[arg(long)]
    pub(crate) nearest_unitary: bool,
    /// The seed of sketches, sampling selectors and the random transform [default: 0]
    #[arg(long, value_name = "N")]
    pub(crate) seed: Option<u64>,
    #[command(flatten)]
    pub(crate) tables: Tables,
}

/// The options of every subcommand that computes one result under one transform.
#[derive(Debug, Args)]
pub(crate) struct Algebra {
    /// dft, skew, dct, cosine, dst, hartley, hadamard, haar, db2 to db10, identity, random, data (the
    /// inputs' principal tubes), one for each tube axis as in dct+dft, learned (fitted to this job), a
    /// file that holds an n3×n3 matrix, or graph:FILE for an adjacency matrix
    #[arg(long, value_name = "NAME", default_value = DEFAULT_TRANSFORM, value_parser = Choice::parser())]
    #[arg(help_heading = "Numbers")]
    pub(crate) transform: Choice,
    #[command(flatten)]
    pub(crate) numbers: Numbers,
    /// Save the result and its transform as .npz or .mat
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub(crate) out: Option<PathBuf>,
}

/// The options of every subcommand that factorises its inputs under one transform.
#[derive(Debug, Args)]
pub(crate) struct Factorizing {
    #[command(flatten)]
    pub(crate) algebra: Algebra,
    #[command(flatten)]
    pub(crate) cutoff: RankCutoff,
    #[command(flatten)]
    pub(crate) sketching: Sketching,
}

/// The options of `--transform learned`.
#[derive(Debug, Args, Default)]
#[command(next_help_heading = "Learning")]
pub(crate) struct Learning {
    /// Learn from this transform; give it again for more [default: dct and data]
    #[arg(long, value_name = "NAME", value_parser = Choice::parser())]
    pub(crate) start: Vec<Choice>,
    /// Take this many steps [default: until ten of them gain less than 1%]
    #[arg(long, value_name = "N", value_parser = values::count)]
    pub(crate) steps: Option<usize>,
}

impl Learning {
    pub(crate) fn check(&self, is_learned: bool) -> Result<(), &'static str> {
        if self.start.contains(&Choice::Learned) {
            Err("--start learned is not made yet; start from another transform")
        } else if !is_learned && (self.steps.is_some() || !self.start.is_empty()) {
            Err("--start and --steps apply to --transform learned; add that, or leave them out")
        } else {
            Ok(())
        }
    }
}

#[derive(Debug, Args)]
pub(crate) struct BackgroundUnits {
    /// For a pair: take Y's means from both, and divide each column by its one deviation in Y
    #[arg(long, conflicts_with_all = ["center", "standardize"], help_heading = "Numbers")]
    pub(crate) background_units: bool,
}

#[derive(Debug, Args)]
pub(crate) struct Skipping {
    /// Tubes with no known entry, such as land in a map of the sea, are no part of the data, and come back as NaN
    #[arg(long, help_heading = "Numbers")]
    pub(crate) skip_empty_tubes: bool,
}

#[derive(Debug, Args)]
pub(crate) struct Images {
    /// With image inputs: write each approximation into this folder as PNG
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    pub(crate) images: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub(crate) struct Report {
    /// Write one self-contained HTML page
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub(crate) report: Option<PathBuf>,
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
    /// The columns of the sketch for this rank. That of one pass holds twice as many again.
    pub(crate) fn width(&self, rank: usize) -> usize {
        rank.saturating_add(self.oversampling.unwrap_or(Sketch::DEFAULT_OVERSAMPLING))
            .saturating_mul(1 + usize::from(self.passes == Some(1)))
    }

    pub(crate) fn sketch(&self, seed: u64) -> Option<Sketch> {
        let mut sketch = Sketch::new().seed(seed);
        sketch = self.oversampling.map_or(sketch, |count| sketch.oversampling(count));
        sketch = self.power_iterations.map_or(sketch, |n| sketch.power_iterations(n.into()));
        sketch = self.passes.map_or(sketch, |count| sketch.passes(count.into()));
        self.randomized.then_some(sketch)
    }
}
