//! Which rank each slice gets: a knapsack problem, solved greedily by error removed per number stored.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// What one slice costs in real numbers, and what it loses, at each rank.
#[derive(Debug, Clone)]
pub(super) struct Offer {
    /// The price of using the slice at all.
    pub(super) opening: usize,
    pub(super) per_value: usize,
    /// The price of the slice as it stands, which has the rank `full`.
    pub(super) whole: usize,
    pub(super) full: usize,
    /// The squared error at each rank from 0. Past the end of the list there is none.
    pub(super) tails: Vec<f64>,
}

impl Offer {
    pub(super) fn cost(&self, rank: usize) -> usize {
        if rank == 0 { 0 } else { self.opening + (rank * self.per_value).min(self.whole) }
    }

    pub(super) fn tail(&self, rank: usize) -> f64 {
        self.tails.get(rank).copied().unwrap_or(0.0)
    }

    /// The higher rank that removes most error per number, within the numbers `left`. Error beyond
    /// the `excess` is not worth paying for.
    fn best_move(&self, rank: usize, left: usize, excess: f64) -> Option<Move> {
        let is_factored = |rank: &usize| rank * self.per_value < self.whole;
        let factored = (rank + 1..self.full).take_while(is_factored);
        let whole = (rank < self.full).then_some(self.full);
        let mut best: Option<Move> = None;
        for to in factored.chain(whole) {
            let price = self.cost(to) - self.cost(rank);
            let gain = (self.tail(rank) - self.tail(to)).min(excess);
            let worth = gain / price as f64;
            if price <= left && gain > 0.0 && best.as_ref().is_none_or(|best| worth > best.worth) {
                best = Some(Move { to, worth });
            }
        }
        best
    }
}

/// Raising one slice's rank.
struct Move {
    to: usize,
    /// The error removed per number stored.
    worth: f64,
}

/// A slice that waits for its turn. The one that promises most is first, and among equals the lowest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    /// The bits of a worth that it cannot exceed. Those of a positive number are in its order.
    promise: u64,
    slice: Reverse<usize>,
}

impl Waiting {
    fn new(slice: usize, promise: f64) -> Self {
        Self { promise: promise.to_bits(), slice: Reverse(slice) }
    }
}

/// Raises ranks until the squared error is at most `allowed`, or nothing more fits the `budget`.
pub(super) fn ranks(offers: &[Offer], budget: usize, allowed: f64) -> Vec<usize> {
    let mut ranks = vec![0; offers.len()];
    let total = |ranks: &[usize]| offers.iter().zip(ranks).map(|(it, &rank)| it.tail(rank)).sum();
    let mut left = budget;
    let mut error: f64 = total(&ranks);
    let mut last_sum = error;
    let mut queue: BinaryHeap<_> =
        (0..offers.len()).map(|k| Waiting::new(k, f64::INFINITY)).collect();
    while let Some(Waiting { promise, slice: Reverse(k) }) = queue.pop() {
        let offer = &offers[k];
        let Some(Move { to, worth }) = offer.best_move(ranks[k], left, error - allowed) else {
            continue;
        };
        // A slice's worth can only fall while it waits. If it has, another may now be better.
        if worth < f64::from_bits(promise) {
            queue.push(Waiting::new(k, worth));
            continue;
        }
        left -= offer.cost(to) - offer.cost(ranks[k]);
        error -= offer.tail(ranks[k]) - offer.tail(to);
        ranks[k] = to;
        queue.push(Waiting::new(k, f64::INFINITY));
        // Subtraction leaves the round-off of the larger sum behind.
        if error < 1e-3 * last_sum {
            last_sum = total(&ranks);
            error = last_sum;
        }
    }
    ranks
}
