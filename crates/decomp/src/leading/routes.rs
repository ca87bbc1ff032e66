//! Tries a shortcut on each slice, and takes the stable route if that gives up.

use tubal_dense::{AsMatrix, DenseError, Mat, MatRef, Scalar, adjoint, convert, mul};

use super::{Leading, Request, SHORTCUT, disjoint, gram, quotient, stable};
use crate::cutoff::Cutoff;
use crate::kernel::compress::Compressed;
use crate::sketch::compress_first;

type Found<E> = Result<Leading<E>, DenseError>;

pub(super) fn single<E: Scalar>(
    [a]: [MatRef<'_, E>; 1],
    [cutoff]: [Cutoff; 1],
    request: Request,
) -> Found<E> {
    let sketched = request.sampling.map(|s| s.sketch.factors(a.operand(), s.rank));
    let small = sketched.as_ref().map_or(a, |(_, rows)| rows.as_ref());
    let mut found = match shortcut(&[small], &[cutoff], request) {
        Some(found) => found,
        None => stable::single(&cutoff.balance(small), cutoff.floor, request.count)?,
    };
    if let Some((q, _)) = sketched {
        found.bases[0] = mul(&q, &found.bases[0]);
    }
    Ok(found)
}

pub(super) fn pair<E: Scalar>(
    [a, b]: [MatRef<'_, E>; 2],
    cutoffs: [Cutoff; 2],
    request: Request,
) -> Found<E> {
    let sketched = sketch_exactly(b, cutoffs[1], request)?;
    if let Some(found) = sketched.is_none().then(|| shortcut(&[a, b], &cutoffs, request)).flatten()
    {
        return Ok(found);
    }
    let a = compress_first(a, cutoffs[0], request.sampling)?;
    stable::pair(
        &a,
        &or_whole(sketched, b, cutoffs[1])?,
        Cutoff::shared_floor(&cutoffs),
        request.count,
    )
}

pub(super) fn triplet<E: Scalar>(
    [a, b, c]: [MatRef<'_, E>; 3],
    cutoffs: [Cutoff; 3],
    request: Request,
) -> Found<E> {
    let sketched =
        [sketch_exactly(adjoint(b), cutoffs[1], request)?, sketch_exactly(c, cutoffs[2], request)?];
    let are_whole = sketched.iter().all(Option::is_none);
    if let Some(found) = are_whole.then(|| shortcut(&[a, b, c], &cutoffs, request)).flatten() {
        return Ok(found);
    }
    let [sketched_b, sketched_c] = sketched;
    let operands = crate::kernel::triplet::Operands {
        a: &compress_first(a, cutoffs[0], request.sampling)?,
        b_adjoint: &or_whole(sketched_b, adjoint(b), cutoffs[1])?,
        c: &or_whole(sketched_c, c, cutoffs[2])?,
        floor: Cutoff::shared_floor(&cutoffs),
    };
    stable::triplet(operands, request.count)
}

fn sketch_exactly<'a, E: Scalar>(
    b: impl AsMatrix<'a, E>,
    cutoff: Cutoff,
    request: Request,
) -> Result<Option<Compressed<E>>, DenseError> {
    request.sampling.map_or(Ok(None), |sampling| sampling.sketch_exactly(b.operand(), cutoff))
}

fn or_whole<'a, E: Scalar>(
    sketched: Option<Compressed<E>>,
    b: impl AsMatrix<'a, E>,
    cutoff: Cutoff,
) -> Result<Compressed<E>, DenseError> {
    sketched.map_or_else(|| compress_first(b, cutoff, None), Ok)
}

/// The shortcuts square condition numbers, so they work in double precision whatever `E` is.
pub(super) fn shortcut<E: Scalar>(
    matrices: &[MatRef<'_, E>],
    cutoffs: &[Cutoff],
    request: Request,
) -> Option<Leading<E>> {
    let balanced: Vec<Mat<E::Widened>> =
        matrices.iter().zip(cutoffs).map(|(&a, cutoff)| convert(a, cutoff.unit)).collect();
    let floor = Cutoff::shared_floor(cutoffs);
    let is_exact = request.sampling.is_none();
    let low_rank = || is_exact.then(|| disjoint::bases(&balanced, floor, request)).flatten();
    let Leading { bases, in_x } = SHORTCUT.count(match &balanced[..] {
        [a] => gram::bases(a, floor, request),
        [a, b] => quotient::pair(a, b, floor, request)
            .or_else(|| is_exact.then(|| disjoint::independent_rows(a, b, floor, request))?)
            .or_else(low_rank),
        [a, b, c] => quotient::triplet(a, b, c, floor, request).or_else(low_rank),
        _ => None,
    })?;
    Some(Leading { bases: bases.iter().map(|basis| convert(basis.as_ref(), 1.0)).collect(), in_x })
}
