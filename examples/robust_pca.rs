//! The robust PCA of Lu and others: a tensor is split into a part of low tubal rank and sparse
//! outliers, by the alternating direction method. `tubal::recover` has the full solver; this shows how
//! little it takes to write one.

use tubal::prelude::*;
use tubal_examples::Fallible;

/// The part of low rank.
fn robust_pca(x: &Tensor<f64>, t: &Transform<f64>) -> Fallible<Tensor<f64>> {
    let [n1, n2, n3] = x.shape();
    let lambda = 1.0 / ((n1.max(n2) * n3) as f64).sqrt();
    let (mut s, mut y, mut mu) = (x * 0.0, x * 0.0, 1e-4);
    for _ in 0..500 {
        let l = threshold_singular_values((x - &s - &y / mu)?, 1.0 / mu, t)?;
        s = (x - &l - &y / mu)?.map(|v| v.signum() * (v.abs() - lambda / mu).max(0.0));
        let gap = (&l + &s - x)?;
        if gap.norm() <= 1e-9 * x.norm() {
            return Ok(l);
        }
        y += mu * gap;
        mu *= 1.1;
    }
    Err("no convergence".into())
}

fn main() -> Fallible {
    let dft = Transform::dft(8)?;
    let clean = random::low_rank([60, 60], 4, 1, &dft)?;
    // A tenth of the entries is far off.
    let draws = random::gaussian::<f64>(clean.shape(), 2)?;
    let spoiled = clean.zip_map(draws, |x, z| if z.abs() > 1.645 { x + 20.0 * z } else { *x })?;
    println!("error with the outliers: {:.1e}", spoiled.relative_distance(&clean)?);
    println!("after robust PCA: {:.1e}", robust_pca(&spoiled, &dft)?.relative_distance(&clean)?);
    Ok(())
}
