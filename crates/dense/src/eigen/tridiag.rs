//! Householder's reduction of a Hermitian matrix to a tridiagonal one, which is most of an
//! eigenproblem's cost.
//!
//! A step makes one pass over the matrix, a group at a time. A group is one [`SplitComplex`]: as
//! many entries of a column as a vector register holds. Large matrices go to faer, which is slower
//! on one core but shares the pass among threads.

use faer::Mat;
use pulp::{Simd, WithSimd};

use crate::backend::{PARALLEL_ORDER, backend};
use crate::reflectors::phase;
use crate::simd::split_complex::{C64, SplitBuffer, SplitComplex, fill_lanes, narrow, widen};
use crate::{Real, Scalar, scale_columns};

/// `a = q·t·qᴴ`, where `q` is the product of the reflectors `I − v·vᴴ/τ`.
pub(crate) struct Reduced<E> {
    pub(crate) diagonal: Vec<f64>,
    /// The entries of `t` below its diagonal.
    pub(crate) below: Vec<C64>,
    /// Below the diagonal, the `v`; each starts with 1.
    pub(crate) reflectors: Mat<E>,
    pub(crate) taus: Vec<f64>,
}

/// Reduces `unit·a`, whose entries must be near 1 at most.
pub(crate) fn tridiagonalize<E: Scalar>(mut a: Mat<E>, unit: E::Real) -> Reduced<E> {
    let n = a.nrows();
    if n < PARALLEL_ORDER {
        return tridiagonalize_alone(a, unit.as_f64());
    }
    scale_columns(&mut a, &vec![unit; n]);
    let taus = backend().tridiagonalize(a.as_mut());
    Reduced {
        diagonal: (0..n).map(|k| a[(k, k)].re().as_f64()).collect(),
        below: (1..n).map(|k| widen(std::mem::replace(&mut a[(k, k - 1)], E::ONE))).collect(),
        reflectors: a,
        taus,
    }
}

/// The same on one thread. It works in double precision and drops what is negligible, so unlike
/// faer's its reflectors are orthogonal even where the entries repeat.
pub(crate) fn tridiagonalize_alone<E: Scalar>(a: Mat<E>, unit: f64) -> Reduced<E> {
    pulp::Arch::new().dispatch(Reduction(a, unit))
}

impl<E> Reduced<E> {
    /// The factors that take an eigenvector of the matrix of the moduli of `t` to one of `t`.
    pub(crate) fn phases(&self) -> Vec<C64> {
        let mut phases = vec![C64::ONE; self.diagonal.len()];
        (1..phases.len()).for_each(|i| phases[i] = phase(phases[i - 1] * phase(self.below[i - 1])));
        phases
    }
}

/// Real parts and imaginary parts, to be read as groups or one by one.
struct Vector {
    re: Vec<f64>,
    im: Vec<f64>,
}

impl Vector {
    #[inline(always)]
    fn get(&self, i: usize) -> C64 {
        C64::new(self.re[i], self.im[i])
    }

    #[inline(always)]
    fn set(&mut self, i: usize, value: C64) {
        (self.re[i], self.im[i]) = (value.re, value.im);
    }

    #[inline(always)]
    fn parts(&self, first: usize, len: usize) -> (&[f64], &[f64]) {
        (&self.re[first..][..len], &self.im[first..][..len])
    }

    #[inline(always)]
    fn group<E: Scalar, S: Simd>(&self, simd: S, band: usize) -> SplitComplex<E, S> {
        SplitComplex::new(
            simd,
            S::as_simd_f64s(&self.re).0[band],
            S::as_simd_f64s(&self.im).0[band],
        )
    }

    #[inline(always)]
    fn set_group<E: Scalar, S: Simd>(&mut self, band: usize, group: SplitComplex<E, S>) {
        let [re, im] = group.parts();
        S::as_mut_simd_f64s(&mut self.re).0[band] = re;
        S::as_mut_simd_f64s(&mut self.im).0[band] = im;
    }
}

