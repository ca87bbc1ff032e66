//! Golub and Kahan's reduction of a matrix to a bidiagonal one, which has the same singular values.

use faer::{Mat, MatMut, MatRef};
use pulp::{Simd, WithSimd};

use super::qr_iteration::{BidiagonalSvd, singular_values};
use crate::reflectors::{Reflectors, make_reflector, phase};
use crate::simd::interleaved::{RUN, SimdScalar, axpy, dot};
use crate::{Real, Scalar, Svd, column_mut, zeros};

/// Columns are padded with zeros to a multiple of this, the most scalars that a register holds.
const fn padding<E>() -> usize {
    64 / size_of::<E>()
}

/// `a = h·b·gᴴ`, for an upper bidiagonal `b` and products of reflectors `h` and `g`.
pub(super) struct Bidiagonalized<E> {
    rows: usize,
    diagonal: Vec<E>,
    /// The entries right of the diagonal, and a zero.
    above: Vec<E>,
    left: (Mat<E>, Vec<f64>),
    /// The first row is zero: these reflectors leave the first column alone.
    right: (Mat<E>, Vec<f64>),
}

impl<E: SimdScalar> Bidiagonalized<E> {
    /// Reduces a matrix that is not wide, and whose largest entry is near 1.
    ///
    /// Step k clears column k from the left and row k from the right, which subtracts `u·yᵀ + z·vᴴ`
    /// from the rest of the matrix. That update is put off ("owed") until the next step, so that
    /// each step reads the matrix only once.
    pub(super) fn new(source: MatRef<'_, E>) -> Self {
        let (m, n) = source.shape();
        let height = m.next_multiple_of(padding::<E>());
        let (mut a, mut right) = (zeros::<E>(height, n), zeros::<E>(n, n.saturating_sub(1)));
        (0..n).for_each(|j| a.col_as_slice_mut(j)[..m].copy_from_slice(crate::column(source, j)));
        let (mut diagonal, mut above) = (vec![E::ZERO; n], vec![E::ZERO; n]);
        let (mut left_taus, mut right_taus) = (Vec::new(), Vec::new());
        let (mut owed_u, mut owed_z) = (vec![E::ZERO; height], vec![E::ZERO; height]);
        let mut entries = vec![ColumnEntries { y: E::ZERO, v: E::ZERO }; n];
        for k in 0..n {
            let (mut done, mut rest) = a.as_mut().split_at_col_mut(k + 1);
            let (u, ColumnEntries { y, v }) = (column_mut(&mut done, k), entries[k]);
            u[..k].fill(E::ZERO);
            for (x, (&owed_u, &owed_z)) in
                u[k..m].iter_mut().zip(owed_u[k..].iter().zip(&owed_z[k..]))
            {
                *x -= owed_u * y + owed_z * v.conj();
            }
            let reflection = make_reflector(&mut u[k..m], 1.0);
            diagonal[k] = reflection.head;
            left_taus.push(reflection.tau);
            if k + 1 == n {
                break;
            }

            let top = k - k % padding::<E>();
            let step = Step {
                owed: [&owed_u[top..], &owed_z[top..]],
                u: &u[top..],
                tau: E::Real::of(reflection.tau),
                row: k - top,
            };
            let entries = &mut entries[k + 1..];
            let mut z = step.run(rest.as_mut().get_mut(top.., ..), entries);

            let v = &mut right.col_as_slice_mut(k)[k + 1..];
            v.iter_mut().zip(&*entries).for_each(|(v, entries)| *v = entries.v);
            let reflection = make_reflector(v, 1.0);
            entries.iter_mut().zip(&*v).for_each(|(entries, &v)| entries.v = v);
            above[k] = reflection.head.conj();
            right_taus.push(reflection.tau);

            // The pass multiplied by the row itself, from which v differs by a factor and in its
            // first entry. So z = τ·(a − u·yᵀ)·v takes no second pass.
            let y: Vec<E> = entries.iter().map(|entries| entries.y.conj()).collect();
            let (shift, tau) = (dot(pulp::Scalar::new(), &y, v), E::Real::of(reflection.tau));
            let first = &column_mut(&mut rest, 0)[top..];
            for (z, (&first, &u)) in z.iter_mut().zip(first.iter().zip(&u[top..])) {
                *z = ((*z - first * reflection.head) * reflection.factor - u * shift).scaled(tau);
            }
            owed_z[top..].copy_from_slice(&z);
            owed_u[top..].copy_from_slice(&u[top..]);
            owed_z[top..=k].fill(E::ZERO);
        }
        Self { rows: m, diagonal, above, left: (a, left_taus), right: (right, right_taus) }
    }

