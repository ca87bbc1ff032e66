//! The restricted SVD of three matrices, by two GSVDs.

use num_traits::Float;
use tubal_dense::{
    DenseError, Fallback, Mat, MatRef, Qr, Real, Scalar, Vectors, adjoint, beside, complete,
    diagonal, distance, mul, norm, pick_columns, scale_columns, stacked, subtract_product, svd,
    to_owned,
};

use super::compress::Compressed;
use super::pair::Pair;
use super::ties::{Purpose, equal_values, untie};

pub(crate) static FIRST_ROUTE: Fallback = Fallback::new("t-RSVD: first route to the others");

/// The factor by which the part of `b` outside a subspace may exceed round-off and still be noise,
/// since the subspace has errors of its own.
const SUBSPACE_NOISE: f64 = 1e3;

/// A triplet, compressed: `a`, the adjoint of `b`, and `c`.
#[derive(Clone, Copy)]
pub(crate) struct Operands<'a, E> {
    pub(crate) a: &'a Compressed<E>,
    pub(crate) b_adjoint: &'a Compressed<E>,
    pub(crate) c: &'a Compressed<E>,
    pub(crate) floor: f64,
}

/// `a = Σ αⱼ·lⱼ·wⱼᴴ`, `b = Σ lⱼ·uⱼᴴ` and `c = Σ vⱼ·wⱼᴴ`, each over the terms that it has.
///
/// The terms of `a` come first in `l` and `w`: those of `a` alone, those that `b` shares, those
/// that `c` shares, all with α = 1 and an infinite restricted value, and then those of all three,
/// with α the restricted value. Further columns of `l` belong to `b` alone, and of `w` to `c`.
pub(crate) struct Triplet<E: Scalar> {
    pub(crate) l: Mat<E>,
    pub(crate) w: Mat<E>,
    pub(crate) u: Mat<E>,
    pub(crate) v: Mat<E>,
    alone: usize,
    with_b: usize,
    with_c: usize,
    /// The finite restricted values, descending.
    pub(crate) values: Vec<E::Real>,
}

impl<E: Scalar> Triplet<E> {
    /// The factors from which indices are chosen. It always takes the same route, so that round-off
    /// cannot change the choice.
    pub(crate) fn for_selection(
        operands: Operands<'_, E>,
        count: usize,
    ) -> Result<Self, DenseError> {
        let noise =
            (E::PRECISION.sqrt() / operands.floor.max(E::PRECISION)).clamp(1.0, SUBSPACE_NOISE);
        Self::new(operands, noise, Purpose::Selection(count))
    }

    fn new(operands: Operands<'_, E>, noise: f64, purpose: Purpose) -> Result<Self, DenseError> {
        let mut triplet = Self::with_ties(operands, noise)?;
        triplet.untie(purpose)?;
        Ok(triplet)
    }

    /// The factors with the least residual, and that residual.
    ///
    /// There are two routes: one divides by `c`, and its mirror image, which factorises the
    /// adjoints, divides by `b`. Their errors follow different condition numbers. The residual is
    /// cheap to compute, so it is measured and not predicted.
    pub(crate) fn most_accurate(operands: Operands<'_, E>) -> Result<(Self, f64), DenseError> {
        let Operands { a, b_adjoint, c, floor } = operands;
        let whole = [a, b_adjoint, c].map(Compressed::to_matrix);
        let order = whole.iter().map(|x| x.nrows().max(x.ncols())).fold(1, usize::max);
        let attempt = |is_mirrored: bool, noise: f64| {
            let triplet = if is_mirrored {
                let a = &Compressed::new(adjoint(&whole[0]), floor)?;
                let mirror_image = Operands { a, b_adjoint: c, c: b_adjoint, floor };
                Self::new(mirror_image, noise, Purpose::Factors)?.mirrored()
            } else {
                Self::new(operands, noise, Purpose::Factors)?
            };
            let (residual, cancellation) = triplet.errors(&whole);
            Ok((triplet, residual, residual.max(cancellation)))
        };
        let (mut best, round_off) = (attempt(false, 1.0)?, 4.0 * order as f64 * E::PRECISION);
        FIRST_ROUTE.count((best.2 <= round_off).then_some(()));
        // If a is ill-conditioned, its noise can be mistaken for a small part of b or c, which
        // gives large terms that cancel. So the threshold for noise is raised step by step, for as
        // long as what it cuts off is smaller than the error.
        let step = E::PRECISION.powf(-1.0 / 6.0);
        let levels = (0..6).map(|power| step.powi(power));
        for (noise, is_mirrored) in levels.flat_map(|noise| [(noise, false), (noise, true)]).skip(1)
        {
            let is_pointless =
                noise > 1.0 && (best.0.infinite() == 0 || best.2 <= floor * noise / step);
            if best.2 <= round_off || is_pointless {
                break;
            }
            let other = attempt(is_mirrored, noise)?;
            if other.2 < best.2 {
                best = other;
            }
        }
        Ok((best.0, best.1))
    }

