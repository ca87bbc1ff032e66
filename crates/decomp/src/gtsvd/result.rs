//! The factors of a GTSVD.

use tubal_tensor_core::{Scalar, Tensor};
use tubal_transform::Transform;

use crate::common::factors::multiply_out;
use crate::{DecompError, DecompWarning};

/// `X = U∗C∗Zᴴ` and `Y = V∗S∗Zᴴ`. Made by [`gtsvd`](crate::gtsvd) or [`GsvdOptions`](crate::GsvdOptions).
///
/// In each transformed slice the ratios c/s descend, infinite ones first; MATLAB's `gsvd` ascends.
/// Among equal ratios the columns of Z are orthogonal and descend in length.
#[derive(Debug, Clone)]
pub struct Gtsvd<T: Scalar> {
    pub(super) u: Tensor<T>,
    pub(super) v: Tensor<T>,
    pub(super) z: Tensor<T>,
    pub(super) c: Tensor<T>,
    pub(super) s: Tensor<T>,
    pub(super) values: Vec<Vec<[T::Real; 2]>>,
    pub(super) ranks: Vec<[usize; 3]>,
    pub(super) weights: [f64; 2],
    pub(super) is_balanced_unasked: bool,
    pub(super) transform: Transform<T>,
}

impl<T: Scalar> Gtsvd<T> {
    /// X's left factor, with `Uᴴ∗U = I`.
    pub fn u(&self) -> &Tensor<T> {
        &self.u
    }

    /// Y's left factor, with `Vᴴ∗V = I`.
    pub fn v(&self) -> &Tensor<T> {
        &self.v
    }

    /// The shared factor: square and nonsingular.
    pub fn z(&self) -> &Tensor<T> {
        &self.z
    }

    /// X's middle factor, which holds the cosines. It is f-diagonal.
    pub fn c(&self) -> &Tensor<T> {
        &self.c
    }

    /// Y's middle factor, which holds the sines. It is f-diagonal unless Y is wide; the sines of
    /// each transformed slice may then lie on a diagonal further right.
    pub fn s(&self) -> &Tensor<T> {
        &self.s
    }

    /// `[c, s]` for each stored slice and each column of Z; `[0, 0]` on the common null space.
    pub fn values(&self) -> &[Vec<[T::Real; 2]>] {
        &self.values
    }

    /// The numerical ranks of X, of Y and of `[X; Y]` in each stored slice.
    pub fn ranks(&self) -> &[[usize; 3]] {
        &self.ranks
    }

    /// The weights `[a, b]` for which `(c/a)² + (s/b)² = 1`.
    ///
    /// Both are 1 unless the result is [balanced](crate::GsvdOptions::balanced), and then they are powers
    /// of two near the sizes of X and Y. A result is balanced on request, or when X and Y are so
    /// far apart in size that the factors would otherwise lose more than a quarter of their digits.
    pub fn weights(&self) -> [f64; 2] {
        self.weights
    }

    /// The reasons to doubt it.
    pub fn warnings(&self) -> Vec<DecompWarning> {
        if self.is_balanced_unasked { vec![DecompWarning::Balanced] } else { Vec::new() }
    }

    /// The transform of the product.
    pub fn transform(&self) -> &Transform<T> {
        &self.transform
    }

    /// Multiplies out `[X, Y]`.
    ///
    /// # Errors
    /// If there is no memory for them.
    pub fn reconstruct(&self) -> Result<[Tensor<T>; 2], DecompError> {
        let product = |left, middle| multiply_out(&self.transform, [left, middle, &self.z]);
        Ok([product(&self.u, &self.c)?, product(&self.v, &self.s)?])
    }
}
