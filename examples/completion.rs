//! Tensor completion by singular value thresholding: the tensor of least nuclear norm that agrees
//! with the known entries, by the alternating direction method. `tubal::recover` has the full
//! solver; this shows how little it takes to write one.

use tubal::prelude::*;
use tubal_examples::Fallible;

/// Half of the entries, at random.
fn known_entries(x: &Tensor<f64>) -> Fallible<Tensor<f64>> {
    Ok(random::gaussian::<f64>(x.shape(), 1)?.map(|&draw| f64::from(draw > 0.0)))
}

fn complete(
    observed: &Tensor<f64>,
    known: &Tensor<f64>,
    transform: &Transform<f64>,
) -> Fallible<Tensor<f64>> {
    const COOLING: f64 = 0.9;
    let mut threshold = singular_values(observed, transform)?.spectral_norm() / 2.0;
    let (mut estimate, mut multiplier) = (observed.clone(), observed * 0.0);
    for _ in 0..120 {
        let low_rank = threshold_singular_values((&estimate + &multiplier)?, threshold, transform)?;
        let misfit = (observed - &low_rank)?.mul_elementwise(known)?;
        estimate = (low_rank + &misfit)?;
        multiplier = COOLING * (multiplier + misfit)?;
        threshold *= COOLING;
    }
    Ok(estimate)
}

fn main() -> Fallible {
    let dft = Transform::dft(8)?;
    let x = random::low_rank([60, 60], 4, 2, &dft)?;
    let known = known_entries(&x)?;
    let completed = complete(&x.mul_elementwise(&known)?, &known, &dft)?;
    println!("tubal rank 4, half of the entries: error {:.1e}", completed.relative_distance(&x)?);

    Ok(())
}