    fn with_ties(
        Operands { a, b_adjoint, c, floor }: Operands<'_, E>,
        noise: f64,
    ) -> Result<Self, DenseError> {
        // Work in the joint column space of a and b: what they share there, they share exactly.
        let a_columns = mul(&Qr::new(to_owned(adjoint(&a.rows))).r(), adjoint(&a.basis));
        let side_by_side = stacked(a_columns.as_ref(), b_adjoint.rows.as_ref());
        let joint =
            Compressed::keeping(adjoint(&side_by_side), floor, a.rank().max(b_adjoint.rank()))?
                .basis;
        let a = Compressed::new(&mul(&mul(adjoint(&joint), &a.basis), &a.rows), floor)?;
        let b = mul(adjoint(&joint), adjoint(&b_adjoint.rows));

        // a = top·w_topᴴ + bottom·diag(ratios)·w_seenᴴ and c = first.v·w_seenᴴ.
        let first = Pair::with_ties(&a, c, floor)?;
        let (k, in_a) = (first.infinite(), first.u.ncols());
        let rows = complete(first.u.as_ref(), joint.ncols());
        let (top, bottom) = rows.as_ref().split_at_col(k);
        let sines: Vec<_> =
            first.s[k..].iter().map(|s| s.max(E::Real::of(E::PRECISION / 4.0))).collect();
        let ratios: Vec<_> = first.c[k..in_a].iter().zip(&sines).map(|(&c, &s)| c / s).collect();
        let mut w_seen = to_owned(first.z.get(.., k..));
        scale_columns(&mut w_seen, &sines);

        let b_floor = if k > 0 { floor * noise } else { floor };
        let second =
            second_gsvd(&ratios, &mul(adjoint(&b), bottom), norm(&c.rows), [floor, b_floor])?;
        let (with_c, terms) = (second.infinite(), second.u.ncols());
        let rotation = complete(second.u.as_ref(), ratios.len());
        let rotate = |x: MatRef<'_, E>| {
            beside(&[
                mul(x.subcols(0, ratios.len()), &rotation).as_ref(),
                x.get(.., ratios.len()..),
            ])
        };
        let (w_seen, v) = (rotate(w_seen.as_ref()), rotate(first.v.as_ref()));
        let values: Vec<_> = (with_c..terms).map(|j| second.c[j] / second.s[j]).collect();

        // Columns of l that b has are b·u. That adds rows of `top` to a, which w_top gives back.
        let mut l_with_c = mul(bottom, second.z.subcols(0, with_c));
        scale_columns(&mut l_with_c, &second.c[..with_c]);
        let mut l_bottom = mul(bottom, second.z.get(.., with_c..));
        scale_columns(&mut l_bottom, &second.s[with_c..]);
        let b_top = mul(adjoint(top), &b);
        let mut shear = mul(&b_top, &second.v);
        subtract_product(l_bottom.as_mut(), top, &tubal_dense::scaled(&shear, -E::Real::ONE));
        shear.truncate(k, values.len());
        scale_columns(&mut shear, &values);
        let mut w_top = to_owned(first.z.subcols(0, k));
        subtract_product(w_top.as_mut(), w_seen.get(.., with_c..terms), adjoint(&shear));

