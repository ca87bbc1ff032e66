//! Householder reflectors `I − τ·v·vᴴ`, from which the QR and the SVD are built.
//!
//! They are written here, and not taken from faer, to stay accurate on matrices with repeated
//! entries. Reflecting a constant matrix should leave zeros, but leaves the round-off of the sums
//! `vᴴ·a`. In a plain matrix product that is a hundred ε, enough to look like a second singular
//! value.

use faer::{Mat, MatMut, MatRef};
use num_traits::Float;
use pulp::{Simd, WithSimd};

use crate::matrix::multiply::{inner_products, worth_splitting};
use crate::simd::interleaved::{SimdScalar, axpy, dot};
use crate::{Real, Scalar, adjoint, column, column_mut, mul, norm, subtract_product, zeros};

/// The most reflectors that are applied as one product.
pub(crate) const BLOCK: usize = 32;
/// The most columns of a large job that one thread reflects together.
const GROUP: usize = 128;

/// `x / |x|`, and 1 for zero.
pub(crate) fn phase<E: Scalar>(x: E) -> E {
    let x = x.scaled(x.modulus().normalizer());
    if x == E::ZERO { E::ONE } else { x.scaled(x.modulus().recip()) }
}

/// The numbers that describe a reflector, other than its vector.
pub(crate) struct Reflection<E> {
    /// The first entry of the reflected column. The other entries become zero.
    pub(crate) head: E,
    pub(crate) tau: f64,
    /// The factor by which the column's other entries were multiplied to give the vector's.
    pub(crate) factor: E,
}

/// Overwrites `x` with the vector `v`, starting with 1, of the reflector that clears all but the
/// first entry of `x`.
///
/// If the entries to be cleared are below `ε²·size`, they are dropped and the reflector is the
/// identity. Repeated columns have the same round-off, so each step would otherwise leave ε times
/// what the one before left, down to subnormal numbers whose reflectors are not orthogonal.
pub(crate) fn make_reflector<E: Scalar>(x: &mut [E], size: f64) -> Reflection<E> {
    let (first, rest) = (std::mem::replace(&mut x[0], E::ONE), &mut x[1..]);
    let tail = norm(MatRef::from_column_major_slice(rest, rest.len(), 1)).as_f64();
    let smallest = E::Real::min_positive_value().as_f64() / E::PRECISION;
    if tail <= smallest.max(E::PRECISION.powi(2) * size) {
        rest.fill(E::ZERO);
        return Reflection { head: first, tau: 0.0, factor: E::ZERO };
    }
    let (direction, modulus) = (phase(first), first.modulus().as_f64());
    let length = modulus.hypot(tail);
    let factor = direction.conj().scaled(E::Real::of((modulus + length).recip()));
    rest.iter_mut().for_each(|x| *x *= factor);
    let (head, tau) = (direction.scaled(E::Real::of(-length)), 1.0 + modulus / length);
    Reflection { head, tau, factor }
}

/// The product `q` of some reflectors. The vector of the j-th has zeros above a 1 in row j.
#[derive(Clone, Copy)]
pub(crate) struct Reflectors<'a, E: Scalar> {
    pub(crate) vectors: MatRef<'a, E>,
    pub(crate) taus: &'a [f64],
}

/// Some reflectors from `start` on, whose product is `I − v·t·vᴴ`.
struct Block<'a, E> {
    start: usize,
    v: MatRef<'a, E>,
    t: Mat<E>,
}

impl<'a, E: SimdScalar> Reflectors<'a, E> {
    /// `a = q·a`, or `a = qᴴ·a`, for a column-major `a`.
    pub(crate) fn apply(self, a: MatMut<'_, E>, is_adjoint: bool) {
        let count = self.taus.iter().rposition(|&tau| tau != 0.0).map_or(0, |j| j + 1);
        let reflectors = Self { taus: &self.taus[..count], ..self };
        if count < 12 || a.ncols() < 12 || a.nrows() < 48 {
            return reflectors.apply_one_by_one(a, is_adjoint);
        }
        let width = if a.ncols() < 96 { BLOCK / 2 } else { BLOCK };
        let starts = (0..count).step_by(width);
        let mut blocks: Vec<_> =
            starts.map(|start| self.block(start, width.min(count - start))).collect();
        if !is_adjoint {
            blocks.reverse();
        }
        apply_blocks(&blocks, a, is_adjoint);
    }

    fn apply_one_by_one(self, a: MatMut<'_, E>, is_adjoint: bool) {
        if a.ncols() > 1 && worth_splitting::<E>(a.nrows(), a.ncols(), 8 * self.taus.len()) {
            let half = a.ncols() / 2;
            let (left, right) = a.split_at_col_mut(half);
            let work = |part| self.apply_one_by_one(part, is_adjoint);
            crate::join(|| work(left), || work(right));
        } else {
            pulp::Arch::new().dispatch(OneByOne { reflectors: self, a, is_adjoint });
        }
    }

    fn block(self, start: usize, width: usize) -> Block<'a, E> {
        let v = self.vectors.get(start.., start..start + width);
        let (overlaps, mut t) = (inner_products(v, v), zeros::<E>(width, width));
        let mut next = [E::ZERO; BLOCK];
        for (j, &tau) in self.taus[start..][..width].iter().enumerate() {
            next.fill(E::ZERO);
            for (i, overlap) in overlaps.col_as_slice(j)[..j].iter().enumerate() {
                let (weight, earlier) =
                    (overlap.scaled(E::Real::of(-tau)), &t.col_as_slice(i)[..=i]);
                next.iter_mut().zip(earlier).for_each(|(sum, &x)| *sum += x * weight);
            }
            next[j] = E::of(tau);
            t.col_as_slice_mut(j).copy_from_slice(&next[..width]);
        }
        Block { start, v, t }
    }
}

fn apply_blocks<E: Scalar>(blocks: &[Block<'_, E>], mut a: MatMut<'_, E>, is_adjoint: bool) {
    let (m, n) = a.shape();
    let is_large = n >= 32 && worth_splitting::<E>(m, n, 8 * BLOCK * blocks.len());
    if is_large && (n > GROUP || m > 16 * GROUP) {
        let (left, right) = a.split_at_col_mut((n / 2).next_multiple_of(12));
        let work = |part| apply_blocks(blocks, part, is_adjoint);
        crate::join(|| work(left), || work(right));
        return;
    }
    for Block { start, v, t } in blocks {
        let rows = a.as_mut().get_mut(*start.., ..);
        let sums = inner_products(*v, rows.as_ref());
        let weights = if is_adjoint { mul(adjoint(t), &sums) } else { mul(t, &sums) };
        subtract_product(rows, *v, &weights);
    }
}

struct OneByOne<'a, 'b, E: Scalar> {
    reflectors: Reflectors<'a, E>,
    a: MatMut<'b, E>,
    is_adjoint: bool,
}

impl<E: SimdScalar> WithSimd for OneByOne<'_, '_, E> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let Reflectors { vectors, taus } = self.reflectors;
        for step in 0..taus.len() {
            let k = if self.is_adjoint { step } else { taus.len() - 1 - step };
            let v = &column(vectors, k)[k..];
            for j in 0..self.a.ncols() {
                let x = &mut column_mut(&mut self.a, j)[k..];
                axpy(simd, dot(simd, v, x).scaled(E::Real::of(-taus[k])), v, x);
            }
        }
    }
}
