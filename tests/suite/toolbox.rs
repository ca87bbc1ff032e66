//! Ranks, norms, thresholding, truncation and solves against their definitions.

use tubal::decomp::DecompError;
use tubal::prelude::*;

use crate::support::oracle::{self, widen};
use crate::support::{
    Outcome, algebras, assert_close, graded, random, tolerance, unitary_algebras, with_rank,
    with_values,
};

for_each_scalar!(
    the_qr_of_a_product_finds_its_factors,
    values_and_norms_are_those_of_all_slices,
    thresholding_lowers_each_value,
    thresholding_is_the_proximal_map_of_the_nuclear_norm,
    energy_keeps_the_fewest_of_the_largest_values,
    solves_invert_the_product,
    least_squares_is_the_shortest_best_fit,
);

/// The singular values of all n3 slices, descending.
fn all_values<T: Scalar>(t: &Transform<T>, x: &Tensor<T>) -> Vec<f64> {
    let mut values: Vec<f64> = oracle::slices(t, x).iter().flat_map(oracle::values).collect();
    values.sort_by(|a, b| b.total_cmp(a));
    values
}

/// The real part of the Frobenius inner product.
fn inner<T: Scalar>(a: &Tensor<T>, b: &Tensor<T>) -> f64 {
    a.iter().zip(b.iter()).map(|(&a, &b)| (widen(a).conj() * widen(b)).re).sum()
}

fn the_qr_of_a_product_finds_its_factors<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        // With a positive diagonal in each slice, the factors are unique.
        let q = with_values(&t, [7, 3], &[1.0; 3], 1);
        let above = random::<T>([3, 3, t.tube_len()], 2);
        let mut r = &t.identity(3)? * T::of(30.0);
        for (i, j) in [(0, 1), (0, 2), (1, 2)] {
            r.view_mut().tube(i, j).copy_from(above.tube(i, j))?;
        }
        let found = tqr(t.product(&q, &r)?, &t)?;
        assert_close(&t, found.q(), &q);
        assert_close(&t, found.r(), &r);
    }
    Ok(())
}

fn values_and_norms_are_those_of_all_slices<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        let x = random([6, 4, t.tube_len()], 1);
        let (found, all, allowed) =
            (singular_values(&x, &t)?, all_values(&t, &x), tolerance(&t, &x));
        for (found, slice) in found.slices().iter().zip(oracle::slices(&t, &x)) {
            for (found, expected) in found.iter().zip(oracle::values(&slice)) {
                assert_at_most!((found.as_f64() - expected).abs(), allowed * all[0], "{t:?}");
            }
        }
        assert_eq!((found.tubal_rank(), found.multi_rank()), (4, vec![4; t.slices().len()]));
        assert_at_most!((found.spectral_norm() / all[0] - 1.0).abs(), allowed, "{t:?}");
        let nuclear = all.iter().sum::<f64>() / t.unitary_gain().unwrap_or(1.0).powi(2);
        assert_at_most!((found.nuclear_norm() / nuclear - 1.0).abs(), allowed, "{t:?}");
        if t.unitary_gain().is_some() {
            // The dual norm is attained at U∗Vᴴ, whose spectral norm is 1.
            let svd = tsvd(&x, &t)?;
            let attained = inner(&t.product(svd.u(), t.adjoint(svd.v())?)?, &x);
            assert_at_most!((attained / nuclear - 1.0).abs(), allowed, "{t:?}");
        }
    }
    Ok(())
}

fn thresholding_lowers_each_value<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        // One seed gives both tensors the same singular vectors.
        let [x, lowered] =
            [[5.0, 3.0, 1.0], [3.0, 1.0, 0.0]].map(|s| with_values(&t, [6, 4], &s, 1));
        assert_close(&t, &threshold_singular_values(&x, 2.0, &t)?, &lowered);
        assert_close(&t, &threshold_singular_values(&x, 0.0, &t)?, &x);
        assert_eq!(threshold_singular_values(&x, f64::INFINITY, &t)?, Tensor::zeros(x.shape())?);
    }
    Ok(())
}

/// Y minimises `τ·‖Y‖⁎ + ½‖Y − X‖²` if and only if `G = X − Y` has `‖G‖₂ ≤ τ` and `⟨G, Y⟩ = τ·‖Y‖⁎`.
fn thresholding_is_the_proximal_map_of_the_nuclear_norm<T: Scalar>() -> Outcome {
    for t in unitary_algebras::<T>() {
        let x = random([6, 5, t.tube_len()], 1);
        let (tau, allowed) = (all_values(&t, &x)[7], tolerance(&t, &x));
        let y = threshold_singular_values(&x, tau, &t)?;
        let g = (&x - &y)?;
        assert_at_most!(all_values(&t, &g)[0] / tau, 1.0 + allowed, "{t:?}");
        let penalty = tau * singular_values(&y, &t)?.nuclear_norm();
        assert_at_most!((inner(&g, &y) / penalty - 1.0).abs(), allowed, "{t:?}");
    }
    Ok(())
}

