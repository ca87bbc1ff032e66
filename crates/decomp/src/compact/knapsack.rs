//! Which rank each slice gets: a knapsack problem, solved greedily by error removed per number stored.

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
    fn best_move(&self, rank: usize, left: usize, excess: f64) -> Option<(f64, usize)> {
        let factored = (rank + 1..self.full).take_while(|rank| rank * self.per_value < self.whole);
        let moves = factored.chain((rank < self.full).then_some(self.full)).filter_map(|to| {
            let price = self.cost(to) - self.cost(rank);
            let gain = (self.tail(rank) - self.tail(to)).min(excess);
            (price <= left && gain > 0.0).then(|| (gain / price as f64, to))
        });
        moves.reduce(|best, next| if next.0 > best.0 { next } else { best })
    }
}

/// Raises ranks until the squared error is at most `allowed`, or nothing more fits the `budget`.
pub(super) fn ranks(offers: &[Offer], budget: usize, allowed: f64) -> Vec<usize> {
    let mut ranks = vec![0; offers.len()];
    let total = |ranks: &[usize]| offers.iter().zip(ranks).map(|(it, &rank)| it.tail(rank)).sum();
    let (mut left, mut error): (_, f64) = (budget, total(&ranks));
    let mut last_sum = error;
    // The bits of a positive number are in its order. A slice's worth can only fall while it waits.
    let mut queue: BinaryHeap<_> = (0..offers.len()).map(|k| (u64::MAX, !k)).collect();
    while let Some((promised, k)) = queue.pop().map(|(worth, k)| (worth, !k)) {
        let offer = &offers[k];
        let Some((worth, to)) = offer.best_move(ranks[k], left, error - allowed) else { continue };
        if worth.to_bits() < promised {
            queue.push((worth.to_bits(), !k));
            continue;
        }
        left -= offer.cost(to) - offer.cost(ranks[k]);
        error -= offer.tail(ranks[k]) - offer.tail(to);
        ranks[k] = to;
        queue.push((u64::MAX, !k));
        // Subtraction leaves the round-off of the larger sum behind.
        if error < 1e-3 * last_sum {
            last_sum = total(&ranks);
            error = last_sum;
        }
    }
    ranks
}
