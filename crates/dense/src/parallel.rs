//! One parallel loop for the whole workspace. rayon's iterators are compiled anew for every
//! closure, which costs more build time than the mathematics; this loop is compiled once.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::pool::on_live_pool;

/// The results of `work` on each job and its position, in order. A thread takes at least `grain`
/// jobs at a time, so with `usize::MAX` the pool is not woken.
pub fn parallel_map<J: Send, O: Send>(
    jobs: impl IntoIterator<Item = J>,
    grain: usize,
    work: &(dyn Fn(usize, J) -> O + Sync),
) -> Vec<O> {
    map(jobs.into_iter().collect(), grain, work)
}

fn map<J: Send, O: Send>(
    jobs: Vec<J>,
    grain: usize,
    work: &(dyn Fn(usize, J) -> O + Sync),
) -> Vec<O> {
    let mut results = Vec::with_capacity(jobs.len());
    if jobs.len() / 2 < grain {
        for (at, job) in jobs.into_iter().enumerate() {
            results.push(work(at, job));
        }
        return results;
    }
    let mut slots = Vec::with_capacity(jobs.len());
    for job in jobs {
        slots.push(Mutex::new((Some(job), None)));
    }
    for_each_index(slots.len(), grain, &|at| {
        let mut slot = slots[at].lock().unwrap_or_else(PoisonError::into_inner);
        slot.1 = slot.0.take().map(|job| work(at, job));
    });
    for slot in slots {
        results.extend(slot.into_inner().unwrap_or_else(PoisonError::into_inner).1);
    }
    results
}

#[inline(never)]
fn for_each_index(count: usize, grain: usize, work: &(dyn Fn(usize) + Sync)) {
    on_live_pool(&mut || {
        (0..count).into_par_iter().with_min_len(grain).with_max_len(grain).for_each(work);
    });
}

/// Runs both, in parallel if a thread is free, as `rayon::join` does.
pub fn join<A: Send, B: Send>(
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    #[inline(never)]
    fn both(a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
        on_live_pool(&mut || {
            rayon::join(&mut *a, &mut *b);
        });
    }
    let (mut a, mut b, mut first, mut second) = (Some(a), Some(b), None, None);
    both(&mut || first = a.take().map(|a| a()), &mut || second = b.take().map(|b| b()));
    first.zip(second).expect("both closures ran")
}
