//! Norms that neither overflow nor underflow.

use faer::{Mat, MatRef};
use num_traits::Float;

use crate::{AsMatrix, Real, Scalar, precompiled, scale_columns, to_owned, vectorized};

/// Enough independent sums to fill the vector units. The number is fixed, so that rounding is the
/// same on every processor.
const LANES: usize = 16;
/// `BLOCK` real numbers are summed in one go, and at most `BLOCKS` such sums are added one after
/// another. [`RUN`](crate::simd::interleaved::RUN) says why sums are kept short.
const BLOCK: usize = 512;
const BLOCKS: usize = 32;

#[inline(always)]
fn fold_lanes<R: Real>(parts: &[R], step: impl Fn(f64, f64) -> f64) -> [f64; LANES] {
    let mut lanes = [0.0; LANES];
    let (chunks, rest) = parts.as_chunks::<LANES>();
    for chunk in chunks {
        for lane in 0..LANES {
            lanes[lane] = step(lanes[lane], chunk[lane].as_f64());
        }
    }
    for (lane, x) in lanes.iter_mut().zip(rest) {
        *lane = step(*lane, x.as_f64());
    }
    lanes
}

/// Folds the real and imaginary parts in the order of memory, with `step` in each lane.
fn fold_parts<E: Scalar>(
    a: MatRef<'_, E>,
    step: impl Fn(f64, f64) -> f64 + Copy,
    merge: impl Fn(f64, f64) -> f64 + Copy,
) -> f64 {
    if a.nrows() == 0 || a.ncols() == 0 {
        return 0.0;
    }
    let a = if a.row_stride() == 1 { a } else { a.transpose() };
    if a.row_stride() != 1 {
        return fold_parts(to_owned(a).as_ref(), step, merge);
    }
    let (m, n) = a.shape();
    if n * m.div_ceil(BLOCK) > BLOCKS {
        let (first, second) = if n > 1 { a.split_at_col(n / 2) } else { a.split_at_row(m / 2) };
        return merge(fold_parts(first, step, merge), fold_parts(second, step, merge));
    }
    vectorized(
        #[inline(always)]
        || {
            let mut total = [0.0; LANES];
            for j in 0..a.ncols() {
                for block in bytemuck::cast_slice(crate::column(a, j)).chunks(BLOCK) {
                    let lanes = fold_lanes::<E::Real>(block, step);
                    (0..LANES).for_each(|lane| total[lane] = merge(total[lane], lanes[lane]));
                }
            }
            total.into_iter().fold(0.0, merge)
        },
    )
}

/// The largest magnitude of a real or imaginary part; NaN if a part is NaN.
pub fn largest_part<'a, E: Scalar>(a: impl AsMatrix<'a, E>) -> E::Real {
    fn largest<E: Scalar>(a: MatRef<'_, E>) -> f64 {
        let larger = |a: f64, b: f64| if b.abs() > a || b.is_nan() { b.abs() } else { a };
        fold_parts(a, larger, larger)
    }
    E::Real::of(precompiled!(largest, for<E> fn(MatRef<'_, E>) -> f64)(a.operand().view))
}

/// The Frobenius norm.
pub fn norm<'a, E: Scalar>(a: impl AsMatrix<'a, E>) -> E::Real {
    E::Real::of(precompiled!(frobenius, for<E> fn(MatRef<'_, E>) -> f64)(a.operand().view))
}

fn frobenius<E: Scalar>(a: MatRef<'_, E>) -> f64 {
    let plain = fold_parts(a, |sum, x| sum + x * x, |a, b| a + b);
    if plain.is_nan() || (1e-250..f64::INFINITY).contains(&plain) {
        return plain.sqrt();
    }
    let unit = largest_part(a).as_f64().normalizer();
    fold_parts(a, |sum, x| sum + (x * unit).powi(2), |a, b| a + b).sqrt() / unit
}

/// The Frobenius norm of `a − b`.
pub fn distance<'a, 'b, E: Scalar>(a: impl AsMatrix<'a, E>, b: impl AsMatrix<'b, E>) -> E::Real {
    norm(&crate::difference(a, b))
}

/// The length of each column.
pub fn column_norms<'a, E: Scalar>(a: impl AsMatrix<'a, E>) -> Vec<E::Real> {
    let a = a.operand().view;
    (0..a.ncols()).map(|j| norm(a.subcols(j, 1))).collect()
}

/// Scales each column to length 1 and returns the old lengths. A zero column stays zero.
pub fn normalize_columns<E: Scalar>(a: &mut Mat<E>) -> Vec<E::Real> {
    let lengths = column_norms(&*a);
    // The reciprocal of a subnormal length overflows, so such a column takes two steps.
    if lengths.iter().any(|&length| length > E::Real::ZERO && !length.is_normal()) {
        scale_columns(a, &lengths.iter().map(|length| length.normalizer()).collect::<Vec<_>>());
        let rescaled = column_norms(&*a);
        divide_columns(a, &rescaled);
    } else {
        divide_columns(a, &lengths);
    }
    lengths
}

fn divide_columns<E: Scalar>(a: &mut Mat<E>, lengths: &[E::Real]) {
    let inverse = |&length: &E::Real| if length > E::Real::ZERO { length.recip() } else { length };
    scale_columns(a, &lengths.iter().map(inverse).collect::<Vec<_>>());
}
