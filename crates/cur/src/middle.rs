//! The middle tensor `U = C†∗X∗R†`.
//!
//! Rounding U costs about `ε·‖C‖·‖U‖·‖R‖`, which for ill-conditioned C and R can exceed X itself.
//! In the singular bases of C and R, an entry of U adds `σᵢ·ρⱼ·|uᵢⱼ|` to the fit and a multiple of
//! `ε·|uᵢⱼ|` to the noise, so it is left out where `σᵢ·ρⱼ` is below that multiple.

use tubal_dense::{
    DenseError, Mat, MatRef, Real, Scalar, Vectors, adjoint, column_norms, inverse_norm, mul,
    pick_columns, scale_columns, scaled, solve_upper, svd, thin_qr, to_owned,
};
use tubal_tensor_core::Tensor;
use tubal_transform::{Spectrum, slicewise};

use crate::CurError;

/// U, and the numerical ranks of C and R in each stored slice.
pub(crate) fn middle_tensor<T: Scalar>(
    x: &Spectrum<T>,
    lateral: &[usize],
    horizontal: &[usize],
    rank_cutoff: f64,
) -> Result<(Tensor<T>, Vec<[usize; 2]>), CurError> {
    let lengths = slicewise!("chosen slices", [x], |_, [a]| {
        let lengths = |side| column_norms(&side).into_iter().map(Real::as_f64).collect();
        Ok::<_, CurError>(sides(a, lateral, horizontal).map(lengths))
    })?;
    let scalings = [false, true]
        .map(|is_equilibrated| Scaling::new(x, &lengths, rank_cutoff, is_equilibrated));
    let mut middle = Spectrum::zeros(x.transform(), lateral.len(), horizontal.len())?;
    let writer = middle.writer();
    let ranks = slicewise!("middle tensor", [x], |k, [a]| {
        let (u, ranks) =
            solve(a, sides(a, lateral, horizontal), &scalings).map_err(CurError::in_slice(k))?;
        writer.write(k, u)?;
        Ok::<_, CurError>(ranks)
    })?;
    Ok((middle.into_tensor()?, ranks))
}

/// One slice of C and of Rᴴ.
fn sides<E: Scalar>(a: MatRef<'_, E>, lateral: &[usize], horizontal: &[usize]) -> [Mat<E>; 2] {
    [pick_columns(a, lateral), pick_columns(adjoint(a), horizontal)]
}

/// Powers of two for the columns of C and of Rᴴ, the same in every slice, and what is negligible
/// once they are applied.
struct Scaling<R> {
    factors: [Vec<R>; 2],
    floors: [f64; 2],
    /// The least `σᵢ·ρⱼ` that repays its round-off.
    least_product: f64,
}

impl<R: Real> Scaling<R> {
    /// One factor for all of a side's columns, or one for each.
    fn new<T: Scalar<Real = R>>(
        x: &Spectrum<T>,
        lengths: &[[Vec<f64>; 2]],
        rank_cutoff: f64,
        is_equilibrated: bool,
    ) -> Self {
        let factors = [0, 1].map(|side| {
            let longest = |j: usize| lengths.iter().map(|slice| slice[side][j]).fold(0.0, f64::max);
            let own: Vec<f64> = (0..lengths[0][side].len()).map(longest).collect();
            let overall = own.iter().copied().fold(0.0, f64::max);
            // A column of round-off is not blown up to full size.
            let size = |&own: &f64| {
                if is_equilibrated && own > rank_cutoff * overall { own } else { overall }
            };
            own.iter().map(|own| R::of(size(own)).normalizer()).collect::<Vec<_>>()
        });
        let norm = |slice: &[Vec<f64>; 2], side: usize| {
            slice[side]
                .iter()
                .zip(&factors[side])
                .map(|(length, factor)| (length * factor.as_f64()).powi(2))
                .sum::<f64>()
                .sqrt()
        };
        let floors = [0, 1].map(|side| {
            rank_cutoff * lengths.iter().map(|slice| norm(slice, side)).fold(0.0, f64::max)
        });
        // Round-off spreads evenly over U's entries and over the slices.
        let entries = factors[0].len() * factors[1].len() * x.shape()[2];
        let gain = x
            .transform()
            .weighted_norm(lengths.iter().map(|slice| norm(slice, 0) * norm(slice, 1)));
        Self { least_product: T::PRECISION * gain / (entries as f64).sqrt(), factors, floors }
    }