/// The lower triangle, cut into bands of rows that are one group high. Each band includes its whole
/// diagonal block. The matrix is padded with zeros at the top and left, which the reduction soon
/// leaves behind.
struct Bands<E, S> {
    groups: SplitBuffer<E, S>,
}

impl<E: Scalar, S: Simd> Bands<E, S> {
    #[inline(always)]
    fn new(a: &Mat<E>, unit: f64) -> Self {
        let (n, lanes, parts) =
            (a.nrows(), SplitComplex::<E, S>::LANES, SplitComplex::<E, S>::PARTS);
        let (count, padding) = (n.div_ceil(lanes), n.next_multiple_of(lanes) - n);
        let mut bands = Self { groups: SplitBuffer::zeros(lanes * count * (count + 1) / 2) };
        for band in 0..count {
            let end = (band + 1) * lanes - padding;
            for (j, group) in bands.groups_from(band, padding).chunks_exact_mut(parts).enumerate() {
                let column = &a.col_as_slice(j)[..end];
                if band == 0 {
                    fill_lanes::<E, S>(group, column, unit);
                } else {
                    fill_lanes::<E, S>(group, &column[end - lanes..][..lanes], unit);
                }
            }
        }
        bands
    }

    /// A band's groups from `column` to the end of its diagonal block.
    #[inline(always)]
    fn groups_from(&mut self, band: usize, column: usize) -> &mut [S::f64s] {
        let (lanes, parts) = (SplitComplex::<E, S>::LANES, SplitComplex::<E, S>::PARTS);
        let start = lanes * band * (band + 1) / 2;
        &mut self.groups.registers()[(start + column) * parts..(start + (band + 1) * lanes) * parts]
    }
}

struct Reduction<E>(Mat<E>, f64);

impl<E: Scalar> WithSimd for Reduction<E> {
    type Output = Reduced<E>;

    /// Step k finds the reflector of column k. The previous step's update `u·wᴴ + w·uᴴ` of the
    /// later columns has been put off, and is made in the same pass that forms `z = a·v`.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Reduced<E> {
        let (lanes, parts) = (SplitComplex::<E, S>::LANES, SplitComplex::<E, S>::PARTS);
        let (mut a, mut reflectors) = (Bands::<E, S>::new(&self.0, self.1), self.0);
        let n = reflectors.nrows().next_multiple_of(lanes);
        let (count, padding) = (n / lanes, n - reflectors.nrows());
        let [mut u, mut w, mut v, mut z] =
            [(); 4].map(|()| Vector { re: vec![0.0; n], im: vec![0.0; n] });
        let (mut dots, zero) =
            (SplitBuffer::<E, S>::zeros(n), SplitComplex::<E, S>::splat(simd, C64::ZERO));
        let (mut diagonal, mut below, mut taus) = (Vec::new(), Vec::new(), Vec::new());
        for k in padding..n {
            let (u_k, w_k) =
                (SplitComplex::splat(simd, u.get(k)), SplitComplex::splat(simd, w.get(k)));
            for band in k / lanes..count {
                let column = SplitComplex::<E, S>::load(simd, a.groups_from(band, k));
                let column = column.minus_conj(w_k, u.group(simd, band));
                v.set_group(band, column.minus_conj(u_k, w.group(simd, band)));
            }
            diagonal.push(v.get(k).re);
            if k + 1 == n {
                break;
            }
            let (entry, tau) = make_reflector::<E, S>(simd, &mut v, k + 1);
            below.push(entry);
            taus.push(tau);
            let stored = &mut reflectors.col_as_slice_mut(k - padding)[k + 1 - padding..];
            for (to, (&re, &im)) in stored.iter_mut().zip(v.re[k + 1..].iter().zip(&v.im[k + 1..]))
            {
                *to = narrow(C64::new(re, im));
            }

            let live = (k + 1) / lanes..count;
            for band in live.clone() {
                let targets =
                    [a.groups_from(band, k + 1), &mut dots.registers()[(k + 1) * parts..]];
                let product = match parts {
                    1 => update_and_multiply::<E, S, 1>(simd, targets, [&u, &w, &v], band),
                    _ => update_and_multiply::<E, S, 2>(simd, targets, [&u, &w, &v], band),
                };
                z.set_group::<E, S>(band, product);
            }
            for (j, dot) in dots.registers().chunks_exact_mut(parts).enumerate().skip(k + 1) {
                z.set(j, z.get(j) + SplitComplex::<E, S>::load(simd, dot).sum());
                zero.store(dot);
            }
            let mut quadratic = zero;
            for band in live.clone() {
                quadratic = quadratic.plus_conj(v.group(simd, band), z.group(simd, band));
            }
            let shift =
                SplitComplex::<E, S>::splat(simd, (quadratic.sum().re / (2.0 * tau)).into());
            for band in live {
                let shifted = z.group(simd, band).minus(shift, v.group(simd, band));
                w.set_group(band, shifted.times(tau.recip().into()));
            }
            std::mem::swap(&mut u, &mut v);
        }
        Reduced { diagonal, below, reflectors, taus }
    }
}

