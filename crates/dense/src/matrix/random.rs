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

/// Overwrites `entries` with normal numbers of variance 1, complex if `E` is. Real ones are those of
/// [`gaussian`], column after column.
pub fn fill_gaussian<E: Scalar>(entries: &mut [E], seed: u64) {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let deviation = if E::IS_COMPLEX { std::f64::consts::FRAC_1_SQRT_2 } else { 1.0 };
    for part in bytemuck::cast_slice_mut::<E, E::Real>(entries) {
        let draw: f64 = StandardNormal.sample(&mut rng);
        *part = Scalar::of(deviation * draw);
    }
}
