//! The compact t-SVD and the comparison at equal storage, against their definitions.

use tubal::decomp::{CompactTsvd, DecompError, allocate};
use tubal::dense::{Mat, Vectors, adjoint, distance, low_rank, mul, norm, scaled, svd};
use tubal::learn::rivals;
use tubal::prelude::*;

use crate::support::{
    C64, Outcome, algebras, assert_close, first_slice, graded, oracle, random, tolerance,
    unitary_algebras, with_rank, with_values,
};

for_each_scalar!(each_slice_is_truncated_to_its_own_rank, a_tolerance_is_met_under_any_transform);

/// A tensor whose slices differ in size, as those of real data do.
fn fading<T: Scalar>(t: &Transform<T>, sides: [usize; 2]) -> Outcome<Tensor<T>> {
    let x = with_values(t, sides, &graded(sides[0].min(sides[1]) as i32, 0.5), 1);
    let mut spectrum = Spectrum::zeros(t, sides[0], sides[1])?;
    let writer = spectrum.writer();
    tubal::transform::slicewise!("fading", [&t.forward(x)?], |k, [a]| {
        writer.write(k, scaled(a, T::Real::of(0.3_f64.powi(k as i32))))
    })?;
    Ok(spectrum.into_tensor()?)
}

fn each_slice_is_truncated_to_its_own_rank<T: Scalar>() -> Outcome {
    for t in unitary_algebras::<T>() {
        for (sides, ratio) in [([20, 14], 3.0), ([9, 30], 6.0), ([8, 8], 1.2)] {
            let x = fading(&t, sides)?;
            let compact = compress(&x, ratio, &t)?;
            assert!(compact.ratio() >= ratio, "{compact:?}");
            let (values, ranks) = (singular_values(&x, &t)?, compact.multi_rank());
            let cut = |k: usize| {
                let squares = values.slices()[k][ranks[k]..].iter().map(|it| it.as_f64().powi(2));
                t.slices()[k].weight() as f64 * squares.sum::<f64>()
            };
            let whole = x.norm().as_f64() * t.unitary_gain().unwrap();
            let expected = (0..ranks.len()).map(cut).sum::<f64>().sqrt() / whole;
            let foretold = allocate(&x, &[CompressOptions::ratio(ratio)], &t)?[0].relative_error();
            for found in [compact.relative_error(&x)?, foretold] {
                assert_at_most!((found - expected).abs(), tolerance(&t, &x), "{compact:?}");
            }
            assert_close(&t, &compact.project(&x)?, &compact.reconstruct()?);
        }
    }
    Ok(())
}

fn a_tolerance_is_met_under_any_transform<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        let (x, mut last) = (fading(&t, [24, 18])?, 0);
        for allowed in [0.5, 0.05, 5e-3, 2.0 * tolerance(&t, &x)] {
            let compact = CompressOptions::max_error(allowed).compute(&x, &t)?;
            assert_at_most!(compact.relative_error(&x)?, allowed, "{compact:?}");
            assert!(compact.stored_numbers() > last, "{compact:?} for {allowed}");
            last = compact.stored_numbers();
        }
    }
    Ok(())
}

#[test]
fn every_number_is_counted() -> Outcome {
    let dct = Transform::<f64>::dct(6)?;
    let as_matrix = Transform::from_matrix(dct.matrix().as_ref().map(|z| z.re).as_ref())?;
    // Constant tubes leave one slice, here of rank 2.
    let flat = with_rank::<f64>(&Transform::dct(1)?, [20, 10], 2, 1);
    let x = Tensor::from_fn([20, 10, 6], |i, j, _| flat[[i, j, 0]])?;
    for (t, row) in [(dct, 0), (as_matrix, 6)] {
        let compact = compress(&x, 2.0, &t)?;
        assert_eq!(compact.multi_rank(), [2, 0, 0, 0, 0, 0]);
        assert_eq!((compact.factors().len(), compact.stored_numbers()), (60, 60 + 2 + row));
        let parts = (compact.multi_rank().to_vec(), compact.factors().to_vec());
        let again = CompactTsvd::from_parts(x.shape(), parts.0, parts.1, &t)?;
        assert_close(&t, &again.reconstruct()?, &x);
    }
    Ok(())
}

#[test]
fn the_ranks_are_nearly_the_best_that_fit() -> Outcome {
    let t = Transform::<f64>::dct(3)?;
    let x = fading(&t, [14, 12])?;
    let values = singular_values(&x, &t)?;
    for ratio in [1.5, 2.0, 3.0, 5.0, 9.0] {
        let price = |rank: usize| if rank == 0 { 0 } else { 2 + (26 * rank).min(14 * 12) };
        let lost =
            |k: usize, rank: usize| values.slices()[k][rank..].iter().map(|v| v * v).sum::<f64>();
        let choices = (0..13 * 13 * 13).map(|at| [at % 13, at / 13 % 13, at / 169]);
        let least = choices
            .filter(|ranks| ranks.map(price).iter().sum::<usize>() as f64 <= x.len() as f64 / ratio)
            .map(|ranks| (0..3).map(|k| lost(k, ranks[k])).sum::<f64>().sqrt() / x.norm())
            .fold(1.0, f64::min);
        // The choice is greedy, so it may waste the room of one value, which halves the error.
        assert_at_most!(compress(&x, ratio, &t)?.relative_error(&x)?, 2.0 * least, "{ratio}");
    }
    Ok(())
}

