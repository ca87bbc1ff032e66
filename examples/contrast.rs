//! Contrast finds a quiet change among loud sensors.
//!
//! Twenty sensors follow three loud sources. In the patients, sensors 4 and 13 also carry a rhythm of six cycles,
//! which is far quieter than the sources.

use std::f64::consts::TAU;

use tubal::cur::ContrastOptions;
use tubal::prelude::*;
use tubal_examples::Fallible;

const SHAPE: [usize; 3] = [30, 20, 32];

fn recordings(seed: u64, with_rhythm: &[usize]) -> Fallible<Tensor<f64>> {
    let [people, sensors, times] = SHAPE;
    let wiring = random::gaussian::<f64>([3, sensors, 1], 0)?;
    let sources = random::gaussian::<f64>([people, 3, times], seed)?;
    let noise = random::gaussian::<f64>(SHAPE, seed + 1)?;
    let entry = |i: usize, j: usize, k: usize| {
        let shared: f64 = (0..3).map(|s| 3.0 * sources[[i, s, k]] * wiring[[s, j, 0]]).sum();
        let rhythm = (TAU * (6 * k) as f64 / times as f64 + (i * j) as f64).cos();
        shared + noise[[i, j, k]] + if with_rhythm.contains(&j) { 2.0 * rhythm } else { 0.0 }
    };
    Ok(Tensor::from_fn(SHAPE, entry)?)
}

fn largest(values: &[f64]) -> usize {
    (0..values.len()).max_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap_or(0)
}

fn main() -> Fallible {
    let (patients, controls) = (recordings(10, &[4, 13])?, recordings(20, &[])?);
    let dft = Transform::dft(SHAPE[2])?;
    let found = ContrastOptions::new(3).permutations(999).compute(&patients, &controls, &dft)?;
    for (at, p_value) in found.p_values().unwrap_or_default().iter().enumerate() {
        let (sensor, score) = (found.lateral()[at], found.scores()[at]);
        let cycles = largest(&found.by_slice()[at]);
        println!(
            "sensor {sensor:2}: {score:.1} times the background, p = {p_value:.3}, most at {cycles} cycles"
        );
    }
    Ok(())
}
