//! CURs of smooth tensors, in the stable form.

use tubal::cur::CurError;
use tubal::decomp::DecompError;
use tubal::prelude::*;

use crate::support::{
    FAMILIES, Outcome, algebras, each_selector, errors, random_families, tolerance, views,
};

/// Its singular values fall through all the digits within some 20 steps.
fn smooth<T: Scalar>([n1, n2]: [usize; 2], n3: usize, shift: usize) -> Tensor<T> {
    let turn = T::from_parts(Scalar::of(0.6), Scalar::of(0.8)).unwrap_or(T::ONE);
    Tensor::from_fn([n1, n2, n3], |i, j, k| turn * T::of(1.0 / (shift + i + j + k) as f64)).unwrap()
}

fn smooth_tensors_keep_their_digits_at_any_scale<T: Scalar>() -> Outcome {
    let extreme = if T::PRECISION < 1e-10 { 1e170 } else { 1e21 };
    for (t, scale) in algebras::<T>().into_iter().zip([1.0, extreme, 1.0 / extreme]) {
        for family in FAMILIES {
            let make = |(sides, shift): (&[usize; 2], usize)| {
                &smooth::<T>(sides.map(|side| 5 * side), t.tube_len(), shift) * T::of(scale)
            };
            let tensors: Vec<_> = family.iter().zip(3..).map(make).collect();
            let curs = CurOptions::rank(24).stable().compute(&views(&tensors), &t)?;
            for (cur, x) in curs.iter().zip(&tensors) {
                assert_eq!(cur.c(), &x.gather(Axis::Lateral, cur.lateral())?);
                assert_eq!(cur.r(), &x.gather(Axis::Horizontal, cur.horizontal())?);
                for error in [cur.reconstruct()?.relative_distance(x)?, cur.relative_error(x)?] {
                    assert_at_most!(error, tolerance(&t, x), "{} tensors, {t:?}", tensors.len());
                }
            }
        }
    }
    Ok(())
}

for_each_scalar!(smooth_tensors_keep_their_digits_at_any_scale);

#[test]
fn on_noise_it_is_the_usual_approximation() -> Outcome {
    for t in algebras::<f64>() {
        for tensors in random_families(&t) {
            for options in each_selector(CurOptions::counts(4, 6)) {
                let usual = options.compute(&views(&tensors), &t)?;
                let stable = options.stable().compute(&views(&tensors), &t)?;
                for (usual, stable) in usual.iter().zip(&stable) {
                    assert!(usual.stable_form().is_none() && usual.u() == stable.u());
                    assert_eq!(stable.stored_numbers() - usual.stored_numbers(), 40 * t.tube_len());
                    crate::support::assert_close(&t, &stable.reconstruct()?, &usual.reconstruct()?);
                }
            }
        }
    }
    Ok(())
}

#[test]
fn zeros_and_more_slices_than_rows_are_exact() -> Outcome {
    let t = Transform::<f64>::dft(4)?;
    for x in [Tensor::zeros([3, 9, 4])?, smooth([3, 9], 4, 1)] {
        let error = errors(&CurOptions::counts(7, 3).stable(), std::slice::from_ref(&x), &t)?[0];
        assert_at_most!(error, tolerance(&t, &x), "{x:?}");
    }
    Ok(())
}

#[test]
fn a_largest_error_turns_to_it_only_when_it_must() -> Outcome {
    let x = smooth::<f64>([70, 60], 3, 3);
    for t in [Transform::dft(3)?, Transform::cosine(3)?] {
        for name in ["tdeim", "qdeim", "greedy"] {
            let with =
                |options: CurOptions<f64>| options.selector(select::named(name, 0)?).single(&x, &t);
            assert!(with(CurOptions::max_error(1e-6))?.stable_form().is_none(), "{name}");
            let cur = with(CurOptions::max_error(1e-11))?;
            assert!(cur.stable_form().is_some(), "{name}");
            assert_at_most!(cur.reconstruct()?.relative_distance(&x)?, 1e-11, "{name}");
            let smaller = with(CurOptions::rank(cur.lateral().len() - 1).stable())?;
            assert!(smaller.relative_error(&x)? > 1e-11, "{name}");
        }
        assert_fails!(
            CurOptions::max_error(1e-18).single(&x, &t),
            CurError::Decomp(DecompError::ErrorNotReached { least, .. }) if least < tolerance(&t, &x)
        );
    }
    Ok(())
}

#[test]
fn its_analysis_and_its_factors_fit_it() -> Outcome {
    let (x, t) = (smooth::<f64>([70, 60], 4, 3), Transform::dft(4)?);
    let cur = CurOptions::rank(15).stable().single(&x, &t)?;
    let analysis = cur.analyze(&x)?;
    let error = Some(analysis.relative_error());
    assert!(analysis.best_error() <= error && error <= analysis.bound(), "{analysis:?}");
    assert!(analysis.bound() < Some(1e-9), "{analysis:?}");

    let parts = [cur.c(), cur.u(), cur.r()].map(Tensor::clone);
    let bare = Cur::from_parts(parts, cur.lateral().into(), cur.horizontal().into(), &t)?;
    let [v, w] = cur.stable_form().map(|form| [form.v().clone(), form.w().clone()]).unwrap();
    assert_fails!(bare.clone().with_stable_form([v.clone(), x]), CurError::BadStableForm { .. });
    assert_eq!(bare.with_stable_form([v, w])?.reconstruct()?, cur.reconstruct()?);
    Ok(())
}

#[test]
fn poor_slices_do_not_make_a_largest_error_turn_to_it() -> Outcome {
    // The last columns are so alike that U is held back until the first ones are taken.
    let (x, t) = (smooth::<f64>([40, 40], 2, 1), Transform::dft(2)?);
    let backwards: Vec<usize> = (0..40).rev().collect();
    let given = select::Given::new(backwards.clone(), backwards);
    let target = CurOptions::rank(40).selector(given.clone()).single(&x, &t)?.relative_error(&x)?;
    assert!(CurOptions::max_error(target).selector(given).single(&x, &t)?.stable_form().is_none());
    Ok(())
}

#[test]
fn chosen_slices_of_very_different_lengths_lose_nothing() -> Outcome {
    let dft = Transform::<f64>::dft(4)?;
    let even = random::low_rank([12, 10], 3, 1, &dft)?;
    let factor = |index: usize| [1.0, 1e-5, 1e-10].get(index).copied().unwrap_or(1.0);
    let x = Tensor::from_fn(even.shape(), |i, j, k| factor(i) * factor(j) * even[[i, j, k]])?;
    let options = CurOptions::rank(3).with_slices(vec![0, 1, 2], vec![0, 1, 2]);
    let error = options.single(&x, &dft)?.relative_error(&x)?;
    // Scaling a slice changes neither the range of C nor that of R.
    let unscaled = options.single(&even, &dft)?;
    let growth =
        4.0 * unscaled.c().norm() * unscaled.u().norm() * unscaled.r().norm() / even.norm();
    assert_at_most!(error, 12.0 * growth * f64::EPSILON, "");
    Ok(())
}
