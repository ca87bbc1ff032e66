//! What is measured. Each ratio is an error over `n·ε·cond(M)`, for the longest axis n.

use tubal::decomp::Trsvd;
use tubal::prelude::*;

use crate::generate::{Decay, Fallible, Generator, Relation};
use crate::tally::Tally;

pub(crate) fn run<T: Scalar>(seed: u64) -> Tally {
    let mut tally = Tally::default();
    let outcome = Generator::<T>::new(seed).and_then(|generator| {
        let mut case = Case { generator, tally: &mut tally, seed, unit: 0.0 };
        let outcome = match seed / 4 % 8 {
            _ if seed / 32 % 4 == 3 => case.patterned(),
            _ if seed / 32 % 8 == 2 => case.square(),
            0 => case.tsvd(),
            1 | 2 => case.gtsvd(),
            3 => case.generalized_values(),
            4 | 5 => case.trsvd(),
            _ => case.cur(),
        };
        outcome.map_err(|error| format!("{}: {error}", case.generator.story).into())
    });
    let story = outcome.as_ref().err().map(ToString::to_string).unwrap_or_default();
    tally.record("any: no error is returned", demand(outcome.is_ok()), seed, &story);
    tally
}

/// The ratio of a property that holds or does not.
pub(crate) fn demand(holds: bool) -> f64 {
    if holds { 0.0 } else { f64::INFINITY }
}

pub(crate) fn times<T: Scalar>(x: &Tensor<T>, scale: f64) -> Tensor<T> {
    x.scaled(T::Real::of(scale))
}

fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |a, b| if b > a || b.is_nan() { b } else { a })
}

/// How much larger than X the terms of its restricted t-SVD are.
fn growth<T: Scalar>(factors: &Trsvd<T>, x: &Tensor<T>) -> f64 {
    (factors.d1().norm().as_f64() / x.norm().as_f64()).max(1.0)
}

/// A triplet, of which (X, Z) is a pair, with each tensor's decay and units.
type Drawn<T> = ([Tensor<T>; 3], [Decay; 3], [f64; 3]);

pub(crate) struct Case<'a, T: Scalar> {
    pub(crate) generator: Generator<T>,
    tally: &'a mut Tally,
    pub(crate) seed: u64,
    unit: f64,
}

