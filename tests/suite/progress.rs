//! The progress hook, and the work that it shows.

use std::sync::{Arc, Mutex};

use tubal::prelude::*;

use crate::support::{Outcome, errors, random, random_families, selectors};

type Steps = Arc<Mutex<Vec<(String, usize, usize)>>>;

fn watched(t: Transform<f64>) -> (Transform<f64>, Steps) {
    let steps = Steps::default();
    let log = Arc::clone(&steps);
    let hooked = t.with_progress(move |step| {
        log.lock().unwrap().push((step.stage().to_owned(), step.done(), step.total()));
    });
    (hooked, steps)
}

/// The decompositions begun since the last call.
fn decompositions(steps: &Steps) -> Vec<String> {
    let mut steps = steps.lock().unwrap();
    let begun = steps.drain(..).filter(|(stage, done, _)| *done == 0 && stage.contains("SVD"));
    begun.map(|(stage, ..)| stage).collect()
}

#[test]
fn the_hook_hears_of_each_slice_once() -> Outcome {
    for side in [2, 30] {
        let (t, steps) = watched(Transform::dft(8)?);
        tsvd(random([side, side, 8], 1), &t)?;
        steps.lock().unwrap().sort();
        let expected: Vec<_> = (0..=5).map(|done| ("t-SVD".to_owned(), done, 5)).collect();
        assert_eq!(*steps.lock().unwrap(), expected);
    }
    Ok(())
}

#[test]
fn a_selector_pays_for_one_decomposition_or_for_none() -> Outcome {
    let (t, steps) = watched(Transform::dft(4)?);
    for (tensors, stage) in random_families(&t).iter().zip(["t-SVD", "GTSVD", "t-RSVD"]) {
        for selector in selectors() {
            let name = selector.name();
            let is_free = ["length-sample", "uniform", "greedy", "greedy-swap"].contains(&&*name);
            for options in [CurOptions::rank(3), CurOptions::max_error(0.8)] {
                errors(&options.selector(selector.clone()), tensors, &t)?;
                assert_eq!(decompositions(&steps), vec![stage; usize::from(!is_free)], "{name}");
            }
        }
        let given = select::Given::new([0], [0]).then([0]).then([0]);
        errors(&CurOptions::rank(1).selector(given), tensors, &t)?;
        assert_eq!(decompositions(&steps), [""; 0]);
    }
    Ok(())
}

#[test]
fn the_hook_hears_of_each_slice_chosen() -> Outcome {
    let (t, steps) = watched(Transform::dft(4)?);
    CurOptions::rank(3).selector(select::Greedy::new()).single(random([6, 5, 4], 1), &t)?;
    let steps = steps.lock().unwrap();
    let rounds: Vec<_> = steps.iter().filter(|step| step.0 == "selection").map(|s| s.1).collect();
    assert_eq!(rounds, [1, 2, 3, 1, 2, 3]);
    Ok(())
}
