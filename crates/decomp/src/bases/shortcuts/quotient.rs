//! The shortcut for companions of full rank, one of which may fall a little short of it. The
//! generalized SVD is then the SVD of the quotient `a·b†`, and the restricted SVD that of
//! `b†·a·c†`.

use tubal_dense::{
    AsMatrix, Mat, Operand, Scalar, Vectors, adjoint, beside, mul, norm, project_out, svd,
    to_owned, zeros,
};

use super::divisor::Divisor;
use super::singular::{Triplets, triplets};
use crate::bases::request::{Leading, Request};
use crate::common::ties::{Purpose, equal_values};

/// Leading columns of the GSVD of `a` and a divisor: `u` and `z` from the infinite ratios on, `v`
/// from the finite ones on. It has fewer than asked for only if the quotient has no more.
struct Quotient<F> {
    u: Mat<F>,
    z: Mat<F>,
    v: Mat<F>,
}

impl<F: Scalar<Real = f64>> Quotient<F> {
    fn new(
        a: Operand<'_, F>,
        divisor: &Divisor<'_, F>,
        floor: f64,
        request: Request,
    ) -> Option<Self> {
        let top = if divisor.has_null_space() {
            infinite_part(a, divisor, floor, request)?
        } else {
            zeros(a.shape().0, 0)
        };
        let deflated = (top.ncols() > 0).then(|| {
            let mut rest = to_owned(a);
            project_out(&mut rest, &top);
            rest
        });
        let rest = deflated.as_ref().map_or(a, AsMatrix::operand);
        let range = request.sampling.map(|sampling| {
            let (times, adjoint_times) = (
                |x: &_| mul(rest, &divisor.times(x)),
                |y: &_| to_owned(adjoint(&divisor.divide(&mul(adjoint(y), rest)))),
            );
            sampling.sketch.range(
                sampling.rank,
                (a.shape().0, divisor.rank()),
                times,
                adjoint_times,
            )
        });
        let quotient = match &range {
            Some(q) => divisor.divide(&mul(adjoint(q), rest)),
            None => divisor.divide(rest),
        };
        let Triplets { u, v, .. } =
            triplets(quotient.operand(), request.count, floor * divisor.inverse_norm, request)?;
        drop(quotient);
        let u = beside(&[top.as_ref(), range.map(|q| mul(&q, &u)).unwrap_or(u).as_ref()]);
        // Not bᴴ·v: the leading columns of v are those that b nearly annihilates.
        Some(Self { z: mul(adjoint(a), &u), u, v: divisor.lift(v) })
    }
}

/// The columns of `u` with infinite ratios: the image of the divisor's null space, rotated so that
/// their columns of `z` are orthogonal. `None` if its rank is in doubt, or at a tie.
fn infinite_part<F: Scalar<Real = f64>>(
    a: Operand<'_, F>,
    divisor: &Divisor<'_, F>,
    floor: f64,
    request: Request,
) -> Option<Mat<F>> {
    let (null, error_growth) = divisor.null_space();
    let (top, values, _) = svd(&mul(a, &null), Vectors::Thin).ok()?.above(floor / 2.0).into_parts();
    let least = (16.0 * floor).max(f64::EPSILON * norm(a) / request.accuracy) * error_growth.sqrt();
    if values.last().is_some_and(|&last| last <= least.max(floor * error_growth)) {
        return None;
    }
    let (rotation, lengths, _) = svd(&mul(adjoint(&top), a), Vectors::Thin).ok()?.into_parts();
    let has_ties = equal_values(&lengths, Purpose::Selection(request.count)).len() < lengths.len();
    (!has_ties).then(|| mul(&top, &rotation))
}

/// Where a divisor has full rank only by its [round-off](Request::round_off), all are taken as exact, as
/// double precision would. `a` must then have enough values that are no round-off.
fn floor_for<F: Scalar<Real = f64>>(
    a: &Mat<F>,
    divisors: &[&Divisor<'_, F>],
    floor: f64,
    request: Request,
) -> Option<f64> {
    if divisors.iter().all(|divisor| divisor.is_clear_of(floor)) {
        return Some(floor);
    }
    request.has_real_values(a).then_some(floor * f64::EPSILON / f64::from(f32::EPSILON))
}

pub(in crate::bases) fn pair<F: Scalar<Real = f64>>(
    a: &Mat<F>,
    b: &Mat<F>,
    floor: f64,
    request: Request,
) -> Option<Leading<F>> {
    let divisor = Divisor::new(b.operand(), floor, request)?;
    let floor = floor_for(a, &[&divisor], floor, request)?;
    let Quotient { u, mut z, mut v } = Quotient::new(a.operand(), &divisor, floor, request)?;
    let in_x = u.ncols().min(request.count);
    if v.ncols() < request.count.min(divisor.rank()) {
        // The quotient has no more vectors. If those found account for all of `a`, the other ratios
        // are zero, and their vectors are taken from what is left of `b`.
        (crate::common::sketch::residual(a, &u, &to_owned(adjoint(&z))) <= floor).then_some(())?;
        let mut rest = b.clone();
        project_out(&mut rest, &v);
        let wanted = request.count.min(divisor.rank()) - v.ncols();
        let more = triplets(rest.operand(), wanted, floor, request)?;
        v = beside(&[v.as_ref(), more.u.as_ref()]);
        z = beside(&[z.as_ref(), more.v.as_ref()]);
    }
    Some(Leading { bases: vec![u, z, v], in_x })
}

pub(in crate::bases) fn triplet<F: Scalar<Real = f64>>(
    a: &Mat<F>,
    b: &Mat<F>,
    c: &Mat<F>,
    floor: f64,
    request: Request,
) -> Option<Leading<F>> {
    let divisor = |x| Divisor::new(x, floor, request);
    let (by_b, by_c) = if a.nrows().min(a.ncols()) < 128 {
        (divisor(adjoint(b))?, divisor(c.operand())?)
    } else {
        let (by_b, by_c) = tubal_dense::join(|| divisor(adjoint(b)), || divisor(c.operand()));
        (by_b?, by_c?)
    };
    let floor = floor_for(a, &[&by_b, &by_c], floor, request)?;
    // Dividing by a companion without a null space leaves a pair.
    let reduce =
        |a: Operand<'_, F>, first: (Operand<'_, F>, &Divisor<'_, F>), second: &Divisor<'_, F>| {
            let divided = first.1.divide(adjoint(a));
            let Quotient { u, z, v } =
                Quotient::new(adjoint(&divided), second, floor * first.1.inverse_norm, request)?;
            let u = first.1.lift(u);
            (v.ncols() == request.count).then(|| [mul(first.0, &u), z, u, v])
        };
    let bases = match (by_b.has_null_space(), by_c.has_null_space()) {
        (false, _) => reduce(a.operand(), (b.operand(), &by_b), &by_c)?,
        (true, false) => {
            reduce(adjoint(a), (adjoint(c), &by_c), &by_b).map(|[w, l, v, u]| [l, w, u, v])?
        }
        (true, true) => return None,
    };
    Some(Leading { bases: bases.into(), in_x: request.count })
}