        // What is left of b lies in `top`, and shares those terms.
        let all_u = complete(second.v.as_ref(), b.ncols());
        let free = all_u.get(.., second.v.ncols()..);
        let (left, mut sizes, right) = svd(&mul(&b_top, free), Vectors::Full)?.into_parts();
        sizes.retain(|size| size.as_f64() > floor);
        let (alone, with_b) = (k - sizes.len(), sizes.len());
        let left = pick_columns(&left, &(with_b..k).chain(0..with_b).collect::<Vec<_>>());
        let sizes = [vec![E::Real::ONE; alone], sizes].concat();
        let (mut l_top, mut w_top) = (mul(top, &left), mul(&w_top, &left));
        scale_columns(&mut l_top, &sizes);
        scale_columns(&mut w_top, &sizes.iter().map(|size| size.recip()).collect::<Vec<_>>());

        let u = beside(&[mul(free, right.subcols(0, with_b)).as_ref(), second.v.as_ref()]);
        Ok(Self {
            l: mul(&joint, &beside(&[l_top.as_ref(), l_with_c.as_ref(), l_bottom.as_ref()])),
            w: beside(&[w_top.as_ref(), w_seen.as_ref()]),
            u: mul(&b_adjoint.basis, &u),
            v,
            alone,
            with_b,
            with_c,
            values,
        })
    }

    /// From the factors of `(aᴴ, cᴴ, bᴴ)` to those of `(a, b, c)`.
    fn mirrored(self) -> Self {
        let (first, second, end) = (self.alone, self.alone + self.with_b, self.infinite());
        let swap_classes = |x: &Mat<E>| {
            beside(&[
                x.get(.., ..first),
                x.get(.., second..end),
                x.get(.., first..second),
                x.get(.., end..),
            ])
        };
        let (l, w) = (swap_classes(&self.w), swap_classes(&self.l));
        Self { l, w, u: self.v, v: self.u, with_b: self.with_c, with_c: self.with_b, ..self }
    }

    /// The number of infinite restricted values.
    pub(crate) fn infinite(&self) -> usize {
        self.alone + self.with_b + self.with_c
    }

    /// α for each term of `a`.
    pub(crate) fn weights(&self) -> Vec<E::Real> {
        [&vec![E::Real::ONE; self.infinite()][..], &self.values].concat()
    }

    /// The column of `l` that goes with each column of `u`.
    pub(crate) fn terms_of_b(&self) -> Vec<usize> {
        (self.alone..self.alone + self.with_b).chain(self.infinite()..self.l.ncols()).collect()
    }

    /// The column of `w` that goes with each column of `v`.
    pub(crate) fn terms_of_c(&self) -> Vec<usize> {
        (self.alone + self.with_b..self.w.ncols()).collect()
    }

    /// The largest residual of the three, and the round-off of the terms that sum to `a`.
    fn errors(&self, [a, b_adjoint, c]: &[Mat<E>; 3]) -> (f64, f64) {
        let weights = self.weights();
        let (mut l, w) =
            (to_owned(self.l.subcols(0, weights.len())), self.w.subcols(0, weights.len()));
        scale_columns(&mut l, &weights);
        let residuals = [
            distance(&mul(&l, adjoint(w)), a),
            distance(&mul(&self.u, adjoint(&pick_columns(&self.l, &self.terms_of_b()))), b_adjoint),
            distance(&mul(&self.v, adjoint(&pick_columns(&self.w, &self.terms_of_c()))), c),
        ];
        let term = |j: usize| (norm(l.subcols(j, 1)) * norm(w.subcols(j, 1))).as_f64();
        let largest_term = (0..weights.len()).map(term).fold(0.0, f64::max);
        let or_infinite = |x: E::Real| if x.is_nan() { f64::INFINITY } else { x.as_f64() };
        (residuals.into_iter().map(or_infinite).fold(0.0, f64::max), E::PRECISION * largest_term)
    }

    /// As for a pair: a factor that is free to rotate gets orthogonal, descending columns.
    fn untie(&mut self, purpose: Purpose) -> Result<(), DenseError> {
        let (infinite, finite) = (self.infinite(), self.values.len());
        let Self { l, w, u, v, alone, with_b, with_c, values } = self;
        let (alone, with_b, with_c, terms) = (*alone, *with_b, *with_c, infinite + finite);
        untie(&mut [(&mut *w, 0), (&mut *l, 0)], 2, alone, purpose)?;
        let start = alone + with_b;
        if purpose == Purpose::Factors {
            // A short column of a companion's goes with a long one of a's. Mixing them would make
            // terms that cancel, so the companion's columns are the orthogonal ones, as b's are.
            untie(&mut [(&mut *w, start), (&mut *l, start), (&mut *v, 0)], 2, with_c, purpose)?;
        } else {
            untie(&mut [(&mut *w, alone), (&mut *l, alone), (&mut *u, 0)], 2, with_b, purpose)?;
            untie(&mut [(&mut *l, start), (&mut *w, start), (&mut *v, 0)], 2, with_c, purpose)?;
        }
        for run in equal_values(values, purpose) {
            let (at, in_u, in_v) = (infinite + run.start, with_b + run.start, with_c + run.start);
            let factors = &mut [(&mut *w, at), (&mut *l, at), (&mut *u, in_u), (&mut *v, in_v)];
            untie(factors, 2, run.len(), purpose)?;
        }
        let (only_b, only_c) = (l.ncols() - terms, w.ncols() - terms);
        untie(&mut [(l, terms), (u, with_b + finite)], 1, only_b, purpose)?;
        untie(&mut [(w, terms), (v, with_c + finite)], 1, only_c, purpose)
    }
}

