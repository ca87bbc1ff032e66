//! The CUR of a triplet: Algorithm 8 of the paper.

use tubal_tensor_core::{AsView, Scalar};
use tubal_transform::Transform;

use crate::steps::{Choice, Indices, Steps, X, Y, Z};
use crate::{Cur, CurError, CurOptions};

/// CURs of X, Y and Z, chosen by TDEIM from the restricted t-SVD. X shares its horizontal indices
/// with Y and its lateral ones with Z. This is the paper's Algorithm 8.
///
/// # Errors
/// As [`cur`](crate::cur), or unless Y has X's number of horizontal slices and Z its number of lateral ones.
pub fn cur_triplet<T: Scalar>(
    x: impl AsView<T>,
    y: impl AsView<T>,
    z: impl AsView<T>,
    rank: usize,
    transform: &Transform<T>,
) -> Result<[Cur<T>; 3], CurError> {
    CurOptions::rank(rank).triplet(x, y, z, transform)
}

/// Algorithm 8. Every CUR of a triplet runs these steps. See `pair.rs` for how to vary one.
pub(crate) fn algorithm<T: Scalar>(steps: &mut Steps<'_, T>) -> Result<Vec<Cur<T>>, CurError> {
    // Line 1: the restricted t-SVD X = L∗D₁∗Wᴴ, Y = L∗D₂∗Uᴴ and Z = V∗D₃∗Wᴴ, of which only the leading
    // columns are needed. They usually come from the SVD of Y†∗X∗Z† (Theorem 4).
    let trsvd = steps.decompose()?;
    let (l, w) = (trsvd.horizontal_factor(X), trsvd.lateral_factor(X));
    let (u, v) = (trsvd.lateral_factor(Y), trsvd.horizontal_factor(Z));

    // Lines 2 to 5: TDEIM, or another selector, on each of the four factors. Line 3 prints Z for L.
    let [p, s, p1, s1] = steps.select([
        Choice::lateral(w, &[X, Z]),
        Choice::horizontal(l, &[X, Y]),
        Choice::lateral(u, &[Y]),
        Choice::horizontal(v, &[Z]),
    ])?;
    drop(trsvd);

    // Lines 6 to 8: each tensor's C and R, with the middle tensor C†∗X∗R† of Algorithm 7.
    let of_x = Indices { lateral: &p, horizontal: &s };
    let of_y = Indices { lateral: &p1, horizontal: &s };
    let of_z = Indices { lateral: &p, horizontal: &s1 };
    steps.assemble(&[of_x, of_y, of_z])
}

impl<T: Scalar> CurOptions<T> {
    /// See [`cur_triplet`].
    pub fn triplet(
        &self,
        x: impl AsView<T>,
        y: impl AsView<T>,
        z: impl AsView<T>,
        transform: &Transform<T>,
    ) -> Result<[Cur<T>; 3], CurError> {
        self.one_for_each([x.as_view(), y.as_view(), z.as_view()], transform)
    }
}
