//! The bases by their definition: the first columns of the whole factorisation of a slice. These are the
//! routines of the t-SVD, the GTSVD and the restricted t-SVD themselves.

use tubal_dense::{DenseError, Mat, Scalar, Vectors, svd, to_owned};

use super::request::Leading;
use crate::common::compress::Compressed;
use crate::common::ties::{Purpose, equal_values, untie};
use crate::gtsvd::pair::Pair;
use crate::trsvd::triplet::{Operands, Triplet};

fn leading<E: Scalar>(factors: &[&Mat<E>], in_x: usize, count: usize) -> Leading<E> {
    let first = |factor: &&Mat<E>| to_owned(factor.subcols(0, count.min(factor.ncols())));
    Leading { bases: factors.iter().map(first).collect(), in_x: in_x.min(count) }
}

pub(super) fn single<E: Scalar>(
    a: &Mat<E>,
    floor: f64,
    count: usize,
) -> Result<Leading<E>, DenseError> {
    let (mut u, values, mut v) = svd(a, Vectors::Thin)?.above(E::Real::of(floor)).into_parts();
    let purpose = Purpose::Selection(count);
    for run in equal_values(&values, purpose) {
        untie(&mut [(&mut v, run.start), (&mut u, run.start)], 1, run.len(), purpose)?;
    }
    Ok(leading(&[&u, &v], values.len(), count))
}

pub(super) fn pair<E: Scalar>(
    a: &Compressed<E>,
    b: &Compressed<E>,
    floor: f64,
    count: usize,
) -> Result<Leading<E>, DenseError> {
    let Pair { u, v, z, .. } = Pair::new(a, b, floor, Purpose::Selection(count))?;
    Ok(leading(&[&u, &z, &v], u.ncols(), count))
}

pub(super) fn triplet<E: Scalar>(
    operands: Operands<'_, E>,
    count: usize,
) -> Result<Leading<E>, DenseError> {
    let triplet = Triplet::for_selection(operands, count)?;
    Ok(leading(&[&triplet.l, &triplet.w, &triplet.u, &triplet.v], triplet.weights().len(), count))
}
