//! The paper's algorithms as printed, and its theorems on inputs with nothing planted.

use std::fs;
use std::path::Path;

use tubal::cur::tdeim;
use tubal::decomp::DecompError;
use tubal::prelude::*;
use tubal::transform::TransformError;
use tubal_laws::{Law, Laws, reference};

use crate::support::oracle::IndexSet;
use crate::support::{
    Outcome, algebras, assert_close, assert_exact, families, indices, random, random_families,
    tolerance, views, with_rank,
};

for_each_scalar!(
    tdeim_is_the_printed_algorithm,
    each_set_is_tdeim_on_its_factor,
    the_curs_are_those_of_the_reference,
    the_middle_tensor_is_that_of_the_pseudoinverses,
    the_theorems_hold_for_random_tensors,
);

fn tdeim_is_the_printed_algorithm<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        for (seed, rank) in (0..).zip([1, 4, 7, 12]) {
            let basis = random([12, rank, t.tube_len()], seed);
            let printed = reference::tdeim(&reference::leading_basis(&basis, rank, &t)?, &t)?;
            assert_eq!(tdeim(&basis, &t)?, printed.indices, "{t:?}");
        }
    }
    Ok(())
}

fn each_set_is_tdeim_on_its_factor<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        for tensors in random_families(&t) {
            let found = indices(&CurOptions::rank(5), &tensors, &t)?;
            for set in IndexSet::all(&tensors, &t)? {
                assert_eq!(set.among(&found), set.tdeim(&t, 5)?.indices, "{t:?}");
            }
        }
    }
    Ok(())
}

/// The law forgives ties. These inputs have none, so here every index must be the same.
fn the_curs_are_those_of_the_reference<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        let [one, two, three] = &random_families(&t);
        let pair = reference::cur_pair(&two[0], &two[1], 5, &t)?;
        let triplet = reference::cur_triplet(&three[0], &three[1], &three[2], 5, &t)?;
        for (tensors, plain) in [
            (one, vec![reference::cur(&one[0], 5, &t)?]),
            (two, vec![pair.x, pair.y]),
            (three, vec![triplet.x, triplet.y, triplet.z]),
        ] {
            let fast = CurOptions::rank(5).compute(&views(tensors), &t)?;
            for ((x, fast), plain) in tensors.iter().zip(&fast).zip(&plain) {
                assert_eq!(fast.lateral(), plain.lateral, "{t:?}");
                assert_eq!(fast.horizontal(), plain.horizontal, "{t:?}");
                assert_close(&t, &plain.reconstruct(x, &t)?, &fast.reconstruct()?);
            }
        }
    }
    Ok(())
}

fn the_middle_tensor_is_that_of_the_pseudoinverses<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        let deficient = families(|sides, seed| with_rank(&t, sides, 2, seed));
        for tensors in random_families(&t).iter().chain(&deficient) {
            for (cur, x) in
                CurOptions::counts(3, 5).compute(&views(tensors), &t)?.iter().zip(tensors)
            {
                assert_eq!(*cur.c(), x.gather(Axis::Lateral, cur.lateral())?);
                assert_eq!(*cur.r(), x.gather(Axis::Horizontal, cur.horizontal())?);
                let expected = t.product(t.product(pinv(cur.c(), &t)?, x)?, pinv(cur.r(), &t)?)?;
                let plain = reference::middle_tensor(x, cur.lateral(), cur.horizontal(), &t)?;
                for found in [cur.u(), &plain] {
                    assert_at_most!(found.relative_distance(&expected)?, tolerance(&t, x), "{t:?}");
                }
            }
        }
    }
    Ok(())
}

fn the_theorems_hold_for_random_tensors<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        let (laws, x) = (Laws::new(&t), random([8, 6, t.tube_len()], 1));
        let [left, right, tall] = [[8, 8], [6, 6], [9, 6]].map(|sides| with_rank(&t, sides, 8, 2));
        laws.check_on(Law::PairWithInverse, &[&x, &right])?;
        laws.check_on(Law::PairWithIdentity, &[&x])?;
        laws.check_on(Law::PairWithPseudoinverse, &[&x, &tall])?;
        laws.check_on(Law::TripletWithInverses, &[&x, &left, &right])?;
        laws.check_on(Law::TripletWithIdentities, &[&x])?;
        laws.check_on(Law::TripletWithOneIdentity, &[&x, &tall])?;
    }
    Ok(())
}

#[test]
fn the_first_example_in_small_is_exact_at_its_tubal_rank() -> Outcome {
    let t = Transform::<f64>::dft(10)?;
    let product = |seed| t.product(random([20, 8, 10], seed), random([8, 20, 10], seed + 10));
    let tensors = [product(1)?, product(2)?, product(3)?];
    (1..=3).try_for_each(|count| assert_exact(&CurOptions::rank(8), &tensors[..count], &t))
}

