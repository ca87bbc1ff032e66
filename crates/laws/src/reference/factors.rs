//! Algorithms 3 and 5: the truncated and the generalized t-SVD.

use tubal_decomp::matrix::gsvd;
use tubal_decomp::{DecompError, check_related};
use tubal_dense::{Vectors, svd, to_owned};
use tubal_tensor_core::{Scalar, Tensor};
use tubal_transform::{Spectrum, Transform, TransformError, slicewise};

/// `X ≈ U∗S∗Vᴴ` at a tubal rank R. Made by [`truncated_tsvd`].
#[derive(Debug, Clone)]
pub struct Tsvd<T: Scalar> {
    /// The first R left singular vectors.
    pub u: Tensor<T>,
    /// The `R×R×n3` f-diagonal tensor of singular values.
    pub s: Tensor<T>,
    /// The first R right singular vectors.
    pub v: Tensor<T>,
}

/// Algorithm 3: the truncated t-SVD. The fast form is [`tubal_decomp::SvdOptions::rank`].
///
/// # Errors
/// If the rank is 0 or exceeds a side, the tubes do not fit the transform, or an entry is not
/// finite.
pub fn truncated_tsvd<T: Scalar>(
    x: &Tensor<T>,
    rank: usize,
    transform: &Transform<T>,
) -> Result<Tsvd<T>, DecompError> {
    let shape @ [n1, n2, _] = x.shape();
    if rank == 0 || rank > n1.min(n2) {
        return Err(DecompError::RankOutOfRange { rank, shape });
    }
    let x_hat = transform.forward(x)?;
    let mut u = Spectrum::zeros(transform, n1, rank)?;
    let mut v = Spectrum::zeros(transform, n2, rank)?;
    let (u_writer, v_writer) = (u.writer(), v.writer());
    let values = slicewise!("t-SVD", [&x_hat], |k, [a]| {
        let (left, values, right) = svd(a, Vectors::Thin)?.truncated(rank).into_parts();
        u_writer.write(k, left)?;
        v_writer.write(k, right)?;
        Ok::<_, TransformError>(values)
    })?;
    let s = transform.f_diagonal(rank, rank, &values)?;
    Ok(Tsvd { u: u.into_tensor()?, s, v: v.into_tensor()? })
}

/// `X = U∗C∗Zᴴ` and `Y = V∗S∗Zᴴ`. Made by [`gtsvd`].
#[derive(Debug, Clone)]
pub struct Gtsvd<T: Scalar> {
    /// X's left factor, with `Uᴴ∗U = I`.
    pub u: Tensor<T>,
    /// Y's left factor, with `Vᴴ∗V = I`.
    pub v: Tensor<T>,
    /// The shared factor, which is square and nonsingular.
    pub z: Tensor<T>,
    /// X's middle factor, which holds the cosines c.
    pub c: Tensor<T>,
    /// Y's middle factor, which holds the sines s. The ratios c/s descend in each slice.
    pub s: Tensor<T>,
}

/// Algorithm 5: the generalized t-SVD, from the [matrix GSVD](gsvd) of each pair of slices. U and V
/// are thin: they have no more columns than X has. The fast form is [`tubal_decomp::gtsvd`].
///
/// # Errors
/// If X and Y have different numbers of lateral slices, the tubes do not fit the transform, or an
/// entry is not finite.
pub fn gtsvd<T: Scalar>(
    x: &Tensor<T>,
    y: &Tensor<T>,
    transform: &Transform<T>,
) -> Result<Gtsvd<T>, DecompError> {
    check_related(&[x.shape(), y.shape()])?;
    let ([x_rows, n, _], [y_rows, ..]) = (x.shape(), y.shape());
    let (x_hat, y_hat) = (transform.forward(x)?, transform.forward(y)?);
    let zeros = |rows, columns| Spectrum::zeros(transform, rows, columns);
    let (p, q) = (x_rows.min(n), y_rows.min(n));
    let mut factors =
        [zeros(x_rows, p)?, zeros(y_rows, q)?, zeros(n, n)?, zeros(p, n)?, zeros(q, n)?];
    let writers = factors.each_mut().map(Spectrum::writer);
    slicewise!("GTSVD", [&x_hat, &y_hat], |k, [a, b]| {
        let f = gsvd(a, b)?;
        for (writer, factor) in writers.iter().zip([f.u(), f.v(), f.z(), f.c(), f.s()]) {
            writer.write(k, to_owned(factor))?;
        }
        Ok::<_, DecompError>(())
    })?;
    let [u, v, z, c, s] = factors.map(Spectrum::into_tensor);
    Ok(Gtsvd { u: u?, v: v?, z: z?, c: c?, s: s? })
}
