//! One transformed slice of X, projected on its chosen columns and rows.

use tubal_dense::{
    DenseError, Mat, MatRef, Real, Scalar, Vectors, adjoint, mul, pick_columns, scale_columns,
    scaled, svd, thin_qr,
};
use tubal_transform::Spectrum;

use crate::sides::Sides;

/// One slice of C and of Rᴴ.
pub(super) fn chosen_columns<E: Scalar>(
    [columns, rows]: [MatRef<'_, E>; 2],
    indices: Sides<&[usize]>,
) -> Sides<Mat<E>> {
    Sides {
        lateral: pick_columns(columns, indices.lateral),
        horizontal: pick_columns(adjoint(rows), indices.horizontal),
    }
}

/// Powers of two for the columns of C and of Rᴴ, the same in every slice, and what is negligible
/// once they are applied.
pub(super) struct Scaling<R> {
    pub(super) factors: Sides<Vec<R>>,
    pub(super) floors: Sides<f64>,
    /// A part of U is kept only if its singular values of C and of R have a product above this.
    /// Below it, the part adds more round-off than it removes error.
    pub(super) least_product: f64,
}

impl<R: Real> Scaling<R> {
    /// If `is_equilibrated`, each column gets a factor of its own; otherwise all columns of C get
    /// one, and all of Rᴴ another. `lengths` holds the columns' lengths in each slice.
    pub(super) fn new<T: Scalar<Real = R>>(
        x: &Spectrum<T>,
        lengths: &[Sides<Vec<f64>>],
        rank_cutoff: f64,
        is_equilibrated: bool,
    ) -> Self {
        let factors = Sides::from_fn(|axis| {
            let longest =
                |j: usize| lengths.iter().map(|slice| slice.along(axis)[j]).fold(0.0, f64::max);
            let own: Vec<f64> = (0..lengths[0].along(axis).len()).map(longest).collect();
            let overall = own.iter().copied().fold(0.0, f64::max);
            // A column of round-off is not blown up to full size.
            let size = |&own: &f64| {
                if is_equilibrated && own > rank_cutoff * overall { own } else { overall }
            };
            own.iter().map(|own| R::of(size(own)).normalizer()).collect::<Vec<_>>()
        });
        let scaled_norms = |slice: &Sides<Vec<f64>>| {
            Sides::from_fn(|axis| {
                let columns = slice.along(axis).iter().zip(factors.along(axis));
                columns
                    .map(|(length, factor)| (length * factor.as_f64()).powi(2))
                    .sum::<f64>()
                    .sqrt()
            })
        };
        let norms: Vec<_> = lengths.iter().map(scaled_norms).collect();
        let floors = Sides::from_fn(|axis| {
            rank_cutoff * norms.iter().map(|slice| *slice.along(axis)).fold(0.0, f64::max)
        });
        // Round-off spreads evenly over U's entries and over the slices.
        let entries = factors.lateral.len() * factors.horizontal.len() * x.shape()[2];
        let gain = x.transform().weighted_norm(norms.iter().map(|it| it.lateral * it.horizontal));
        Self { least_product: T::PRECISION * gain / (entries as f64).sqrt(), factors, floors }
    }
}

/// The triangular factors T of the thin QRs `C = Q₁·T₁` and `Rᴴ = Q₂·T₂`, and the core
/// `unit·Q₁ᴴ·X·Q₂`.
pub(super) struct Projection<E: Scalar> {
    triangles: Sides<Mat<E>>,
    pub(super) core: Mat<E>,
    /// A power of two that takes X's own size out of the core, so that only the last step can
    /// overflow.
    pub(super) unit: E::Real,
}

/// The part of a scaled triangle's SVD that lies above the floor.
pub(super) struct Revealed<E: Scalar> {
    pub(super) values: Vec<E::Real>,
    /// All the right singular vectors, of which the first belong to the values.
    pub(super) right: Mat<E>,
}

impl<E: Scalar> Projection<E> {
    pub(super) fn new(a: MatRef<'_, E>, chosen: Sides<Mat<E>>, uniform: &Scaling<E::Real>) -> Self {
        let Sides { lateral: (left, c), horizontal: (right, r) } = chosen.map(|side| thin_qr(side));
        drop(chosen);
        let core = if a.nrows() >= a.ncols() {
            mul(&mul(adjoint(&left), a), &right)
        } else {
            mul(adjoint(&left), &mul(a, &right))
        };
        let unit = uniform.factors.lateral[0];
        Self { triangles: Sides { lateral: c, horizontal: r }, core: scaled(&core, unit), unit }
    }

    pub(super) fn triangles(&self, scaling: &Scaling<E::Real>) -> Sides<Mat<E>> {
        Sides::from_fn(|axis| {
            let mut triangle = self.triangles.along(axis).clone();
            scale_columns(&mut triangle, scaling.factors.along(axis));
            triangle
        })
    }

    /// The SVD of each side, and the core in the bases of their left singular vectors.
    pub(super) fn reveal(
        &self,
        scaling: &Scaling<E::Real>,
    ) -> Result<(Sides<Revealed<E>>, Mat<E>), DenseError> {
        let triangles = self.triangles(scaling);
        let Sides { lateral: (c_left, c), horizontal: (r_left, r) } = Sides::from_fn(|axis| {
            let (mut left, mut values, right) =
                svd(triangles.along(axis), Vectors::Thin)?.into_parts();
            values.retain(|value| value.as_f64() > *scaling.floors.along(axis));
            left.truncate(left.nrows(), values.len());
            Ok((left, Revealed { values, right }))
        })
        .transpose()?;
        Ok((Sides { lateral: c, horizontal: r }, mul(&mul(adjoint(&c_left), &self.core), &r_left)))
    }
}

impl<E: Scalar> Revealed<E> {
    /// The right singular vectors of the values.
    pub(super) fn vectors(&self) -> MatRef<'_, E> {
        self.right.subcols(0, self.values.len())
    }
}