    /// The moduli of the entries of `b`: a real matrix that differs from it by phases alone.
    fn moduli(&self) -> [Vec<f64>; 2] {
        [&self.diagonal, &self.above].map(|x| x.iter().map(|x| x.modulus().as_f64()).collect())
    }

    /// The singular values of `a`.
    pub(super) fn values(&self) -> Option<Vec<E::Real>> {
        let [diagonal, above] = self.moduli();
        Some(singular_values(&diagonal, &above)?.into_iter().map(E::Real::of).collect())
    }

    /// The thin SVD of `a`, with this solver for the real bidiagonal matrix.
    pub(super) fn svd(
        &self,
        solver: fn(&[f64], &[f64]) -> Option<BidiagonalSvd>,
    ) -> Option<Svd<E>> {
        let ([diagonal, above], n) = (self.moduli(), self.diagonal.len());
        let real = solver(&diagonal, &above)?;
        let (mut left_phases, mut right_phases) = (Vec::new(), vec![E::ONE]);
        for k in 0..n {
            left_phases.push(phase(phase(self.diagonal[k]) * right_phases[k]));
            right_phases.push(phase(phase(self.above[k]).conj() * left_phases[k]));
        }
        let lift = |height: usize, vectors: &Mat<f64>, phases: &[E]| {
            let mut lifted = zeros(height, n);
            for j in 0..n {
                let entries = vectors.col_as_slice(j).iter().zip(&phases[..n]);
                for (to, (&x, phase)) in lifted.col_as_slice_mut(j).iter_mut().zip(entries) {
                    *to = phase.scaled(E::Real::of(x));
                }
            }
            lifted
        };
        let (mut u, mut v) =
            (lift(self.rows, &real.u, &left_phases), lift(n, &real.v, &right_phases));
        Reflectors { vectors: self.left.0.subrows(0, self.rows), taus: &self.left.1 }
            .apply(u.as_mut(), false);
        Reflectors { vectors: self.right.0.get(n.min(1).., ..), taus: &self.right.1 }
            .apply(v.get_mut(n.min(1).., ..), false);
        Some(Svd { u, values: real.values.into_iter().map(E::Real::of).collect(), v })
    }
}

/// One column's entries of `y` and `v`. A pass reads the last step's, and writes the new `y` and
/// the conjugate of the row that `v` is then made from.
#[derive(Clone, Copy)]
struct ColumnEntries<E> {
    y: E,
    v: E,
}

/// What one pass needs beside the columns. All vectors are as long as those.
#[derive(Clone, Copy)]
struct Step<'a, E: Scalar> {
    /// The last step's `u` and `z`.
    owed: [&'a [E]; 2],
    /// The reflector from the left.
    u: &'a [E],
    tau: E::Real,
    /// The row to be cleared next.
    row: usize,
}