    /// U, from its adjoint for the scaled sides and a core that was multiplied by `unit`.
    fn undo<E: Scalar<Real = R>>(&self, mut adjoint_of_u: Mat<E>, unit: R) -> Mat<E> {
        let relative: Vec<R> = self.factors[0].iter().map(|&factor| factor / unit).collect();
        scale_columns(&mut adjoint_of_u, &relative);
        let mut u = to_owned(adjoint(&adjoint_of_u));
        scale_columns(&mut u, &self.factors[1]);
        u
    }
}

fn solve<E: Scalar>(
    a: MatRef<'_, E>,
    sides: [Mat<E>; 2],
    [uniform, equilibrated]: &[Scaling<E::Real>; 2],
) -> Result<(Mat<E>, [usize; 2]), DenseError> {
    let [(left, c), (right, r)] = sides.map(|side| thin_qr(&side));
    let core = if a.nrows() >= a.ncols() {
        mul(&mul(adjoint(&left), a), &right)
    } else {
        mul(adjoint(&left), &mul(a, &right))
    };
    let triangles = |scaling: &Scaling<E::Real>| {
        [(&c, 0), (&r, 1)].map(|(triangle, side)| {
            let mut triangle = triangle.clone();
            scale_columns(&mut triangle, &scaling.factors[side]);
            triangle
        })
    };
    // X's own size is taken out of the core, so that no step can overflow before the last.
    let unit = uniform.factors[0][0];
    let core = scaled(&core, unit);

    let [c, r] = triangles(uniform);
    if c.nrows() == c.ncols() && r.nrows() == r.ncols() {
        let growth = [inverse_norm(&c), inverse_norm(&r)];
        if (0..2).all(|side| growth[side] * uniform.floors[side] < 1.0)
            && growth[0] * growth[1] * uniform.least_product < 1.0
        {
            let mut half = core;
            solve_upper(&c, half.as_mut());
            let mut adjoint_of_u = to_owned(adjoint(&half));
            solve_upper(&r, adjoint_of_u.as_mut());
            return Ok((uniform.undo(adjoint_of_u, unit), [c.ncols(), r.ncols()]));
        }
    }
    let plain = filtered(&core, [c, r], uniform)?;
    // Slices that differ only in length do no harm, so they get a second look at equal lengths.
    let (scaling, chosen) = if plain.is_damped {
        (equilibrated, filtered(&core, triangles(equilibrated), equilibrated)?)
    } else {
        (uniform, plain)
    };
    Ok((scaling.undo(chosen.adjoint_of_u, unit), chosen.ranks))
}

struct Filtered<E> {
    adjoint_of_u: Mat<E>,
    ranks: [usize; 2],
    is_damped: bool,
}

fn filtered<E: Scalar>(
    core: &Mat<E>,
    [c, r]: [Mat<E>; 2],
    scaling: &Scaling<E::Real>,
) -> Result<Filtered<E>, DenseError> {
    let reveal = |a, side: usize| {
        svd(a, Vectors::Thin).map(|svd| svd.above(E::Real::of(scaling.floors[side])).into_parts())
    };
    let ((c_left, sigma, c_right), (r_left, rho, r_right)) = (reveal(&c, 0)?, reveal(&r, 1)?);
    let rotated = mul(&mul(adjoint(&c_left), core), &r_left);
    let mut is_damped = false;
    let divided = Mat::from_fn(sigma.len(), rho.len(), |i, j| {
        let product = sigma[i].as_f64() * rho[j].as_f64();
        is_damped |= product <= scaling.least_product;
        if product > scaling.least_product {
            rotated[(i, j)].scaled(E::Real::of(product.recip()))
        } else {
            E::ZERO
        }
    });
    let adjoint_of_u = mul(&r_right, adjoint(&mul(&c_right, &divided)));
    Ok(Filtered { adjoint_of_u, ranks: [sigma.len(), rho.len()], is_damped })
}
