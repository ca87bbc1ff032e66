//! What several subcommands have in common.

pub(super) mod curs;
pub(super) mod generalized;
pub(super) mod recovery;
pub(super) mod storage;

use tubal_io::ResultWriter;
use tubal_tensor_core::{Axis, Scalar, Tensor};

use crate::arguments::Algebra;
use crate::failure::Outcome;
use crate::job::{Computed, Job};
use crate::output::table::{joined, rank_range};

/// A rank counts slices of both kinds.
pub(super) const BOTH_AXES: &[Axis] = &[Axis::Lateral, Axis::Horizontal];

/// Lists each input with the error of its factors multiplied out, and its numerical ranks.
pub(super) fn describe_factors<T: Scalar>(
    job: &mut Job,
    tensors: &[Tensor<T>],
    products: &[Tensor<T>],
    multi_rank: impl Fn(usize) -> Vec<usize>,
) -> Outcome<()> {
    let record = |at: usize| {
        let error = job.inputs.explain(products[at].relative_distance(&tensors[at]))?;
        let (record, ranks) = (job.inputs[at].error_record(&tensors[at], error), multi_rank(at));
        Ok(record.cell("numerical rank", rank_range(&ranks)).field("multi_rank", ranks))
    };
    let records = (0..tensors.len()).map(record).collect::<Outcome<_>>()?;
    job.summary().records("tensors", 1, records);
    Ok(())
}

/// Notes the shape of a result that is one tensor, and saves it.
pub(super) fn finish_tensor<T: Scalar, R>(
    job: &mut Job,
    algebra: &Algebra,
    done: &Computed<T, R>,
    result: &Tensor<T>,
) -> Outcome<()> {
    job.summary().fact("result_shape", result.shape().to_vec(), joined(result.shape(), "×"));
    let folding = job.inputs[0].folding.clone().with_sides(result.shape()[0], result.shape()[1]);
    job.save(algebra, ResultWriter::tensor(result, &done.transform).foldings([folding]))
}
