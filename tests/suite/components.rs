//! Standardised columns, and tensor component analysis.

use tubal::decomp::{Components, DecompError, Tcam};
use tubal::prelude::*;
use tubal::tensor::Standardization;

use crate::support::{C64, Outcome, assert_close, oracle, random, tolerance};

#[test]
fn standardised_columns_have_the_mean_0_and_the_deviation_1() -> Outcome {
    let noise = random::<f64>([9, 3, 2], 1);
    let x =
        Tensor::from_fn([9, 3, 2], |i, j, k| if j == 1 { 0.1 } else { 1e6 + noise[[i, j, k]] })?;
    let (columns, mut z) = (Standardization::z_scores(&x)?, x.clone());
    columns.apply(&mut z)?;
    for (j, k) in (0..6).map(|at| (at % 3, at / 3)) {
        let column = z.subtensor(.., j..=j, k..=k);
        assert_at_most!(column.iter().sum::<f64>().abs(), 9.0 * 4e6 * f64::EPSILON, "");
        let deviation = column.norm() / 8.0_f64.sqrt();
        assert_at_most!((deviation - f64::from(j != 1)).abs(), 9.0 * f64::EPSILON, "");
    }
    columns.undo(&mut z)?;
    assert_close(&Transform::dct(2)?, &z, &x);
    Ok(())
}

#[test]
fn components_are_the_largest_values_of_any_slice() -> Outcome {
    let (t, x) = (Transform::<C64>::dft(4)?, random::<C64>([9, 6, 4], 1));
    let mean = |j, k| (0..9).map(|i| x[[i, j, k]]).sum::<C64>() / 9.0;
    let centered = Tensor::from_fn(x.shape(), |i, j, k| x[[i, j, k]] - mean(j, k))?;
    let mut values: Vec<f64> =
        oracle::slices(&t, &centered).iter().flat_map(oracle::values).collect();
    values.sort_by(|a, b| b.total_cmp(a));
    let (all, allowed) = (Tcam::fit(&x, Components::All, &t)?, tolerance(&t, &x) * values[0]);
    let scores = all.scores(&x)?;
    for (at, value) in values.iter().enumerate() {
        assert_at_most!((all.singular_values()[at] - value).abs(), allowed, "");
        assert_at_most!((scores.lateral(at).norm() - value).abs(), allowed, "");
    }
    assert_close(&t, &all.samples(&scores)?, &x);

    let half = Tcam::fit(&x, Components::Variance(0.5), &t)?;
    let (shares, lost) =
        (half.explained_variance_ratios(), (half.samples(half.scores(&x)?)? - &x)?);
    let explained: f64 = shares.iter().sum();
    assert!(explained > 0.5 && explained - shares[shares.len() - 1] <= 0.5);
    assert_at_most!(
        ((lost.norm() / centered.norm()).powi(2) + explained - 1.0).abs(),
        tolerance(&t, &x),
        ""
    );
    assert_fails!(Tcam::fit(&x, Components::Count(0), &t), DecompError::Parameter { .. });
    assert!(half.scores(random::<C64>([2, 5, 4], 1)).is_err() && half.samples(&scores).is_err());
    let real = Tcam::fit(random::<f64>([4, 3, 4], 1), Components::All, &Transform::dft(4)?);
    assert_fails!(real, DecompError::ComplexSlices { .. });
    Ok(())
}
