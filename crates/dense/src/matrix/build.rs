//! New matrices from old ones. All are column-major.

use faer::{Mat, MatRef};

use crate::backend::backend;
use crate::{AsMatrix, Operand, Real, Scalar, precompiled, vectorized};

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
    pick_columns(a, &(0..a.operand().shape().1).collect::<Vec<_>>())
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
    if a.row_stride() != 1 {
        return convert(to_owned(a).as_ref(), factor);
    }
    let mut copy = zeros(a.nrows(), a.ncols());
    let step = if F::IS_COMPLEX && !E::IS_COMPLEX { 2 } else { 1 };
    vectorized(
        #[inline(always)]
        || {
            for j in 0..a.ncols() {
                let source: &[E::Real] = bytemuck::cast_slice(crate::column(a, j));
                let target: &mut [F::Real] = bytemuck::cast_slice_mut(copy.col_as_slice_mut(j));
                for (to, from) in target.chunks_exact_mut(step).zip(source) {
                    to[0] = F::Real::of(from.as_f64() * factor);
                }
            }
        },
    );
    copy
}

/// The columns that `indices` names, in that order.
pub fn pick_columns<'a, E: Scalar>(a: impl AsMatrix<'a, E>, indices: &[usize]) -> Mat<E> {
    precompiled!(copy_columns, for<E> fn(Operand<'_, E>, &[usize]) -> Mat<E>)(a.operand(), indices)
}

fn copy_columns<E: Scalar>(a: Operand<'_, E>, indices: &[usize]) -> Mat<E> {
    let mut picked = zeros(a.view.nrows(), indices.len());
    if a.view.row_stride() == 1 {
        for (j, &index) in indices.iter().enumerate() {
            picked.col_as_slice_mut(j).copy_from_slice(crate::column(a.view, index));
        }
    } else {
        // A few rows at a time, so that the lines read are still in cache for the next column.
        const ROWS: usize = 8;
        let banded = if a.view.col_stride() == 1 { picked.nrows() / ROWS * ROWS } else { 0 };
        for start in (0..banded).step_by(ROWS) {
            let rows: [&[E]; ROWS] =
                std::array::from_fn(|i| crate::column(a.view.transpose(), start + i));
            for (j, &index) in indices.iter().enumerate() {
                let band = &mut picked.col_as_slice_mut(j)[start..][..ROWS];
                for (entry, row) in band.iter_mut().zip(&rows) {
                    *entry = row[index];
                }
            }
        }
        for (j, &index) in indices.iter().enumerate() {
            let rest = a.view.col(index).get(banded..);
            picked.col_as_slice_mut(j)[banded..]
                .iter_mut()
                .zip(rest.iter())
                .for_each(|(to, &x)| *to = x);
        }
    }
    if E::IS_COMPLEX && a.conjugated {
        (0..indices.len())
            .for_each(|j| picked.col_as_slice_mut(j).iter_mut().for_each(|x| *x = x.conj()));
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

/// `a + b`.
pub fn sum<'a, 'b, E: Scalar>(a: impl AsMatrix<'a, E>, b: impl AsMatrix<'b, E>) -> Mat<E> {
    combine(a.operand(), b.operand(), |a, b| *a += b)
}

/// `a − b`.
pub fn difference<'a, 'b, E: Scalar>(a: impl AsMatrix<'a, E>, b: impl AsMatrix<'b, E>) -> Mat<E> {
    combine(a.operand(), b.operand(), |a, b| *a -= b)
}

fn combine<E: Scalar>(a: Operand<'_, E>, b: Operand<'_, E>, f: impl Fn(&mut E, E)) -> Mat<E> {
    assert_eq!(a.shape(), b.shape());
    let is_plain = b.view.row_stride() == 1 && !(E::IS_COMPLEX && b.conjugated);
    let (mut result, copy) = (to_owned(a), (!is_plain).then(|| to_owned(b)));
    let b = copy.as_ref().map_or(b.view, Mat::as_ref);
    for j in 0..b.ncols() {
        result.col_as_slice_mut(j).iter_mut().zip(crate::column(b, j)).for_each(|(a, &b)| f(a, b));
    }
    result
}
