//! The factorisations on [patterns](crate::patterns), at sizes up to the thousands.

use tubal::dense::{MatRef, Vectors, adjoint, distance, low_rank, mul, svd};
use tubal::prelude::*;

use crate::checks::{Case, demand};
use crate::generate::Fallible;
use crate::patterns::{Pattern, Patterned};

/// A pattern times one tube, so that every transformed slice is a multiple of the pattern.
pub(crate) struct Known<T> {
    pub(crate) x: Tensor<T>,
    most_rank: usize,
    is_rank_certain: bool,
}

impl<T: Scalar> Case<'_, T> {
    pub(crate) fn patterned(&mut self) -> Fallible<()> {
        // The rare largest cases go by the seed, so that a short sweep has none.
        if self.seed / 128 % 800 == 799 && (self.seed / 4).is_multiple_of(8) {
            self.generator.transform = Transform::dft(1)?;
            let sides = [(); 2].map(|()| 1000 + self.generator.up_to(1100));
            return self.patterned_tsvd(sides);
        }
        let (n3, generator) = (self.generator.transform.tube_len(), &mut self.generator);
        let (long, short) = match generator.up_to(400) {
            1 if n3 <= 3 => (400, 400),
            2..12 if n3 <= 4 => (5000, 64),
            12..60 if n3 <= 5 => (600, 40),
            60..120 if n3 <= 13 => (70, 70),
            _ => (14, 14),
        };
        let [m, p, q, n, small] =
            [long, long, long, short, short].map(|most| generator.up_to(most));
        match self.seed / 4 % 8 {
            0 if n3 <= 5 && (self.seed / 128).is_multiple_of(4) => self.patterned_truncation(),
            0 | 1 => self.patterned_tsvd([m, n]),
            2 => self.patterned_tsvd([n, m]),
            3 | 4 => self.patterned_gtsvd([m, p, n]),
            5 => self.patterned_trsvd([small, n, p, q]),
            _ => self.patterned_cur([m, p, n]),
        }
    }

    pub(crate) fn known(&mut self, sides @ [m, n]: [usize; 2]) -> Fallible<Known<T>> {
        let generator = &mut self.generator;
        let pattern = Pattern::draw(&mut generator.rng);
        let Patterned { matrix, most_rank, is_rank_certain } =
            pattern.make(sides, &mut generator.rng);
        let is_constant = generator.one_in(2);
        generator.note((pattern, sides, is_constant));
        let tube: Vec<T> = (0..generator.transform.tube_len())
            .map(|_| {
                let parts = [(); 2]
                    .map(|()| T::Real::of(if is_constant { 1 } else { generator.up_to(9) } as f64));
                T::from_parts(parts[0], parts[1]).unwrap_or(T::from_real(parts[0]))
            })
            .collect();
        let x = Tensor::from_fn([m, n, tube.len()], |i, j, k| tube[k] * T::of(matrix[(i, j)]))?;
        Ok(Known { x, most_rank, is_rank_certain })
    }

    fn ranks(&mut self, measure: &str, known: &Known<T>, found: impl IntoIterator<Item = usize>) {
        let tubal_rank = found.into_iter().fold(0, usize::max);
        let is_right = tubal_rank == known.most_rank
            || (tubal_rank < known.most_rank && !known.is_rank_certain);
        self.measure(measure, demand(is_right));
    }

    fn patterned_tsvd(&mut self, sides: [usize; 2]) -> Fallible<()> {
        let (known, transform) = (self.known(sides)?, self.transform());
        let x = &known.x;
        self.set_unit(&[x])?;
        let svd = tsvd(x, &transform)?;
        self.residual("patterns, t-SVD: residual", &[svd.reconstruct()?], &[x], 1.0)?;
        self.orthogonality("patterns, t-SVD: orthogonality", &[svd.u(), svd.v()])?;
        self.ranks("patterns, t-SVD: ranks", &known, svd.values().multi_rank());
        self.ranks(
            "patterns, values alone: ranks",
            &known,
            singular_values(x, &transform)?.multi_rank(),
        );
        let inverse = SolveOptions::new().pinv(x, &transform)?;
        self.ranks("patterns, pseudoinverse: ranks", &known, inverse.multi_rank().iter().copied());
        let qr = tqr(x, &transform)?;
        self.residual(
            "patterns, t-QR: residual",
            &[transform.product(qr.q(), qr.r())?],
            &[x],
            1.0,
        )?;
        self.orthogonality("patterns, t-QR: orthogonality", &[qr.q()])
    }

    /// A few values of many, at sizes where they come from an iteration or from the Gram matrix.
    fn patterned_truncation(&mut self) -> Fallible<()> {
        let rank = self.generator.up_to(12);
        let sides = [(); 2].map(|()| 8 * (rank + 8) + self.generator.up_to(60));
        let (known, t) = (self.known(sides)?, self.transform());
        // A small pattern in a corner, or side by side, has a low rank and leaves exact zeros.
        let (period, is_tiled) = (self.generator.up_to(160), self.generator.one_in(2));
        self.generator.note((rank, period, is_tiled));
        let x = &Tensor::from_fn(known.x.shape(), |i, j, k| match is_tiled || i.max(j) < period {
            true => known.x[[i % period, j % period, k]],
            false => T::ZERO,
        })?;
        self.set_unit(&[x])?;
        let size = x.norm().as_f64().max(f64::MIN_POSITIVE);
        let (few, all) = (SvdOptions::new().rank(rank).compute(x, &t)?, tsvd(x, &t)?);
        let (u, s, v) = (few.u(), few.s(), few.v());
        for (measure, found, wanted) in [
            ("residual", t.product(x, v)?, t.product(u, s)?),
            ("residual", t.adjoint_product(x, u)?, t.product(v, s)?),
            ("values", s.clone(), all.s().subtensor(..rank, ..rank, ..).to_tensor()),
        ] {
            let distance = (found - wanted)?.norm().as_f64();
            self.measure(&format!("patterns, truncated t-SVD: {measure}"), distance / size);
        }
        self.orthogonality("patterns, truncated t-SVD: orthogonality", &[u, v])?;

        let a = MatRef::from_column_major_slice(
            &x.as_slice()[..sides[0] * sides[1]],
            sides[0],
            sides[1],
        );
        let ((left, right), whole) = (low_rank(a, rank)?, svd(a, Vectors::None)?);
        let least = whole.values()[rank..].iter().fold(0.0, |sum, value| value.as_f64().hypot(sum));
        let excess = distance(&mul(&left, adjoint(&right)), a).as_f64() - (1.0 + 1e-6) * least;
        self.measure("patterns, nearest of a low rank: excess", excess.max(0.0) / size);
        Ok(())
    }

    fn patterned_gtsvd(&mut self, [m, p, n]: [usize; 3]) -> Fallible<()> {
        let x = self.known([m, n])?;
        // Some of X's own rows, so that the stack has X's rank.
        let rows: Vec<usize> = (0..p).map(|i| i * m / p).collect();
        let y = match self.generator.one_in(3) {
            true => Known { x: x.x.gather(Axis::Horizontal, &rows)?, is_rank_certain: false, ..x },
            false => self.known([p, n])?,
        };
        let is_nested = y.x == x.x.gather(Axis::Horizontal, &rows)?;
        self.set_unit(&[&x.x, &y.x])?;
        let factors = GsvdOptions::new().balanced().compute(&x.x, &y.x, &self.transform())?;
        self.residual("patterns, GTSVD: residual", &factors.reconstruct()?, &[&x.x, &y.x], 1.0)?;
        self.orthogonality("patterns, GTSVD: orthogonality", &[factors.u(), factors.v()])?;
        let ranks = |at: usize| factors.ranks().iter().map(move |ranks| ranks[at]);
        self.ranks("patterns, GTSVD: ranks", &x, ranks(0));
        self.ranks("patterns, GTSVD: ranks", &y, ranks(1));
        if is_nested {
            self.ranks("patterns, GTSVD: rank of a nested stack", &x, ranks(2));
        }
        Ok(())
    }

    fn patterned_trsvd(&mut self, [m, n, p, q]: [usize; 4]) -> Fallible<()> {
        let (x, y, z) = (self.known([m, n])?, self.known([m, p])?, self.known([q, n])?);
        let inputs = [&x.x, &y.x, &z.x];
        self.set_unit(&inputs)?;
        let factors = trsvd(&x.x, &y.x, &z.x, &self.transform())?;
        self.admitted_residual(
            "patterns, t-RSVD: residual ÷ (growth + the residual it reports)",
            &factors,
            inputs,
        )?;
        self.observe("patterns, t-RSVD", "the residual it reports", factors.residual());
        self.orthogonality("patterns, t-RSVD: orthogonality", &[factors.u(), factors.v()])?;
        for (at, known) in [&x, &y, &z].into_iter().enumerate() {
            self.ranks(
                "patterns, t-RSVD: ranks",
                known,
                factors.ranks().iter().map(|ranks| ranks[at]),
            );
        }
        Ok(())
    }

    fn patterned_cur(&mut self, [m, p, n]: [usize; 3]) -> Fallible<()> {
        let x = self.known([m, n])?;
        let y = self.generator.one_in(2).then(|| self.known([p, n])).transpose()?;
        let tensors: Vec<_> =
            [Some(&x), y.as_ref()].into_iter().flatten().map(|it| &it.x).collect();
        self.set_unit(&tensors)?;
        let most = tensors.iter().map(|x| x.shape()[0]).fold(n, usize::min);
        let rank = most.min(x.most_rank + self.generator.up_to(3) - 1).max(1);
        let views: Vec<_> = tensors.iter().map(|x| x.view()).collect();
        let cur = CurOptions::rank(rank).stable().compute(&views, &self.transform())?.remove(0);
        if rank >= x.most_rank {
            self.measure("patterns, stable CUR: error at full rank", cur.relative_error(&x.x)?);
            let ranks = cur.ranks().unwrap_or_default();
            self.ranks("patterns, CUR: ranks of C and R", &x, ranks.as_flattened().iter().copied());
        }
        Ok(())
    }
}
