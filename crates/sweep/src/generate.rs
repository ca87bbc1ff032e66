//! Seeded tensors whose transformed slices have prescribed spectra.

use std::error::Error;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use tubal::dense::{Mat, adjoint, beside, diagonal, gaussian, mul, scale_columns, thin_qr};
use tubal::prelude::*;
use tubal::transform::{Slice, SliceKind};

pub(crate) type Fallible<O> = Result<O, Box<dyn Error>>;

/// How the singular values of a slice fall.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Decay {
    Flat,
    /// Scattered over one decade.
    Spread,
    /// Runs of equal values.
    Repeated,
    /// Groups that differ within by a few hundred ε.
    Clustered,
    /// Geometric, to this condition number.
    Graded(f64),
}

impl Decay {
    pub(crate) fn condition(self) -> f64 {
        if let Self::Graded(condition) = self { condition } else { 1.0 }
    }
}

/// How the row spaces of two tensors lie, in every slice.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Relation {
    Independent,
    /// One holds the other, and they share a null space.
    Nested,
    /// Each is spanned by some columns of one matrix that is not orthogonal.
    Overlapping,
    Equal,
}

pub(crate) struct Generator<T: Scalar> {
    pub(crate) rng: Xoshiro256PlusPlus,
    pub(crate) transform: Transform<T>,
    largest_side: usize,
    /// What has been drawn, for the report of a failure.
    pub(crate) story: String,
}

/// Calls a generic slice maker at the type of each stored slice.
macro_rules! per_slice {
    ($self:ident, $make:ident($($argument:expr),*)) => {{
        let kinds = $self.transform.slices().to_vec();
        let make = |kind: SliceKind| {
            if T::IS_COMPLEX || kind == SliceKind::ConjugatePair {
                $self.$make::<Complex<T::Real>>($($argument),*)
            } else {
                $self.$make::<T::Real>($($argument),*)
            }
        };
        kinds.into_iter().map(make).collect::<Vec<_>>()
    }};
}

type Values = Vec<Vec<f64>>;

impl<T: Scalar> Generator<T> {
    pub(crate) fn new(seed: u64) -> Fallible<Self> {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        // The rare large cases pass the sizes at which faer and the kernels change algorithm.
        let (largest_side, lengths): (_, &[usize]) = match rng.random_range(0..500) {
            0 => (180, &[1, 3]),
            1..30 => (40, &[1, 2, 3, 4, 5]),
            30..40 => (5, &[64, 131, 200]),
            _ => (10, &[1, 1, 2, 3, 4, 5, 7, 8, 13]),
        };
        let n3 = lengths[rng.random_range(0..lengths.len())];
        let transform = match ["dft", "dft", "dft", "dct", "cosine", "haar", "hartley", "matrix"]
            [rng.random_range(0..8)]
        {
            "matrix" => {
                let stretches: Vec<_> =
                    (0..n3).map(|k| T::Real::of(1.0 + 4.0 * k as f64 / n3 as f64)).collect();
                let [left, right] =
                    [seed, !seed].map(|seed| thin_qr(&gaussian::<T>(n3, n3, seed)).0);
                Transform::from_matrix(
                    mul(&mul(&left, &diagonal::<T>(n3, n3, &stretches)), &right).as_ref(),
                )?
            }
            name => Transform::named(name, n3)?,
        };
        let story = format!("{} {transform:?}", std::any::type_name::<T>());
        Ok(Self { rng, transform, largest_side, story })
    }

    pub(crate) fn one_in(&mut self, count: u32) -> bool {
        self.rng.random_range(0..count) == 0
    }

    pub(crate) fn up_to(&mut self, most: usize) -> usize {
        self.rng.random_range(1..=most)
    }

    pub(crate) fn side(&mut self) -> usize {
        let least = if self.largest_side > 100 { 120 } else { 1 };
        self.rng.random_range(least..=self.largest_side)
    }

    pub(crate) fn note<D: std::fmt::Debug>(&mut self, drawn: D) -> D {
        self.story += &format!(" {drawn:?}");
        drawn
    }

    pub(crate) fn decay(&mut self) -> Decay {
        let decades = if T::PRECISION < 1e-10 { 15.0 } else { 6.5 };
        let graded =
            Decay::Graded(10_f64.powf(decades * self.rng.random_range(1..=5) as f64 / 5.0));
        let decay = [
            Decay::Flat,
            Decay::Spread,
            Decay::Spread,
            Decay::Repeated,
            Decay::Clustered,
            graded,
            graded,
        ][self.rng.random_range(0..7)];
        self.note(decay)
    }

