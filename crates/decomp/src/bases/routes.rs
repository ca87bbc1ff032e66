//! The choice among the routes to the bases. All give the same vectors, to √ε.
//!
//! | For | First try | Where |
//! |---|---|---|
//! | One tall tensor or a tall pair | Their triangles, in place of the tensors | `tall` |
//! | One matrix | Only its leading singular vectors | `shortcuts::singular` |
//! | Companions of full rank | The leading singular vectors of X divided by them | `shortcuts::quotient` |
//! | Matrices that share no direction | The leading singular vectors of each | `shortcuts::disjoint` |
//! | Any slice where those give up | The whole factorisation | `whole` |

use tubal_dense::{AsMatrix, DenseError, Fallback, Mat, MatRef, Scalar, adjoint, convert, mul};
use tubal_tensor_core::Shape;

use super::request::{Leading, Request};
use super::shortcuts::{disjoint, quotient, singular};
use super::whole;
use crate::common::compress::Compressed;
use crate::common::cutoff::Cutoff;
use crate::common::sketch::compress_first;
use crate::trsvd::triplet::Operands;

pub(crate) static SHORTCUT: Fallback = Fallback::new("bases: eigenproblem to whole factorisation");

type Found<E> = Result<Leading<E>, DenseError>;

/// Whether the triangles are so much smaller, and the slices so large, that they pay.
pub(super) fn goes_by_triangles(shapes: &[Shape], request: Request) -> bool {
    let is_tall = |&[m, n, _]: &Shape| n > 0 && m >= 2048.max(8 * n);
    match shapes {
        _ if request.sampling.is_some() => false,
        // With more columns, the Gram matrix is so much quicker than a QR that it wins.
        [x] => is_tall(x) && x[1] <= 64,
        [x, y] => is_tall(x) && is_tall(y),
        _ => false,
    }
}

pub(super) fn single<E: Scalar>(
    [a]: [MatRef<'_, E>; 1],
    [cutoff]: [Cutoff; 1],
    request: Request,
) -> Found<E> {
    let sketched = request.sampling.map(|s| s.sketch.factors(a.operand(), s.rank));
    let small = sketched.as_ref().map_or(a, |(_, rows)| rows.as_ref());
    let mut found = match shortcut(&[small], &[cutoff], request) {
        Some(found) => found,
        None => whole::single(&cutoff.balance(small), cutoff.floor, request.count)?,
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
    if sketched.is_none()
        && let Some(found) = shortcut(&[a, b], &cutoffs, request)
    {
        return Ok(found);
    }
    let a = compress_first(a, cutoffs[0], request.sampling)?;
    let b = or_whole(sketched, b, cutoffs[1])?;
    whole::pair(&a, &b, Cutoff::shared_floor(&cutoffs), request.count)
}

pub(super) fn triplet<E: Scalar>(
    [a, b, c]: [MatRef<'_, E>; 3],
    cutoffs: [Cutoff; 3],
    request: Request,
) -> Found<E> {
    let sketched =
        [sketch_exactly(adjoint(b), cutoffs[1], request)?, sketch_exactly(c, cutoffs[2], request)?];
    if sketched.iter().all(Option::is_none)
        && let Some(found) = shortcut(&[a, b, c], &cutoffs, request)
    {
        return Ok(found);
    }
    let [sketched_b, sketched_c] = sketched;
    let operands = Operands {
        a: &compress_first(a, cutoffs[0], request.sampling)?,
        b_adjoint: &or_whole(sketched_b, adjoint(b), cutoffs[1])?,
        c: &or_whole(sketched_c, c, cutoffs[2])?,
        floor: Cutoff::shared_floor(&cutoffs),
    };
    whole::triplet(operands, request.count)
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
    let mut found = match &balanced[..] {
        [a] => singular::bases(a, floor, request),
        [a, b] => quotient::pair(a, b, floor, request),
        [a, b, c] => quotient::triplet(a, b, c, floor, request),
        _ => None,
    };
    // The remaining shortcuts are for companions, and know no sketch.
    if found.is_none() && balanced.len() > 1 && request.sampling.is_none() {
        if let [a, b] = &balanced[..] {
            found = disjoint::independent_rows(a, b, floor, request);
        }
        found = found.or_else(|| disjoint::bases(&balanced, floor, request));
    }
    let Leading { bases, in_x } = SHORTCUT.count(found)?;
    Some(Leading { bases: bases.iter().map(|basis| convert(basis.as_ref(), 1.0)).collect(), in_x })
}
