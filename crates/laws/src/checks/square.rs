//! The factorisations and functions of square tensors.

use tubal_dense::{identity, mul, scaled, sum};
use tubal_tensor_core::{Real, Scalar, Tensor};

use super::factors::{f_diagonal, is_confined, multiplies_out, orthonormal};
use crate::judge::{Judge, Verdict, holds};
use crate::slices::{Slices, largest};

pub(super) fn tlu<T: Scalar>(judge: &Judge<'_, T>, a: &Tensor<T>) -> Verdict {
    let lu = tubal_decomp::tlu(a, judge.transform)?;
    let (p, l, u) = (lu.p()?, lu.l()?, lu.u()?);
    orthonormal(judge, 'P', &p)?;
    holds("L is lower triangular", is_confined(&l, |i, j| i >= j))?;
    holds("U is upper triangular", is_confined(&u, |i, j| i <= j))?;
    let [p, l, u, slices] =
        [judge.slices(&p)?, judge.slices(&l)?, judge.slices(&u)?, judge.slices(a)?];
    judge.close("P∗A = L∗U", &(&p * &slices), &(&l * &u), l.size() * u.size())?;
    if lu.multi_rank().iter().any(|&rank| rank < a.shape()[0]) {
        return Ok(());
    }
    let b = slices.adjoint();
    let x = judge.slices(&lu.solve(b.to_spectrum(judge.transform)?)?)?;
    judge.close("the solution has A∗X = B", &(&slices * &x), &b, slices.size() * x.size())
}

pub(super) fn tcholesky<T: Scalar>(judge: &Judge<'_, T>, x: &Tensor<T>) -> Verdict {
    let x = judge.slices(x)?.normalized();
    let a = &(&x.adjoint() * &x) + &x.identity();
    let l = tubal_decomp::tcholesky(a.to_spectrum(judge.transform)?, judge.transform)?.l()?;
    holds("L is lower triangular", is_confined(&l, |i, j| i >= j))?;
    let l = judge.slices(&l)?;
    judge.close("A = L∗Lᴴ", &(&l * &l.adjoint()), &a, l.size().powi(2))
}

pub(super) fn teigh<T: Scalar>(judge: &Judge<'_, T>, x: &Tensor<T>) -> Verdict {
    holds("X is square", x.shape()[0] == x.shape()[1])?;
    let x = judge.slices(x)?.normalized();
    let a = &x + &x.adjoint();
    let eigen = tubal_decomp::teigh(a.to_spectrum(judge.transform)?, judge.transform)?;
    let factors = [eigen.v(), eigen.d(), eigen.v()];
    multiplies_out(judge, "A = V∗D∗Vᴴ", &a.to_tensor(judge.transform)?, factors, 2.0)?;
    orthonormal(judge, 'V', eigen.v())?;
    f_diagonal("D", eigen.d())?;
    holds(
        "the values descend",
        eigen.values().iter().all(|values| values.iter().rev().is_sorted()),
    )?;
    let square = judge.slices(&eigen.map(|value| value * value)?)?;
    judge.close("squaring the values gives A∗A", &square, &(&a * &a), 2.0 * a.size().powi(2))
}

pub(super) fn teig<T: Scalar>(judge: &Judge<'_, T>, a: &Tensor<T>) -> Verdict {
    let eigen = tubal_decomp::teig(a, judge.transform)?;
    f_diagonal("D", eigen.d())?;
    let judge = Judge { transform: eigen.transform(), tolerance: judge.tolerance };
    let [a, v, d] =
        [judge.slices(&a.to_complex())?, judge.slices(eigen.v())?, judge.slices(eigen.d())?];
    judge.close("A∗V = V∗D", &(&a * &v), &(&v * &d), a.size() * v.size())?;
    let lengths = v.0.iter().flat_map(tubal_dense::column_norms);
    let error = largest(lengths.map(|length| (length.as_f64() - 1.0).abs()));
    judge.small("the eigenvectors have length 1", error, v.size())
}

pub(super) fn exponential<T: Scalar>(judge: &Judge<'_, T>, x: &Tensor<T>) -> Verdict {
    /// The next term is below 1/21!, which is 2e-20.
    const TERMS: u32 = 20;
    let a = judge.slices(x)?.normalized();
    let found = tubal_decomp::texp(a.to_spectrum(judge.transform)?, judge.transform)?;
    let series: Slices = a.map(|a| {
        let one = identity(a.nrows(), a.nrows());
        (1..=TERMS)
            .rev()
            .fold(one.clone(), |rest, k| sum(&one, &scaled(&mul(a, &rest), f64::from(k).recip())))
    });
    judge.close("exp(A) is the sum of its series", &judge.slices(&found)?, &series, series.size())
}
