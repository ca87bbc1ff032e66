//! Each selector against its definition, for one, two and three tensors.

mod from_a_basis;
mod greedy;
mod sampling;
mod sizes;

use tubal::prelude::*;

use crate::support::oracle::IndexSet;
use crate::support::{Outcome, algebras, indices, random_families};

/// Calls `check` with each index set of each kind of CUR, and what `options` chose for it.
fn for_each_set<T: Scalar>(
    options: &CurOptions<T>,
    check: impl Fn(&Transform<T>, &IndexSet<T>, Vec<usize>) -> Outcome,
) -> Outcome {
    for t in algebras::<T>() {
        for tensors in random_families(&t) {
            let found = indices(options, &tensors, &t)?;
            for set in IndexSet::all(&tensors, &t)? {
                check(&t, &set, set.among(&found))?;
            }
        }
    }
    Ok(())
}

/// Each selection that differs from `chosen` in one place.
fn swaps(chosen: &[usize], available: usize) -> impl Iterator<Item = Vec<usize>> {
    let others = (0..available).filter(|i| !chosen.contains(i));
    others.flat_map(move |other| {
        (0..chosen.len()).map(move |slot| [&chosen[..slot], &[other], &chosen[slot + 1..]].concat())
    })
}
