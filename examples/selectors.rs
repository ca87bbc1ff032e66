//! Every selector on the shipped photographs at 256×256 with 60 slices: the mean PSNR of separate
//! CURs, of a pair and of a triplet. Those that sample are averaged over five seeds.

use std::time::Instant;

use tubal::prelude::*;
use tubal_examples::{Fallible, PHOTOS, photo};

const RANK: usize = 60;

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn main() -> Fallible {
    let dft = Transform::dft(3)?;
    let photos = PHOTOS.iter().map(|name| photo(name, 256)).collect::<Fallible<Vec<_>>>()?;
    let views: Vec<_> = photos.iter().map(Tensor::view).collect();
    println!(
        "| Selector | Three alone, dB | Pair, dB | Triplet, dB | Triplet, ms |\n|---|--:|--:|--:|--:|"
    );
    for name in select::NAMES {
        let (mut columns, mut fastest) = ([const { Vec::new() }; 3], f64::INFINITY);
        for seed in 0..5 {
            let options = CurOptions::rank(RANK).selector(select::named(name, seed)?);
            for group in views.chunks(1).chain([&views[..2], &views[..]]) {
                let start = Instant::now();
                let approximations = options.compute(group, &dft)?;
                if group.len() == 3 {
                    fastest = fastest.min(start.elapsed().as_secs_f64());
                }
                for (approximation, photo) in approximations.iter().zip(group) {
                    columns[group.len() - 1].push(approximation.psnr(photo, 255.0)?);
                }
            }
        }
        let [alone, pair, triplet] = columns.map(|column| mean(&column));
        println!("| `{name}` | {alone:.2} | {pair:.2} | {triplet:.2} | {:.0} |", fastest * 1e3);
    }
    let mut best = Vec::new();
    for photo in &photos {
        let error = singular_values(photo, &dft)?.best_error(RANK).ok_or("the DFT is unitary")?;
        best.push(tubal::cur::psnr(photo, error, 255.0));
    }
    println!("| truncated t-SVD | {0:.2} | {1:.2} | {0:.2} | |", mean(&best), mean(&best[..2]));
    Ok(())
}
