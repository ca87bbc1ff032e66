//! Lanczos3 resampling. The image crate's clamps floating-point samples to `[0, 1]` and has no
//! signed or 64-bit ones, all of which a TIFF may hold.

use std::f64::consts::PI;

use tubal_tensor_core::Tensor;

use crate::error::Outcome;
use crate::limits::zero_tensor;

const LOBES: f64 = 3.0;

/// Resamples a tensor of one frontal slice, which is not empty.
pub(super) fn resize(plane: &Tensor<f64>, [height, width]: [usize; 2]) -> Outcome<Tensor<f64>> {
    let [old_height, old_width, _] = plane.shape();
    let mut between = zero_tensor::<f64>([old_height, width, 1])?;
    for (j, column) in between.as_mut_slice().chunks_mut(old_height).enumerate() {
        let (first, weights) = taps(j, old_width, width);
        for (old, weight) in plane.as_slice()[first * old_height..].chunks(old_height).zip(weights)
        {
            column.iter_mut().zip(old).for_each(|(sum, sample)| *sum += weight * sample);
        }
    }
    let mut resized = zero_tensor([height, width, 1])?;
    for i in 0..height {
        let (first, weights) = taps(i, old_height, height);
        let columns = between.as_slice().chunks(old_height);
        for (old, column) in columns.zip(resized.as_mut_slice().chunks_mut(height)) {
            column[i] =
                weights.iter().zip(&old[first..]).map(|(weight, sample)| weight * sample).sum();
        }
    }
    Ok(resized)
}

/// The first old sample that bears on the new sample `index`, and the weights from there on.
fn taps(index: usize, old_length: usize, new_length: usize) -> (usize, Vec<f64>) {
    if old_length == new_length {
        return (index, vec![1.0]);
    }
    let ratio = old_length as f64 / new_length as f64;
    // In shrinking, the filter widens to take out the detail that would alias.
    let spread = ratio.max(1.0);
    let centre = (index as f64 + 0.5) * ratio;
    let first = (centre - LOBES * spread).round().max(0.0) as usize;
    let end = old_length.min((centre + LOBES * spread).round() as usize);
    let sinc = |x: f64| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
    let mut weights: Vec<_> = (first..end)
        .map(|old| (old as f64 + 0.5 - centre) / spread)
        .map(|x| sinc(x) * sinc(x / LOBES))
        .collect();
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
    (first, weights)
}
