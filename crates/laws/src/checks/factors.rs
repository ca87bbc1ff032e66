//! Each factorisation's identity, and the form of its factors.

use tubal_decomp::{GsvdOptions, Gtsvd, RsvdOptions, SvdOptions};
use tubal_dense::{Vectors, column_norms, diagonal, normalize_columns, svd};
use tubal_tensor_core::{Real, Scalar, Tensor};

use crate::judge::{Judge, Verdict, holds};
use crate::slices::{Matrix, Slices, largest};

pub(super) fn orthonormal<T: Scalar>(judge: &Judge<'_, T>, name: char, q: &Tensor<T>) -> Verdict {
    let q = judge.slices(q)?;
    judge.close(&format!("{name}ᴴ∗{name} = I"), &(&q.adjoint() * &q), &q.identity(), q.size())
}

fn nonsingular<T: Scalar>(judge: &Judge<'_, T>, name: char, x: &Tensor<T>) -> Verdict {
    holds(&format!("{name} is square"), x.shape()[0] == x.shape()[1])?;
    for mut slice in judge.slices(x)?.0 {
        normalize_columns(&mut slice);
        let is_regular = svd(&slice, Vectors::None)?.values().iter().all(|&s| s > T::PRECISION);
        holds(&format!("{name} is nonsingular"), is_regular)?;
    }
    Ok(())
}

/// Whether the tubes outside `pattern` are exactly zero.
pub(super) fn is_confined<T: Scalar>(x: &Tensor<T>, pattern: fn(usize, usize) -> bool) -> bool {
    let [n1, n2, _] = x.shape();
    let is_zero = |i, j| x.tube(i, j).iter().all(|&entry| entry == T::ZERO);
    (0..n1).all(|i| (0..n2).all(|j| pattern(i, j) || is_zero(i, j)))
}

pub(super) fn f_diagonal<T: Scalar>(name: &str, x: &Tensor<T>) -> Verdict {
    holds(&format!("{name} is f-diagonal"), is_confined(x, |i, j| i == j))
}

/// The largest entry that is not the largest of its column.
fn largest_runner_up(a: &Matrix) -> f64 {
    largest((0..a.ncols()).map(|j| {
        let mut sizes: Vec<f64> = a.col_as_slice(j).iter().map(|x| x.modulus()).collect();
        sizes.sort_by(|a, b| b.total_cmp(a));
        sizes.get(1).copied().unwrap_or(0.0)
    }))
}

fn quasi_diagonal<T: Scalar>(judge: &Judge<'_, T>, name: &str, x: &Tensor<T>) -> Verdict {
    let x = judge.slices(x)?;
    let stray = largest(x.0.iter().chain(&x.adjoint().0).map(largest_runner_up));
    judge.small(&format!("{name} has one entry at most in a row or column"), stray, x.size())
}

/// Checks `x = left∗middle∗rightᴴ`. If the factors are larger than `x`, the tolerance grows with
/// them, by a factor of at most `most_growth`.
pub(super) fn multiplies_out<T: Scalar>(
    judge: &Judge<'_, T>,
    claim: &str,
    x: &Tensor<T>,
    factors: [&Tensor<T>; 3],
    most_growth: f64,
) -> Verdict {
    let ([left, middle, right], x) = (factors.map(|x| judge.slices(x)), judge.slices(x)?);
    let (left, middle, right) = (left?, middle?, right?);
    let size = (left.size() * middle.size() * right.size()).min(most_growth * x.size());
    judge.close(claim, &(&(&left * &middle) * &right.adjoint()), &x, size.max(x.size()))
}

/// The growth that costs a quarter of the digits.
fn quarter_of_the_digits<T: Scalar>() -> f64 {
    T::PRECISION.powf(-0.25)
}

pub(super) fn tqr<T: Scalar>(judge: &Judge<'_, T>, x: &Tensor<T>) -> Verdict {
    let (q, r) = tubal_decomp::tqr(x, judge.transform)?.into_factors();
    judge.equal("X = Q∗R", &judge.transform.product(&q, &r)?, x, judge.size(x)?)?;
    orthonormal(judge, 'Q', &q)?;
    holds("R is upper triangular", is_confined(&r, |i, j| i <= j))
}

pub(super) fn tsvd<T: Scalar>(judge: &Judge<'_, T>, x: &Tensor<T>) -> Verdict {
    let [n1, n2, _] = x.shape();
    let forms = [(SvdOptions::new(), [n1.min(n2); 2]), (SvdOptions::new().full(), [n1, n2])];
    for (options, [rows, columns]) in forms {
        let svd = options.compute(x, judge.transform)?;
        multiplies_out(judge, "X = U∗S∗Vᴴ", x, [svd.u(), svd.s(), svd.v()], 1.0)?;
        orthonormal(judge, 'U', svd.u())?;
        orthonormal(judge, 'V', svd.v())?;
        f_diagonal("S", svd.s())?;
        let mut expected = Slices(Vec::new());
        for values in svd.values().slices() {
            let values: Vec<f64> = values.iter().map(|value| value.as_f64()).collect();
            holds("the values descend to 0", values.iter().chain(&[0.0]).rev().is_sorted())?;
            expected.0.push(diagonal(rows, columns, &values));
        }
        judge.close("S holds the values", &judge.slices(svd.s())?, &expected, expected.size())?;
    }
    Ok(())
}

