//! One transformed slice of X, projected on its chosen columns and rows.

use tubal_dense::{
    DenseError, Mat, MatRef, Real, Scalar, Vectors, adjoint, mul, scale_columns, scaled, svd,
    thin_qr,
};

use super::scaling::Scaling;
use crate::steps::sides::Sides;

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
