//! The error of a CUR, the least error possible at its rank, and an upper bound.

use std::borrow::Cow;

use tubal_decomp::{Bases, BasesOptions, default_rank_cutoff};
use tubal_dense::{
    DenseError, MatRef, Real, Scalar, Vectors, adjoint, mul, pick_rows, precompiled, residual_norm,
    svd,
};
use tubal_tensor_core::{AsView, Tensor};
use tubal_transform::{Spectrum, slicewise};

use crate::select::{orthonormal, without_zeros};
use crate::sides::Sides;
use crate::{Cur, CurError};

/// A CUR's error beside the least possible and the paper's bound. Made by [`Cur::analyze`].
///
/// The bound rests on two constants η for each slice of X's spectrum, which say how much the choice
/// of indices can magnify the error. Let R be the smaller count of indices, and let Û and V̂ hold
/// the slice's R leading singular vectors. The constants are then `‖Û[horizontal, :]†‖₂` and
/// `‖V̂[lateral, :]†‖₂`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ErrorAnalysis {
    relative_error: f64,
    eta: Sides<f64>,
    best_error: Option<f64>,
    bound: Option<f64>,
}

impl ErrorAnalysis {
    /// See [`Cur::relative_error`].
    pub fn relative_error(&self) -> f64 {
        self.relative_error
    }

    /// The largest η of the horizontal indices over all slices. It is at least 1 unless X is zero,
    /// and infinite if the chosen rows of Û do not have full column rank. The paper's η̃ₚ is its
    /// square divided by n3.
    pub fn eta_horizontal(&self) -> f64 {
        self.eta.horizontal
    }

    /// The same for the lateral indices, and the paper's η̃_q.
    pub fn eta_lateral(&self) -> f64 {
        self.eta.lateral
    }

    /// The relative error of the truncated t-SVD of rank R, which no CUR of that rank can beat.
    /// `None` unless the transform is a multiple of a unitary one.
    pub fn best_error(&self) -> Option<f64> {
        self.best_error
    }

    /// An upper bound on the relative error, from the paper's Theorem 1. It uses each slice's own
    /// constants, which is tighter than using the largest:
    /// `‖X̂ − ĈÛR̂‖² ≤ Σ (ηₚ² + η_q²)·Σₜ₌ᵣ₊₁ σₜ²`, summed over the slices, plus an allowance for
    /// round-off.
    ///
    /// `None` where the theorem does not apply: the transform is not a multiple of a unitary one, a
    /// constant is infinite, or U is so far from `C†∗X∗R†` that the error exceeds the bound. A
    /// coarse rank cutoff can do that, or factors of your own.
    pub fn bound(&self) -> Option<f64> {
        self.bound
    }
}

impl<T: Scalar> Cur<T> {
    /// Analyses this approximation of `x`, however its indices were chosen, for about the cost of
    /// a CUR of `x` alone.
    ///
    /// ```
    /// # use tubal_tensor_core::Tensor;
    /// # use tubal_transform::Transform;
    /// let x = Tensor::from_fn([30, 20, 4], |i, j, k| 1.0 / (1 + i + j + k) as f64)?;
    /// let analysis = tubal_cur::cur(&x, 3, &Transform::dft(4)?)?.analyze(&x)?;
    /// let error = Some(analysis.relative_error());
    /// assert!(analysis.best_error() <= error && error <= analysis.bound());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`relative_error`](Self::relative_error).
    pub fn analyze(&self, x: impl AsView<T>) -> Result<ErrorAnalysis, CurError> {
        type Analyze<T> =
            fn(&Cur<T>, f64, &Spectrum<T>, Option<&Bases<T>>) -> Result<ErrorAnalysis, CurError>;
        let (error, x) = (self.relative_error(&x)?, self.transform.forward(x)?);
        precompiled!(Cur::analysis, for<T> Analyze<T>)(self, error, &x, None)
    }

    /// `known` are X's own leading singular vectors, which serve if there are enough of them.
    pub(crate) fn analysis(
        &self,
        relative_error: f64,
        x: &Spectrum<T>,
        known: Option<&Bases<T>>,
    ) -> Result<ErrorAnalysis, CurError> {
        let (rank, transform) =
            (self.lateral().len().min(self.horizontal().len()), &self.transform);
        let bases = match known.filter(|bases| bases.lateral(0).shape()[1] >= rank) {
            Some(bases) => Cow::Borrowed(bases),
            None => Cow::Owned(BasesOptions::new(rank).compute(&[x])?),
        };
        let slices = slicewise!(
            "error bound",
            [x, bases.horizontal(0), bases.lateral(0)],
            |k, matrices| {
                constants_and_tail(matrices, &self.indices).map_err(CurError::in_slice(k))
            }
        )?;
        let eta = Sides::from_fn(|axis| {
            slices.iter().map(|(eta, _)| *eta.along(axis)).fold(0.0, f64::max)
        });
        if transform.unitary_gain().is_none() {
            return Ok(ErrorAnalysis { relative_error, eta, best_error: None, bound: None });
        }
        let (whole, floor) = (x.norm()?, default_rank_cutoff::<T>(x.shape()) * x.scale()?);
        let relative = |part: f64| if part == 0.0 { 0.0 } else { part / whole };
        let best = transform.weighted_norm(slices.iter().map(|&(_, tail)| relative(tail)));
        let terms = slices
            .iter()
            .map(|(eta, tail)| eta.horizontal.hypot(eta.lateral).max(1.0) * relative(tail + floor));
        let size = |factor: &Tensor<T>| transform.forward(factor)?.norm();
        let left_of_r = match &self.stable {
            Some(form) => size(&form.w)?,
            None => size(&self.c)? * size(&self.u)?,
        };
        let bound =
            transform.weighted_norm(terms) + T::PRECISION * left_of_r * relative(size(&self.r)?);
        let applies = bound.is_finite() && relative_error <= bound;
        Ok(ErrorAnalysis {
            relative_error,
            eta,
            best_error: Some(best),
            bound: applies.then_some(bound),
        })
    }
}

/// The two constants of a slice, and the norm of what its leading vectors leave.
fn constants_and_tail<E: Scalar>(
    [a, u, v]: [MatRef<'_, E>; 3],
    indices: &Sides<Vec<usize>>,
) -> Result<(Sides<f64>, f64), DenseError> {
    let rank = indices.lateral.len().min(indices.horizontal.len());
    // The tail needs u orthonormal to round-off. For the constant, √ε is plenty.
    let (u, v) = (orthonormal(u.subcols(0, rank)), without_zeros(v.subcols(0, rank)));
    let constant = |basis: &tubal_dense::Mat<E>, indices: &[usize]| {
        let smallest = svd(&pick_rows(basis, indices), Vectors::None)?
            .values()
            .last()
            .map(|value| value.as_f64());
        Ok(smallest.map_or(0.0, |value| {
            if value > 64.0 * E::PRECISION { value.recip() } else { f64::INFINITY }
        }))
    };
    let eta = Sides {
        horizontal: constant(&u, &indices.horizontal)?,
        lateral: constant(&v, &indices.lateral)?,
    };
    Ok((eta, residual_norm(a, u.as_ref(), mul(adjoint(&u), a).as_ref())))
}
