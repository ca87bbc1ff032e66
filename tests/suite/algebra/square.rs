//! The t-LU, t-Cholesky and eigendecompositions, on singular, defective and extreme input.

use tubal::decomp::DecompError;
use tubal::prelude::*;

use crate::support::{C64, Outcome, assert_close, graded, random, with_rank, with_values};

/// The tensor whose transformed slices all equal one matrix.
pub(super) fn repeated(
    t: &Transform<f64>,
    n: usize,
    entry: impl Fn(usize, usize) -> f64,
) -> Outcome<Tensor<f64>> {
    let one = t.identity(1)?;
    Ok(Tensor::from_fn([n, n, t.tube_len()], |i, j, k| entry(i, j) * one[[0, 0, k]])?)
}

#[test]
fn a_singular_tensor_has_factors_but_no_solve() -> Outcome {
    let t = Transform::dft(4)?;
    for n in [2, 9, 70] {
        let (zero, ones) = (Tensor::zeros([n, n, 4])?, repeated(&t, n, |_, _| 1.0)?);
        for (a, rank) in [(zero, 0), (ones, 1), (with_rank(&t, [n, n], n - 1, 1), n - 1)] {
            let (lu, b) = (tlu(&a, &t)?, random([n, 1, 4], 2));
            assert_eq!(lu.multi_rank(), [rank; 3]);
            assert_close(&t, &t.product(lu.l()?, lu.u()?)?, &t.product(lu.p()?, &a)?);
            for result in [lu.solve(&b), solve(&a, &b, &t), inverse(&a, &t)] {
                assert_fails!(result, DecompError::Singular { rank: found, .. } if found == rank);
            }
        }
    }
    Ok(())
}

/// Kahan's matrix has no small pivot, and Wilkinson's makes the factors grow as 2ⁿ.
#[test]
fn pivots_that_mislead_do_not_mislead_the_solve() -> Outcome {
    let (t, n) = (Transform::dct(2)?, 90);
    let unit_triangle = |i: usize, j: usize| if i == j { 1.0 } else { -f64::from(i > j) };
    let b = random([n, 2, 2], 1);
    assert_fails!(solve(repeated(&t, n, unit_triangle)?, &b, &t), DecompError::Singular { .. });
    let growing = repeated(&t, n, |i, j| if j == n - 1 { 1.0 } else { unit_triangle(i, j) })?;
    for x in [solve(&growing, &b, &t)?, tlu(&growing, &t)?.solve(&b)?] {
        assert_close(&t, &t.product(&growing, x)?, &b);
    }
    Ok(())
}

#[test]
fn the_determinant_is_the_tube_of_its_formula() -> Outcome {
    let t = Transform::dft(5)?;
    let a = random::<f64>([2, 2, 5], 1);
    let term = |j: usize| t.product(a.horizontal(0).lateral(j), a.horizontal(1).lateral(1 - j));
    assert_close(&t, &tlu(&a, &t)?.determinant()?, &(term(0)? - term(1)?)?);

    let cycle =
        repeated(&t, 4, |i, j| f64::from(j == (i + 1) % 4) * [1e200, 1e200, 1e-200, 1e-200][i]);
    let matrices = Transform::facewise(1)?;
    let cycle = cycle?.frontal(0).to_tensor();
    assert_close(&matrices, &tlu(cycle, &matrices)?.determinant()?, &-matrices.identity(1)?);
    let huge = tlu(1e100 * t.identity(4)?, &t)?;
    assert!(huge.determinant().is_err());
    assert_at_most!(
        (huge.log_abs_determinants()[1] / 1e100_f64.ln() - 4.0).abs(),
        16.0 * f64::EPSILON,
        "log"
    );
    Ok(())
}

