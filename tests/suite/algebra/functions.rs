//! Functions of tensors, against their definitions.

use tubal::decomp::DecompError;
use tubal::prelude::*;

use super::square::repeated;
use crate::support::{Outcome, algebras, assert_close, graded, random, with_rank, with_values};

for_each_scalar!(hermitian_functions_undo_each_other);

/// Lund's definition, with the exponential of the matrix summed as a series.
#[test]
fn the_exponential_is_that_of_the_block_circulant() -> Outcome {
    let (dft, matrices) = (Transform::dft(5)?, Transform::facewise(1)?);
    // No term of the series cancels, as no entry is negative.
    let a = random::gaussian::<f64>([3, 3, 5], 1)?.map(|x| x.abs());
    let (circulant, mut term) = (a.block_circulant()?, matrices.identity(15)?);
    let mut series = term.clone();
    for k in 1..80 {
        term = matrices.product(term, &circulant)? / f64::from(k);
        series += &term;
    }
    assert_close(&dft, &texp(&a, &dft)?.block_circulant()?, &series);
    Ok(())
}

#[test]
fn the_exponential_of_a_jordan_block_is_known() -> Outcome {
    let t = Transform::dft(3)?;
    for (value, step) in [(0.0, 0.0), (0.0, 1.0), (-7.0, 3.0), (1.0, 1e6)] {
        let block = |i, j| f64::from(j == i) * value + f64::from(j == i + 1) * step;
        let term = |k: usize| (1..=k).fold(f64::exp(value), |term, k| term * step / k as f64);
        let expected = repeated(&t, 4, |i, j| j.checked_sub(i).map_or(0.0, term))?;
        assert_close(&t, &texp(repeated(&t, 4, block)?, &t)?, &expected);
    }
    assert!(texp(800.0 * t.identity(2)?, &t).is_err());
    assert_eq!(texp(-1e300 * t.identity(2)?, &t)?.norm(), 0.0);
    Ok(())
}

fn hermitian_functions_undo_each_other<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        let x = with_values(&t, [6, 4], &graded(4, 0.8), 1);
        let a = t.adjoint_product(&x, &x)?;
        let eigen = teigh(&a, &t)?;
        assert_close(&t, &texp(eigen.log()?, &t)?, &a);
        assert_close(&t, &eigen.sqrt()?, tpolar(&x, &t)?.h());
        assert_close(&t, &eigen.power(-1.0)?, &inverse(&a, &t)?);
    }
    Ok(())
}

#[test]
fn a_zero_eigenvalue_has_a_root_but_no_logarithm() -> Outcome {
    let t = Transform::dft(4)?;
    let x = with_rank::<f64>(&t, [6, 6], 2, 1);
    let a = t.adjoint_product(&x, &x)?;
    let eigen = teigh(&a, &t)?;
    assert_eq!(singular_values(eigen.sqrt()?, &t)?.tubal_rank(), 2);
    assert_fails!(eigen.log(), DecompError::BadFunctionValue { value, .. } if value == 0.0);
    assert_fails!(teigh(-a, &t)?.sqrt(), DecompError::BadFunctionValue { value, .. } if value < 0.0);
    Ok(())
}

#[test]
fn mapped_singular_values_are_those_of_the_result() -> Outcome {
    let t = Transform::dft(4)?;
    let x = random::<f64>([5, 4, 4], 1);
    // This drops a leading value and reverses the order of the others.
    let rule = |_, slice, position| ((slice + 1) * position) as f64;
    let (mapped, values) = map_singular_values(&x, rule, &t)?;
    assert_eq!(
        (values.slices()[1].as_slice(), values.tubal_rank()),
        (&[6.0, 4.0, 2.0, 0.0][..], 3)
    );
    let ratio = singular_values(&mapped, &t)?.nuclear_norm() / values.nuclear_norm();
    assert_at_most!((ratio - 1.0).abs(), 16.0 * f64::EPSILON, "nuclear norm");
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        assert_fails!(
            map_singular_values(&x, |_, _, _| bad, &t),
            DecompError::BadFunctionValue { .. }
        );
    }
    Ok(())
}
