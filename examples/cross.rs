//! A function on a grid of 100000×100000×64, which would take five terabytes, approximated to 1e-10 from
//! a few of its slices.

use std::time::Instant;

use tubal::prelude::*;
use tubal::tensor::TensorSource;
use tubal_examples::Fallible;

fn main() -> Fallible {
    let shape @ [n1, n2, n3] = [100_000, 100_000, 64];
    let x = Formula::new(shape, |i, j, k| {
        1.0 / (1.0 + i as f64 / n1 as f64 + j as f64 / n2 as f64 + k as f64 / n3 as f64)
    });
    let start = Instant::now();
    let cross = CurOptions::max_error(1e-10).cross(&x, 0, &Transform::dft(n3)?)?;
    let share = cross.entries_read() as f64 / (n1 as f64 * n2 as f64 * n3 as f64);
    println!("rank {} in {:.1?}", cross.cur().lateral().len(), start.elapsed());
    println!(
        "{:.3}% of the entries read, estimated error {:.1e}",
        100.0 * share,
        cross.estimated_error()
    );

    let near = cross.cur().low_rank()?;
    for first in [0, 54_321, n1 - 200] {
        let block =
            |of: &dyn TensorSource<f64>| of.read_block(first..first + 200, first..first + 200);
        println!(
            "error on a block at {first}: {:.1e}",
            block(&near)?.relative_distance(block(&x)?)?
        );
    }
    Ok(())
}
