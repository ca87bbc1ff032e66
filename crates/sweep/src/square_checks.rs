//! The factorisations and functions of square tensors, on prescribed spectra and on patterns.

use tubal::decomp::DecompError;
use tubal::prelude::*;

use crate::checks::{Case, demand, times};
use crate::generate::Fallible;

impl<T: Scalar> Case<'_, T> {
    pub(crate) fn square(&mut self) -> Fallible<()> {
        let n = self.generator.side();
        let x = match self.generator.one_in(2) {
            true => self.known([n, n])?.x,
            false => {
                let decay = self.generator.decay();
                self.generator.single([n, n], decay)?.0
            }
        };
        self.set_unit(&[&x])?;
        let [scale] = self.generator.scales();
        match self.seed / 4 % 8 {
            0 | 1 => self.tlu(&times(&x, scale)),
            2 => self.tcholesky(&x, scale),
            3 => self.teigh(&times(&x, scale)),
            4 => self.teig(&times(&x, scale)),
            5 => self.tpolar(&times(&x, scale)),
            6 => self.texp(&x),
            _ => self.value_map(&times(&x, scale)),
        }
    }

    fn tlu(&mut self, a: &Tensor<T>) -> Fallible<()> {
        let (t, n) = (self.transform(), a.shape()[0]);
        let lu = tlu(a, &t)?;
        let rebuilt = t.adjoint_product(lu.p()?, t.product(lu.l()?, lu.u()?)?)?;
        self.residual("t-LU: residual", &[rebuilt], &[a], 1.0)?;

        // Ranks may differ only where a singular value is within a factor of 2 of the cutoff.
        let (values, spectrum) = (singular_values(a, &t)?, t.forward(a)?);
        let floor = tubal::decomp::default_rank_cutoff::<T>(a.shape()) * spectrum.scale()?;
        let is_right = values.slices().iter().zip(lu.multi_rank()).all(|(values, rank)| {
            let above = |floor: f64| values.iter().filter(|value| value.as_f64() > floor).count();
            (above(2.0 * floor)..=above(floor / 2.0)).contains(&rank)
        });
        self.measure("t-LU: ranks", demand(is_right));

        let b = t.product(a, random::gaussian([n, 2, t.tube_len()], self.seed)?)?;
        let is_singular = lu.multi_rank().iter().any(|&rank| rank < n);
        let solution = solve(a, &b, &t);
        let is_refused = matches!(solution, Err(DecompError::Singular { .. }));
        self.measure("solve: refuses just the singular", demand(is_refused == is_singular));
        if !is_refused {
            let x = t.forward(solution?)?;
            let misfit = (spectrum.product(&x)? - t.forward(&b)?)?;
            let misfit = singular_values(misfit.to_tensor()?, &t)?.spectral_norm();
            self.measure("solve: backward error", misfit / spectrum.scale()? / x.scale()?);
        }
        Ok(())
    }

    fn tcholesky(&mut self, x: &Tensor<T>, scale: f64) -> Fallible<()> {
        let (t, x) = (self.transform(), self.with_spectral_norm(x, 1.0)?);
        let shift = T::PRECISION.powf(self.generator.up_to(4) as f64 / 8.0);
        let a = (t.adjoint_product(&x, &x)? + times(&t.identity(x.shape()[0])?, shift))?;
        let a = times(&a, scale);
        let l = tcholesky(&a, &t)?.l()?;
        self.residual("t-Cholesky: residual", &[t.product_adjoint(&l, &l)?], &[&a], 1.0)
    }

    fn teigh(&mut self, x: &Tensor<T>) -> Fallible<()> {
        let t = self.transform();
        // Once more, as the first sum can be nothing but the round-off of the adjoint.
        let a = (x + t.adjoint(x)?)?;
        let a = (&a + t.adjoint(&a)?)?;
        let eigen = teigh(&a, &t)?;
        let rebuilt = t.product_adjoint(t.product(eigen.v(), eigen.d())?, eigen.v())?;
        self.residual("Hermitian eigenvalues: residual", &[rebuilt], &[&a], 1.0)?;
        self.orthogonality("Hermitian eigenvalues: orthogonality", &[eigen.v()])
    }

    fn teig(&mut self, a: &Tensor<T>) -> Fallible<()> {
        let eigen = teig(a, &self.transform())?;
        let (t, v, a) = (eigen.transform(), eigen.v(), a.to_complex());
        let misfit = (t.product(&a, v)? - t.product(v, eigen.d())?)?.norm().as_f64();
        let error = if misfit == 0.0 { 0.0 } else { misfit / a.norm().as_f64() };
        self.measure("general eigenvalues: residual", error);
        Ok(())
    }

    fn tpolar(&mut self, x: &Tensor<T>) -> Fallible<()> {
        let t = self.transform();
        let (u, h) = tpolar(x, &t)?.into_factors();
        self.residual("polar: residual", &[t.product(&u, &h)?, t.adjoint(&h)?], &[x, &h], 1.0)?;
        self.orthogonality("polar: orthogonality", &[&u])
    }

    /// Against the series of a small multiple, squared. Its own error is about 2·‖A‖·ε.
    fn texp(&mut self, x: &Tensor<T>) -> Fallible<()> {
        let (t, squarings) = (self.transform(), self.generator.up_to(4) as i32 - 1);
        let (small, one) = (self.with_spectral_norm(x, 1.0)?, t.identity(x.shape()[0])?);
        let mut series = one.clone();
        for k in (1..=20).rev() {
            series = (t.product(&small, series)? / T::of(f64::from(k)) + &one)?;
        }
        let expected = (0..squarings).try_fold(series, |root, _| t.product(&root, &root))?;
        let norm = 2_f64.powi(squarings);
        let found = texp(times(&small, norm), &t)?;
        self.residual("exponential: error ÷ ‖A‖", &[found], &[&expected], norm)
    }

    fn value_map(&mut self, x: &Tensor<T>) -> Fallible<()> {
        let (half, _) = map_singular_values(x, |value, _, _| value / 2.0, &self.transform())?;
        self.residual("halved singular values: residual", &[half], &[&times(x, 0.5)], 1.0)
    }

    fn with_spectral_norm(&self, x: &Tensor<T>, norm: f64) -> Fallible<Tensor<T>> {
        let found = singular_values(x, &self.transform())?.spectral_norm();
        Ok(times(x, if found > 0.0 { norm / found } else { 1.0 }))
    }
}
