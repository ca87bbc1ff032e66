//! What several subcommands have in common.

pub(super) mod curs;
pub(super) mod generalized;
pub(super) mod packing;
pub(super) mod recovery;
pub(super) mod storage;
pub(super) mod values;

use tubal_decomp::DecompError;
use tubal_io::ResultWriter;
use tubal_tensor_core::{Axis, Scalar, Tensor};

use crate::arguments::Algebra;
use crate::failure::Outcome;
use crate::job::{Computed, Job};
use crate::output::table::{joined, rank_range};
use crate::output::{Phase, Record};

/// A rank counts slices of both kinds.
pub(super) const BOTH_AXES: &[Axis] = &[Axis::Lateral, Axis::Horizontal];

/// Lists each input with the error of its factors multiplied out, and its numerical ranks. Returns those products.
pub(super) fn describe_factors<T: Scalar, P: AsRef<[Tensor<T>]>>(
    job: &mut Job,
    tensors: &[Tensor<T>],
    multiply_out: impl FnOnce() -> Result<P, DecompError>,
    multi_rank: impl Fn(usize) -> Vec<usize>,
) -> Outcome<P> {
    let (products, errors) = job.inputs.explain(job.journal.timed(Phase::Measure, |_| {
        let products = multiply_out()?;
        let pairs = products.as_ref().iter().zip(tensors);
        let errors = job.inputs.iter().zip(pairs).map(|(input, (near, x))| input.error(near, x));
        let errors: Vec<f64> = errors.collect::<Result<_, _>>()?;
        Ok::<_, DecompError>((products, errors))
    }))?;
    let record = |at: usize| {
        with_ranks(job.inputs[at].error_record(tensors.get(at), errors[at]), multi_rank(at))
    };
    let records = (0..tensors.len()).map(record).collect();
    job.summary().records("tensors", 1, records);
    Ok(products)
}

pub(super) fn with_ranks(record: Record, ranks: Vec<usize>) -> Record {
    record.cell("numerical rank", rank_range(&ranks)).field("multi_rank", ranks)
}

/// Notes the shape of a result that is one tensor, and saves it.
pub(super) fn finish_tensor<T: Scalar, R>(
    job: &mut Job,
    algebra: &Algebra,
    done: &Computed<T, R>,
    result: &Tensor<T>,
) -> Outcome<()> {
    for name in algebra.transform.names() {
        job.summary().pass_on(name.warnings_in_algebra());
    }
    job.summary().fact("result_shape", result.shape().to_vec(), joined(result.shape(), "×"));
    let folding = job.inputs[0].folding.clone().with_sides(result.shape()[0], result.shape()[1]);
    job.save(algebra, ResultWriter::tensor(result, &done.transform).foldings([folding]))
}
