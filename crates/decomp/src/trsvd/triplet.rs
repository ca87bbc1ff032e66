//! The restricted SVD of three matrices: its terms, and the choice between its two routes.

use num_traits::Float;
use tubal_dense::{
    DenseError, Fallback, Mat, Real, Scalar, adjoint, beside, distance, mul, norm, pick_columns,
    scale_columns, to_owned,
};

use crate::common::compress::Compressed;
use crate::common::ties::{Purpose, equal_values, untie};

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
    pub(super) alone: usize,
    pub(super) with_b: usize,
    pub(super) with_c: usize,
    /// The finite restricted values, descending.
    pub(crate) values: Vec<E::Real>,
}

/// Which companion is divided by first.
#[derive(Clone, Copy)]
enum Route {
    ByB,
    ByC,
}

struct Attempt<E: Scalar> {
    triplet: Triplet<E>,
    residual: f64,
    /// The residual, or the round-off of terms that cancel if that is more.
    error: f64,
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
        let attempt = |route: Route, noise: f64| {
            let triplet = match route {
                Route::ByC => Self::new(operands, noise, Purpose::Factors)?,
                Route::ByB => {
                    let a = &Compressed::new(adjoint(&whole[0]), floor)?;
                    let mirror_image = Operands { a, b_adjoint: c, c: b_adjoint, floor };
                    Self::new(mirror_image, noise, Purpose::Factors)?.mirrored()
                }
            };
            let (residual, cancellation) = triplet.errors(&whole);
            Ok(Attempt { triplet, residual, error: residual.max(cancellation) })
        };
        let round_off = 4.0 * order as f64 * E::PRECISION;
        let mut best = attempt(Route::ByC, 1.0)?;
        FIRST_ROUTE.count((best.error <= round_off).then_some(()));

        // If a is ill-conditioned, its noise can be mistaken for a small part of b or c, which
        // gives large terms that cancel. So the threshold for noise is raised step by step, for as
        // long as what it cuts off is smaller than the error.
        let step = E::PRECISION.powf(-1.0 / 6.0);
        let levels = (0..6).map(|power| step.powi(power));
        let all = levels.flat_map(|noise| [(Route::ByC, noise), (Route::ByB, noise)]);
        for (route, noise) in all.skip(1) {
            let cuts_too_much = best.error <= floor * noise / step;
            let is_pointless = noise > 1.0 && (best.triplet.infinite() == 0 || cuts_too_much);
            if best.error <= round_off || is_pointless {
                break;
            }
            let other = attempt(route, noise)?;
            if other.error < best.error {
                best = other;
            }
        }
        Ok((best.triplet, best.residual))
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
