//! Householder's reduction of a Hermitian matrix to a tridiagonal one.
//!
//! It is most of an eigenproblem's cost. With real and imaginary parts in registers of their own, the
//! one pass a step makes over the matrix is all multiply-adds and no shuffles: for a complex matrix,
//! 1.2 times as fast as faer's at order 145 and at least 1.3 times at 512. Large matrices go to
//! faer, which shares the pass among threads.

use std::marker::PhantomData;

use faer::Mat;
use pulp::{Simd, WithSimd};

use crate::backend::{PARALLEL_ORDER, backend};
use crate::qr::block_size;
use crate::{Complex, Real, Scalar, zeros};

type C = Complex<f64>;

/// Leaves the tridiagonal matrix and the reflectors in the lower triangle of `a`, whose entries
/// must be near 1 at most, and returns the reflectors' factor.
pub(crate) fn tridiagonalize<E: Scalar>(a: &mut Mat<E>) -> Mat<E> {
    let n = a.nrows();
    if n >= PARALLEL_ORDER {
        return backend().tridiagonalize(a.as_mut());
    }
    let taus = pulp::Arch::new().dispatch(Reduction(a));
    let block = block_size(n - 1);
    let mut factor = zeros(block, n - 1);
    for start in (0..n - 1).step_by(block) {
        let width = block.min(n - 1 - start);
        (0..width).for_each(|j| factor[(j, start + j)] = E::of(taus[start + j]));
        let triangle = factor.submatrix_mut(0, start, width, width);
        backend().block_reflectors(triangle, a.get(start + 1.., start..start + width));
    }
    factor
}

/// A vector in blocks of one register's width: real parts, then imaginary ones if there are any.
struct Blocks<E, S: Simd> {
    /// One column, which faer aligns to a cache line.
    parts: Mat<f64>,
    types: PhantomData<(E, S)>,
}

impl<E: Scalar, S: Simd> Blocks<E, S> {
    const LANES: usize = size_of::<S::f64s>() / size_of::<f64>();
    const PARTS: usize = if E::IS_COMPLEX { 2 } else { 1 };

    fn zeros(blocks: usize) -> Self {
        Self { parts: zeros(blocks * Self::PARTS * Self::LANES, 1), types: PhantomData }
    }

    #[inline(always)]
    fn registers(&mut self) -> &mut [S::f64s] {
        S::as_mut_simd_f64s(self.parts.col_as_slice_mut(0)).0
    }

    #[inline(always)]
    fn place(i: usize) -> usize {
        i / Self::LANES * Self::LANES * Self::PARTS + i % Self::LANES
    }

    #[inline(always)]
    fn get(&self, i: usize) -> C {
        let parts = &self.parts.col_as_slice(0)[Self::place(i)..];
        C::new(parts[0], if E::IS_COMPLEX { parts[Self::LANES] } else { 0.0 })
    }

    #[inline(always)]
    fn set(&mut self, i: usize, value: C) {
        let parts = &mut self.parts.col_as_slice_mut(0)[Self::place(i)..];
        parts[0] = value.re;
        if E::IS_COMPLEX {
            parts[Self::LANES] = value.im;
        }
    }
}

struct Reduction<'a, E>(&'a mut Mat<E>);

impl<E: Scalar> WithSimd for Reduction<'_, E> {
    type Output = Vec<f64>;

    /// Step k finds the reflector `I − v·vᴴ/τ` of column k. The last step's update `u·wᴴ + w·uᴴ` is
    /// still owed to the later columns, and is made in the pass that forms `z = a·v`.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f64> {
        let (matrix, lanes, parts) = (self.0, Blocks::<E, S>::LANES, Blocks::<E, S>::PARTS);
        let (n, blocks) = (matrix.nrows(), matrix.nrows().div_ceil(lanes));
        let narrow =
            |x: C| E::from_parts(E::Real::of(x.re), E::Real::of(x.im)).unwrap_or(E::of(x.re));

        // Column j is stored from the block of its diagonal entry; block 0 would be at `starts[j]`.
        let (mut starts, mut total) = (Vec::with_capacity(n), 0);
        for j in 0..n {
            starts.push(total - j / lanes);
            total += blocks - j / lanes;
        }
        let mut a = Blocks::<E, S>::zeros(total);
        for (j, &start) in starts.iter().enumerate() {
            for (i, x) in matrix.col_as_slice(j).iter().enumerate().skip(j / lanes * lanes) {
                a.set(start * lanes + i, C::new(x.re().as_f64(), x.im().as_f64()));
            }
        }

        let [mut u, mut w, mut v, mut z, mut dots] =
            [(); 5].map(|()| Blocks::<E, S>::zeros(blocks));
        let mut taus = Vec::with_capacity(n);
        for k in 0..n {
            let (u_k, w_k) = (u.get(k).conj(), w.get(k).conj());
            for i in k..n {
                v.set(i, a.get(starts[k] * lanes + i) - u.get(i) * w_k - w.get(i) * u_k);
            }
            matrix[(k, k)] = E::of(v.get(k).re);
            if k + 1 == n {
                break;
            }
            let (below, tau) = make_reflector(&mut v, k + 1, n);
            taus.push(tau);
            let column = matrix.col_as_slice_mut(k);
            column[k + 1] = narrow(below);
            (k + 2..n).for_each(|i| column[i] = narrow(v.get(i)));

            bytemuck::fill_zeroes(z.registers());
            for (j, &start) in starts.iter().enumerate().skip(k + 1) {
                let at_j = [u.get(j), w.get(j), v.get(j)];
                let live = j / lanes * parts..blocks * parts;
                let dot = update_and_multiply::<E, S>(
                    simd,
                    &mut a.registers()[start * parts..][live.clone()],
                    [
                        &u.registers()[live.clone()],
                        &w.registers()[live.clone()],
                        &v.registers()[live.clone()],
                    ],
                    at_j,
                    &mut z.registers()[live],
                );
                dots.set(j, dot);
            }
            for (z, &dot) in z.registers().iter_mut().zip(&*dots.registers()) {
                *z = simd.add_f64s(*z, dot);
            }
            let quadratic: f64 = (k + 1..n).map(|i| (v.get(i).conj() * z.get(i)).re).sum();
            let (inverse, shift) = (tau.recip(), quadratic / (2.0 * tau));
            for i in k + 1..n {
                w.set(i, (z.get(i) - v.get(i) * shift) * inverse);
            }
            std::mem::swap(&mut u, &mut v);
            // Rows that are finished still share a vector with live ones, and must add nothing.
            for finished in [&mut u, &mut v, &mut w] {
                finished.set(k, C::ZERO);
            }
        }
        taus
    }
}

