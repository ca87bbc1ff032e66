//! The leading singular values and vectors from the Gram matrix `aᴴ·a`, for a third of the cost of
//! an SVD. In this module a "triplet" is a singular value with its left and right vectors.
//!
//! An eigenvector of `aᴴ·a` is off by about `ε·σ₁²/gap`. Vectors are taken for as long as that is
//! within the accuracy asked for. They are then projected out of the matrix (deflation), which
//! lowers σ₁, and the search goes on. Where few of many are wanted, a Krylov iteration comes first.

use tubal_dense::{
    AsMatrix, Mat, Operand, Scalar, adjoint, beside, gram, leading_eigenpairs, leading_svd, mul,
    norm, normalize_columns, project_out, refine_singular_vectors, subtract_product, suits_krylov,
    to_owned, zeros,
};

use crate::bases::request::{Leading, Request};

const MAX_STAGES: usize = 3;
const EPSILON: f64 = f64::EPSILON;

/// `a·v = u·diag(values)`, with `u` made by that product.
pub(super) struct Triplets<F> {
    pub(super) u: Mat<F>,
    pub(super) values: Vec<f64>,
    pub(super) v: Mat<F>,
}

pub(in crate::bases) fn bases<F: Scalar<Real = f64>>(
    a: &Mat<F>,
    floor: f64,
    request: Request,
) -> Option<Leading<F>> {
    let (a, count) = (a.operand(), request.count);
    // Values that fall too steeply for the eigenproblem are the best case for iteration.
    let is_large = suits_krylov(a.shape(), count);
    let iterate = |is_due: bool| is_due.then(|| by_krylov(a, count, floor, request)).flatten();
    let found = iterate(is_large).or_else(|| by_stages(a, count, floor, request));
    let Triplets { u, values, v } = found.or_else(|| iterate(!is_large))?;
    Some(Leading { bases: vec![u, v], in_x: values.len() })
}

/// As accurate as the whole SVD, however small the values. `None` at a tie.
fn by_krylov<F: Scalar<Real = f64>>(
    a: Operand<'_, F>,
    count: usize,
    floor: f64,
    request: Request,
) -> Option<Triplets<F>> {
    let svd = leading_svd(a, count + 1, request.accuracy, floor)?.above(floor);
    let is_apart = |pair: &[f64]| pair[0] - pair[1] > 2.0 * request.tie * pair[0];
    svd.values().windows(2).all(is_apart).then_some(())?;
    let (u, values, v) = svd.truncated(count).into_parts();
    Some(Triplets { u, values, v })
}

/// The first `count` triplets, or all whose values exceed `floor` if there are fewer.
pub(super) fn triplets<F: Scalar<Real = f64>>(
    a: Operand<'_, F>,
    count: usize,
    floor: f64,
    request: Request,
) -> Option<Triplets<F>> {
    // A matrix that was computed has round-off of the size of its first value.
    let is_clear = |found: &Triplets<F>| {
        found.values.last().is_none_or(|last| EPSILON * found.values[0] <= request.accuracy * last)
    };
    match suits_krylov(a.shape(), count).then(|| by_krylov(a, count, floor, request)).flatten() {
        Some(found) => Some(found).filter(is_clear),
        None => by_stages(a, count, floor, request),
    }
}

fn by_stages<F: Scalar<Real = f64>>(
    a: Operand<'_, F>,
    count: usize,
    floor: f64,
    request: Request,
) -> Option<Triplets<F>> {
    let (m, n) = a.shape();
    if m < n {
        let Triplets { u: v, values, .. } = by_stages(adjoint(a), count, floor, request)?;
        let mut u = mul(a, &v);
        normalize_columns(&mut u);
        return Some(Triplets { u, values, v });
    }
    let count = count.min(n);
    let mut found = Triplets { u: zeros(m, 0), values: Vec::new(), v: zeros(n, 0) };
    let mut deflated: Option<Mat<F>> = None;
    for stage in 0..=MAX_STAGES {
        let rest = deflated.as_ref().map_or(a, AsMatrix::operand);
        if count == 0 || norm(rest) <= floor {
            return Some(found);
        }
        let more = (stage < MAX_STAGES)
            .then(|| one_stage(rest, count - found.values.len(), floor, request))??;
        found.u = beside(&[found.u.as_ref(), more.u.as_ref()]);
        found.v = beside(&[found.v.as_ref(), more.v.as_ref()]);
        found.values.extend(&more.values);
        // Deflation leaves round-off of the size of the first value.
        if found
            .values
            .last()
            .is_some_and(|last| EPSILON * found.values[0] > request.accuracy * last)
        {
            return None;
        }
        if found.values.len() == count || more.values.is_empty() {
            return Some(found);
        }
        // From both sides, so that the errors in the vectors enter only at second order.
        let rest = deflated.get_or_insert_with(|| to_owned(a));
        project_out(rest, &more.u);
        if norm(&*rest) <= floor {
            return Some(found);
        }
        let image = mul(&*rest, &more.v);
        subtract_product(rest.as_mut(), &image, adjoint(&more.v));
    }
    None
}

/// As many triplets as one eigenproblem gives accurately. The list is empty if all of `a` is
/// negligible, and the result is `None` if the leading values are too close to tell apart.
fn one_stage<F: Scalar<Real = f64>>(
    a: Operand<'_, F>,
    wanted: usize,
    floor: f64,
    request: Request,
) -> Option<Triplets<F>> {
    // The spare vectors take up the errors of the last wanted ones when they are refined.
    let n = a.shape().1;
    let (mut squares, mut v) = leading_eigenpairs(gram(a), wanted + wanted / 16 + 3).ok()?;
    if squares.len() == n {
        squares.push(0.0);
    }
    let noise = EPSILON * squares[0];
    let gaps: Vec<f64> = squares.windows(2).map(|pair| pair[0] - pair[1]).collect();
    let is_apart = |j: usize| {
        gaps[j] > 4.0 * request.tie * squares[j]
            && noise <= 0.25 * request.accuracy.sqrt() * gaps[j]
    };
    let resolved = (0..gaps.len()).take_while(|&j| is_apart(j)).count();
    let is_taken = |j: usize| {
        squares[j] > floor * floor && noise <= request.accuracy * (squares[j] - squares[resolved])
    };
    let taken = (0..resolved.min(wanted)).take_while(|&j| is_taken(j)).count();
    if taken == 0 && squares[0] > floor * floor {
        return None;
    }
    let needs_refining = gaps[..taken].iter().any(|&gap| noise > request.accuracy * gap);
    v.truncate(n, if needs_refining { resolved } else { taken });
    let mut u = mul(a, &v);
    if needs_refining {
        (u, v) = refine_singular_vectors(&u, &v, taken);
    }
    let values = normalize_columns(&mut u);
    Some(Triplets { u, values, v })
}