#[test]
fn under_the_dft_the_reference_measures_tubes_as_the_paper_does() -> Outcome {
    let (t, basis) = (Transform::<f64>::dft(4)?, random([6, 2, 4], 1));
    let gain = t.unitary_gain().ok_or("the DFT is unitary")?;
    let first_step = &reference::tdeim(&basis, &t)?.lengths[0];
    assert_eq!(first_step.len(), 6);
    for (i, length) in first_step.iter().enumerate() {
        let expected = gain * basis.tube(i, 0).norm();
        assert_at_most!((length - expected).abs(), tolerance(&t, &basis) * expected, "{i}");
    }
    Ok(())
}

#[test]
fn the_law_of_the_reference_holds_for_degenerate_tensors() -> Outcome {
    type Entry = fn(usize, usize, usize) -> f64;
    let entries: [Entry; 5] = [
        |_, _, _| 0.0,
        |_, _, _| 1.0,
        |i, j, k| f64::from(i == j && k == 0),
        |i, j, k| ((i % 3) * (j + k)) as f64,
        |i, j, k| 1.0 / (1 + i + j + k) as f64,
    ];
    for t in algebras::<f64>() {
        for entry in entries {
            let make = |[n1, n2]: [usize; 2], _| Tensor::from_fn([n1, n2, t.tube_len()], entry);
            for tensors in families(|sides, seed| make(sides, seed).unwrap()) {
                Laws::new(&t).check_on(Law::Reference, &tensors)?;
            }
        }
    }
    Ok(())
}

#[test]
fn the_reference_names_what_is_wrong_with_its_input() -> Outcome {
    use DecompError::{RankOutOfRange, ShapeMismatch, Singular};
    use TransformError::{NonFinite, NotConformable, Overflow, TubeLength};
    let t = &Transform::<f64>::dft(2)?;
    let [x, wide, long] = &[[4, 3, 2], [2, 5, 2], [4, 3, 3]].map(|shape| random(shape, 1));
    let full = |value: f64| Tensor::from_fn([4, 3, 2], |_, _, _| value);

    assert_fails!(reference::product(x, x, t), NotConformable { .. });
    assert_fails!(reference::pinv(long, t), DecompError::Transform(TubeLength { .. }));
    assert_fails!(reference::pinv(&full(1e-320)?, t), DecompError::Transform(Overflow));
    assert_fails!(reference::cur(&full(f64::NAN)?, 2, t), DecompError::Transform(NonFinite { .. }));
    assert_fails!(reference::cur_pair(x, wide, 1, t), ShapeMismatch { .. });
    assert_fails!(reference::cur_triplet(x, wide, x, 1, t), ShapeMismatch { .. });
    assert_fails!(reference::tdeim(wide, t), RankOutOfRange { .. });
    // A constant tube vanishes in the DFT's second slice.
    assert_fails!(reference::tdeim(&full(1.0)?, t), Singular { slice: 1, .. });
    let outside = reference::middle_tensor(x, &[3], &[0], t);
    assert_fails!(outside, DecompError::Transform(TransformError::Tensor(_)));

    let empty = [Tensor::zeros([0, 3, 2])?, Tensor::zeros([4, 0, 2])?];
    for (x, rank) in [(x, 0), (x, 4), (x, usize::MAX), (&empty[0], 1), (&empty[1], 1)] {
        assert_fails!(reference::cur(x, rank, t), RankOutOfRange { .. });
        assert_fails!(reference::cur_pair(x, x, rank, t), RankOutOfRange { .. });
        assert_fails!(reference::cur_triplet(x, x, x, rank, t), RankOutOfRange { .. });
    }
    assert_eq!(reference::pinv(&empty[0], t)?.shape(), [3, 0, 2]);
    assert_eq!(reference::middle_tensor(x, &[], &[1], t)?.shape(), [0, 1, 2]);
    Ok(())
}

/// The page writes ``` `name` in [file](path) ``` for a function or a test.
#[test]
fn each_file_and_function_that_the_page_names_exists() -> Outcome {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs");
    let page = fs::read_to_string(docs.join("paper.md"))?;
    let mut names = 0;
    for (at, _) in page.match_indices("](") {
        let (link, _) = page[at + 2..].split_once(')').ok_or("a link is not closed")?;
        let (path, anchor) = link.split_once('#').unwrap_or((link, ""));
        let text = fs::read_to_string(docs.join(if path.is_empty() { "paper.md" } else { path }))
            .map_err(|error| format!("{link}: {error}"))?;
        if !anchor.is_empty() {
            let mut headings = text.lines().filter_map(|line| Some(line.split_once("## ")?.1));
            assert!(
                headings.any(|words| words.to_lowercase().replace(' ', "-") == anchor),
                "{link}"
            );
        }
        let (before, _) = page[..at].rsplit_once('[').ok_or("a link is not opened")?;
        if let Some(before) = before.strip_suffix("` in ") {
            let name = before.rsplit(['`', ':']).next().unwrap_or_default();
            let is_defined =
                ['(', '<'].iter().any(|next| text.contains(&format!("fn {name}{next}")));
            assert!(is_defined, "{path} has no function `{name}`");
            names += 1;
        }
    }
    assert_eq!(names, page.matches("` in [").count());
    assert!(names > 0, "the page names no function");
    Ok(())
}
