//! Matrices of low rank whose spaces do not meet. Every ratio is then infinite or zero, and the
//! rule for ties makes the factors those of each matrix's own SVD.

use tubal_dense::{
    AsMatrix, Mat, Operand, Scalar, adjoint, beside, cholesky, identity, inverse_norm, mul,
    subtract_product, to_owned,
};

use super::gram::{Triplets, triplets};
use super::{Leading, Request};

pub(super) fn bases<F: Scalar<Real = f64>>(
    matrices: &[Mat<F>],
    floor: f64,
    request: Request,
) -> Option<Leading<Mat<F>>> {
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

/// All triplets above `floor`, if they are not many more than were asked for.
fn low_rank_svd<F: Scalar<Real = f64>>(
    a: Operand<'_, F>,
    floor: f64,
    request: Request,
) -> Option<Triplets<F>> {
    let most = 2 * request.count + 8;
    triplets(a, most + 1, floor, request).filter(|all| all.values.len() <= most)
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
