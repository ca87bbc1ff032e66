//! The paper's Example 1: error against rank for a pair and a triplet of random 100×100×100 tensors
//! of tubal rank 40. Both become exact at rank 40.

use tubal::prelude::*;
use tubal_examples::Fallible;

fn main() -> Fallible {
    let dft = Transform::<f64>::dft(100)?;
    let tensors = (0..3)
        .map(|seed| random::low_rank([100, 100], 40, seed, &dft))
        .collect::<Result<Vec<_>, _>>()?;
    let views: Vec<_> = tensors.iter().map(Tensor::view).collect();
    let ranks = [5, 10, 15, 20, 25, 30, 35, 39, 40, 45];
    let options = CompareOptions::new();
    let pair = options.errors_by_rank(&views[..2], &ranks, &dft, select::Tdeim)?;
    let triplet = options.errors_by_rank(&views, &ranks, &dft, select::Tdeim)?;

    println!("rank    pair X    pair Y triplet X triplet Y triplet Z");
    for ((rank, pair), triplet) in ranks.iter().zip(pair).zip(triplet) {
        let errors: Vec<_> =
            pair.iter().chain(&triplet).map(|error| format!("{error:9.2e}")).collect();
        println!("{rank:4} {}", errors.join(" "));
    }
    Ok(())
}
