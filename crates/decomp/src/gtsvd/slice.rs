//! The GSVD of one balanced slice of X and of Y, with factors of the widths that the tensors need.

use tubal_dense::{DenseError, Mat, MatRef, beside, column_norms, complete};
use tubal_tensor_core::{Real, Scalar};
use tubal_transform::Slice;

use super::pair::Pair;
use crate::common::cutoff::Cutoff;
use crate::common::generalized::Widths;
use crate::common::sketch::{Sampling, compress_companion, compress_first};
use crate::common::ties::Purpose;

pub(super) struct SliceGsvd<R> {
    pub(super) u: Slice<R>,
    pub(super) v: Slice<R>,
    pub(super) shared: Shared<R>,
}

/// The part that still lacks the units of X and Y.
pub(super) struct Shared<R> {
    pub(super) z: Slice<R>,
    /// Those of `z` outside the common null space.
    pub(super) columns: Vec<Column>,
    /// How far the sines lie to the right of the diagonal.
    pub(super) shift: usize,
    /// Those of X, of Y and of both together.
    pub(super) ranks: [usize; 3],
}

pub(super) struct Column {
    /// Its cosine and its sine.
    pub(super) values: [f64; 2],
    pub(super) length: f64,
}

pub(super) fn gsvd<E: Scalar>(
    [a, b]: [MatRef<'_, E>; 2],
    cutoffs: [Cutoff; 2],
    widths: Widths,
    sampling: Option<Sampling>,
) -> Result<SliceGsvd<E::Real>, DenseError> {
    let first = compress_first(a, cutoffs[0], sampling)?;
    let second = compress_companion(b, cutoffs[1], sampling)?;
    let pair = Pair::new(&first, &second, Cutoff::shared_floor(&cutoffs), Purpose::Factors)?;
    let ranks @ [_, in_b, joint] = [pair.u.ncols(), pair.v.ncols(), pair.z.ncols()];

    // Spare columns of v go before Y's own, so that the sines lie on one diagonal.
    let shift = joint.saturating_sub(widths.v);
    let (v, before) = (complete(pair.v.as_ref(), widths.v), pair.infinite() - shift);
    let v: Mat<E> =
        beside(&[v.subcols(in_b, before), v.subcols(0, in_b), v.get(.., in_b + before..)]);

    let column = |(j, length): (usize, E::Real)| Column {
        values: [pair.c[j].as_f64(), pair.s[j].as_f64()],
        length: length.as_f64(),
    };
    let columns = column_norms(&pair.z).into_iter().enumerate().map(column).collect();
    let shared = Shared { z: complete(pair.z.as_ref(), a.ncols()).into(), columns, shift, ranks };
    Ok(SliceGsvd { u: complete(pair.u.as_ref(), widths.u).into(), v: v.into(), shared })
}
