//! The restricted SVD of one slice of X, Y and Z, with factors of the widths that the tensors need.

use tubal_dense::{DenseError, MatRef, adjoint, complete, normalize_columns, zeros};
use tubal_tensor_core::{Real, Scalar};
use tubal_transform::Slice;

use super::triplet::{Operands, Triplet};
use crate::common::cutoff::Cutoff;
use crate::common::generalized::Widths;
use crate::common::sketch::{Sampling, compress_companion, compress_first};

pub(super) struct SliceRsvd<R> {
    /// L, W, U, V, D₁, D₂ and D₃.
    pub(super) factors: [Slice<R>; 7],
    pub(super) values: SliceValues,
}

pub(super) struct SliceValues {
    pub(super) values: Vec<f64>,
    pub(super) ranks: [usize; 3],
    pub(super) residual: f64,
}

pub(super) fn restricted_svd<E: Scalar>(
    [a, b, c]: [MatRef<'_, E>; 3],
    cutoffs: [Cutoff; 3],
    widths: Widths,
    sampling: Option<Sampling>,
) -> Result<SliceRsvd<E::Real>, DenseError> {
    let (m, n) = a.shape();
    let (mut triplet, residual) = Triplet::most_accurate(Operands {
        a: &compress_first(a, cutoffs[0], sampling)?,
        b_adjoint: &compress_companion(adjoint(b), cutoffs[1], sampling)?,
        c: &compress_companion(c, cutoffs[2], sampling)?,
        floor: Cutoff::shared_floor(&cutoffs),
    })?;

    // With unit columns in L and W, no slice is lost beside a larger one in their tubes.
    let (l_lengths, w_lengths) =
        (normalize_columns(&mut triplet.l), normalize_columns(&mut triplet.w));
    let [unit_a, unit_b, unit_c] = cutoffs.map(|cutoff| cutoff.unit);
    let unbalanced = |value: E::Real, unit: f64| E::Real::of(value.as_f64() / unit);
    let (mut d1, mut d2, mut d3) = (zeros(m, n), zeros(m, widths.u), zeros(widths.v, n));
    let weights = triplet.weights();
    for (j, &weight) in weights.iter().enumerate() {
        d1[(j, j)] = unbalanced(weight * l_lengths[j] * w_lengths[j], unit_a);
    }
    for (j, term) in triplet.terms_of_b().into_iter().enumerate() {
        d2[(term, j)] = unbalanced(l_lengths[term], unit_b);
    }
    for (i, term) in triplet.terms_of_c().into_iter().enumerate() {
        d3[(i, term)] = unbalanced(w_lengths[term], unit_c);
    }

    let mut values = vec![f64::INFINITY; triplet.infinite()];
    values.extend(triplet.values.iter().map(|value| value.as_f64() * (unit_b / unit_a) * unit_c));
    let [l, w, u, v] =
        [(&triplet.l, m), (&triplet.w, n), (&triplet.u, widths.u), (&triplet.v, widths.v)]
            .map(|(columns, width)| complete(columns.as_ref(), width).into());
    let ranks = [weights.len(), triplet.u.ncols(), triplet.v.ncols()];
    let factors = [l, w, u, v, Slice::Real(d1), Slice::Real(d2), Slice::Real(d3)];
    Ok(SliceRsvd { factors, values: SliceValues { values, ranks, residual } })
}