fn energy_keeps_the_fewest_of_the_largest_values<T: Scalar>() -> Outcome {
    for t in unitary_algebras::<T>() {
        let x = random([7, 5, t.tube_len()], 1);
        let (all, allowed) = (all_values(&t, &x), tolerance(&t, &x));
        let share = |values: &[f64]| -> f64 {
            let energy = |values: &[f64]| values.iter().map(|value| value * value).sum::<f64>();
            energy(values) / energy(&all)
        };
        for fraction in [0.01, 0.5, 0.9, 1.0] {
            let found = SvdOptions::new().energy(fraction).compute(&x, &t)?;
            let fewest = (1..=all.len()).find(|&count| share(&all[..count]) >= fraction).unwrap();
            // The two values of a conjugate pair of slices stay or go together.
            let is_twin =
                |value: &f64| !T::IS_COMPLEX && all[fewest - 1] - value <= allowed * all[0];
            let kept = fewest + usize::from(all.get(fewest).is_some_and(is_twin));
            let ranks = found.values().multi_rank().into_iter().zip(t.slices());
            assert_eq!(ranks.map(|(rank, kind)| rank * kind.weight()).sum::<usize>(), kept);
            let error = found.reconstruct()?.relative_distance(&x)?;
            assert_at_most!(
                (error - share(&all[kept..]).sqrt()).abs(),
                allowed,
                "{fraction}, {t:?}"
            );
        }
    }
    let skewed =
        SvdOptions::new().energy(0.5).compute(random::<T>([2, 2, 3], 1), &Transform::cosine(3)?);
    assert_fails!(skewed, DecompError::NotUnitary { transform } if transform == "cosine");
    Ok(())
}

#[test]
fn a_largest_error_truncates_to_the_smallest_rank_that_meets_it() -> Outcome {
    for t in algebras::<f64>() {
        let x = with_values(&t, [9, 8], &graded(8, 0.3), 1);
        let error = |options: SvdOptions| -> Outcome<f64> {
            Ok(options.compute(&x, &t)?.reconstruct()?.relative_distance(&x)?)
        };
        for target in [0.5, 0.05, 1e-3, 1e-12] {
            let options = SvdOptions::new().max_error(target);
            assert_at_most!(error(options)?, target, "{t:?}");
            for smaller in 1..options.compute(&x, &t)?.u().shape()[1] {
                assert!(error(SvdOptions::new().rank(smaller))? > target, "{smaller}, {t:?}");
            }
        }
        let unreachable = SvdOptions::new().max_error(1e-20).compute(&x, &t);
        assert_fails!(unreachable, DecompError::ErrorNotReached { rank: 8, .. });
    }
    Ok(())
}

fn solves_invert_the_product<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        let (a, x) = (with_rank(&t, [5, 5], 5, 1), random([5, 2, t.tube_len()], 2));
        assert_close(&t, &solve(&a, t.product(&a, &x)?, &t)?, &x);
        assert_close(&t, &t.product(inverse(&a, &t)?, &a)?, &t.identity(5)?);
    }
    Ok(())
}

fn least_squares_is_the_shortest_best_fit<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        for (sides @ [m, _], rank) in [([7, 4], 4), ([4, 7], 4), ([6, 6], 3)] {
            let (a, b) = (with_rank(&t, sides, rank, 1), random([m, 2, t.tube_len()], 2));
            let (x, adjoint) = (least_squares(&a, &b, &t)?, t.adjoint(&a)?);
            assert_close(&t, &t.product(&adjoint, t.product(&a, &x)?)?, &t.product(&adjoint, &b)?);
            let rows = SvdOptions::new().rank(rank).compute(&a, &t)?.into_factors().2;
            assert_close(&t, &t.product(&rows, t.product(t.adjoint(&rows)?, &x)?)?, &x);
        }
    }
    Ok(())
}

#[test]
fn a_largest_error_needs_no_matrix_of_a_long_transform() -> Outcome {
    let t = Transform::cosine(100_000)?;
    let x = Tensor::from_fn([3, 3, 100_000], |i, j, k| (i + j) as f64 * (k as f64).sin())?;
    assert_eq!(SvdOptions::new().max_error(1e-5).compute(&x, &t)?.u().shape()[1], 2);
    Ok(())
}