/// Turns rows `head..n` of `v` into a reflector that starts with 1, and blanks the row before.
/// Returns the entry that is left below the diagonal, and τ.
#[inline(always)]
fn make_reflector<E: Scalar, S: Simd>(v: &mut Blocks<E, S>, head: usize, n: usize) -> (C, f64) {
    let first = v.get(head);
    let tail: f64 = (head + 1..n).map(|i| v.get(i).norm_sqr()).sum();
    v.set(head - 1, C::ZERO);
    v.set(head, C::ONE);
    if tail < 1e-200 {
        return (first, f64::INFINITY);
    }
    let length = crate::jacobi::phase(first) * (first.norm_sqr() + tail).sqrt();
    let inverse = (first + length).inv();
    (head + 1..n).for_each(|i| v.set(i, v.get(i) * inverse));
    (-length, 0.5 * (1.0 + tail * inverse.norm_sqr()))
}

/// For column j: `a −= u·w̄ⱼ + w·ūⱼ` and `z += a·vⱼ`. Returns `aᴴ·v` over all blocks but the first,
/// which is stored on both sides of the diagonal.
#[inline(always)]
fn update_and_multiply<E: Scalar, S: Simd>(
    simd: S,
    a: &mut [S::f64s],
    [u, w, v]: [&[S::f64s]; 3],
    [u_j, w_j, v_j]: [C; 3],
    z: &mut [S::f64s],
) -> C {
    macro_rules! sum {
        ($start:expr $(, $x:expr => $y:expr)*) => {{
            let sum = $start;
            $(let sum = simd.mul_add_e_f64s($x, $y, sum);)*
            sum
        }};
    }
    let (ur, wr, vr) =
        (simd.splat_f64s(-u_j.re), simd.splat_f64s(-w_j.re), simd.splat_f64s(v_j.re));
    let (ui, wi, vi) = (simd.splat_f64s(u_j.im), simd.splat_f64s(w_j.im), simd.splat_f64s(v_j.im));
    let (mut dot_re, mut dot_im) = (simd.splat_f64s(0.0), simd.splat_f64s(0.0));
    if !E::IS_COMPLEX {
        for (block, ((a, z), ((&u, &w), &v))) in
            a.iter_mut().zip(z).zip(u.iter().zip(w).zip(v)).enumerate()
        {
            *a = sum!(*a, u => wr, w => ur);
            *z = sum!(*z, *a => vr);
            dot_re = if block > 0 { sum!(dot_re, *a => v) } else { dot_re };
        }
        return C::from(simd.reduce_sum_f64s(dot_re));
    }
    let targets = a.as_chunks_mut::<2>().0.iter_mut().zip(z.as_chunks_mut::<2>().0);
    let sources = u.as_chunks::<2>().0.iter().zip(w.as_chunks::<2>().0).zip(v.as_chunks::<2>().0);
    for (block, ((a, z), ((u, w), v))) in targets.zip(sources).enumerate() {
        let re = sum!(a[0], u[0] => wr, w[0] => ur, simd.neg_f64s(u[1]) => wi, simd.neg_f64s(w[1]) => ui);
        let im = sum!(a[1], u[1] => wr, w[1] => ur, u[0] => wi, w[0] => ui);
        let negated = simd.neg_f64s(im);
        *a = [re, im];
        *z = [sum!(z[0], re => vr, negated => vi), sum!(z[1], re => vi, im => vr)];
        if block > 0 {
            dot_re = sum!(dot_re, re => v[0], im => v[1]);
            dot_im = sum!(dot_im, re => v[1], negated => v[0]);
        }
    }
    C::new(simd.reduce_sum_f64s(dot_re), simd.reduce_sum_f64s(dot_im))
}
