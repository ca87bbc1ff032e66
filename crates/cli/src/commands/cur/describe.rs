//! What `tubal cur` says of its results.

use tubal_cur::{Cur, ErrorAnalysis};
use tubal_decomp::LETTERS;
use tubal_tensor_core::{Axis, Scalar};

use crate::job::Job;
use crate::output::Record;
use crate::output::table::{figure, joined, rank_range};

/// `records` has the start of each input's row, with its error.
pub(super) fn describe<T: Scalar>(job: &mut Job, curs: &[Cur<T>], records: Vec<Record>) {
    let mut rows = Vec::new();
    for (((input, cur), record), letter) in job.inputs.iter().zip(curs).zip(records).zip(LETTERS) {
        job.journal.summary.pass_on_about(&input.source, cur.warnings());
        let mut record = with_factors(record, cur);
        for (axis, indices) in
            [(Axis::Lateral, cur.lateral()), (Axis::Horizontal, cur.horizontal())]
        {
            let names = input
                .info
                .labels(axis)
                .map(|all| indices.iter().map(|&at| &*all[at]).collect::<Vec<_>>());
            let text = match &names {
                Some(names) => abridged(
                    &indices
                        .iter()
                        .zip(names)
                        .map(|(at, it)| format!("{it} ({at})"))
                        .collect::<Vec<_>>(),
                    ", ",
                ),
                None => abridged(indices, " "),
            };
            job.journal.summary.details.push((format!("{letter} {axis}"), text));
            record = record.optional(&format!("{axis}_names"), names);
        }
        rows.push(record);
    }
    job.summary().records("tensors", 1, rows);
}

pub(super) fn with_analysis(record: Record, analysis: Option<ErrorAnalysis>) -> Record {
    let best = analysis.and_then(|analysis| analysis.best_error());
    let bound = analysis.and_then(|analysis| analysis.bound());
    record
        .optional("best_error", best)
        .cell("best possible", best.map(figure))
        .optional("error_bound", bound)
        // A tensor of zeros has the relative error 1, so a larger bound says nothing.
        .cell("bound", bound.filter(|&bound| bound <= 1.0).map(figure))
        .optional("eta_lateral", analysis.map(|analysis| analysis.eta_lateral()))
        .optional("eta_horizontal", analysis.map(|analysis| analysis.eta_horizontal()))
}

fn with_factors<T: Scalar>(record: Record, cur: &Cur<T>) -> Record {
    let ranks = cur.ranks().unwrap_or_default();
    let [c, r] = [0, 1].map(|side| ranks.iter().map(|ranks| ranks[side]).collect::<Vec<_>>());
    let entries: usize = cur.shape().iter().product();
    let share = 100.0 * cur.stored_numbers() as f64 / entries as f64;
    record
        .field("lateral", cur.lateral())
        .field("horizontal", cur.horizontal())
        .cell("slices", format!("{}, {}", cur.lateral().len(), cur.horizontal().len()))
        .cell("ranks of C, R", format!("{}, {}", rank_range(&c), rank_range(&r)))
        .field("c_multi_rank", c)
        .field("r_multi_rank", r)
        .field("stored_numbers", cur.stored_numbers())
        .cell("stored", format!("{share:.1}%"))
}

fn abridged(indices: &[impl std::fmt::Display], between: &str) -> String {
    const SHOWN: usize = 12;
    match indices.split_at_checked(SHOWN) {
        Some((first, rest)) if rest.len() > 4 => {
            format!("{} and {} more (see --json)", joined(first, between), rest.len())
        }
        _ => joined(indices, between),
    }
}
