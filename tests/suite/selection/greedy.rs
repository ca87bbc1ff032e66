//! Greedy selection against trying every slice.

use tubal::cur::select::Greedy;
use tubal::prelude::*;

use super::{for_each_set, swaps};
use crate::support::oracle::IndexSet;
use crate::support::{
    Outcome, algebras, errors, families, graded, indices, random, tolerance, with_values,
};

for_each_scalar!(
    each_step_takes_the_best_slice,
    tall_and_wide_tensors,
    graded_spectra_down_to_exact_rank,
    swaps_end_where_no_swap_helps,
);

/// No step leaves more than the best one would, but for `slack` of the error before it.
fn assert_greedy<T: Scalar>(set: &IndexSet<T>, found: &[usize], slack: f64) {
    for step in 0..found.len() {
        let after = |i: usize| set.projection_error(&[&found[..step], &[i]].concat());
        let others = (0..set.available()).filter(|i| !found[..step].contains(i));
        let best = others.map(after).fold(f64::INFINITY, f64::min);
        let allowed = best + slack * set.projection_error(&found[..step]);
        assert_at_most!(after(found[step]), allowed, "step {step} of {found:?}");
    }
}

fn greedy<T: Scalar>(rank: usize, swap_passes: usize) -> CurOptions<T> {
    CurOptions::rank(rank).selector(Greedy::new().swap_passes(swap_passes))
}

fn each_step_takes_the_best_slice<T: Scalar>() -> Outcome {
    for_each_set(&greedy::<T>(6, 0), |_, set, found| {
        assert_greedy(set, &found, T::PRECISION.sqrt());
        Ok(())
    })
}

fn tall_and_wide_tensors<T: Scalar>() -> Outcome {
    let t = Transform::<T>::dft(3)?;
    for shape in [[60, 6, 3], [6, 60, 3]] {
        let x = [random(shape, 1)];
        let found = indices(&greedy(5, 0), &x, &t)?;
        for set in IndexSet::all(&x, &t)? {
            assert_greedy(&set, &set.among(&found), T::PRECISION.sqrt());
        }
    }
    Ok(())
}

fn graded_spectra_down_to_exact_rank<T: Scalar>() -> Outcome {
    // The last value is ε^⅔, whose square a plain downdate would lose.
    let values = graded(7, T::PRECISION.powf(1.0 / 9.0));
    for t in algebras::<T>() {
        let tall = vec![with_values(&t, [40, 9], &values, 4)];
        for tensors in
            families(|s, seed| with_values(&t, s, &values, seed)).into_iter().chain([tall])
        {
            let found = indices(&greedy(7, 0), &tensors, &t)?;
            for set in IndexSet::all(&tensors, &t)? {
                let chosen = set.among(&found);
                // Round-off is ε^⅓ of the last value.
                assert_greedy(&set, &chosen, 16.0 * T::PRECISION.cbrt());
                let left = set.projection_error(&chosen).sqrt();
                assert_at_most!(left, tolerance(&t, &tensors[0]), "{t:?}");
            }
        }
    }
    Ok(())
}

fn swaps_end_where_no_swap_helps<T: Scalar>() -> Outcome {
    for_each_set(&greedy::<T>(4, 20), |t, set, found| {
        let reached = set.projection_error(&found) * (1.0 - 2.0 * T::PRECISION.sqrt());
        for other in swaps(&found, set.available()) {
            assert_at_most!(reached, set.projection_error(&other), "{other:?}, {t:?}");
        }
        Ok(())
    })
}

#[test]
fn swaps_are_never_worse_and_sometimes_better() -> Outcome {
    let mut improved = 0;
    for t in algebras::<f64>() {
        for ratio in [0.9, 0.3, 0.02] {
            for tensors in families(|sides, seed| with_values(&t, sides, &graded(9, ratio), seed)) {
                let [plain, refined] =
                    [0, 1].map(|passes| indices(&greedy(5, passes), &tensors, &t));
                let (plain, refined) = (plain?, refined?);
                for set in IndexSet::all(&tensors, &t)? {
                    let [before, after] =
                        [&plain, &refined].map(|all| set.projection_error(&set.among(all)).sqrt());
                    assert_at_most!(after, before + tolerance(&t, &tensors[0]), "{ratio}, {t:?}");
                    improved += usize::from(after < 0.999 * before);
                }
            }
        }
    }
    assert!(improved > 0);
    Ok(())
}

#[test]
fn a_very_tall_tensor_needs_no_square_array() -> Outcome {
    // An array of its height squared would take 320 GB.
    let t = Transform::<f64>::dft(1)?;
    let x = [t.product(random([200_000, 2, 1], 1), random([2, 3, 1], 2))?];
    assert_at_most!(errors(&greedy(2, 1), &x, &t)?[0], tolerance(&t, &x[0]), "{t:?}");
    Ok(())
}
