//! Triangular solves, and the Cholesky and LU factorisations. None of them judges conditioning.

use faer::{Mat, MatMut};

use crate::backend::backend;
use crate::multiply::worth_splitting;
use crate::{AsMatrix, Real, Scalar, adjoint, identity, norm, pick_rows, to_owned};

/// Runs `work`, which costs `depth` multiply-adds an entry, on groups of columns.
pub(crate) fn by_columns<E: Scalar>(
    a: MatMut<'_, E>,
    depth: usize,
    work: &(dyn Fn(MatMut<'_, E>) + Sync),
) {
    let (m, n) = a.shape();
    if n < 96 || !worth_splitting::<E>(m, n, depth) {
        return work(a);
    }
    let (left, right) = a.split_at_col_mut(n / 2);
    rayon::join(|| by_columns(left, depth, work), || by_columns(right, depth, work));
}

/// `rhs = l⁻¹·rhs`, reading the lower triangle of `l`.
pub fn solve_lower<'a, E: Scalar>(l: impl AsMatrix<'a, E>, rhs: MatMut<'_, E>) {
    let l = l.operand();
    by_columns(rhs, l.shape().0 / 2, &|part| backend().solve_lower(l, false, part));
}

/// `rhs = r⁻¹·rhs`, reading the upper triangle of `r`.
pub fn solve_upper<'a, E: Scalar>(r: impl AsMatrix<'a, E>, rhs: MatMut<'_, E>) {
    let r = r.operand();
    by_columns(rhs, r.shape().0 / 2, &|part| backend().solve_upper(r, false, part));
}

/// The Frobenius norm of the inverse of the upper triangle of `r`, infinite if there is none. Its
/// reciprocal is a lower bound on the singular values, and within √n of the smallest.
pub fn inverse_norm<E: Scalar>(r: &Mat<E>) -> f64 {
    let mut inverse = identity(r.nrows(), r.nrows());
    solve_upper(r, inverse.as_mut());
    Some(norm(&inverse).as_f64()).filter(|norm| !norm.is_nan()).unwrap_or(f64::INFINITY)
}

/// The lower triangular `l` with `a = l·lᴴ`, if `a` is positive definite.
pub fn cholesky<E: Scalar>(mut a: Mat<E>) -> Option<Mat<E>> {
    backend().cholesky(a.as_mut()).then(|| {
        for j in 0..a.ncols() {
            a.col_as_slice_mut(j)[..j].fill(E::ZERO);
            a[(j, j)] = E::from_real(a[(j, j)].re());
        }
        a
    })
}

/// The LU factorisation of a square matrix, with partial pivoting.
///
/// A solve with a singular matrix gives huge or non-finite entries, which the caller must test.
#[derive(Debug)]
pub struct Lu<E> {
    factors: Mat<E>,
    rows: Vec<usize>,
}

impl<E: Scalar> Lu<E> {
    /// Factorises `a` in place.
    pub fn new(mut a: Mat<E>) -> Self {
        let rows = backend().lu(a.as_mut());
        Self { factors: a, rows }
    }

    /// `a⁻¹·rhs`.
    pub fn solve<'a>(&self, rhs: impl AsMatrix<'a, E>) -> Mat<E> {
        let (mut x, factors) = (pick_rows(rhs, &self.rows), self.factors.operand());
        by_columns(x.as_mut(), self.rows.len(), &|mut part| {
            backend().solve_lower(factors, true, part.as_mut());
            backend().solve_upper(factors, false, part);
        });
        x
    }

    /// `a⁻ᴴ·rhs`.
    pub fn solve_adjoint<'a>(&self, rhs: impl AsMatrix<'a, E>) -> Mat<E> {
        let (mut x, factors) = (to_owned(rhs), adjoint(&self.factors));
        by_columns(x.as_mut(), self.rows.len(), &|mut part| {
            backend().solve_lower(factors, false, part.as_mut());
            backend().solve_upper(factors, true, part.as_mut());
            let mut permuted = vec![E::ZERO; self.rows.len()];
            for j in 0..part.ncols() {
                let column = crate::column_mut(&mut part, j);
                self.rows.iter().zip(&*column).for_each(|(&row, &entry)| permuted[row] = entry);
                column.copy_from_slice(&permuted);
            }
        });
        x
    }
}
