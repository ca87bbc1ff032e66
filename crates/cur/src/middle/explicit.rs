//! The middle tensor U, multiplied out.
//!
//! Rounding U causes an error of about `ε·‖C‖·‖U‖·‖R‖`, which for ill-conditioned C and R can
//! exceed X itself. Write U in the singular vectors of C and R, whose singular values are σᵢ and
//! ρⱼ. An entry then adds `σᵢ·ρⱼ·|uᵢⱼ|` to the fit and a multiple of `ε·|uᵢⱼ|` to the noise, so it
//! is left out where `σᵢ·ρⱼ` is below that multiple.

use tubal_dense::{
    DenseError, Fallback, Mat, Real, Scalar, adjoint, inverse_norm, mul, scale_columns,
    solve_upper, to_owned,
};

use super::projection::Projection;
use super::scaling::{Scaling, Scalings};
use crate::steps::sides::Sides;

pub(crate) static TRIANGULAR: Fallback = Fallback::new("middle tensor: triangular solves to SVD");

/// One slice of U, and the ranks of C and R. This is the one place that chooses the route: two triangular
/// solves where they are safe, and otherwise the SVDs of the triangles.
pub(super) fn divide<E: Scalar>(
    projection: &Projection<E>,
    scalings: &Scalings<E::Real>,
) -> Result<(Mat<E>, Sides<usize>), DenseError> {
    let mut scaling = &scalings.uniform;
    let mut found = match TRIANGULAR.count(by_triangles(projection, scaling)) {
        Some(found) => found,
        None => filtered(projection, scaling)?,
    };
    // Ill-conditioning that comes only from the lengths of the chosen slices does no harm. So if
    // anything was left out, solve again with those slices scaled to equal lengths.
    if found.is_damped {
        scaling = &scalings.equilibrated;
        found = filtered(projection, scaling)?;
    }
    let relative: Vec<_> = scaling.factors.lateral.iter().map(|&it| it / projection.unit).collect();
    scale_columns(&mut found.adjoint_of_u, &relative);
    let mut u = to_owned(adjoint(&found.adjoint_of_u));
    scale_columns(&mut u, &scaling.factors.horizontal);
    Ok((u, found.ranks))
}

/// One slice of U for the scaled C and R. `is_damped` says whether any part of it was left out.
struct Solution<E> {
    adjoint_of_u: Mat<E>,
    ranks: Sides<usize>,
    is_damped: bool,
}

/// `None` unless both sides have full rank and nothing of U must be left out.
fn by_triangles<E: Scalar>(
    projection: &Projection<E>,
    scaling: &Scaling<E::Real>,
) -> Option<Solution<E>> {
    let triangles = projection.triangles(scaling);
    let Sides { lateral: c, horizontal: r } = &triangles;
    (c.nrows() == c.ncols() && r.nrows() == r.ncols()).then_some(())?;
    let growth = triangles.map(inverse_norm);
    let is_safe = growth.lateral * scaling.floors.lateral < 1.0
        && growth.horizontal * scaling.floors.horizontal < 1.0
        && growth.lateral * growth.horizontal * scaling.least_product < 1.0;
    is_safe.then(|| {
        let mut half = projection.core.clone();
        solve_upper(c, half.as_mut());
        let mut adjoint_of_u = to_owned(adjoint(&half));
        solve_upper(r, adjoint_of_u.as_mut());
        Solution { adjoint_of_u, ranks: triangles.map(Mat::ncols), is_damped: false }
    })
}

fn filtered<E: Scalar>(
    projection: &Projection<E>,
    scaling: &Scaling<E::Real>,
) -> Result<Solution<E>, DenseError> {
    let (sides, core) = projection.reveal(scaling)?;
    let Sides { lateral: c, horizontal: r } = &sides;
    let mut is_damped = false;
    let divided = Mat::from_fn(core.nrows(), core.ncols(), |i, j| {
        let product = c.values[i].as_f64() * r.values[j].as_f64();
        is_damped |= product <= scaling.least_product;
        if product > scaling.least_product {
            core[(i, j)].scaled(E::Real::of(product.recip()))
        } else {
            E::ZERO
        }
    });
    let adjoint_of_u = mul(r.vectors(), adjoint(&mul(c.vectors(), &divided)));
    Ok(Solution { adjoint_of_u, ranks: sides.map(|side| side.values.len()), is_damped })
}
