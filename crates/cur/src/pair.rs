//! The CUR of a pair: Algorithm 6 of the paper.

use tubal_tensor_core::{AsView, Scalar};
use tubal_transform::Transform;

use crate::steps::{Choice, Indices, Steps, X, Y};
use crate::{Cur, CurError, CurOptions};

/// CURs of X and Y with the same lateral indices. TDEIM chooses them from the generalized t-SVD, so
/// it finds the slices that are large in X relative to Y. This is the paper's Algorithm 6.
///
/// # Errors
/// As [`cur`](crate::cur), or if X and Y have different numbers of lateral slices.
pub fn cur_pair<T: Scalar>(
    x: impl AsView<T>,
    y: impl AsView<T>,
    rank: usize,
    transform: &Transform<T>,
) -> Result<[Cur<T>; 2], CurError> {
    CurOptions::rank(rank).pair(x, y, transform)
}

/// Algorithm 6. Every CUR of a pair in memory runs these steps. A pair that is read in blocks takes them in
/// `beyond_memory/streamed.rs` instead.
///
/// To vary a step, take the transformed tensors from `steps.problem.spectra`, and give a [`Choice`] another basis.
pub(crate) fn algorithm<T: Scalar>(steps: &mut Steps<'_, T>) -> Result<Vec<Cur<T>>, CurError> {
    // Line 1: the GTSVD X = U∗C∗Zᴴ and Y = V∗S∗Zᴴ, of which only the leading columns are needed.
    // They usually come from the SVD of X∗Y† (Theorem 3), and otherwise from Algorithm 5's routine for a slice.
    let gtsvd = steps.decompose()?;
    let (u, v, z) =
        (gtsvd.horizontal_factor(X), gtsvd.horizontal_factor(Y), gtsvd.lateral_factor(X));

    // Lines 2 to 9: TDEIM, or another selector, on each of the three factors.
    let [p, s1, s2] = steps.select([
        Choice::lateral(z, &[X, Y]),
        Choice::horizontal(u, &[X]),
        Choice::horizontal(v, &[Y]),
    ])?;
    drop(gtsvd);

    // Lines 10 and 11: each tensor's C and R, with the middle tensor C†∗X∗R† of Algorithm 7.
    let of_x = Indices { lateral: &p, horizontal: &s1 };
    let of_y = Indices { lateral: &p, horizontal: &s2 };
    steps.assemble(&[of_x, of_y])
}

impl<T: Scalar> CurOptions<T> {
    /// See [`cur_pair`].
    pub fn pair(
        &self,
        x: impl AsView<T>,
        y: impl AsView<T>,
        transform: &Transform<T>,
    ) -> Result<[Cur<T>; 2], CurError> {
        self.one_for_each([x.as_view(), y.as_view()], transform)
    }
}
