//! Algorithms 6, 7 and 8: the CURs of a pair and a triplet, and their middle tensors.

use tubal_decomp::{DecompError, default_rank_cutoff, trsvd};
use tubal_dense::mul;
use tubal_tensor_core::{Axis, Scalar, Tensor};
use tubal_transform::{Spectrum, Transform, slicewise};

use super::{gtsvd, leading_basis, matrix_pinv, tdeim, truncated_tsvd};

/// `X ≈ C∗U∗R`, where C is `X[:, lateral, :]`, U is `middle` and R is `X[horizontal, :, :]`.
#[derive(Debug, Clone)]
pub struct Cur<T: Scalar> {
    /// The indices of C's lateral slices in X, in the order chosen.
    pub lateral: Vec<usize>,
    /// The indices of R's horizontal slices in X, in the order chosen.
    pub horizontal: Vec<usize>,
    /// The middle tensor U.
    pub middle: Tensor<T>,
}

impl<T: Scalar> Cur<T> {
    /// `C∗U∗R`, with C and R taken from `x`.
    ///
    /// # Errors
    /// If the indices, the middle tensor and the transform do not fit `x` and each other.
    pub fn reconstruct(
        &self,
        x: &Tensor<T>,
        transform: &Transform<T>,
    ) -> Result<Tensor<T>, DecompError> {
        let c = x.gather(Axis::Lateral, &self.lateral)?;
        let r = x.gather(Axis::Horizontal, &self.horizontal)?;
        Ok(transform.product(transform.product(c, &self.middle)?, r)?)
    }
}

/// The CURs of a pair. Made by [`cur_pair`].
#[derive(Debug, Clone)]
pub struct CurPair<T: Scalar> {
    /// The CUR of X.
    pub x: Cur<T>,
    /// The CUR of Y, which has X's lateral indices.
    pub y: Cur<T>,
}

/// The CURs of a triplet. Made by [`cur_triplet`].
#[derive(Debug, Clone)]
pub struct CurTriplet<T: Scalar> {
    /// The CUR of X.
    pub x: Cur<T>,
    /// The CUR of Y, which has X's horizontal indices.
    pub y: Cur<T>,
    /// The CUR of Z, which has X's lateral indices.
    pub z: Cur<T>,
}

/// The CUR of one tensor, as in the paper's Section 4: Algorithm 4 on both factors of Algorithm 3.
/// The fast form is [`tubal_cur::cur`].
///
/// # Errors
/// As [`truncated_tsvd`] and [`tdeim`].
pub fn cur<T: Scalar>(
    x: &Tensor<T>,
    rank: usize,
    transform: &Transform<T>,
) -> Result<Cur<T>, DecompError> {
    let factors = truncated_tsvd(x, rank, transform)?;
    let lateral = tdeim(&factors.v, transform)?.indices;
    let horizontal = tdeim(&factors.u, transform)?.indices;
    let middle = middle_tensor(x, &lateral, &horizontal, transform)?;
    Ok(Cur { lateral, horizontal, middle })
}

/// Algorithm 6: the CURs of a pair, which share their lateral indices. The fast form is
/// [`tubal_cur::cur_pair`].
///
/// The paper's loop advances three TDEIMs side by side. None reads another, so here they take
/// turns.
///
/// # Errors
/// If the rank is 0 or exceeds a side of X or Y, or as [`gtsvd`] and [`tdeim`].
pub fn cur_pair<T: Scalar>(
    x: &Tensor<T>,
    y: &Tensor<T>,
    rank: usize,
    transform: &Transform<T>,
) -> Result<CurPair<T>, DecompError> {
    // Line 1.
    let factors = gtsvd(x, y, transform)?;
    // Lines 2 to 9.
    let p = tdeim(&leading_basis(&factors.z, rank, transform)?, transform)?.indices;
    let s1 = tdeim(&leading_basis(&factors.u, rank, transform)?, transform)?.indices;
    let s2 = tdeim(&leading_basis(&factors.v, rank, transform)?, transform)?.indices;
    // Lines 10 and 11.
    let u1 = middle_tensor(x, &p, &s1, transform)?;
    let u2 = middle_tensor(y, &p, &s2, transform)?;
    Ok(CurPair {
        x: Cur { lateral: p.clone(), horizontal: s1, middle: u1 },
        y: Cur { lateral: p, horizontal: s2, middle: u2 },
    })
}

/// Algorithm 7, for one tensor: the middle tensor `C†∗X∗R†`, where C and R are X's slices with
/// these indices. The fast form is [`tubal_cur::Cur::u`].
///
/// # Errors
/// If an index is out of range, the tubes do not fit the transform, an entry is not finite, or the
/// result overflows.
pub fn middle_tensor<T: Scalar>(
    x: &Tensor<T>,
    lateral: &[usize],
    horizontal: &[usize],
    transform: &Transform<T>,
) -> Result<Tensor<T>, DecompError> {
    let x_hat = transform.forward(x)?;
    let c_hat = transform.forward(&x.gather(Axis::Lateral, lateral)?)?;
    let r_hat = transform.forward(&x.gather(Axis::Horizontal, horizontal)?)?;
    let cutoff = default_rank_cutoff::<T>(x.shape());
    let (c_floor, r_floor) = (cutoff * c_hat.scale()?, cutoff * r_hat.scale()?);
    let mut middle = Spectrum::zeros(transform, lateral.len(), horizontal.len())?;
    let writer = middle.writer();
    slicewise!("middle tensor", [&c_hat, &x_hat, &r_hat], |k, [c, a, r]| {
        let divided = mul(a, &matrix_pinv(r, r_floor)?);
        writer.write(k, mul(&matrix_pinv(c, c_floor)?, &divided))
    })?;
    Ok(middle.into_tensor()?)
}

/// Algorithm 8: the CURs of a triplet, in which X shares its horizontal indices with Y and its
/// lateral ones with Z. The fast form is [`tubal_cur::cur_triplet`].
///
/// # Errors
/// If the rank is 0 or exceeds a side of X, Y or Z, or as [`trsvd`] and [`tdeim`].
pub fn cur_triplet<T: Scalar>(
    x: &Tensor<T>,
    y: &Tensor<T>,
    z: &Tensor<T>,
    rank: usize,
    transform: &Transform<T>,
) -> Result<CurTriplet<T>, DecompError> {
    // Line 1.
    let factors = trsvd(x, y, z, transform)?;
    // Lines 2 to 5. Line 3 prints Z for L.
    let p = tdeim(&leading_basis(factors.w(), rank, transform)?, transform)?.indices;
    let s = tdeim(&leading_basis(factors.l(), rank, transform)?, transform)?.indices;
    let p1 = tdeim(&leading_basis(factors.u(), rank, transform)?, transform)?.indices;
    let s1 = tdeim(&leading_basis(factors.v(), rank, transform)?, transform)?.indices;
    // Lines 6 to 8.
    let u1 = middle_tensor(x, &p, &s, transform)?;
    let u2 = middle_tensor(y, &p1, &s, transform)?;
    let u3 = middle_tensor(z, &p, &s1, transform)?;
    Ok(CurTriplet {
        x: Cur { lateral: p.clone(), horizontal: s.clone(), middle: u1 },
        y: Cur { lateral: p1, horizontal: s, middle: u2 },
        z: Cur { lateral: p, horizontal: s1, middle: u3 },
    })
}
