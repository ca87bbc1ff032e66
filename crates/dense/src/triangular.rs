//! Triangular solves. faer's innermost ones are not vectorised, and cost as much as all its products
//! at order 100. These solve on the right, where every step runs down whole columns.

use faer::MatMut;
use num_traits::Float;

use crate::multiply::worth_splitting;
use crate::{
    AsMatrix, Operand, Real, Scalar, column, column_mut, subtract_product, to_owned, vectorized,
};

/// Up to this order a solve is column operations; above it, mostly products.
const SMALL: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Triangle {
    Lower,
    Upper,
}

/// `rhs = l⁻¹·rhs`, reading the lower triangle of `l`.
pub fn solve_lower<'a, E: Scalar>(l: impl AsMatrix<'a, E>, rhs: MatMut<'_, E>) {
    solve_transposed(l.operand(), Triangle::Upper, rhs);
}

/// `rhs = r⁻¹·rhs`, reading the upper triangle of `r`.
pub fn solve_upper<'a, E: Scalar>(r: impl AsMatrix<'a, E>, rhs: MatMut<'_, E>) {
    solve_transposed(r.operand(), Triangle::Lower, rhs);
}

/// `rhsᵀ = rhsᵀ·t⁻ᵀ`, where `triangle` is that of `tᵀ`.
fn solve_transposed<E: Scalar>(t: Operand<'_, E>, triangle: Triangle, mut rhs: MatMut<'_, E>) {
    let t = Operand { view: t.view.transpose(), ..t };
    if rhs.col_stride() == 1 {
        return solve_on_the_right(rhs.transpose_mut(), t, triangle, false);
    }
    let mut x = to_owned(rhs.as_ref().transpose());
    solve_on_the_right(x.as_mut(), t, triangle, false);
    for j in 0..rhs.ncols() {
        rhs.as_mut().col_mut(j).iter_mut().zip(x.row(j).iter()).for_each(|(to, &from)| *to = from);
    }
}

/// `x = x·t⁻¹`, for a column-major `x`.
pub(crate) fn solve_on_the_right<E: Scalar>(
    x: MatMut<'_, E>,
    t: Operand<'_, E>,
    triangle: Triangle,
    unit_diagonal: bool,
) {
    let (m, n) = x.shape();
    if m >= 192 && worth_splitting::<E>(m, n, n / 2) {
        let (top, bottom) = x.split_at_row_mut(m / 2);
        let solve = |part| solve_on_the_right(part, t, triangle, unit_diagonal);
        rayon::join(|| solve(top), || solve(bottom));
        return;
    }
    if n <= SMALL {
        return vectorized(
            #[inline(always)]
            || substitute(x, t, triangle, unit_diagonal),
        );
    }
    let split = (n / 2).next_multiple_of(SMALL / 2);
    let (left, right) = x.split_at_col_mut(split);
    let (top, bottom) = t.split_rows(split);
    let ((t11, t12), (t21, t22)) = (top.split_columns(split), bottom.split_columns(split));
    let ((mut first, t_first), coupling, (mut second, t_second)) = match triangle {
        Triangle::Upper => ((left, t11), t12, (right, t22)),
        Triangle::Lower => ((right, t22), t21, (left, t11)),
    };
    solve_on_the_right(first.as_mut(), t_first, triangle, unit_diagonal);
    subtract_product(second.as_mut(), first.as_ref(), coupling);
    solve_on_the_right(second, t_second, triangle, unit_diagonal);
}

#[inline(always)]
fn substitute<E: Scalar>(
    x: MatMut<'_, E>,
    t: Operand<'_, E>,
    triangle: Triangle,
    unit_diagonal: bool,
) {
    let (mut x, view) = match triangle {
        Triangle::Upper => (x, t.view),
        Triangle::Lower => (x.reverse_cols_mut(), t.view.reverse_rows_and_cols()),
    };
    let entry = |i: usize, j: usize| if t.conjugated { view[(i, j)].conj() } else { view[(i, j)] };
    for j in 0..x.ncols() {
        let (solved, mut rest) = x.as_mut().split_at_col_mut(j);
        let target = column_mut(&mut rest, 0);
        for i in 0..j {
            let factor = entry(i, j);
            for (x, &y) in target.iter_mut().zip(column(solved.as_ref(), i)) {
                *x -= y * factor;
            }
        }
        if !unit_diagonal {
            let inverse = reciprocal(entry(j, j));
            for x in target {
                *x *= inverse;
            }
        }
    }
}

/// `1 / x`, without squaring out of range.
fn reciprocal<E: Scalar>(x: E) -> E {
    let unit = x.re().modulus().max(x.im().modulus()).normalizer();
    let x = x.scaled(unit);
    x.conj().scaled(unit / x.abs_squared())
}