/// The GSVD of `[diag(ratios) 0]` and `b`, without c² + s² = 1.
///
/// The ratios can differ by a factor of cond(c), and the small ones would be lost in the round-off
/// of the large. So the columns of the large ones are shrunk in both matrices, halfway on a
/// logarithmic scale.
fn second_gsvd<E: Scalar>(
    ratios: &[E::Real],
    b: &Mat<E>,
    c_norm: E::Real,
    [floor, b_floor]: [f64; 2],
) -> Result<Pair<E>, DenseError> {
    let cap = ratios
        .first()
        .map_or(E::Real::ONE, |&top| (top * c_norm).sqrt().max(E::Real::ONE) / c_norm);
    let capped: Vec<_> = ratios.iter().map(|&ratio| ratio.min(cap) / cap).collect();
    let excess: Vec<_> = ratios.iter().map(|&ratio| (ratio / cap).max(E::Real::ONE)).collect();
    let mut b = b.clone();
    scale_columns(&mut b, &excess.iter().map(|excess| excess.recip()).collect::<Vec<_>>());
    // The ranks of a and b are settled, so what the scaling makes small must not be dropped again.
    let shrunk = excess.first().map_or(1.0, |excess| excess.as_f64());
    let quotient = Compressed {
        basis: tubal_dense::identity(ratios.len(), ratios.len()),
        rows: diagonal(ratios.len(), b.ncols(), &capped),
    };
    let lowest = |floor: f64| (floor / shrunk).max(floor.min(E::PRECISION));
    let mut pair =
        Pair::with_ties(&quotient, &Compressed::new(&b, lowest(b_floor))?, lowest(floor))?;
    for j in 0..pair.z.ncols() {
        pair.z.col_as_slice_mut(j).iter_mut().zip(&excess).for_each(|(x, &by)| *x = x.scaled(by));
    }
    let infinite = pair.infinite();
    pair.c.iter_mut().for_each(|c| *c *= cap);
    pair.s[infinite..].iter_mut().for_each(|s| *s = s.max(E::Real::of(E::PRECISION.powi(2))));
    Ok(pair)
}
