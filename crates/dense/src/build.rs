//! New matrices from old ones. All are column-major.

use faer::{Mat, MatRef};

use crate::backend::backend;
use crate::{AsMatrix, Real, Scalar, vectorized};

/// The matrix of zeros.
pub fn zeros<E: Scalar>(rows: usize, columns: usize) -> Mat<E> {
    backend().zeros(rows, columns)
}

/// The matrix with `values` on as much of its diagonal as they reach, and zeros elsewhere.
pub fn diagonal<E: Scalar>(rows: usize, columns: usize, values: &[E::Real]) -> Mat<E> {
    let mut a = zeros(rows, columns);
    for (j, &value) in values.iter().take(rows.min(columns)).enumerate() {
        a[(j, j)] = E::from_real(value);
    }
    a
}

/// The matrix with ones on its diagonal.
pub fn identity<E: Scalar>(rows: usize, columns: usize) -> Mat<E> {
    diagonal(rows, columns, &vec![E::Real::ONE; rows.min(columns)])
}

/// A copy.
pub fn to_owned<'a, E: Scalar>(a: impl AsMatrix<'a, E>) -> Mat<E> {
    backend().to_owned(a.operand())
}

/// A copy times a real factor.
pub fn scaled<'a, E: Scalar>(a: impl AsMatrix<'a, E>, factor: E::Real) -> Mat<E> {
    let mut copy = to_owned(a);
    let factors = vec![factor; copy.ncols()];
    scale_columns(&mut copy, &factors);
    copy
}

/// Multiplies column `j` by `factors[j]`, for as many columns as there are factors.
pub fn scale_columns<E: Scalar>(a: &mut Mat<E>, factors: &[E::Real]) {
    vectorized(
        #[inline(always)]
        || {
            for (j, &factor) in factors.iter().enumerate() {
                a.col_as_slice_mut(j).iter_mut().for_each(|x| *x = x.scaled(factor));
            }
        },
    );
}

/// A copy in another scalar type, times `factor`. Panics if an imaginary part would be lost.
pub fn convert<E: Scalar, F: Scalar>(a: MatRef<'_, E>, factor: f64) -> Mat<F> {
    assert!(F::IS_COMPLEX || !E::IS_COMPLEX, "a complex matrix has no real copy");
    let part = |x: E::Real| F::Real::of(x.as_f64() * factor);
    let entry = |x: &E| {
        F::from_parts(part(x.re()), if E::IS_COMPLEX { part(x.im()) } else { F::Real::ZERO })
    };
    let mut copy = zeros(a.nrows(), a.ncols());
    for (j, source) in a.col_iter().enumerate() {
        let store = |(to, from): (&mut F, &E)| *to = entry(from).unwrap_or(F::ZERO);
        let target = copy.col_as_slice_mut(j).iter_mut();
        match source.try_as_col_major() {
            Some(source) => target.zip(source.as_slice()).for_each(store),
            None => target.zip(source.iter()).for_each(store),
        }
    }
    copy
}

/// The columns that `indices` names, in that order.
pub fn pick_columns<'a, E: Scalar>(a: impl AsMatrix<'a, E>, indices: &[usize]) -> Mat<E> {
    let a = a.operand();
    let mut picked = zeros(a.view.nrows(), indices.len());
    for (j, &index) in indices.iter().enumerate() {
        for (to, &from) in picked.col_as_slice_mut(j).iter_mut().zip(a.view.col(index).iter()) {
            *to = if a.conjugated { from.conj() } else { from };
        }
    }
    picked
}

/// The rows that `indices` names, in that order.
pub fn pick_rows<'a, E: Scalar>(a: impl AsMatrix<'a, E>, indices: &[usize]) -> Mat<E> {
    let a = a.operand();
    let mut picked = zeros(indices.len(), a.view.ncols());
    for (j, source) in a.view.col_iter().enumerate() {
        for (to, &index) in picked.col_as_slice_mut(j).iter_mut().zip(indices) {
            *to = if a.conjugated { source[index].conj() } else { source[index] };
        }
    }
    picked
}

fn copy_column<E: Copy>(target: &mut [E], a: MatRef<'_, E>, j: usize) {
    match a.col(j).try_as_col_major() {
        Some(source) => target.copy_from_slice(source.as_slice()),
        None => target.iter_mut().zip(a.col(j).iter()).for_each(|(to, from)| *to = *from),
    }
}

/// `[a b …]`, for at least one matrix.
pub fn beside<E: Scalar>(parts: &[MatRef<'_, E>]) -> Mat<E> {
    let mut whole = zeros(parts[0].nrows(), parts.iter().map(|part| part.ncols()).sum());
    let columns = parts.iter().flat_map(|&part| (0..part.ncols()).map(move |j| (part, j)));
    for (at, (part, j)) in columns.enumerate() {
        copy_column(whole.col_as_slice_mut(at), part, j);
    }
    whole
}

/// `[top; bottom]`.
pub fn stacked<E: Scalar>(top: MatRef<'_, E>, bottom: MatRef<'_, E>) -> Mat<E> {
    let mut whole = zeros(top.nrows() + bottom.nrows(), top.ncols());
    for j in 0..top.ncols() {
        let (upper, lower) = whole.col_as_slice_mut(j).split_at_mut(top.nrows());
        copy_column(upper, top, j);
        copy_column(lower, bottom, j);
    }
    whole
}