#[test]
fn constant_smooth_long_and_thin_tensors_compress() -> Outcome {
    for shape @ [_, _, n3] in [[30, 30, 8], [2, 3, 3000], [2000, 2, 3], [1, 1, 64], [1, 40, 5]] {
        let smooth = Tensor::from_fn(shape, |i, j, k| 1.0 / (9 + i + j + k) as f64)?;
        for unit in [0.0, 1e-160, 1.0, 1e160] {
            for x in [smooth.map(|_| unit), &smooth * unit] {
                let compact = CompressOptions::max_error(1e-9).compute(&x, &Transform::dft(n3)?)?;
                assert_at_most!(compact.relative_error(&x)?, 1e-9, "{shape:?} in units of {unit}");
            }
        }
    }
    Ok(())
}

#[test]
fn impossible_requests_are_refused() -> Outcome {
    use DecompError::{BadParts, ErrorNotReached, Input, Parameter, RatioTooHigh};
    let (t, mut x) = (Transform::<f64>::dct(3)?, random([5, 4, 3], 1));
    for ratio in [0.5, f64::NAN, f64::INFINITY] {
        assert_fails!(compress(&x, ratio, &t), Parameter { .. });
    }
    assert_fails!(compress(&x, 6.0, &t), RatioTooHigh { most, .. } if most == 60.0 / 11.0);
    assert_fails!(CompressOptions::max_error(1e-30).compute(&x, &t), ErrorNotReached { .. });
    assert_fails!(
        CompactTsvd::from_parts([5, 4, 3], vec![1, 0, 0], vec![0.0; 8], &t),
        BadParts { .. }
    );
    assert!(compress(&x, 2.0, &t)?.project(random::<f64>([4, 4, 3], 2)).is_err());
    x[[1, 2, 0]] = f64::NAN;
    assert_fails!(compress(&x, 2.0, &t), Input { .. });
    Ok(())
}

#[test]
fn a_matrix_of_low_rank_is_as_near_as_the_truncated_svd() -> Outcome {
    let t = Transform::<C64>::dct(1)?;
    for values in [graded(12, 0.8), graded(12, 0.03), vec![1.0; 12], vec![1.0, 1.0, 1e-9]] {
        for (sides, rank) in [([30, 12], 2), ([12, 40], 7), ([12, 12], 12)] {
            let x = with_values(&t, sides, &values, 1);
            let (left, right) = low_rank(first_slice(&x), rank)?;
            let least = values.iter().skip(rank).fold(0.0, |sum: f64, &it| sum.hypot(it));
            let error = distance(&mul(&left, adjoint(&right)), first_slice(&x));
            assert_at_most!(error, least * (1.0 + 1e-6) + tolerance(&t, &x), "{values:?}, {rank}");
        }
    }
    Ok(())
}

#[test]
fn the_rivals_follow_their_definitions() -> Outcome {
    let x = fading(&Transform::<C64>::dct(5)?, [7, 6])?;
    let unfolding = |x: &Tensor<C64>, axis: Axis| -> Outcome<Mat<C64>> {
        let turned = x.swap_axes(Axis::Horizontal, axis).to_tensor();
        let rows = turned.shape()[0];
        Ok(Mat::from_fn(rows, x.len() / rows, |i, j| turned.as_slice()[i + rows * j]))
    };
    let axes = [Axis::Horizontal, Axis::Lateral, Axis::Frontal];
    let hosvd_error = |ranks: [usize; 3]| -> Outcome<f64> {
        let mut near = x.clone();
        for (axis, rank) in axes.into_iter().zip(ranks) {
            let u = svd(&unfolding(&x, axis)?, Vectors::Thin)?.truncated(rank).into_parts().0;
            let kept = mul(&u, &mul(adjoint(&u), &unfolding(&near, axis)?));
            let shape = near.swap_axes(Axis::Horizontal, axis).shape();
            let turned = Tensor::from_fn(shape, |i, j, k| kept[(i, j + shape[1] * k)])?;
            near = turned.swap_axes(Axis::Horizontal, axis).to_tensor();
        }
        Ok(near.relative_distance(&x)?)
    };
    let mut least = [1.0_f64; 2];
    for ranks @ [a, b, c] in (0..210).map(|at| [1 + at % 7, 1 + at / 7 % 6, 1 + at / 42]) {
        if a * b * c + 7 * a + 6 * b + 5 * c <= 210 / 2 {
            least[0] = least[0].min(hosvd_error(ranks)?);
        }
    }
    for axis in axes {
        let a = unfolding(&x, axis)?;
        let rest = oracle::values(&a).into_iter().skip(210 / 2 / (a.nrows() + a.ncols()));
        least[1] = least[1].min(rest.fold(0.0, f64::hypot) / norm(&a));
    }
    for (rival, least) in rivals(&x, &[2.0])?.iter().zip(least) {
        assert_at_most!((rival.relative_error() - least).abs(), 210.0 * f64::EPSILON, "{rival:?}");
        assert!(rival.stored_numbers() <= 210);
    }
    Ok(())
}
