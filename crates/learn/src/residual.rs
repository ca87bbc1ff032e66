//! The squared error of one transformed slice, and its gradient with respect to that slice.

use tubal_dense::{
    DenseError, Mat, MatMut, Scalar, Vectors, adjoint, low_rank, mul, norm, pick_columns,
    scale_columns, subtract_product, svd,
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
    // An orthonormal basis q, and the w for which the pseudoinverse is w·qᴴ.
    let invert = |columns: Mat<E>| {
        let (q, values, mut w) = svd(&columns, Vectors::Thin)?.above(floor).into_parts();
        scale_columns(&mut w, &values.iter().map(|value| value.recip()).collect::<Vec<_>>());
        Ok::<_, DenseError>((q, w))
    };
    let (left, of_c) = invert(pick_columns(a.as_ref(), lateral))?;
    let (right, of_r) = invert(pick_columns(adjoint(a.as_ref()), horizontal))?;
    let core = mul(adjoint(&left), &mul(a.as_ref(), &right));
    subtract_product(a.as_mut(), &mul(&left, &core), adjoint(&right));
    let error = norm(a.as_ref()).powi(2);
    let in_columns = mul(&mul(a.as_ref(), &right), adjoint(&mul(&of_c, &core)));
    let in_rows = mul(&mul(&of_r, adjoint(&core)), &mul(adjoint(&left), a.as_ref()));
    for (at, &j) in lateral.iter().enumerate() {
        (0..a.nrows()).for_each(|i| a[(i, j)] -= in_columns[(i, at)]);
    }
    for (at, &i) in horizontal.iter().enumerate() {
        (0..a.ncols()).for_each(|j| a[(i, j)] -= in_rows[(at, j)]);
    }
    Ok(error)
}
