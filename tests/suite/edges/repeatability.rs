//! The number of threads changes nothing.

use tubal::prelude::*;

use crate::support::{Outcome, each_selector, random, views};

fn on_any_pool<V: PartialEq + Send>(context: &str, work: impl Fn() -> V + Sync) -> Outcome {
    let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let alone = on(1)?.install(&work);
    for threads in [2, 5] {
        assert!(on(threads)?.install(&work) == alone, "{context} on {threads} threads");
    }
    Ok(())
}

#[test]
fn curs_are_the_same_bit_for_bit() -> Outcome {
    let t = Transform::<f64>::dft(6)?;
    let tensors = [1, 2, 3].map(|seed| random([36, 36, 6], seed));
    let sketched = CurOptions::rank(8).randomized(Sketch::new());
    for options in each_selector(CurOptions::rank(8)).into_iter().chain([sketched]) {
        for count in 1..=3 {
            on_any_pool(&format!("{options:?}"), || {
                let curs = options.compute(&views(&tensors[..count]), &t).unwrap();
                curs.into_iter().map(Cur::into_factors).collect::<Vec<_>>()
            })?;
        }
    }
    Ok(())
}

#[test]
fn large_slices_are_the_same_bit_for_bit() -> Outcome {
    let (t, x) = (Transform::<f64>::dft(3)?, random([3000, 60, 3], 1));
    on_any_pool("t-SVD", || tsvd(&x, &t).unwrap().into_factors())?;
    on_any_pool("data transform", || Transform::from_data(&[x.view()]).unwrap().matrix())?;
    for options in [CurOptions::rank(50), CurOptions::rank(5).selector(select::Greedy::new())] {
        on_any_pool(&format!("{options:?}"), || options.single(&x, &t).unwrap().into_factors())?;
    }
    Ok(())
}
