//! The shortcuts for matrices whose row or column spaces have only zero in common. Every
//! ratio is then infinite or zero, and breaking those ties gives the vectors of each matrix's own
//! SVD.

use tubal_dense::{
    AsMatrix, Mat, Operand, Qr, Scalar, adjoint, beside, cholesky, gram, has_values_above,
    identity, inverse_norm, mul, normalize_columns, stacked, subtract_product, to_owned, zeros,
};

use super::singular::{Triplets, triplets};
use crate::bases::request::{Leading, Request};
use crate::common::sketch::residual;

/// For a wide pair whose rows are all independent.
pub(in crate::bases) fn independent_rows<F: Scalar<Real = f64>>(
    a: &Mat<F>,
    b: &Mat<F>,
    floor: f64,
    request: Request,
) -> Option<Leading<F>> {
    let (n, rows) = (a.ncols(), a.nrows() + b.nrows());
    (rows <= n && request.count <= a.nrows()).then_some(())?;
    let least = 16.0 * request.least_of_full_rank((n, rows), floor);
    let both = stacked(a.as_ref(), b.as_ref());
    let by_qr = || inverse_norm(&Qr::new(to_owned(adjoint(&both))).r()) * least < 1.0;
    (has_values_above(adjoint(&both), least) || by_qr()).then_some(())?;
    let own = |a: &Mat<F>| triplets(a.operand(), request.count, least / 16.0, request);
    let (first, second) = (own(a)?, own(b)?);
    Some(Leading { bases: vec![first.u, first.v, second.u], in_x: request.count })
}

/// For matrices of low rank.
pub(in crate::bases) fn bases<F: Scalar<Real = f64>>(
    matrices: &[Mat<F>],
    floor: f64,
    request: Request,
) -> Option<Leading<F>> {
    let own = |a: &Mat<F>| low_rank_svd(a.operand(), floor, request);
    let join = |x: &Mat<F>, y: &Mat<F>| beside(&[x.as_ref(), y.as_ref()]);
    let (last, first) = (own(matrices.last()?)?, own(&matrices[0])?);
    let apart = |x: &Mat<F>, y: &Mat<F>, other: &Triplets<F>| {
        let smallest = [&first, other].map(|svd| svd.values.last().copied().unwrap_or(1.0));
        (smallest_sine(x, y) * smallest[0].min(smallest[1]) > 16.0 * floor).then(|| join(x, y))
    };
    let (in_x, lateral) = (first.values.len().min(request.count), apart(&first.v, &last.v, &last)?);
    let bases = match matrices {
        [_, b, _] => {
            let middle = own(b)?;
            vec![apart(&first.u, &middle.u, &middle)?, lateral, middle.v, last.u]
        }
        _ => vec![first.u, lateral, last.u],
    };
    Some(Leading { bases, in_x })
}

/// All singular values above `floor` with their vectors, if there are not many more than were asked
/// for.
///
/// With `aᴴ·a = l·lᴴ` for a narrow `l`, the right singular vectors of `a` are the left ones of `l`.
fn low_rank_svd<F: Scalar<Real = f64>>(
    a: Operand<'_, F>,
    floor: f64,
    request: Request,
) -> Option<Triplets<F>> {
    if a.shape().0 < a.shape().1 {
        return low_rank_svd(adjoint(a), floor, request)
            .map(|Triplets { u, values, v }| Triplets { u: v, values, v: u });
    }
    let l = narrow_factor(&gram(a), 2 * request.count + 8, floor)?;
    let Triplets { u: v, values, .. } = triplets(l.operand(), l.ncols(), floor, request)?;
    let mut u = mul(a, &v);
    let is_all = residual(a, &u, &to_owned(adjoint(&v))) <= floor;
    normalize_columns(&mut u);
    is_all.then_some(Triplets { u, values, v })
}

/// Cholesky's factor of a semidefinite matrix, with pivoting, if `most` columns are enough.
fn narrow_factor<F: Scalar<Real = f64>>(g: &Mat<F>, most: usize, floor: f64) -> Option<Mat<F>> {
    let n = g.nrows();
    let mut left: Vec<f64> = (0..n).map(|j| g[(j, j)].re()).collect();
    let least = (16.0 * f64::EPSILON * left.iter().sum::<f64>()).max(floor * floor / n as f64);
    let mut l = zeros(n, most.min(n));
    for rank in 0..=l.ncols() {
        let pivot = (0..n).max_by(|&i, &j| left[i].total_cmp(&left[j]))?;
        if left[pivot] <= least {
            l.truncate(n, rank);
            return Some(l);
        }
        (rank < l.ncols()).then_some(())?;
        l.col_as_slice_mut(rank).copy_from_slice(g.col_as_slice(pivot));
        let (done, mut column) = l.subcols_mut(0, rank + 1).split_at_col_mut(rank);
        subtract_product(column.as_mut(), done.as_ref(), adjoint(done.as_ref().subrows(pivot, 1)));
        let inverse = left[pivot].sqrt().recip();
        for (x, left) in l.col_as_slice_mut(rank).iter_mut().zip(&mut left) {
            *x = x.scaled(inverse);
            *left -= x.abs_squared();
        }
    }
    None
}

/// A lower bound on the sines of the angles between two sets of orthonormal columns; 0 if it would
/// be too small for the cosines to show.
fn smallest_sine<F: Scalar<Real = f64>>(x: &Mat<F>, y: &Mat<F>) -> f64 {
    let cosines = mul(adjoint(x), y);
    let mut squared_sines = identity(y.ncols(), y.ncols());
    subtract_product(squared_sines.as_mut(), adjoint(&cosines), &cosines);
    let bound = cholesky(squared_sines).map_or(0.0, |l| 1.0 / inverse_norm(&to_owned(adjoint(&l))));
    if bound > 1e-3 { bound.min(1.0) } else { 0.0 }
}