pub(super) fn tpolar<T: Scalar>(judge: &Judge<'_, T>, x: &Tensor<T>) -> Verdict {
    let (u, h) = tubal_decomp::tpolar(x, judge.transform)?.into_factors();
    let is_wide = x.shape()[0] < x.shape()[1];
    let [x, u, h] = [judge.slices(x)?, judge.slices(&u)?, judge.slices(&h)?];
    judge.close("X = U∗H", &(&u * &h), &x, u.size() * x.size())?;
    let q = if is_wide { u.adjoint() } else { u };
    judge.close("U is orthonormal", &(&q.adjoint() * &q), &q.identity(), q.size())?;
    judge.close("H is Hermitian", &h.adjoint(), &h, x.size())?;
    // The eigenvalues are the singular values up to sign, so equal sums leave none negative.
    for (slice, h) in x.0.iter().zip(&h.0) {
        let trace: f64 = (0..h.nrows()).map(|j| h[(j, j)].re).sum();
        let total: f64 = svd(slice, Vectors::None)?.values().iter().sum();
        let size = x.size() * h.nrows() as f64;
        judge.small("H has no negative eigenvalue", (trace - total).abs(), size)?;
    }
    Ok(())
}

pub(super) fn singular_value_map<T: Scalar>(judge: &Judge<'_, T>, x: &Tensor<T>) -> Verdict {
    let (x, transform) = (judge.slices(x)?.normalized(), judge.transform);
    let cubed = |value: f64, _, _| value.powi(3);
    let (found, _) =
        tubal_decomp::map_singular_values(x.to_spectrum(transform)?, cubed, transform)?;
    let expected = &(&x * &x.adjoint()) * &x;
    judge.close("cubed values give X∗Xᴴ∗X", &judge.slices(&found)?, &expected, x.size())
}

pub(super) fn gtsvd<T: Scalar>(judge: &Judge<'_, T>, x: &Tensor<T>, y: &Tensor<T>) -> Verdict {
    // With c² + s² = 1, a column of Z can have X's size in one slice and Y's in another, which
    // costs digits.
    let forms = [
        (GsvdOptions::new(), quarter_of_the_digits::<T>()),
        (GsvdOptions::new().full().balanced(), 1.0),
    ];
    for (options, growth) in forms {
        let f = options.compute(x, y, judge.transform)?;
        multiplies_out(judge, "X = U∗C∗Zᴴ", x, [f.u(), f.c(), f.z()], growth)?;
        multiplies_out(judge, "Y = V∗S∗Zᴴ", y, [f.v(), f.s(), f.z()], growth)?;
        orthonormal(judge, 'U', f.u())?;
        orthonormal(judge, 'V', f.v())?;
        nonsingular(judge, 'Z', f.z())?;
        f_diagonal("C", f.c())?;
        quasi_diagonal(judge, "S", f.s())?;
        cosines_and_sines(judge, &f)?;
    }
    Ok(())
}

fn cosines_and_sines<T: Scalar>(judge: &Judge<'_, T>, factors: &Gtsvd<T>) -> Verdict {
    let (middles, weights) =
        ([judge.slices(factors.c())?, judge.slices(factors.s())?], factors.weights());
    for (k, (values, &[_, _, joint])) in factors.values().iter().zip(factors.ranks()).enumerate() {
        let lengths = middles.each_ref().map(|middle| column_norms(&middle.0[k]));
        let mut previous_angle = 0.0;
        for (j, pair) in values.iter().enumerate() {
            let error = |i: usize| (lengths[i][j] - pair[i].as_f64()).abs() / weights[i];
            judge.small("C and S hold the values", largest([error(0), error(1)]), 1.0)?;
            let [c, s] = [0, 1].map(|i| pair[i].as_f64() / weights[i]);
            let off_the_circle = (c.hypot(s) - f64::from(j < joint)).abs();
            judge.small("c² + s² is 1, or 0 on the common null space", off_the_circle, 1.0)?;
            if j < joint {
                judge.small("the ratios c/s descend", previous_angle - s.atan2(c), 1.0)?;
                previous_angle = s.atan2(c);
            }
        }
    }
    Ok(())
}

pub(super) fn trsvd<T: Scalar>(judge: &Judge<'_, T>, [x, y, z]: [&Tensor<T>; 3]) -> Verdict {
    // L and W are not orthogonal, so the terms of X can cancel.
    let growth = quarter_of_the_digits::<T>();
    for options in [RsvdOptions::new(), RsvdOptions::new().full()] {
        let f = options.compute(x, y, z, judge.transform)?;
        multiplies_out(judge, "X = L∗D₁∗Wᴴ", x, [f.l(), f.d1(), f.w()], growth)?;
        multiplies_out(judge, "Y = L∗D₂∗Uᴴ", y, [f.l(), f.d2(), f.u()], growth)?;
        multiplies_out(judge, "Z = V∗D₃∗Wᴴ", z, [f.v(), f.d3(), f.w()], growth)?;
        for (name, factor) in [('U', f.u()), ('V', f.v())] {
            orthonormal(judge, name, factor)?;
        }
        for (name, factor) in [('L', f.l()), ('W', f.w())] {
            nonsingular(judge, name, factor)?;
        }
        f_diagonal("D₁", f.d1())?;
        quasi_diagonal(judge, "D₂", f.d2())?;
        quasi_diagonal(judge, "D₃", f.d3())?;
        for step in f.values().iter().flat_map(|values| values.windows(2)) {
            let rise = if step[0] >= step[1] { 0.0 } else { step[1] - step[0] };
            judge.small("the restricted values descend", rise, step[0])?;
        }
    }
    Ok(())
}
