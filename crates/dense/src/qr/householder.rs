//! Householder's QR, which takes any shape and rank.

use std::ops::Range;

use faer::{Mat, MatMut, MatRef};

use crate::reflectors::{BLOCK, Reflectors, make_reflector};
use crate::simd::interleaved::SimdScalar;
use crate::{Real, Scalar, column_mut, norm, precompiled, stacked, zeros};

/// `a = q·r` by Householder reflections, with the square `q` kept as reflectors.
///
/// Entries should be between about 1e-150 and 1e150 in size (1e-15 and 1e15 in `f32`).
/// [`thin_qr`](crate::thin_qr) scales its input, so it has no such limit.
#[derive(Debug)]
pub struct Qr<E> {
    vectors: Mat<E>,
    taus: Vec<f64>,
    r: Mat<E>,
}

impl<E: Scalar> Qr<E> {
    /// Factorises `a` in place.
    pub fn new(a: Mat<E>) -> Self {
        precompiled!(factorize, for<E> fn(Mat<E>) -> Qr<E>)(a)
    }

    /// The upper triangular factor, with `min(m, n)` rows.
    pub fn r(&self) -> Mat<E> {
        crate::to_owned(&self.r)
    }

    /// `q·[a; 0]`, for `a` with at most as many rows as `q`.
    pub fn q_times(&self, a: MatRef<'_, E>) -> Mat<E> {
        self.reflect(stacked(a, zeros(self.vectors.nrows() - a.nrows(), a.ncols()).as_ref()), false)
    }

    /// `qᴴ·a`.
    pub fn q_adjoint_times(&self, a: Mat<E>) -> Mat<E> {
        self.reflect(a, true)
    }

    /// Some columns of `q`.
    pub fn q_columns(&self, columns: Range<usize>) -> Mat<E> {
        let mut units = zeros(self.vectors.nrows(), columns.len());
        columns.enumerate().for_each(|(j, i)| units[(i, j)] = E::ONE);
        self.reflect(units, false)
    }

    fn reflect(&self, a: Mat<E>, is_adjoint: bool) -> Mat<E> {
        fn reflect<E: SimdScalar>(qr: &Qr<E>, mut a: Mat<E>, is_adjoint: bool) -> Mat<E> {
            assert_eq!(a.nrows(), qr.vectors.nrows());
            Reflectors { vectors: qr.vectors.as_ref(), taus: &qr.taus }
                .apply(a.as_mut(), is_adjoint);
            a
        }
        precompiled!(reflect, for<E> fn(&Qr<E>, Mat<E>, bool) -> Mat<E>)(self, a, is_adjoint)
    }
}

fn factorize<E: SimdScalar>(mut a: Mat<E>) -> Qr<E> {
    let (n, count) = (a.ncols(), a.nrows().min(a.ncols()));
    let mut qr = Qr { vectors: zeros(0, 0), taus: Vec::with_capacity(count), r: zeros(count, n) };
    let (mut left, mut right) = a.as_mut().split_at_col_mut(count);
    qr.reduce(left.as_mut());
    Reflectors { vectors: left.as_ref(), taus: &qr.taus }.apply(right.as_mut(), true);
    (count..n).for_each(|j| qr.r.col_as_slice_mut(j).copy_from_slice(a.col_as_slice(j)));
    a.truncate(a.nrows(), count);
    Qr { vectors: a, ..qr }
}

impl<E> Qr<E> {
    /// Turns the next columns into reflectors, and moves their entries of `r` there. It takes them
    /// in ever narrower blocks, so that nearly all the work is products.
    fn reduce(&mut self, mut columns: MatMut<'_, E>)
    where
        E: SimdScalar,
    {
        let width = match columns.ncols() {
            0 => return,
            1 => return self.reduce_column(column_mut(&mut columns, 0)),
            2..=16 => 1,
            17..128 => BLOCK / 2,
            _ => BLOCK,
        };
        while columns.ncols() > 0 {
            let (start, width) = (self.taus.len(), width.min(columns.ncols()));
            let (mut block, mut rest) = columns.split_at_col_mut(width);
            self.reduce(block.as_mut());
            Reflectors { vectors: block.as_ref().get(start.., ..), taus: &self.taus[start..] }
                .apply(rest.as_mut().get_mut(start.., ..), true);
            columns = rest;
        }
    }

    fn reduce_column(&mut self, x: &mut [E])
    where
        E: SimdScalar,
    {
        let k = self.taus.len();
        let ((above, below), of_r) = (x.split_at_mut(k), self.r.col_as_slice_mut(k));
        let size = norm(MatRef::from_column_major_slice(above, k, 1)).as_f64();
        above.swap_with_slice(&mut of_r[..k]);
        let reflection = make_reflector(below, size);
        of_r[k] = reflection.head;
        self.taus.push(reflection.tau);
    }
}
