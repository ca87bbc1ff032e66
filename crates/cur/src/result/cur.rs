//! The result for one tensor.

use std::borrow::Cow;

use tubal_decomp::stream::LowRank;
use tubal_dense::precompiled;
use tubal_tensor_core::{AsView, Axis, Real, Scalar, Shape, Tensor, TensorSource};
use tubal_transform::{Spectrum, Transform, TransformError};

use crate::error::check_indices;
use crate::middle::Middle;
use crate::steps::sides::Sides;
use crate::{CurError, CurWarning, StableForm};

/// The CUR approximation `X ≈ C∗U∗R` of one tensor. `C = X[:, lateral, :]` and
/// `R = X[horizontal, :, :]` are exact copies of X's slices.
#[derive(Debug, Clone)]
pub struct Cur<T: Scalar> {
    pub(crate) c: Tensor<T>,
    pub(crate) u: Tensor<T>,
    pub(crate) r: Tensor<T>,
    pub(crate) stable: Option<StableForm<T>>,
    pub(crate) indices: Sides<Vec<usize>>,
    pub(crate) ranks: Option<Vec<[usize; 2]>>,
    pub(crate) transform: Transform<T>,
    pub(crate) warnings: Vec<CurWarning>,
}

impl<T: Scalar> Cur<T> {
    /// Puts a CUR together again from its factors `[C, U, R]` and its indices.
    ///
    /// # Errors
    /// If the shapes do not fit each other, the indices or the transform.
    pub fn from_parts(
        [c, u, r]: [Tensor<T>; 3],
        lateral: Vec<usize>,
        horizontal: Vec<usize>,
        transform: &Transform<T>,
    ) -> Result<Self, CurError> {
        let shapes = [c.shape(), u.shape(), r.shape()];
        let (n1, n2, n3) = (shapes[0][0], shapes[2][1], transform.tube_len());
        let (p, q) = (lateral.len(), horizontal.len());
        if shapes != [[n1, p, n3], [p, q, n3], [q, n2, n3]] {
            return Err(CurError::BadFactors { shapes: shapes.into(), lateral: p, horizontal: q });
        }
        check_indices(Axis::Lateral, &lateral, p, n2)?;
        check_indices(Axis::Horizontal, &horizontal, q, n1)?;
        let indices = Sides { lateral, horizontal };
        let transform = transform.clone();
        Ok(Self { c, u, r, stable: None, indices, ranks: None, transform, warnings: Vec::new() })
    }

    pub(crate) fn assemble(
        Sides { lateral: c, horizontal: r }: Sides<Tensor<T>>,
        Middle { u, stable, ranks, underflows }: Middle<T>,
        indices: Sides<Vec<usize>>,
        transform: &Transform<T>,
    ) -> Self {
        let (ranks, transform) = (Some(ranks), transform.clone());
        let warnings = if underflows { vec![CurWarning::MiddleUnderflows] } else { Vec::new() };
        Self { c, u, r, stable, indices, ranks, transform, warnings }
    }

    /// The same CUR with the factors `[V, W]` of a [`StableForm`].
    ///
    /// # Errors
    /// Unless `V∗W` has the shape of U.
    pub fn with_stable_form(self, [v, w]: [Tensor<T>; 2]) -> Result<Self, CurError> {
        let (middle @ [p, q, n3], terms) = (self.u.shape(), v.shape()[1]);
        let shapes = [v.shape(), w.shape()];
        if shapes != [[p, terms, n3], [terms, q, n3]] {
            return Err(CurError::BadStableForm { shapes, middle });
        }
        Ok(Self { stable: Some(StableForm { v, w }), ..self })
    }

    /// The indices of C's lateral slices in X, in the order chosen.
    pub fn lateral(&self) -> &[usize] {
        &self.indices.lateral
    }

    /// The indices of R's horizontal slices in X, in the order chosen.
    pub fn horizontal(&self) -> &[usize] {
        &self.indices.horizontal
    }

    /// The chosen lateral slices.
    pub fn c(&self) -> &Tensor<T> {
        &self.c
    }

    /// The middle tensor `C†∗X∗R†`. Any part of it that would add more round-off than it removes
    /// error is left out.
    pub fn u(&self) -> &Tensor<T> {
        &self.u
    }

    /// The chosen horizontal slices.
    pub fn r(&self) -> &Tensor<T> {
        &self.r
    }

    /// The stable form, if it was [asked for](crate::CurOptions::stable), was needed to meet
    /// [`max_error`](crate::CurOptions::max_error), or U [underflows](CurWarning::MiddleUnderflows).
    /// [`reconstruct`](Self::reconstruct) and [`relative_error`](Self::relative_error) then use it, and
    /// `C∗U∗R` itself may be less accurate.
    pub fn stable_form(&self) -> Option<&StableForm<T>> {
        self.stable.as_ref()
    }

