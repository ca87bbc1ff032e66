//! The error of a CUR, the least error possible at its rank, and an upper bound.

use std::borrow::Cow;

use tubal_decomp::{Bases, BasesOptions, default_rank_cutoff};
use tubal_dense::{
    DenseError, Lu, Mat, MatRef, Real, Scalar, Vectors, adjoint, convert, gram, leading_eigenpairs,
    mul, norm, pick_rows, precompiled, residual_norm, scaled, svd,
};
use tubal_tensor_core::{AsView, Tensor};
use tubal_transform::slicewise;

use super::measure::Reduced;
use crate::select::without_zeros;
use crate::steps::sides::Sides;
use crate::{Cur, CurError};

/// A tail with this share of a slice's squared norm is found by subtraction, for an error of some
/// tens of ε times that norm.
const LEAST_SHARE: f64 = 1e-3;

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
    /// `None` unless the transform has [gains](tubal_transform::Transform::slice_gains).
    pub fn best_error(&self) -> Option<f64> {
        self.best_error
    }

    /// An upper bound on the relative error, from the paper's Theorem 1. It uses each slice's own
    /// constants, which is tighter than using the largest:
    /// `‖X̂ − ĈÛR̂‖² ≤ Σ (ηₚ² + η_q²)·Σₜ₌ᵣ₊₁ σₜ²`, for the singular values σ, summed over the slices, each divided by its gain,
    /// plus an allowance for round-off.
    ///
    /// `None` where the theorem does not apply: the rows of the transform are not orthogonal, a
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
            fn(&Cur<T>, f64, Reduced<'_, T>, Option<&Bases<T>>) -> Result<ErrorAnalysis, CurError>;
        let (error, x) = (self.relative_error(&x)?, self.transform.forward(x)?);
        precompiled!(Cur::analysis, for<T> Analyze<T>)(
            self,
            error,
            Reduced { x: &x, small: &x },
            None,
        )
    }

    /// `known` are X's own leading singular vectors, which serve if there are enough of them.
    pub(crate) fn analysis(
        &self,
        relative_error: f64,
        reduced @ Reduced { x, small }: Reduced<'_, T>,
        known: Option<&Bases<T>>,
    ) -> Result<ErrorAnalysis, CurError> {
        let (rank, transform) =
            (self.lateral().len().min(self.horizontal().len()), &self.transform);
        let rank_cutoff = default_rank_cutoff::<T>(x.shape());
        let bases = match known.filter(|bases| bases.lateral(0).shape()[1] >= rank) {
            Some(bases) => Cow::Borrowed(bases),
            None => {
                let rank_cutoff = (rank_cutoff * reduced.excess_scale()?).min(0.5);
                Cow::Owned(BasesOptions::new(rank).rank_cutoff(rank_cutoff).compute(&[small])?)
            }
        };
        let slices = slicewise!(
            "error bound",
            [x, small, bases.horizontal(0), bases.lateral(0)],
            |k, matrices| {
                SliceAnalysis::new(matrices, &self.indices).map_err(CurError::in_slice(k))
            }
        )?;
        let eta = Sides::from_fn(|axis| {
            slices.iter().map(|slice| *slice.eta.along(axis)).fold(0.0, f64::max)
        });
        let Some(gain) = transform.largest_gain() else {
            return Ok(ErrorAnalysis { relative_error, eta, best_error: None, bound: None });
        };
        let whole = transform.equalized_norm(slices.iter().map(|slice| slice.norm));
        let floor = rank_cutoff * slices.iter().map(|slice| slice.norm).fold(0.0, f64::max);
        let relative = |part: f64| if part == 0.0 { 0.0 } else { part / whole };
        let best = transform.equalized_norm(slices.iter().map(|slice| relative(slice.tail)));
        let terms = slices.iter().map(|SliceAnalysis { eta, tail, .. }| {
            eta.horizontal.hypot(eta.lateral).max(1.0) * relative(tail + floor)
        });
        let size = |factor: &Tensor<T>| gain * factor.norm().as_f64();
        let left_of_r = match &self.stable {
            Some(form) => size(&form.w),
            None => size(&self.c) * size(&self.u),
        };
        let bound =
            transform.equalized_norm(terms) + T::PRECISION * left_of_r * relative(size(&self.r));
        let applies = bound.is_finite() && relative_error <= bound;
        Ok(ErrorAnalysis {
            relative_error,
            eta,
            best_error: Some(best),
            bound: applies.then_some(bound),
        })
    }
}

struct SliceAnalysis {
    eta: Sides<f64>,
    norm: f64,
    /// The norm of what the leading vectors leave.
    tail: f64,
}

impl SliceAnalysis {
    /// `u` and `v` are the singular vectors of `small`, which is `a` or its triangle. They are orthonormal
    /// to about √ε, which is plenty for the constants.
    fn new<E: Scalar>(
        [a, small, u, v]: [MatRef<'_, E>; 4],
        indices: &Sides<Vec<usize>>,
    ) -> Result<Self, DenseError> {
        let rank = indices.lateral.len().min(indices.horizontal.len());
        let [u, v] = [u, v].map(|basis| without_zeros(basis.subcols(0, rank)));
        let (projected, size) = (mul(adjoint(&u), small), norm(small));
        let rows_of_u = if small.nrows() == a.nrows() {
            pick_rows(&u, &indices.horizontal)
        } else {
            let times_v = |rows: &Mat<E>| mul(&scaled(rows, size.normalizer()), &v);
            Lu::new(times_v(&projected))
                .solve_on_the_right(times_v(&pick_rows(a, &indices.horizontal)))
        };
        let eta = Sides {
            horizontal: constant(&rows_of_u)?,
            lateral: constant(&pick_rows(&v, &indices.lateral))?,
        };
        let (size, kept) = (size.as_f64(), norm(&projected).as_f64());
        let share = 1.0 - (kept / size).powi(2);
        let tail = if share > LEAST_SHARE {
            size * share.sqrt()
        } else {
            residual_norm(small, u.as_ref(), Lu::new(gram(&u)).solve(&projected).as_ref())
        };
        Ok(Self { eta, norm: size, tail })
    }
}

/// `‖rows†‖₂`, for rows of a basis.
fn constant<E: Scalar>(rows: &Mat<E>) -> Result<f64, DenseError> {
    if rows.ncols() == 0 {
        return Ok(0.0);
    }
    // The error of the Gram matrix's last eigenvector enters the length of its image at second order.
    let rows = convert::<_, E::Widened>(rows.as_ref(), 1.0);
    let last = leading_eigenpairs(scaled(&gram(&rows), -1.0), 1)?.1;
    let mut least = norm(&mul(&rows, &last));
    if least.is_nan() || least < f64::EPSILON.powf(0.25) {
        least = svd(&rows, Vectors::None)?.values().last().copied().unwrap_or(0.0);
    }
    Ok(if least > 64.0 * E::PRECISION { least.recip() } else { f64::INFINITY })
}
