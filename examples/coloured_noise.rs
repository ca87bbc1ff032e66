//! Recovering a tensor of low rank from under coloured noise, `X = signal + Y∗G∗Z`.
//!
//! G is white noise, and Y and Z correlate its rows and columns. Plain CUR knows neither; the pair
//! is told Z, and the triplet both. The table gives the error against the signal.

use tubal::prelude::*;
use tubal_examples::Fallible;

const SHAPE: [usize; 3] = [200, 100, 8];
const RANK: usize = 8;
const SEEDS: u64 = 10;

/// The factor F for which `F∗Fᴴ` is the correlation `0.99^|i − j|`, between slices whose noise
/// levels vary thirtyfold.
fn noise_factor(n: usize) -> Fallible<Tensor<f64>> {
    const CORRELATION: f64 = 0.99;
    Ok(Tensor::from_fn([n, n, SHAPE[2]], |i, j, k| {
        let innovation = if j == 0 { 1.0 } else { (1.0 - CORRELATION * CORRELATION).sqrt() };
        let level = 30_f64.powf((i * 7 % 10) as f64 / 9.0);
        if k == 0 && j <= i { level * innovation * CORRELATION.powi((i - j) as i32) } else { 0.0 }
    })?)
}

fn main() -> Fallible {
    let dft = Transform::dft(SHAPE[2])?;
    let (y, z) = (noise_factor(SHAPE[0])?, dft.adjoint(noise_factor(SHAPE[1])?)?);
    println!("| Noise ÷ signal | Plain CUR | Pair | Triplet |\n|--:|--:|--:|--:|");
    for level in [0.05, 0.2, 0.5, 1.0] {
        let mut errors = [const { Vec::new() }; 3];
        for seed in 0..SEEDS {
            let signal = random::low_rank([SHAPE[0], SHAPE[1]], RANK, seed, &dft)?;
            let noise =
                dft.product(dft.product(&y, random::gaussian::<f64>(SHAPE, SEEDS + seed)?)?, &z)?;
            let x = (&signal + &noise * (level * signal.norm() / noise.norm()))?;
            let groups = [&[x.view()][..], &[x.view(), z.view()], &[x.view(), y.view(), z.view()]];
            for (group, errors) in groups.iter().zip(&mut errors) {
                let approximation =
                    CurOptions::rank(RANK).compute(group, &dft)?[0].reconstruct()?;
                errors.push(approximation.relative_distance(&signal)?);
            }
        }
        let cells = errors.map(|errors| {
            let mean = errors.iter().sum::<f64>() / SEEDS as f64;
            let variance =
                errors.iter().map(|error| (error - mean).powi(2)).sum::<f64>() / (SEEDS - 1) as f64;
            format!("{mean:.3} ± {:.3}", variance.sqrt())
        });
        println!("| {level} | {} |", cells.join(" | "));
    }
    Ok(())
}
