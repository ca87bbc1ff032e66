//! The caller's own indices.

use tubal_tensor_core::{Axis, Scalar};

use super::{Candidates, Selector};
use crate::{Cur, CurError};

/// Indices that the caller gives. A CUR of rank R takes the first R of each list.
///
/// ```
/// use tubal_cur::{CurOptions, select::Given};
/// # use tubal_tensor_core::Tensor;
/// # use tubal_transform::Transform;
///
/// let x = Tensor::from_fn([9, 6, 2], |i, j, k| (i + j * k) as f64)?;
/// let given = Given::new([5, 0], [1, 8]).then([3, 4]);
/// let [_, second] = CurOptions::rank(2).selector(given).pair(&x, &x, &Transform::dft(2)?)?;
/// assert_eq!((second.lateral(), second.horizontal()), (&[5, 0][..], &[3, 4][..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[must_use]
pub struct Given {
    lateral: Vec<usize>,
    /// X's horizontal indices, then each companion's own set.
    others: Vec<Vec<usize>>,
}

impl Given {
    /// X's indices.
    pub fn new(lateral: impl Into<Vec<usize>>, horizontal: impl Into<Vec<usize>>) -> Self {
        Self { lateral: lateral.into(), others: vec![horizontal.into()] }
    }

    /// The indices of the CURs of one tensor, a pair or a triplet.
    pub fn of<T: Scalar>(curs: &[Cur<T>]) -> Self {
        let of_x = |x: &Cur<T>| Self::new(x.lateral(), x.horizontal());
        match curs {
            [] => Self::new([], []),
            [x] => of_x(x),
            [x, y] => of_x(x).then(y.horizontal()),
            [x, y, z, ..] => of_x(x).then(y.lateral()).then(z.horizontal()),
        }
    }

    /// Adds the indices that the next tensor does not share with X. For a pair, call it once, with
    /// Y's horizontal indices. For a triplet, call it with Y's lateral ones, and again with Z's
    /// horizontal ones.
    pub fn then(mut self, indices: impl Into<Vec<usize>>) -> Self {
        self.others.push(indices.into());
        self
    }
}

impl<T: Scalar> Selector<T> for Given {
    fn name(&self) -> String {
        "given".into()
    }

    fn basis_width(&self, _: usize) -> usize {
        0
    }

    fn select(&self, candidates: &Candidates<'_, T>) -> Result<Vec<usize>, CurError> {
        let list = match (candidates.owner, candidates.axis) {
            (0, Axis::Lateral) => Some(&self.lateral),
            (owner, _) => self.others.get(owner),
        };
        Ok(list.into_iter().flatten().copied().take(candidates.count).collect())
    }
}
