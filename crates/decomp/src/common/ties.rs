//! Breaking ties. The singular vectors of equal ("tied") values can be rotated among themselves at
//! will, and this module chooses the rotation.

use std::ops::Range;

use tubal_dense::{
    DenseError, Mat, MatRef, Qr, Real, Scalar, Vectors, adjoint, beside, column_norms, identity,
    mul, normalize_columns, pick_columns, project_out, svd, to_owned,
};

/// What the vectors are for, which decides how close two values must be to count as tied.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// For factors, which must multiply out to the input up to round-off. So only values that
    /// differ by round-off are tied.
    Factors,
    /// For choosing indices, which must not depend on round-off. So values are tied as soon as
    /// round-off would move their vectors, and vectors are fixed even where their lengths are equal
    /// too. Only this many leading vectors of a factor matter.
    Selection(usize),
}

impl Purpose {
    /// The relative difference up to which two values are equal.
    pub(crate) fn tie<E: Scalar>(self) -> f64 {
        match self {
            Self::Factors => 8.0 * E::PRECISION,
            Self::Selection(_) => E::PRECISION.powf(2.0 / 3.0),
        }
    }

    /// Whether a column at this place in its factor is ever read.
    pub(crate) fn reads(self, column: usize) -> bool {
        !matches!(self, Self::Selection(count) if column >= count)
    }
}

/// Cuts `range` into runs whose members are each tied with the run's first.
pub(crate) fn runs(
    range: Range<usize>,
    is_tied: impl Fn(usize, usize) -> bool,
) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for j in range {
        match runs.last_mut() {
            Some(run) if is_tied(run.start, j) => run.end += 1,
            _ => runs.push(j..j + 1),
        }
    }
    runs
}

/// The runs of equal values in a descending list.
pub(crate) fn equal_values<R: Real>(values: &[R], purpose: Purpose) -> Vec<Range<usize>> {
    let tie = R::of(purpose.tie::<R>());
    runs(0..values.len(), |i, j| values[i] - values[j] <= tie * values[i])
}

/// Rotates `len` columns of each factor alike, from the column given with it.
///
/// The first factor's columns become orthogonal and descend in length. Where those lengths are
/// equal too, the second factor decides in the same way, and so on through the first `keys`
/// factors.
pub(crate) fn untie<E: Scalar>(
    factors: &mut [(&mut Mat<E>, usize)],
    keys: usize,
    len: usize,
    purpose: Purpose,
) -> Result<(), DenseError> {
    if len < 2 || !factors.iter().any(|&(_, start)| purpose.reads(start)) {
        return Ok(());
    }
    let blocks: Vec<_> =
        factors.iter().map(|(factor, start)| factor.subcols(*start, len)).collect();
    let rotation = rotation(blocks[0], &blocks[1..keys], purpose)?;
    for (factor, start) in factors {
        let rotated = mul(factor.subcols(*start, len), &rotation);
        (0..len).for_each(|j| {
            factor.col_as_slice_mut(*start + j).copy_from_slice(rotated.col_as_slice(j))
        });
    }
    Ok(())
}

fn rotation<E: Scalar>(
    key: MatRef<'_, E>,
    later_keys: &[MatRef<'_, E>],
    purpose: Purpose,
) -> Result<Mat<E>, DenseError> {
    let (_, lengths, v) = svd(key, Vectors::Thin)?.into_parts();
    let mut parts = Vec::new();
    for run in equal_values(&lengths, purpose) {
        let part = v.subcols(run.start, run.len());
        let rotated = || later_keys.iter().map(|&key| mul(key, part)).collect::<Vec<_>>();
        let inner = match (run.len(), later_keys, purpose) {
            (1, ..) | (_, [], Purpose::Factors) => identity(run.len(), run.len()),
            (_, [], _) => pivot_rotation(mul(key, part).as_ref()),
            _ => {
                let keys = rotated();
                let keys: Vec<_> = keys.iter().map(Mat::as_ref).collect();
                rotation(keys[0], &keys[1..], purpose)?
            }
        };
        parts.push(mul(part, &inner));
    }
    Ok(beside(&parts.iter().map(Mat::as_ref).collect::<Vec<_>>()))
}

/// The rotation that makes orthogonal columns of one length triangular in their longest rows.
/// The result depends on their span alone.
fn pivot_rotation<E: Scalar>(columns: MatRef<'_, E>) -> Mat<E> {
    let mut rows = to_owned(adjoint(columns));
    let mut pivots = Vec::new();
    for _ in 0..columns.ncols() {
        let lengths: Vec<f64> = column_norms(&rows).into_iter().map(Real::as_f64).collect();
        let nearly_longest =
            lengths.iter().copied().fold(0.0, f64::max) * (1.0 - E::PRECISION.sqrt());
        let pivot = lengths.iter().position(|&length| length >= nearly_longest).unwrap_or(0);
        let mut direction = pick_columns(&rows, &[pivot]);
        normalize_columns(&mut direction);
        project_out(&mut rows, &direction);
        pivots.push(pivot);
    }
    Qr::new(pick_columns(adjoint(columns), &pivots)).q_columns(0..pivots.len())
}
