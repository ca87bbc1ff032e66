//! The squared error of one transformed slice, and its gradient with respect to that slice.

use tubal_dense::{
    DenseError, MatMut, Pseudoinverse, Scalar, adjoint, low_rank, mul, norm, pick_columns,
    subtract_product,
};

/// The ranks or indices that stay fixed while the transform turns.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Approximation {
    /// A rank for each stored slice.
    Ranks(Vec<usize>),
    Cur {
        lateral: Vec<usize>,
        horizontal: Vec<usize>,
    },
}

impl Approximation {
    pub(crate) fn drops(&self, slice: usize) -> bool {
        matches!(self, Self::Ranks(ranks) if ranks[slice] == 0)
    }

    /// Returns the squared error of slice `k`, and replaces the slice by half the gradient of that.
    /// Singular values up to `floor` count as zero.
    pub(crate) fn pull<E: Scalar<Real = f64>>(
        &self,
        k: usize,
        mut a: MatMut<'_, E>,
        floor: f64,
    ) -> Result<f64, DenseError> {
        match self {
            // The truncation is optimal, so its own change adds nothing to the gradient.
            Self::Ranks(ranks) if ranks[k] >= a.nrows().min(a.ncols()) => a.fill(E::ZERO),
            Self::Ranks(ranks) => {
                let (left, right) = low_rank(a.as_ref(), ranks[k])?;
                subtract_product(a.as_mut(), &left, adjoint(&right));
            }
            Self::Cur { lateral, horizontal } => return pull_cur(a, lateral, horizontal, floor),
        }
        Ok(norm(a.as_ref()).powi(2))
    }
}

/// With `rest = a − c·u·r`, half the gradient is `rest`, less `rest·(u·r)ᴴ` in the chosen columns and
/// `(c·u)ᴴ·rest` in the chosen rows. `u` is optimal, so it adds no term.
fn pull_cur<E: Scalar<Real = f64>>(
    mut a: MatMut<'_, E>,
    lateral: &[usize],
    horizontal: &[usize],
    floor: f64,
) -> Result<f64, DenseError> {
    let of_c = Pseudoinverse::new(&pick_columns(a.as_ref(), lateral), floor)?;
    let of_r = Pseudoinverse::new(&pick_columns(adjoint(a.as_ref()), horizontal), floor)?;
    let (left, right) = (of_c.range(), of_r.range());
    let core = mul(adjoint(left), &mul(a.as_ref(), right));
    subtract_product(a.as_mut(), &mul(left, &core), adjoint(right));
    let error = norm(a.as_ref()).powi(2);
    let in_columns = mul(&mul(a.as_ref(), right), adjoint(&of_c.times_coordinates(&core)));
    let in_rows = mul(&of_r.times_coordinates(adjoint(&core)), &mul(adjoint(left), a.as_ref()));
    for (at, &j) in lateral.iter().enumerate() {
        (0..a.nrows()).for_each(|i| a[(i, j)] -= in_columns[(i, at)]);
    }
    for (at, &i) in horizontal.iter().enumerate() {
        (0..a.ncols()).for_each(|j| a[(i, j)] -= in_rows[(at, j)]);
    }
    Ok(error)
}
