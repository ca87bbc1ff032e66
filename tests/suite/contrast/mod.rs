//! The columns that set X apart from a background.

mod oracle;
mod permutations;

use tubal::cur::select::ByContrast;
use tubal::cur::{CurError, CurWarning, contrast};
use tubal::prelude::*;
use tubal::tensor::Standardization;
use tubal::transform::random::gaussian;

use crate::support::{Outcome, algebras};

for_each_scalar!(a_quiet_change_is_found_among_loud_columns_in_any_units);

/// Every column follows one loud source, and has some noise of its own.
fn recordings<T: Scalar>(shape @ [m, _, n3]: [usize; 3], seed: u64) -> Outcome<Tensor<T>> {
    let (source, noise) = (gaussian::<T>([m, 1, n3], !seed)?, gaussian::<T>(shape, seed)?);
    Ok(Tensor::from_fn(shape, |i, j, k| T::of(4.0) * source[[i, 0, k]] + noise[[i, j, k]])?)
}

/// Adds noise of this size to one column.
fn plant<T: Scalar>(x: &mut Tensor<T>, column: usize, size: f64) -> Outcome {
    let [m, _, n3] = x.shape();
    let signal = gaussian::<T>([m, 1, n3], 1000 + column as u64)?;
    Ok(x.view_mut().lateral(column).zip_apply(&signal, |x, &signal| *x += T::of(size) * signal)?)
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

#[test]
fn the_scores_follow_their_definition() -> Outcome {
    // With more rows than columns, with fewer in a slice, and with fewer in all slices together.
    for [m, n] in [[14, 6], [8, 12], [6, 30]] {
        for t in [Transform::dft(4)?, Transform::dct(4)?] {
            let (x, y) = (recordings([7, n, 4], 1)?, recordings([m, n, 4], 2)?);
            let (found, wanted) = (contrast(&x, &y, 4, &t)?, oracle::contrast(&x, &y, 4, &t)?);
            for (at, &(column, score)) in wanted.iter().enumerate() {
                assert_eq!(found.lateral()[at], column, "{m}×{n}");
                let ratio = (found.scores()[at] / found.scores()[0]) / (score / wanted[0].1);
                // The covariances have condition numbers of about 16·n.
                assert_at_most!((ratio - 1.0).abs(), (64 * n * n) as f64 * f64::EPSILON, "{m}×{n}");
            }
        }
    }
    Ok(())
}

fn a_quiet_change_is_found_among_loud_columns_in_any_units<T: Scalar>() -> Outcome {
    let far = if T::PRECISION > f64::EPSILON { 1e25_f64 } else { 1e250 };
    for t in algebras::<T>() {
        let n3 = t.tube_len();
        let (mut x, y) = (recordings::<T>([30, 12, n3], 1)?, recordings([30, 12, n3], 2)?);
        plant(&mut x, 7, 3.0)?;
        plant(&mut x, 2, 2.0)?;
        let found = contrast(&x, &y, 3, &t)?;
        assert_eq!(found.lateral()[..2], [7, 2], "{t:?}");
        assert_eq!(found.warnings(), []);

        let tolerance = 4.0 * (16 * 12) as f64 * T::PRECISION * t.condition_number()?;
        let unit = |j: usize| T::of(far.powi(j as i32 % 3 - 1));
        let moved = |a: &Tensor<T>| {
            Tensor::from_fn(a.shape(), |i, j, k| (a[[i, j, k]] + T::of(k as f64)) * unit(j))
        };
        let again = contrast(moved(&x)?, moved(&y)?, 3, &t)?;
        assert_eq!(again.lateral(), found.lateral());

        let rows = found.background().score(&x)?;
        for (at, &score) in found.scores().iter().enumerate() {
            let as_new_rows = Vec::from_iter(rows.iter().map(|row| row[at]));
            assert_eq!(as_new_rows, found.by_row()[at]);
            let slices = t.slices().iter().zip(&found.by_slice()[at]);
            let over_slices = slices.map(|(kind, score)| kind.weight() as f64 * score).sum::<f64>();
            for other in [
                again.scores()[at],
                mean(&as_new_rows),
                over_slices / n3 as f64,
                mean(&found.by_time()[at]),
            ] {
                assert_at_most!((other / score - 1.0).abs(), tolerance, "{t:?}");
            }
        }
        let [of_x, of_y] = CurOptions::rank(3).selector(ByContrast).pair(&x, &y, &t)?;
        assert_eq!([of_x.lateral(), of_y.lateral()], [found.lateral(); 2]);
    }
    Ok(())
}

#[test]
fn a_score_is_a_multiple_of_the_background() -> Outcome {
    for [m, n, n3] in [[200, 5, 8], [10, 40, 16], [12, 400, 8]] {
        let (mut x, y) = (gaussian::<f64>([200, n, n3], 1)?, gaussian([m, n, n3], 2)?);
        x.view_mut().lateral(0).apply(|entry| *entry *= 3.0);
        let found = contrast(&x, &y, 1, &Transform::dft(n3)?)?;
        // A variance from d numbers has the relative deviation √(2/d).
        let deviation = (2.0 / ((m - 1) * n3) as f64 + 2.0 / (200 * n3) as f64).sqrt();
        assert_at_most!((mean(&found.all_scores()[1..]) - 1.0).abs(), deviation, "{m}×{n}");
        let of_background = found.background().score(gaussian::<f64>([200, n, n3], 3)?)?.concat();
        assert_at_most!(mean(&of_background).ln().abs(), 3.0 * deviation, "{m}×{n}");
        // With few rows the prediction has errors of its own, which add to both residuals.
        if m > n {
            assert_at_most!((found.scores()[0] / 9.0).ln().abs(), 3.0 * deviation, "");
        }
    }
    Ok(())
}

#[test]
fn it_says_when_and_in_which_rows() -> Outcome {
    let dft = Transform::<f64>::dft(16)?;
    let (mut x, y) = (recordings([20, 8, 16], 1)?, recordings([60, 8, 16], 2)?);
    x[[11, 3, 9]] += 60.0;
    for (i, k) in (0..20).flat_map(|i| (0..16).map(move |k| (i, k))) {
        x[[i, 6, k]] += 2.0 * (std::f64::consts::TAU * (5 * k + i) as f64 / 16.0).cos();
    }
    let found = contrast(&x, &y, 2, &dft)?;
    let peak = |values: &[f64]| (0..values.len()).max_by(|&a, &b| values[a].total_cmp(&values[b]));
    assert_eq!((found.lateral(), found.horizontal()[0]), (&[3, 6][..], 11));
    assert_eq!((peak(&found.by_time()[0]), peak(&found.by_slice()[1])), (Some(9), Some(5)));
    Ok(())
}

#[test]
fn constant_twin_smooth_and_thin_input_gives_finite_scores() -> Outcome {
    for shape @ [_, n, n3] in [[30, 7, 4], [6, 7, 1], [5, 40, 3], [9, 7, 300]] {
        let t = Transform::<f64>::dft(n3)?;
        let spoiled = |seed| -> Outcome<Tensor<f64>> {
            let a = gaussian::<f64>(shape, seed)?;
            Ok(Tensor::from_fn(shape, |i, j, k| match j {
                0 => 0.1,
                1 => a[[i, 2, k]],
                3 => a[[i, 2, k]] - 2.0 * a[[i, 4, k]],
                _ => a[[i, j, k]],
            })?)
        };
        let smooth = |shift| Tensor::from_fn(shape, |i, j, k| 1.0 / (shift + 2 * i + j + k) as f64);
        let flat = |a: Tensor<f64>| Tensor::from_fn(shape, |i, j, _| a[[i, j, 0]]);
        let (mut x, y) = (spoiled(1)?, spoiled(2)?);
        plant(&mut x, 6, 30.0)?;
        assert_eq!(contrast(&x, &y, 1, &t)?.lateral(), [6], "{shape:?}");
        for (x, y) in [(flat(x.clone())?, flat(y.clone())?), (smooth(1)?, smooth(2)?), (x, y)] {
            let found = contrast(&x, &y, n, &t)?;
            let mut columns = found.lateral().to_vec();
            columns.sort_unstable();
            assert_eq!(columns, Vec::from_iter(0..n));
            let mut all =
                found.scores().iter().chain(found.by_row().iter().chain(found.by_time()).flatten());
            assert!(all.all(|score| (0.0..f64::INFINITY).contains(score)), "{shape:?}");
        }
    }
    let (x, mut y) = (gaussian::<f64>([20, 4, 3], 1)?, gaussian([20, 4, 3], 2)?);
    y.view_mut().lateral(2).apply(|entry| *entry = 0.0);
    let found = contrast(&x, &y, 4, &Transform::dft(3)?)?;
    assert!(matches!(found.warnings()[..], [CurWarning::ConstantInBackground { column: 2, .. }]));
    let one_column = contrast(x.lateral(0), y.lateral(0), 1, &Transform::dft(3)?)?;
    assert!((0.25..4.0).contains(&one_column.scores()[0]));
    Ok(())
}

#[test]
fn bad_input_is_refused_by_its_cause() -> Outcome {
    let (t, x) = (Transform::<f64>::dft(3)?, gaussian([8, 4, 3], 1)?);
    let refusal = |y: &Tensor<f64>, count| contrast(&x, y, count, &t).unwrap_err();
    assert!(matches!(
        refusal(&gaussian([4, 4, 3], 2)?, 1),
        CurError::BackgroundTooSmall { rows: 4, .. }
    ));
    assert_eq!(refusal(&x.map(|_| 0.1), 1), CurError::ConstantBackground);
    assert!(matches!(refusal(&x, 5), CurError::RankOutOfRange { rank: 5, .. }));
    assert!(matches!(refusal(&gaussian([8, 5, 3], 2)?, 1), CurError::Decomp(_)));
    assert!(matches!(refusal(&gaussian([8, 4, 2], 2)?, 1), CurError::Decomp(_)));
    let mut holed = x.clone();
    holed[[2, 1, 0]] = f64::NAN;
    assert!(matches!(refusal(&holed, 1), CurError::Gap { name: 'Y', index: [2, 1, 0], .. }));
    let found = contrast(&x, &x, 1, &t)?;
    assert!(
        found.background().score(&holed).is_err()
            && found.background().score(x.lateral(0)).is_err()
    );
    assert_eq!(found.background().score(x.subtensor(..0, .., ..))?.len(), 0);
    let options = CurOptions::rank(2).selector(ByContrast);
    assert_eq!(options.single(&x, &t).unwrap_err(), CurError::NeedsPair);
    assert_eq!(options.triplet(&x, &x, &x, &t).unwrap_err(), CurError::NeedsPair);
    Ok(())
}

#[test]
fn a_pair_warns_of_unequal_columns_until_it_is_in_background_units() -> Outcome {
    let t = Transform::<f64>::dft(3)?;
    let (mut x, mut y) = (gaussian([60, 6, 3], 1)?, gaussian([60, 6, 3], 2)?);
    plant(&mut x, 1, 5.0)?;
    for tensor in [&mut x, &mut y] {
        tensor.view_mut().lateral(4).apply(|entry| *entry = 1e3 * *entry + 1e4);
    }
    let [raw, _] = cur_pair(&x, &y, 1, &t)?;
    assert!(matches!(raw.warnings()[..], [CurWarning::UnequalColumns { column: 4, .. }]));
    assert_eq!(raw.lateral(), [4]);

    let units = Standardization::background_units(&y)?;
    units.apply(&mut x)?;
    units.apply(&mut y)?;
    for j in 0..6 {
        assert_at_most!(
            (y.lateral(j).norm().powi(2) / 180.0 - 1.0).abs(),
            180.0 * f64::EPSILON,
            ""
        );
    }
    let [even, _] = cur_pair(&x, &y, 1, &t)?;
    assert_eq!((even.lateral(), even.warnings()), (&[1][..], vec![]));
    Ok(())
}

#[test]
fn the_last_digit_of_a_constant_is_no_contrast() -> Outcome {
    let (mut x, mut y) = (gaussian::<f64>([20, 4, 3], 1)?, gaussian([20, 4, 3], 2)?);
    x.view_mut().lateral(1).apply(|entry| *entry = 0.1 + 0.2);
    y.view_mut().lateral(1).apply(|entry| *entry = 0.3);
    assert_eq!(contrast(&x, &y, 1, &Transform::dft(3)?)?.all_scores()[1], 0.0);
    Ok(())
}