    pub(crate) fn relation(&mut self) -> Relation {
        use Relation::{Equal, Independent, Nested, Overlapping};
        let relation = [Independent, Independent, Independent, Nested, Overlapping, Equal]
            [self.rng.random_range(0..6)];
        self.note(relation)
    }

    /// Units for `N` tensors: often 1, else extreme together, or 1e18 apart.
    pub(crate) fn scales<const N: usize>(&mut self) -> [f64; N] {
        let extreme: f64 = if T::PRECISION < 1e-10 { 1e170 } else { 1e21 };
        let common = [1.0, 1.0, extreme, 1.0 / extreme][self.rng.random_range(0..4)];
        let is_apart = common == 1.0 && self.one_in(2);
        let scales = std::array::from_fn(|_| {
            if is_apart { [1e-9, 255.0, 1e9][self.rng.random_range(0..3)] } else { common }
        });
        self.note(scales)
    }

    fn orthonormal<E: Scalar>(&mut self, rows: usize, columns: usize) -> Mat<E> {
        let [re, im] = [(); 2].map(|()| gaussian::<E::Real>(rows, columns, self.rng.random()));
        let entry =
            |i, j| E::from_parts(re[(i, j)], im[(i, j)]).unwrap_or(E::from_real(re[(i, j)]));
        thin_qr(&Mat::from_fn(rows, columns, entry)).0
    }

    /// Square, with condition number at most 3.
    fn skewed<E: Scalar>(&mut self, n: usize) -> Mat<E> {
        let stretches: Vec<f64> = (0..n).map(|_| self.rng.random_range(1.0..3.0)).collect();
        let right = self.orthonormal::<E>(n, n);
        self.spanned(n, &stretches, &right)
    }

    /// `u·diag(values)·rightᴴ` for a random orthonormal `u`.
    fn spanned<E: Scalar>(&mut self, rows: usize, values: &[f64], right: &Mat<E>) -> Mat<E> {
        let mut u = self.orthonormal::<E>(rows, values.len());
        scale_columns(&mut u, &values.iter().map(|&value| E::Real::of(value)).collect::<Vec<_>>());
        mul(&u, adjoint(right.subcols(0, values.len())))
    }

    /// Full rank, or any rank down to 0 for each slice by itself.
    fn values(&mut self, most: usize, decay: Decay, is_deficient: bool) -> Vec<f64> {
        let rank = if is_deficient { self.rng.random_range(0..=most) } else { most };
        let value = |j: usize| match decay {
            Decay::Flat => 1.0,
            Decay::Spread => {
                10_f64.powf(-(j as f64 + self.rng.random_range(0.0..0.8)) / rank as f64)
            }
            Decay::Repeated => 1.0 / (1 + j * 3 / rank) as f64,
            Decay::Clustered => (1.0 - 300.0 * T::PRECISION * j as f64) / (1 + j * 2 / rank) as f64,
            Decay::Graded(condition) => condition.powf(-(j as f64) / (rank.max(2) - 1) as f64),
        };
        (0..rank).map(value).collect()
    }

    fn single_slice<E: Scalar>(
        &mut self,
        [m, n]: [usize; 2],
        decay: Decay,
        is_deficient: bool,
    ) -> (Slice<E::Real>, Vec<f64>) {
        let values = self.values(m.min(n), decay, is_deficient);
        let right = self.orthonormal::<E>(n, values.len());
        (self.spanned(m, &values, &right).into(), values)
    }

    fn tensor(&self, slices: Vec<Slice<T::Real>>) -> Fallible<Tensor<T>> {
        Ok(Spectrum::from_slices(&self.transform, slices)?.to_tensor()?)
    }

    /// A tensor, and the singular values of its stored slices.
    pub(crate) fn single(
        &mut self,
        shape: [usize; 2],
        decay: Decay,
    ) -> Fallible<(Tensor<T>, Values)> {
        let is_deficient = self.one_in(2);
        self.note((shape, is_deficient));
        let (slices, values) =
            per_slice!(self, single_slice(shape, decay, is_deficient)).into_iter().unzip();
        Ok((self.tensor(slices)?, values))
    }

    fn companion_slice<E: Scalar>(
        &mut self,
        x: &mut impl Iterator<Item = Slice<E::Real>>,
        rows: usize,
        decay: Decay,
        is_nested: bool,
    ) -> Slice<E::Real> {
        let x = x.next().and_then(|slice| slice.matrix::<E>().cloned()).expect("X has this slice");
        let (n, is_deficient) = (x.nrows(), !is_nested || self.one_in(2));
        let start = if is_nested { 0 } else { self.rng.random_range(0..n) };
        let values = self.values(rows.min(n - start), decay, is_deficient);
        let columns = beside(&[x.subcols(start, values.len())]);
        let right = mul(&columns, &self.orthonormal::<E>(values.len(), values.len()));
        self.spanned(rows, &values, &right).into()
    }