    /// The reasons to doubt it. A CUR made by [`from_parts`](Self::from_parts) knows of none.
    pub fn warnings(&self) -> Vec<CurWarning> {
        self.warnings.clone()
    }

    /// `(C, U, R)`, without any [stable form](Self::stable_form).
    pub fn into_factors(self) -> (Tensor<T>, Tensor<T>, Tensor<T>) {
        (self.c, self.u, self.r)
    }

    /// The transform of the product.
    pub fn transform(&self) -> &Transform<T> {
        &self.transform
    }

    /// The shape of X.
    pub fn shape(&self) -> Shape {
        [self.c.shape()[0], self.r.shape()[1], self.c.shape()[2]]
    }

    /// The numerical ranks of C and R in each stored slice, as used for U. A CUR made by
    /// [`from_parts`](Self::from_parts) does not know them.
    pub fn ranks(&self) -> Option<&[[usize; 2]]> {
        self.ranks.as_deref()
    }

    /// The number of entries of C, U and R, and of the stable form if there is one.
    pub fn stored_numbers(&self) -> usize {
        let stable = self.stable.as_ref().map_or(0, |form| form.v.len() + form.w.len());
        self.c.len() + self.u.len() + self.r.len() + stable
    }

    /// Multiplies out `C∗U∗R`, in the [stable form](Self::stable_form) if there is one.
    ///
    /// # Errors
    /// If there is no memory for it, or a factor is not finite.
    pub fn reconstruct(&self) -> Result<Tensor<T>, CurError> {
        let (left, right) = self.halves(&self.r)?;
        Ok(self.transform.product(left, &*right)?)
    }

    /// The same product, to be multiplied out a block at a time.
    ///
    /// # Errors
    /// As [`reconstruct`](Self::reconstruct).
    pub fn low_rank(&self) -> Result<LowRank<T>, CurError> {
        let (left, right) = self.halves(&self.r)?;
        Ok(LowRank::new(left, self.transform.forward(&*right)?.adjoint()?)?)
    }

    /// Some lateral slices of the approximation.
    pub(crate) fn lateral_slices(&self, indices: &[usize]) -> Result<Tensor<T>, CurError> {
        let r = self.r.gather(Axis::Lateral, indices)?;
        let (left, right) = self.halves(&r)?;
        Ok(self.transform.product(left, &*right)?)
    }

    /// Two factors whose product is the approximation, as far as `r` has R's columns.
    pub(crate) fn halves<'r>(
        &self,
        r: &'r Tensor<T>,
    ) -> Result<(Spectrum<T>, Cow<'r, Tensor<T>>), TransformError> {
        let c = self.transform.forward(&self.c)?;
        Ok(match &self.stable {
            Some(form) => (form.basis(&c)?, Cow::Owned(self.transform.product(&form.w, r)?)),
            // With so many rows, as when all are kept, C∗U would be larger than X.
            None if self.horizontal().len() > self.shape()[1] => {
                (c, Cow::Owned(self.transform.product(&self.u, r)?))
            }
            None => (c.product(&self.transform.forward(&self.u)?)?, Cow::Borrowed(r)),
        })
    }

    /// `‖X − C∗U∗R‖ / ‖X‖` in the Frobenius norm; 0 if the two are equal. It multiplies out the
    /// stored factors a few lateral slices at a time, so it needs little memory.
    ///
    /// # Errors
    /// If `x` has another shape, or an entry that is not finite.
    pub fn relative_error(&self, x: impl AsView<T>) -> Result<f64, CurError> {
        type Measure<T> = fn(&Cur<T>, &dyn TensorSource<T>) -> Result<f64, CurError>;
        precompiled!(Cur::measure, for<T> Measure<T>)(self, &x.as_view())
    }

    /// The peak signal-to-noise ratio of the approximation to `x`. See [`psnr`].
    ///
    /// # Errors
    /// As [`relative_error`](Self::relative_error).
    pub fn psnr(&self, x: impl AsView<T>, peak: f64) -> Result<f64, CurError> {
        Ok(psnr(&x, self.relative_error(&x)?, peak))
    }
}

/// `10·log₁₀(peak² / mean squared error)`, in decibels, for an approximation of `x` with this
/// relative error; infinite if it is exact. `peak` is 255 for 8-bit pictures.
pub fn psnr<T: Scalar>(x: impl AsView<T>, relative_error: f64, peak: f64) -> f64 {
    let x = x.as_view();
    let root_mean_square = relative_error * x.norm().as_f64() / (x.len().max(1) as f64).sqrt();
    20.0 * (peak / root_mean_square).log10()
}