impl<E: SimdScalar> Step<'_, E> {
    /// Makes the update that the last step put off, fills in `entries`, and returns `a` times the
    /// conjugate of the row.
    fn run(self, a: MatMut<'_, E>, entries: &mut [ColumnEntries<E>]) -> Vec<E> {
        let (m, n) = a.shape();
        if n <= 2 * RUN {
            return pulp::Arch::new().dispatch(Pass { step: self, a, entries });
        }
        // Halving keeps the sums across columns short, and shares a large pass among threads.
        let half = (n / 2).next_multiple_of(2 * RUN);
        let ((left, right), (first, second)) =
            (a.split_at_col_mut(half), entries.split_at_mut(half));
        let (mut sum, other) = if m * n * size_of::<E>() > 1 << 20 {
            crate::join(|| self.run(left, first), || self.run(right, second))
        } else {
            (self.run(left, first), self.run(right, second))
        };
        axpy(pulp::Scalar::new(), E::ONE, &other, &mut sum);
        sum
    }

    /// The pass over `N` columns, which share the loads of the vectors.
    #[inline(always)]
    fn columns<S: Simd, const N: usize>(
        self,
        simd: S,
        columns: [&mut [E]; N],
        entries: &mut [ColumnEntries<E>],
        product: &mut [E],
    ) {
        let (product, zero) = (E::registers_mut::<S>(product).0, E::splat(simd, E::ZERO));
        let len = product.len();
        let (owed_u, owed_z) =
            (E::registers::<S>(self.owed[0]).0, E::registers::<S>(self.owed[1]).0);
        let (owed_u, owed_z, u) =
            (&owed_u[..len], &owed_z[..len], &E::registers::<S>(self.u).0[..len]);
        let (mut by_u, mut by_z, mut heads) = ([zero; N], [zero; N], [E::ZERO; N]);
        for c in 0..N {
            let (y, v) = (-entries[c].y, -entries[c].v.conj());
            (by_u[c], by_z[c]) = (E::splat(simd, y), E::splat(simd, v));
            heads[c] =
                columns[c][self.row] + y * self.owed[0][self.row] + v * self.owed[1][self.row];
        }
        let columns = columns.map(
            #[inline(always)]
            |column| &mut E::registers_mut::<S>(column).0[..len],
        );
        let (mut dots, mut start) = ([zero; N], 0);
        while start < len {
            let (mut run, end) = ([zero; N], len.min(start + RUN));
            for i in start..end {
                for c in 0..N {
                    let x = E::mul_add_lanes(simd, [by_u[c], owed_u[i], columns[c][i]]);
                    let x = E::mul_add_lanes(simd, [by_z[c], owed_z[i], x]);
                    columns[c][i] = x;
                    run[c] = E::conj_mul_add_lanes(simd, [u[i], x, run[c]]);
                }
            }
            for c in 0..N {
                dots[c] = E::add_lanes(simd, [dots[c], run[c]]);
            }
            start = end;
        }
        let mut weights = [zero; N];
        for c in 0..N {
            let y = E::sum_of_lanes(simd, dots[c]).scaled(self.tau);
            entries[c] = ColumnEntries { y, v: (heads[c] - y).conj() };
            weights[c] = E::splat(simd, entries[c].v);
        }
        for (i, sum) in product.iter_mut().enumerate() {
            for c in 0..N {
                *sum = E::mul_add_lanes(simd, [weights[c], columns[c][i], *sum]);
            }
        }
    }
}

struct Pass<'a, 'b, 'c, E: Scalar> {
    step: Step<'a, E>,
    a: MatMut<'b, E>,
    entries: &'c mut [ColumnEntries<E>],
}

impl<E: SimdScalar> WithSimd for Pass<'_, '_, '_, E> {
    type Output = Vec<E>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<E> {
        let Self { step, mut a, entries } = self;
        let mut product = vec![E::ZERO; a.nrows()];
        for (pair, entries) in entries.chunks_mut(2).enumerate() {
            let (mut left, mut right) = a.as_mut().split_at_col_mut(2 * pair + 1);
            let first = column_mut(&mut left, 2 * pair);
            if entries.len() == 2 {
                step.columns(simd, [first, column_mut(&mut right, 0)], entries, &mut product);
            } else {
                step.columns(simd, [first], entries, &mut product);
            }
        }
        product
    }
}
