//! A pair finds what sets X apart.
//!
//! X and its background Y both have 15 loud and 15 quiet lateral slices. In X, three quiet ones are
//! six times louder than in Y. Plain CUR follows the loud slices; the pair finds the three.

use tubal::prelude::*;
use tubal_examples::Fallible;

const PLANTED: [usize; 3] = [17, 22, 28];

fn survey(seed: u64, boost: f64) -> Fallible<Tensor<f64>> {
    let mut x = random::gaussian::<f64>([400, 30, 4], seed)?;
    x.view_mut().slices(Axis::Lateral, ..15).apply(|entry| *entry *= 20.0);
    for j in PLANTED {
        x.view_mut().lateral(j).apply(|entry| *entry *= boost);
    }
    Ok(x)
}

fn main() -> Fallible {
    let dft = Transform::dft(4)?;
    println!("planted: {PLANTED:?}");
    for seed in 0..5 {
        let (x, background) = (survey(seed, 6.0)?, survey(!seed, 1.0)?);
        let (plain, [paired, _]) = (cur(&x, 3, &dft)?, cur_pair(&x, &background, 3, &dft)?);
        println!(
            "seed {seed}: the pair takes {:?}, plain CUR {:?}",
            paired.lateral(),
            plain.lateral()
        );
    }
    Ok(())
}