#[test]
fn cholesky_solves_and_names_what_it_refuses() -> Outcome {
    let t = Transform::dft(3)?;
    let gram = |x: Tensor<f64>| t.adjoint_product(&x, &x);
    let (a, b) = (gram(with_values(&t, [5, 5], &graded(5, 0.8), 1))?, random([5, 2, 3], 2));
    for scale in [1e-200, 1.0, 1e200] {
        let x = tcholesky(scale * &a, &t)?.solve(&b)?;
        assert_close(&t, &t.product(&a, scale * x)?, &b);
    }
    assert_fails!(tcholesky(-&a, &t), DecompError::NotPositiveDefinite { slice: 0 });
    for seed in 0..20 {
        let singular = gram(with_rank(&t, [5, 5], 4, seed))?;
        assert_fails!(tcholesky(singular, &t), DecompError::NotPositiveDefinite { .. });
    }
    assert_fails!(tcholesky(random([5, 5, 3], 3), &t), DecompError::NotHermitian { .. });
    assert_fails!(teigh(random([5, 5, 3], 3), &t), DecompError::NotHermitian { .. });
    Ok(())
}

#[test]
fn only_square_and_finite_tensors_are_taken() -> Outcome {
    let t = Transform::dft(3)?;
    let attempts = |a: &Tensor<f64>| {
        let (lu, cholesky) = (tlu(a, &t).map(drop), tcholesky(a, &t).map(drop));
        [lu, cholesky, teigh(a, &t).map(drop), teig(a, &t).map(drop), texp(a, &t).map(drop)]
    };
    for result in attempts(&random([3, 2, 3], 1)) {
        assert_fails!(result, DecompError::NotSquare { .. });
    }
    for result in attempts(&(f64::NAN * t.identity(2)?)) {
        assert_fails!(result, DecompError::Input { .. });
    }
    assert!(attempts(&Tensor::zeros([0, 0, 3])?).iter().all(Result::is_ok));
    Ok(())
}

#[test]
fn a_path_graph_has_its_known_eigenvalues() -> Outcome {
    let (t, n) = (Transform::dft(3)?, 60);
    let eigen = teigh(repeated(&t, n, |i, j| f64::from(i.abs_diff(j) == 1))?, &t)?;
    for (j, value) in eigen.values().iter().flat_map(|values| values.iter().enumerate()) {
        let expected = 2.0 * (std::f64::consts::PI * (j + 1) as f64 / (n + 1) as f64).cos();
        assert_at_most!((value - expected).abs(), n as f64 * f64::EPSILON, "value {j}");
    }
    Ok(())
}

#[test]
fn a_real_rotation_has_imaginary_eigenvalues() -> Outcome {
    let t = Transform::dft(4)?;
    let eigen = teig(repeated(&t, 2, |i, j| i as f64 - j as f64)?, &t)?;
    assert_eq!(eigen.values().len(), 4);
    for values in eigen.values() {
        let error = (values[0] + values[1]).norm() + (values[0] * values[0] + C64::ONE).norm();
        assert_at_most!(error, 8.0 * f64::EPSILON, "{values:?}");
    }
    Ok(())
}

#[test]
fn defective_and_cyclic_slices_keep_the_eigenvalue_equation() -> Outcome {
    let t = Transform::dct(2)?;
    for n in [2, 5, 40] {
        let patterns: [&dyn Fn(usize, usize) -> bool; 4] = [
            &|i, j| j == i + 1,
            &|i, j| j == i || j == i + 1,
            &|i, j| j == (i + 1) % n,
            &|i, j| j >= i,
        ];
        for pattern in patterns {
            let a = repeated(&t, n, |i, j| f64::from(pattern(i, j)))?;
            let eigen = teig(&a, &t)?;
            let (t, v) = (eigen.transform(), eigen.v());
            let misfit = (t.product(a.to_complex(), v)? - t.product(v, eigen.d())?)?;
            assert_at_most!(misfit.norm(), 8.0 * n as f64 * f64::EPSILON * a.norm(), "order {n}");
        }
    }
    Ok(())
}
