use faer::Mat;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{Distribution, StandardNormal};

use crate::Scalar;

/// A matrix of real standard normal entries, the same for the same seed.
pub fn gaussian<E: Scalar>(rows: usize, columns: usize, seed: u64) -> Mat<E> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    Mat::from_fn(rows, columns, |_, _| E::of(StandardNormal.sample(&mut rng)))
}
