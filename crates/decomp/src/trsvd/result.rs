//! The factors of a restricted t-SVD.

use tubal_tensor_core::{Scalar, Tensor};
use tubal_transform::Transform;

use crate::common::factors::multiply_out;
use crate::{DecompError, DecompWarning};

/// `X = L∗D₁∗Wᴴ`, `Y = L∗D₂∗Uᴴ` and `Z = V∗D₃∗Wᴴ`. Made by [`trsvd`](crate::trsvd) or [`RsvdOptions`](crate::RsvdOptions).
///
/// In each transformed slice the columns of L and W have length 1, and D₁, D₂ and D₃ have at most
/// one entry in any row or column. The restricted values `d₁/(d₂·d₃)` descend, infinite ones first.
#[derive(Debug, Clone)]
pub struct Trsvd<T: Scalar> {
    pub(super) l: Tensor<T>,
    pub(super) w: Tensor<T>,
    pub(super) u: Tensor<T>,
    pub(super) v: Tensor<T>,
    pub(super) d: [Tensor<T>; 3],
    pub(super) values: Vec<Vec<f64>>,
    pub(super) ranks: Vec<[usize; 3]>,
    pub(super) residual: f64,
    pub(super) transform: Transform<T>,
}

impl<T: Scalar> Trsvd<T> {
    /// The left factor of X and Y: square and nonsingular.
    pub fn l(&self) -> &Tensor<T> {
        &self.l
    }

    /// The right factor of X and Z: square and nonsingular.
    pub fn w(&self) -> &Tensor<T> {
        &self.w
    }

    /// Y's right factor, with `Uᴴ∗U = I`.
    pub fn u(&self) -> &Tensor<T> {
        &self.u
    }

    /// Z's left factor, with `Vᴴ∗V = I`.
    pub fn v(&self) -> &Tensor<T> {
        &self.v
    }

    /// X's middle factor: f-diagonal.
    pub fn d1(&self) -> &Tensor<T> {
        &self.d[0]
    }

    /// Y's middle factor.
    pub fn d2(&self) -> &Tensor<T> {
        &self.d[1]
    }

    /// Z's middle factor.
    pub fn d3(&self) -> &Tensor<T> {
        &self.d[2]
    }

    /// The restricted singular values of each stored slice that are not zero. There are as many as
    /// X's rank in that slice.
    pub fn values(&self) -> &[Vec<f64>] {
        &self.values
    }

    /// The numerical ranks of X, Y and Z in each stored slice.
    pub fn ranks(&self) -> &[[usize; 3]] {
        &self.ranks
    }

    /// The largest error measured in any slice of the three equations for X, Y and Z, each relative
    /// to about that tensor's [scale](tubal_transform::Spectrum::scale). It leaves out what the
    /// rank cutoff or a sketch removed beforehand.
    pub fn residual(&self) -> f64 {
        self.residual
    }

    /// The reasons to doubt it.
    pub fn warnings(&self) -> Vec<DecompWarning> {
        let residual = self.residual;
        let is_poor = residual > T::PRECISION.sqrt();
        if is_poor { vec![DecompWarning::LostDigits { residual }] } else { Vec::new() }
    }

    /// The transform of the product.
    pub fn transform(&self) -> &Transform<T> {
        &self.transform
    }

    /// Multiplies out `[X, Y, Z]`.
    ///
    /// # Errors
    /// If there is no memory for them.
    pub fn reconstruct(&self) -> Result<[Tensor<T>; 3], DecompError> {
        let Self { l, w, u, v, d: [d1, d2, d3], transform, .. } = self;
        let [x, y, z] =
            [[l, d1, w], [l, d2, u], [v, d3, w]].map(|factors| multiply_out(transform, factors));
        Ok([x?, y?, z?])
    }
}