/// Turns `v` from `head` on into a reflector, and blanks the finished rows of that band. Returns
/// the entry that is left below the diagonal, and τ.
#[inline(always)]
fn make_reflector<E: Scalar, S: Simd>(simd: S, v: &mut Vector, head: usize) -> (C64, f64) {
    let (first, lanes) = (v.get(head), SplitComplex::<E, S>::LANES);
    let live = head / lanes..v.re.len() / lanes;
    (live.start * lanes..=head).for_each(|i| v.set(i, C64::ZERO));
    let mut squares = SplitComplex::<E, S>::splat(simd, C64::ZERO);
    for band in live.clone() {
        squares = squares.plus_conj(v.group(simd, band), v.group(simd, band));
    }
    let tail = squares.sum().re;
    if tail < 1e-200 {
        v.set(head, C64::ONE);
        return (first, f64::INFINITY);
    }
    let length = phase(first) * (first.norm_sqr() + tail).sqrt();
    let inverse = (first + length).inv();
    for band in live {
        v.set_group(band, v.group::<E, S>(simd, band).times(inverse));
    }
    v.set(head, C64::ONE);
    (-length, 0.5 * (1.0 + tail * inverse.norm_sqr()))
}

/// For the last groups of one band: `a −= u·wᴴ + w·uᴴ`, and `dots += aᴴ·v` left of the diagonal
/// block. Returns `a·v`. With `P`, the parts of a group, in the type, the loop checks no bounds.
#[inline(always)]
fn update_and_multiply<E: Scalar, S: Simd, const P: usize>(
    simd: S,
    [a, dots]: [&mut [S::f64s]; 2],
    [u, w, v]: [&Vector; 3],
    band: usize,
) -> SplitComplex<E, S> {
    let (u_i, w_i, v_i) = (u.group(simd, band), w.group(simd, band), v.group(simd, band));
    let (a, lanes) = (a.as_chunks_mut::<P>().0, SplitComplex::<E, S>::LANES);
    let (len, dots) = (a.len(), &mut dots.as_chunks_mut::<P>().0[..a.len()]);
    let first = (band + 1) * lanes - len;
    let (u, w, v) = (u.parts(first, len), w.parts(first, len), v.parts(first, len));
    let mut product = SplitComplex::splat(simd, C64::ZERO);
    macro_rules! update {
        ($j:ident) => {{
            let updated = SplitComplex::load(simd, &a[$j])
                .minus_conj(SplitComplex::splat(simd, C64::new(w.0[$j], w.1[$j])), u_i)
                .minus_conj(SplitComplex::splat(simd, C64::new(u.0[$j], u.1[$j])), w_i);
            updated.store(&mut a[$j]);
            product = product.plus(updated, SplitComplex::splat(simd, C64::new(v.0[$j], v.1[$j])));
            updated
        }};
    }
    let off_diagonal = len.saturating_sub(lanes).min(len);
    for j in 0..off_diagonal {
        SplitComplex::load(simd, &dots[j]).plus_conj(update!(j), v_i).store(&mut dots[j]);
    }
    #[expect(clippy::needless_range_loop, reason = "seven slices share the index")]
    for j in off_diagonal..len {
        update!(j);
    }
    product
}