impl<T: Scalar> Case<'_, T> {
    pub(crate) fn transform(&self) -> Transform<T> {
        self.generator.transform.clone()
    }

    pub(crate) fn set_unit(&mut self, tensors: &[&Tensor<T>]) -> Fallible<()> {
        let n = tensors.iter().flat_map(|x| x.shape()).fold(1, usize::max);
        self.unit = n as f64 * T::PRECISION * self.transform().condition_number()?;
        Ok(())
    }

    pub(crate) fn measure(&mut self, measure: &str, error: f64) {
        self.tally.record(measure, error / self.unit, self.seed, &self.generator.story);
    }

    pub(crate) fn residual(
        &mut self,
        measure: &str,
        rebuilt: &[Tensor<T>],
        inputs: &[&Tensor<T>],
        allowance: f64,
    ) -> Fallible<()> {
        let errors = rebuilt.iter().zip(inputs).map(|(rebuilt, x)| rebuilt.relative_distance(x));
        self.measure(measure, largest(errors.collect::<Result<Vec<_>, _>>()?) / allowance);
        Ok(())
    }

    pub(crate) fn orthogonality(&mut self, measure: &str, factors: &[&Tensor<T>]) -> Fallible<()> {
        let transform = self.transform();
        for &q in factors {
            let gram = transform.adjoint_product(q, q)?;
            self.measure(measure, gram.relative_distance(transform.identity(q.shape()[1])?)?);
        }
        Ok(())
    }

    /// Keeps the worst of a figure that has no threshold, for each precision.
    pub(crate) fn observe(&mut self, subject: &str, measure: &str, figure: f64) {
        let bits = 8 * size_of::<T::Real>();
        self.tally.observe(&format!("{subject} in f{bits}, {measure}"), figure, self.seed);
    }

    /// A t-RSVD may be no worse than the growth of its terms and its own report say.
    pub(crate) fn admitted_residual(
        &mut self,
        measure: &str,
        factors: &Trsvd<T>,
        inputs: [&Tensor<T>; 3],
    ) -> Fallible<()> {
        let admitted = growth(factors, inputs[0]) + factors.residual() / self.unit;
        self.residual(measure, &factors.reconstruct()?, &inputs, admitted)
    }

    /// One list of indices serves all slices, so it can be poor for one. The constants η of the error
    /// bound say how poor. If one is infinite, C or R misses a part of X, which no middle tensor can
    /// restore.
    fn stable_error(&mut self, cur: &Cur<T>, x: &Tensor<T>) -> Fallible<()> {
        let (analysis, t) = (cur.analyze(x)?, self.transform());
        let (error, eta) =
            (analysis.relative_error(), analysis.eta_lateral().max(analysis.eta_horizontal()));
        if eta.is_finite() {
            self.measure("stable CUR: error at full rank ÷ η", error / eta.max(1.0));
            return Ok(());
        }
        let missed = |c: &Tensor<T>, x: &Tensor<T>| -> Fallible<f64> {
            Ok(t.product(c, least_squares(c, x, &t)?)?.relative_distance(x)?)
        };
        let missed = missed(cur.c(), x)? + missed(&t.adjoint(cur.r())?, &t.adjoint(x)?)?;
        self.measure(
            "stable CUR, infinite η: error − what C and R miss",
            (error - missed).max(0.0),
        );
        self.observe("stable CUR", "infinite η: error", error);
        Ok(())
    }

    fn tsvd(&mut self) -> Fallible<()> {
        let (shape, decay, [scale]) = (
            [self.generator.side(), self.generator.side()],
            self.generator.decay(),
            self.generator.scales(),
        );
        let (x, prescribed) = self.generator.single(shape, decay)?;
        let x = times(&x, scale);
        self.set_unit(&[&x])?;
        let options =
            if self.generator.one_in(3) { SvdOptions::new().full() } else { SvdOptions::new() };
        let svd = options.compute(&x, &self.transform())?;
        self.residual("t-SVD: residual", &[svd.reconstruct()?], &[&x], 1.0)?;
        self.orthogonality("t-SVD: orthogonality", &[svd.u(), svd.v()])?;
        let slices = svd.values().slices().iter().zip(&prescribed);
        let errors = slices.flat_map(|(got, want)| {
            got.iter()
                .enumerate()
                .map(move |(j, got)| (got.as_f64() / scale - want.get(j).unwrap_or(&0.0)).abs())
        });
        self.measure("t-SVD: prescribed values", largest(errors));
        if decay.condition() == 1.0 {
            let ranks: Vec<_> = prescribed.iter().map(Vec::len).collect();
            self.measure("t-SVD: prescribed ranks", demand(svd.values().multi_rank() == ranks));
        }
        Ok(())
    }

    fn triplet(&mut self) -> Fallible<Drawn<T>> {
        let generator = &mut self.generator;
        let (sides, mut decays) =
            ([(); 4].map(|()| generator.side()), [(); 3].map(|()| generator.decay()));
        let (relations, scales) = ([(); 2].map(|()| generator.relation()), generator.scales::<3>());
        let tensors = generator.triplet(sides, decays, relations)?;
        (1..3)
            .filter(|side| relations[side - 1] == Relation::Equal)
            .for_each(|side| decays[side] = decays[0]);
        Ok((std::array::from_fn(|i| times(&tensors[i], scales[i])), decays, scales))
    }

    fn gtsvd(&mut self) -> Fallible<()> {
        let ([mut x, _, y], _, [scale_x, _, scale_y]) = self.triplet()?;
        if self.generator.one_in(5) {
            self.generator.blemish(&mut x)?;
        }
        self.set_unit(&[&x, &y])?;
        let options =
            if self.generator.one_in(3) { GsvdOptions::new().full() } else { GsvdOptions::new() };
        let factors = options.compute(&x, &y, &self.transform())?;
        if scale_x == scale_y {
            self.residual("GTSVD: residual", &factors.reconstruct()?, &[&x, &y], 1.0)?;
        } else {
            let allowance = T::PRECISION.powf(-0.25);
            self.residual(
                "GTSVD: residual × ε^¼, units apart",
                &factors.reconstruct()?,
                &[&x, &y],
                allowance,
            )?;
            let balanced = options.balanced().compute(&x, &y, &self.transform())?;
            self.residual(
                "GTSVD: residual, units apart, balanced",
                &balanced.reconstruct()?,
                &[&x, &y],
                1.0,
            )?;
        }
        self.orthogonality("GTSVD: orthogonality", &[factors.u(), factors.v()])?;
        let [a, b] = factors.weights();
        for (values, &[.., joint]) in factors.values().iter().zip(factors.ranks()) {
            let values: Vec<_> =
                values[..joint].iter().map(|[c, s]| [c.as_f64() / a, s.as_f64() / b]).collect();
            self.measure(
                "GTSVD: c² + s² = 1",
                largest(values.iter().map(|[c, s]| (c.hypot(*s) - 1.0).abs())),
            );
            self.measure(
                "GTSVD: c descends",
                largest(values.windows(2).map(|pair| pair[1][0] - pair[0][0])),
            );
        }
        Ok(())
    }

    fn generalized_values(&mut self) -> Fallible<()> {
        let ([x, y], angles) = self.generator.pair_with_angles()?;
        self.set_unit(&[&x, &y])?;
        let factors = gtsvd(&x, &y, &self.transform())?;
        let pairs = factors.values().iter().flatten().zip(angles.iter().flatten());
        self.measure(
            "GTSVD: prescribed values",
            largest(pairs.map(|([c, s], angle)| (s.as_f64().atan2(c.as_f64()) - angle).abs())),
        );
        self.orthogonality("GTSVD: orthogonality", &[factors.u(), factors.v()])?;
        let balanced = GsvdOptions::new().balanced().compute(&x, &y, &self.transform())?;
        self.residual(
            "GTSVD: residual, units apart, balanced",
            &balanced.reconstruct()?,
            &[&x, &y],
            1.0,
        )
    }

    fn trsvd(&mut self) -> Fallible<()> {
        let ([x, y, z], decays, _) = self.triplet()?;
        self.set_unit(&[&x, &y, &z])?;
        let options =
            if self.generator.one_in(3) { RsvdOptions::new().full() } else { RsvdOptions::new() };
        let factors = options.compute(&x, &y, &z, &self.transform())?;
        let (rebuilt, inputs) = (factors.reconstruct()?, [&x, &y, &z]);
        let growth = growth(&factors, &x);
        let conditions = [decays[1].condition(), decays[2].condition()];
        let is_nonsingular = |side: usize| {
            let has_full_rank = |ranks: &[usize; 3]| ranks[side + 1] == x.shape()[side];
            conditions[side] == 1.0 && factors.ranks().iter().all(has_full_rank)
        };
        let (measure, allowance) = match conditions[0].min(conditions[1]).max(decays[0].condition())
        {
            _ if is_nonsingular(0) || is_nonsingular(1) => {
                ("t-RSVD: residual, Y or Z of full rank and well-conditioned", 1.0)
            }
            1.0 => ("t-RSVD: residual ÷ growth, singular but well-conditioned", growth),
            condition => {
                let errors = rebuilt.iter().zip(inputs).map(|(a, x)| a.relative_distance(x));
                let error = largest(errors.collect::<Result<Vec<_>, _>>()?);
                self.observe(
                    "t-RSVD",
                    &format!("condition 10^{:04.1}: residual", condition.log10()),
                    error,
                );
                (
                    "t-RSVD: residual ÷ min(growth × cond, ε^−⅔), ill-conditioned",
                    (growth * condition).min(T::PRECISION.powf(-2.0 / 3.0)),
                )
            }
        };
        self.residual(measure, &rebuilt, &inputs, allowance)?;
        self.admitted_residual(
            "t-RSVD: residual ÷ (growth + the residual it reports)",
            &factors,
            inputs,
        )?;
        self.orthogonality("t-RSVD: orthogonality", &[factors.u(), factors.v()])?;
        let descends =
            |values: &Vec<f64>| values.is_sorted_by(|a, b| *a >= b * (1.0 - 4.0 * T::PRECISION));
        self.measure("t-RSVD: values descend", demand(factors.values().iter().all(descends)));
        Ok(())
    }

    fn cur(&mut self) -> Fallible<()> {
        let ([mut x, y, z], decays, _) = self.triplet()?;
        let is_blemished = self.generator.one_in(4);
        if is_blemished {
            self.generator.blemish(&mut x)?;
        }
        let (tensors, decays) = match self.generator.up_to(3) {
            1 => (vec![&x], vec![decays[0]]),
            2 => (vec![&x, &z], vec![decays[0], decays[2]]),
            _ => (vec![&x, &y, &z], decays.to_vec()),
        };
        self.set_unit(&tensors)?;
        let (transform, views) =
            (self.transform(), tensors.iter().map(|x| x.view()).collect::<Vec<_>>());
        let most =
            tensors.iter().map(|x| x.shape()[0].min(x.shape()[1])).fold(usize::MAX, usize::min);
        let rank = if self.generator.one_in(2) { most } else { self.generator.up_to(most) };
        let name = if self.generator.one_in(2) {
            "tdeim"
        } else {
            select::NAMES[self.generator.up_to(select::NAMES.len()) - 1]
        };
        self.generator.story += &format!(" {name} of {} at rank {rank}", tensors.len());
        let options = CurOptions::rank(rank).selector(select::named(name, self.seed)?);
        let curs = options.compute(&views, &transform)?;

        let is_graded = decays.iter().any(|decay| decay.condition() > 1.0);
        let error = curs[0].relative_error(&x)?;
        let finds_the_range = ["tdeim", "qdeim", "maxvol"].contains(&name)
            || (name.starts_with("greedy") && tensors.len() == 1);
        if finds_the_range && rank >= singular_values(&x, &transform)?.tubal_rank() {
            let stable = options.clone().stable().compute(&views, &transform)?;
            self.stable_error(&stable[0], &x)?;
            if is_graded {
                self.measure(
                    "CUR: error at full rank × √ε, ill-conditioned",
                    error * T::PRECISION.sqrt(),
                );
            } else {
                let [c, u, r, x] = [curs[0].c(), curs[0].u(), curs[0].r(), &x].map(|part| {
                    Ok::<_, tubal::decomp::DecompError>(
                        singular_values(part, &transform)?.spectral_norm(),
                    )
                });
                let growth = (c? * u? * (r? / x?)).max(1.0);
                self.measure("CUR: error at full rank ÷ (‖C‖·‖U‖·‖R‖/‖X‖)", error / growth);
            }
        }
        // Any factor but a power of two rounds the entries, which may move vectors that round-off
        // itself defines, and in f32 can tip a near tie.
        let mut is_well_defined =
            !is_graded && !decays.contains(&Decay::Clustered) && !is_blemished;
        if name.starts_with("greedy") {
            // Past a tensor's tubal rank, what greedy still finds to remove is round-off.
            for x in &tensors {
                is_well_defined &= rank <= singular_values(*x, &transform)?.tubal_rank();
            }
        }
        let may_round = is_well_defined && T::PRECISION < 1e-10;
        let units = if may_round { [255.0, 1e-3, 7.0] } else { [256.0, 1.0 / 1024.0, 8.0] };
        let rescaled: Vec<_> = tensors.iter().zip(units).map(|(x, unit)| times(x, unit)).collect();
        let again =
            options.compute(&rescaled.iter().map(Tensor::view).collect::<Vec<_>>(), &transform)?;
        let are_same = curs
            .iter()
            .zip(&again)
            .all(|(a, b)| (a.lateral(), a.horizontal()) == (b.lateral(), b.horizontal()));
        if !are_same {
            for curs in [&curs, &again] {
                self.generator.note(
                    curs.iter().map(|it| (it.lateral(), it.horizontal())).collect::<Vec<_>>(),
                );
            }
        }
        self.measure("CUR: a change of units leaves the indices", demand(are_same));
        Ok(())
    }
}
