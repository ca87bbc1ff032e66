//! The CUR of one tensor: Section 4 of the paper.

use tubal_tensor_core::{AsView, Scalar};
use tubal_transform::Transform;

use crate::steps::{Choice, Indices, Steps, X};
use crate::{Cur, CurError, CurOptions};

/// `X ≈ C∗U∗R` with `rank` lateral and `rank` horizontal slices, which [`Tdeim`](crate::select::Tdeim) chooses from the
/// leading singular vectors of the t-SVD. This is the method of the paper's Section 4.
///
/// It costs O(n1·n2·min(n1, n2)·n3). A rank above X's tubal rank is allowed, and then reproduces X
/// up to round-off.
///
/// ```
/// use tubal_cur::cur;
/// # use tubal_tensor_core::Tensor;
/// # use tubal_transform::Transform;
///
/// let x = Tensor::from_fn([12, 9, 5], |i, j, k| (i + j * k) as f64)?;
/// let approximation = cur(&x, 2, &Transform::dft(5)?)?;
/// assert_eq!(approximation.c().lateral(0), x.lateral(approximation.lateral()[0]));
/// assert!(approximation.relative_error(&x)? < 1e-13);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the rank is out of range, the tubes do not fit the transform, or an entry is not finite.
pub fn cur<T: Scalar>(
    x: impl AsView<T>,
    rank: usize,
    transform: &Transform<T>,
) -> Result<Cur<T>, CurError> {
    CurOptions::rank(rank).single(x, transform)
}

/// Section 4. Every CUR of one tensor in memory runs these steps. See `pair.rs` for how to vary one.
pub(crate) fn algorithm<T: Scalar>(steps: &mut Steps<'_, T>) -> Result<Vec<Cur<T>>, CurError> {
    // The t-SVD X = U∗S∗Vᴴ, of which only the leading columns are needed.
    let tsvd = steps.decompose()?;
    let (u, v) = (tsvd.horizontal_factor(X), tsvd.lateral_factor(X));

    // TDEIM, or another selector, takes the horizontal indices s from U and the lateral ones p from V.
    let [s, p] = steps.select([Choice::horizontal(u, &[X]), Choice::lateral(v, &[X])])?;
    drop(tsvd);

    // C = X[:, p, :] and R = X[s, :, :], with the middle tensor C†∗X∗R† of Algorithm 7.
    steps.assemble(&[Indices { lateral: &p, horizontal: &s }])
}

impl<T: Scalar> CurOptions<T> {
    /// See [`cur`].
    pub fn single(&self, x: impl AsView<T>, transform: &Transform<T>) -> Result<Cur<T>, CurError> {
        self.one_for_each([x.as_view()], transform).map(|[cur]| cur)
    }
}
