//! Algorithm 4: TDEIM, and the basis that it is given.

use tubal_decomp::{DecompError, inverse};
use tubal_dense::{normalize_columns, to_owned};
use tubal_tensor_core::{Axis, Real, Scalar, Tensor};
use tubal_transform::{Spectrum, Transform, slicewise};

/// The choices of [`tdeim`], and what each was made from.
#[derive(Debug, Clone, PartialEq)]
pub struct Selection {
    /// The horizontal indices, in the order chosen.
    pub indices: Vec<usize>,
    /// For each step, the length of each transformed tube of the residual.
    pub lengths: Vec<Vec<f64>>,
}

/// Algorithm 4: TDEIM, which chooses one horizontal index for each column of a basis.
///
/// A tube is measured after the transform. Under a unitary transform that is the paper's length
/// times the gain. Of equally long tubes the first is taken.
///
/// The basis is taken as it is, and the scale of its columns in each slice affects the choice. The
/// fast form, [`tubal_cur::tdeim`], is this function applied to the [`leading_basis`].
///
/// # Errors
/// [`DecompError::Singular`] if the rows chosen so far have no inverse. Also if the basis is wide,
/// the tubes do not fit the transform, or an entry is not finite.
pub fn tdeim<T: Scalar>(
    basis: &Tensor<T>,
    transform: &Transform<T>,
) -> Result<Selection, DecompError> {
    let shape @ [n, rank, _] = basis.shape();
    if rank > n {
        return Err(DecompError::RankOutOfRange { rank, shape });
    }
    let (mut indices, mut lengths) = (Vec::new(), Vec::new());
    for j in 0..rank {
        let (earlier, mut residual) = (basis.subtensor(.., ..j, ..), basis.lateral(j).to_tensor());
        if j > 0 {
            let pivots = inverse(earlier.gather(Axis::Horizontal, &indices)?, transform)?;
            let c = transform.product(pivots, residual.gather(Axis::Horizontal, &indices)?)?;
            residual = (&residual - transform.product(earlier, c)?)?;
        }
        let (residual, stored) = (transform.forward(&residual)?, transform.slices().len());
        let modulus = |i, k| residual.slice(k).entry(i, 0).modulus().as_f64();
        let length = |i| transform.weighted_norm((0..stored).map(|k| modulus(i, k)));
        let tubes: Vec<f64> = (0..n).map(length).collect();
        // A chosen row's residual is zero but for round-off, which could still be the longest.
        let free = (0..n).filter(|i| !indices.contains(i));
        indices.extend(free.reduce(|best, i| if tubes[i] > tubes[best] { i } else { best }));
        lengths.push(tubes);
    }
    Ok(Selection { indices, lengths })
}

/// The first `rank` columns of a factor, each scaled to length 1 in every transformed slice.
///
/// This step is not in the paper, which leaves the scale of the factors Z, L and W open. TDEIM adds
/// up the slices, so it depends on that scale. This choice is that of [`tubal_decomp::Bases`], and
/// makes the pair (X, I) select as X does. It leaves an orthonormal factor unchanged.
///
/// # Errors
/// If the rank is 0 or exceeds a side, the tubes do not fit the transform, or an entry is not
/// finite.
pub fn leading_basis<T: Scalar>(
    factor: &Tensor<T>,
    rank: usize,
    transform: &Transform<T>,
) -> Result<Tensor<T>, DecompError> {
    let shape @ [n1, n2, _] = factor.shape();
    if rank == 0 || rank > n1.min(n2) {
        return Err(DecompError::RankOutOfRange { rank, shape });
    }
    let leading = transform.forward(factor.subtensor(.., ..rank, ..))?;
    let mut basis = Spectrum::zeros(transform, n1, rank)?;
    let writer = basis.writer();
    slicewise!("basis", [&leading], |k, [a]| {
        let mut columns = to_owned(a);
        normalize_columns(&mut columns);
        writer.write(k, columns)
    })?;
    Ok(basis.into_tensor()?)
}