    fn frames_slice<E: Scalar>(&mut self, [m, n]: [usize; 2], decay: Decay) -> [Slice<E::Real>; 3] {
        let (is_deficient, left, right) =
            (!self.one_in(4), self.skewed::<E>(m), self.skewed::<E>(n));
        let values = self.values(m.min(n), decay, is_deficient);
        let mut scaled = beside(&[left.subcols(0, values.len())]);
        scale_columns(
            &mut scaled,
            &values.iter().map(|&value| E::Real::of(value)).collect::<Vec<_>>(),
        );
        [mul(&scaled, adjoint(right.subcols(0, values.len()))), left, right].map(Slice::from)
    }

    /// X, a Y with its rows and `columns` columns, and a Z with its columns and `rows` rows.
    pub(crate) fn triplet(
        &mut self,
        [m, n, columns, rows]: [usize; 4],
        decays: [Decay; 3],
        relations: [Relation; 2],
    ) -> Fallible<[Tensor<T>; 3]> {
        self.note([m, n, columns, rows]);
        let (x, frames) = if relations == [Relation::Independent; 2] {
            (self.single([m, n], decays[0])?.0, Vec::new())
        } else {
            let frames = per_slice!(self, frames_slice([m, n], decays[0]));
            (self.tensor(frames.iter().map(|frame| frame[0].clone()).collect())?, frames)
        };
        let mut companion = |side: usize, height: usize, width: usize| -> Fallible<Tensor<T>> {
            let (relation, decay) = (relations[side - 1], decays[side]);
            let frames = &mut frames.iter().map(|frame| frame[side].clone());
            match relation {
                Relation::Independent => Ok(self.single([height, width], decay)?.0),
                Relation::Equal if side == 1 => Ok(self.transform.adjoint(&x)?),
                Relation::Equal => Ok(x.clone()),
                _ => {
                    let slices = per_slice!(
                        self,
                        companion_slice(frames, height, decay, relation == Relation::Nested)
                    );
                    self.tensor(slices)
                }
            }
        };
        let (y_adjoint, z) = (companion(1, columns, m)?, companion(2, rows, n)?);
        Ok([x, self.transform.adjoint(&y_adjoint)?, z])
    }

    fn angles_slice<E: Scalar>(
        &mut self,
        [m, p, n]: [usize; 3],
    ) -> ([Slice<E::Real>; 2], Vec<f64>) {
        let draw = |_| {
            let (small, any) =
                (10_f64.powf(self.rng.random_range(-4.0..0.0)), self.rng.random_range(0.0..1.5));
            [0.0, small, 0.5, any, std::f64::consts::FRAC_PI_2 - small, std::f64::consts::FRAC_PI_2]
                [self.rng.random_range(0..6)]
        };
        let mut angles: Vec<f64> = (0..n).map(draw).collect();
        angles.sort_by(f64::total_cmp);
        let z = self.skewed::<E>(n);
        let [c, s] =
            [f64::cos, f64::sin].map(|f| angles.iter().map(|&angle| f(angle)).collect::<Vec<_>>());
        ([self.spanned(m, &c, &z), self.spanned(p, &s, &z)].map(Slice::from), angles)
    }

    /// A tall pair, and the angles whose cosines and sines are its generalized values.
    pub(crate) fn pair_with_angles(&mut self) -> Fallible<([Tensor<T>; 2], Values)> {
        let mut sides = [self.side(), self.side(), self.side()];
        sides.sort_by(|a, b| b.cmp(a));
        self.note(("angles", sides));
        let (slices, angles): (Vec<_>, _) =
            per_slice!(self, angles_slice(sides)).into_iter().unzip();
        let [x, y] =
            [0, 1].map(|side| self.tensor(slices.iter().map(|pair| pair[side].clone()).collect()));
        Ok(([x?, y?], angles))
    }

    /// Blanks one slice of `x` and duplicates another, along each axis.
    pub(crate) fn blemish(&mut self, x: &mut Tensor<T>) -> Fallible<()> {
        self.note("blemished");
        for axis in [Axis::Horizontal, Axis::Lateral] {
            let [blank, from, to] =
                [(); 3].map(|()| self.rng.random_range(0..x.shape()[axis.index()]));
            let copy = x.gather(axis, &[from])?;
            x.view_mut().slices(axis, to..=to).copy_from(&copy)?;
            x.view_mut().slices(axis, blank..=blank).fill(T::ZERO);
        }
        Ok(())
    }
}
