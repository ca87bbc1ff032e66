//! Cross approximation: what it reaches, what it reads, and what it cannot see.

use std::collections::HashSet;
use std::sync::Mutex;

use tubal::cur::CurError;
use tubal::decomp::DecompError;
use tubal::prelude::*;

use crate::support::{Outcome, algebras, each_selector, random, tolerance, with_rank};

for_each_scalar!(a_tensor_of_low_rank_is_found_exactly);

fn a_tensor_of_low_rank_is_found_exactly<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        let x = with_rank(&t, [40, 30], 3, 1);
        let options = [CurOptions::rank(3), CurOptions::rank(7), CurOptions::counts(3, 20)];
        for options in options.into_iter().chain(each_selector(CurOptions::rank(4))) {
            let cross = options.cross(&x, 0, &t)?;
            for error in [cross.cur().relative_error(&x)?, cross.estimated_error()] {
                assert_at_most!(error, 8.0 * tolerance(&t, &x), "{options:?}, {t:?}");
            }
        }
    }
    Ok(())
}

#[test]
fn a_tolerance_is_met_from_the_entries_that_are_counted() -> Outcome {
    let entry = |i: usize, j: usize, k: usize| 1.0 / (30 + i + j + k) as f64;
    let (x, t) = (Tensor::from_fn([400, 300, 4], entry)?, Transform::dft(4)?);
    for target in [1e-4, 1e-11] {
        let seen = Mutex::new(HashSet::new());
        let formula = Formula::new(x.shape(), |i, j, k| {
            seen.lock().unwrap().insert([i, j, k]);
            entry(i, j, k)
        });
        let cross = CurOptions::max_error(target).cross(&formula, 0, &t)?;
        assert_at_most!(cross.cur().relative_error(&x)?, target, "");
        assert_eq!(cross.entries_read(), seen.lock().unwrap().len() as u128);
    }
    let beyond = CurOptions::max_error(1e-20).cross(&x, 0, &t);
    assert_fails!(beyond, CurError::Decomp(DecompError::ErrorNotReached { .. }));
    Ok(())
}

#[test]
fn counts_are_kept_and_only_a_rank_doubles_the_rows() -> Outcome {
    let (t, x) = (Transform::dft(3)?, random::<f64>([20, 18, 3], 1));
    for (options, counts) in [
        (CurOptions::counts(3, 3), [3, 3]),
        (CurOptions::counts(4, 2), [4, 2]),
        (CurOptions::rank(3), [3, 6]),
        (CurOptions::rank(12), [12, 20]),
    ] {
        let cur = options.cross(&x, 0, &t)?.into_cur();
        assert_eq!([cur.lateral().len(), cur.horizontal().len()], counts);
    }
    Ok(())
}

#[test]
fn noise_is_not_magnified_and_is_estimated() -> Outcome {
    let t = Transform::<f64>::dct(5)?;
    let (signal, noise) = (with_rank(&t, [120, 100], 5, 1), random::<f64>([120, 100, 5], 2));
    let x = (&signal + &noise * (0.05 * signal.norm() / noise.norm()))?;
    let cross = CurOptions::rank(5).cross(&x, 0, &t)?;
    let error = cross.cur().relative_error(&x)?;
    assert_at_most!(error, 1.5 * cur(&x, 5, &t)?.relative_error(&x)?, "");
    assert_at_most!((cross.estimated_error() / error).ln().abs(), 1.5_f64.ln(), "");
    Ok(())
}

#[test]
fn constant_and_thin_tensors_are_crossed_and_a_gap_is_named() -> Outcome {
    for shape @ [_, _, n3] in [[30, 30, 4], [1, 1, 50], [500, 1, 2], [2, 300, 1]] {
        for x in [0.0, 7.0, 1e-160].map(|value| Tensor::from_fn(shape, |_, _, _| value)) {
            let (x, t) = (x?, Transform::dft(n3)?);
            let cross = CurOptions::max_error(1e-10).cross(&x, 0, &t)?;
            assert_at_most!(cross.cur().relative_error(&x)?, tolerance(&t, &x), "{shape:?}");
        }
    }
    let holed = Formula::new([9, 9, 2], |i, _, k| if (i, k) == (7, 1) { f64::NAN } else { 1.0 });
    let failure = CurOptions::rank(2).cross(&holed, 0, &Transform::dft(2)?).unwrap_err();
    assert!(failure.to_string().contains("[7, "), "{failure}");
    Ok(())
}
