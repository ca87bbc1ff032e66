//! Transforms that are a sequence of 2×2 reflections: Hadamard, Haar and the identity.

use tubal_dense::vectorized;
use tubal_tensor_core::Real;

use super::tubes_as_batches;
use crate::TubeTransform;

/// `(a, b) = (cosine·a + sine·b, sine·a − cosine·b)`, which is its own inverse.
struct Butterfly<R> {
    first: usize,
    second: usize,
    cosine: R,
    sine: R,
}

impl<R: Real> Butterfly<R> {
    /// Merges the normalised sums of two blocks, each given as (position, length).
    fn merging((first, left): (usize, usize), (second, right): (usize, usize)) -> Self {
        let share = |len: usize| R::of((len as f64 / (left + right) as f64).sqrt());
        Self { first, second, cosine: share(left), sine: share(right) }
    }

    #[inline(always)]
    fn apply(&self, block: &mut [R], count: usize) {
        let (before, after) = block.split_at_mut(self.second * count);
        for (a, b) in before[self.first * count..][..count].iter_mut().zip(after) {
            (*a, *b) = (self.cosine * *a + self.sine * *b, self.sine * *a - self.cosine * *b);
        }
    }
}

pub(super) struct Butterflies<R> {
    steps: Vec<Butterfly<R>>,
    /// Where each coefficient lies after the steps.
    order: Vec<usize>,
}

impl<R: Real> Butterflies<R> {
    pub(super) fn none(len: usize) -> Self {
        Self { steps: Vec::new(), order: (0..len).collect() }
    }

    pub(super) fn hadamard(len: usize) -> Self {
        let level = |gap: usize| {
            (0..len)
                .filter(move |i| i & gap == 0)
                .map(move |i| Butterfly::merging((i, 1), (i + gap, 1)))
        };
        Self {
            steps: (0..len.ilog2()).flat_map(|bit| level(1 << bit)).collect(),
            ..Self::none(len)
        }
    }

    pub(super) fn haar(len: usize) -> Self {
        let (mut steps, mut order) = (Vec::new(), Vec::new());
        for gap in (0..len.next_power_of_two().ilog2()).map(|bit| 1 << bit) {
            for second in (gap..len).step_by(2 * gap).rev() {
                steps
                    .push(Butterfly::merging((second - gap, gap), (second, gap.min(len - second))));
                order.push(second);
            }
        }
        order.push(0);
        order.reverse();
        Self { steps, order }
    }

    fn run<'a>(&self, steps: impl Iterator<Item = &'a Butterfly<R>>, block: &mut [R]) {
        let count = block.len() / self.order.len();
        vectorized(
            #[inline(always)]
            || {
                for step in steps {
                    step.apply(block, count);
                }
            },
        );
    }
}

impl<R: Real> TubeTransform<R> for Butterflies<R> {
    tubes_as_batches!(R);

    fn tube_len(&self) -> usize {
        self.order.len()
    }

    fn unitary_gain(&self) -> Option<f64> {
        Some(1.0)
    }

    fn forward_batch(&self, tubes: &[R], coefficients: &mut [R]) {
        let (mut block, count) = (tubes.to_vec(), tubes.len() / self.order.len());
        self.run(self.steps.iter(), &mut block);
        for (k, &at) in self.order.iter().enumerate() {
            coefficients[k * count..][..count].copy_from_slice(&block[at * count..][..count]);
        }
    }

    fn inverse_batch(&self, coefficients: &[R], tubes: &mut [R]) {
        let count = tubes.len() / self.order.len();
        for (k, &at) in self.order.iter().enumerate() {
            tubes[at * count..][..count].copy_from_slice(&coefficients[k * count..][..count]);
        }
        self.run(self.steps.iter().rev(), tubes);
    }
}
