//! Errors, bounds and comparisons.

use tubal::cur::select::Given;
use tubal::dense::pick_columns;
use tubal::prelude::*;

use crate::support::oracle::{self, IndexSet};
use crate::support::{
    Outcome, algebras, each_selector, errors, families, graded, random, random_families, selectors,
    tolerance, unitary_algebras, views, with_rank, with_values,
};

for_each_scalar!(the_error_lies_between_the_best_and_the_bound);

fn truncation_error<T: Scalar>(x: &Tensor<T>, rank: usize, t: &Transform<T>) -> Outcome<f64> {
    Ok(SvdOptions::new().rank(rank).compute(x, t)?.reconstruct()?.relative_distance(x)?)
}

fn the_error_lies_between_the_best_and_the_bound<T: Scalar>() -> Outcome {
    for t in unitary_algebras::<T>() {
        let falling = families(|sides, seed| with_values(&t, sides, &graded(9, 0.5), seed));
        let exact = families(|sides, seed| with_rank(&t, sides, 3, seed));
        for tensors in falling.iter().chain(&exact) {
            for options in each_selector(CurOptions::counts(4, 6)) {
                for (cur, x) in options.compute(&views(tensors), &t)?.iter().zip(tensors) {
                    let (analysis, allowed) = (cur.analyze(x)?, tolerance(&t, x));
                    let (best, error) = (analysis.best_error().unwrap(), analysis.relative_error());
                    assert_at_most!((best - truncation_error(x, 4, &t)?).abs(), allowed, "{t:?}");
                    assert_at_most!(best, error + allowed, "{options:?}");
                    // A bound that the error exceeds is withheld, so its presence is the test.
                    assert!(analysis.bound() >= Some(error), "{analysis:?}, {options:?}, {t:?}");
                }
            }
        }
    }
    Ok(())
}

#[test]
fn the_constants_and_the_bound_follow_their_definitions() -> Outcome {
    for t in algebras::<f64>() {
        let x = [random([11, 9, t.tube_len()], 1)];
        let (found, sets) = (cur(&x[0], 4, &t)?, IndexSet::all(&x, &t)?);
        let [p, q] =
            [(&sets[0], found.horizontal()), (&sets[1], found.lateral())].map(|(set, s)| {
                let eta = |span| 1.0 / oracle::values(&pick_columns(span, s))[3];
                set.span(&t, 4).iter().map(eta).collect::<Vec<_>>()
            });
        // The library's own singular vectors are promised to √ε only.
        let is_close = |a: f64, b: f64| (a / b - 1.0).abs() <= f64::EPSILON.sqrt();
        let (analysis, largest) =
            (found.analyze(&x[0])?, |all: &[f64]| all.iter().fold(0.0, |a, b| b.max(a)));
        assert!(is_close(analysis.eta_horizontal(), largest(&p)), "{analysis:?}, {p:?}");
        assert!(is_close(analysis.eta_lateral(), largest(&q)), "{analysis:?}, {q:?}");

        let tail = |a| oracle::values(a)[4..].iter().fold(0.0, |sum, value| value.hypot(sum));
        let terms = sets[1].columns.iter().enumerate().map(|(k, a)| p[k].hypot(q[k]) * tail(a));
        match t.unitary_gain() {
            Some(_) => assert!(is_close(analysis.bound().unwrap(), terms.fold(0.0, f64::hypot))),
            None => assert_eq!((analysis.bound(), analysis.best_error()), (None, None)),
        }
    }
    Ok(())
}

#[test]
fn no_bound_is_stated_where_the_theorem_does_not_apply() -> Outcome {
    let t = Transform::<f64>::dft(3)?;
    let mut x = with_values(&t, [8, 7], &graded(3, 1e-2), 1);
    let coarse = CurOptions::rank(3).rank_cutoff(0.1).single(&x, &t)?.analyze(&x)?;
    assert_eq!(coarse.bound(), None);

    x.view_mut().lateral(0).fill(0.0);
    let blind = CurOptions::rank(2).selector(Given::new([0, 1], [0, 1])).single(&x, &t)?;
    let analysis = blind.analyze(&x)?;
    assert_eq!((analysis.eta_lateral(), analysis.bound()), (f64::INFINITY, None));
    assert!(analysis.eta_horizontal().is_finite() && analysis.best_error().is_some());
    Ok(())
}

#[test]
fn the_error_and_psnr_are_those_of_the_reconstruction() -> Outcome {
    // Large enough to be measured in more than one block, and read through a strided view.
    let (t, whole) = (Transform::<f64>::dft(3)?, random([2001, 180, 3], 1));
    let x = whole.subtensor(1.., .., ..);
    let found = CurOptions::rank(2).selector(select::Sample::uniform(0)).single(x, &t)?;
    let (difference, allowed) = ((x - found.reconstruct()?)?.norm(), tolerance(&t, &whole));
    assert_at_most!((found.relative_error(x)? - difference / x.norm()).abs(), allowed, "error");
    let psnr = 10.0 * (255.0_f64.powi(2) * x.len() as f64 / difference.powi(2)).log10();
    assert_at_most!((found.psnr(x, 255.0)? / psnr - 1.0).abs(), allowed, "PSNR");
    Ok(())
}

#[test]
fn a_comparison_lists_what_each_method_gives_alone_best_first() -> Outcome {
    for tensors in random_families(&Transform::<f64>::dft(4)?) {
        let data = Transform::from_data(&views(&tensors))?;
        let transforms = [Transform::dft(4)?, Transform::cosine(4)?, data];
        let table = compare(&views(&tensors), &[5, 2], &transforms, &selectors()[..3])?;
        assert!(table.is_sorted_by_key(|row| (row.rank(), row.relative_error())));
        let mut keys: Vec<_> =
            table.iter().map(|r| (r.rank(), r.transform(), r.selector())).collect();
        keys.sort_unstable();
        keys.dedup();
        assert_eq!((keys.len(), table.len()), (18, 18));
        for row in &table {
            let t = transforms.iter().find(|t| t.name() == row.transform()).unwrap();
            let (rank, allowed) = (row.rank(), tolerance(t, &tensors[0]));
            let options = CurOptions::rank(rank).selector(select::named(row.selector(), 1)?);
            let mut stored = if t.name() == "data" { 16 } else { 0 };
            for (i, (x, error)) in tensors.iter().zip(errors(&options, &tensors, t)?).enumerate() {
                assert_at_most!((row.relative_errors()[i] - error).abs(), allowed, "{row:?}");
                let best = truncation_error(x, rank, t)?;
                assert_at_most!((row.svd_errors()[i] - best).abs(), allowed, "{row:?}");
                stored += 4 * rank * (x.shape()[0] + rank + x.shape()[1]);
            }
            assert_eq!(row.stored_numbers(), stored);
        }
    }
    Ok(())
}

#[test]
fn the_bound_of_a_sketched_cur_comes_from_the_exact_vectors() -> Outcome {
    let (t, x) = (Transform::dft(4)?, random::<f64>([60, 50, 4], 1));
    let options = CurOptions::rank(3).randomized(Sketch::new());
    let sources = [&x as _];
    let analysis = options.work_out(&sources, vec![t.forward(&x)?])?.analyze(0)?;
    let miss = (analysis.best_error().unwrap() - truncation_error(&x, 3, &t)?).abs();
    assert_at_most!(miss, 60.0 * 4.0 * f64::EPSILON, "");
    Ok(())
}
