//! Tensors as small PNG pictures inside the page.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use tubal_io::BitDepth;
use tubal_tensor_core::{Shape, Tensor};

use crate::failure::{Failure, Outcome};

/// The most pixels along a side; longer ones are averaged down.
const LONGEST_SIDE: usize = 768;

/// The mean of `entry` over each block of rows and columns that one pixel stands for.
pub(super) fn shrink(
    [rows, columns, channels]: Shape,
    entry: impl Fn(usize, usize, usize) -> f64,
) -> Outcome<Tensor<f64>> {
    let (height, width) = (rows.min(LONGEST_SIDE), columns.min(LONGEST_SIDE));
    let block = |at: usize, pixels: usize, len: usize| at * len / pixels..(at + 1) * len / pixels;
    let mean = |i, j, k| {
        let (down, across) = (block(i, height, rows), block(j, width, columns));
        let count = (down.len() * across.len()) as f64;
        across
            .flat_map(|j| down.clone().map(move |i| (i, j)))
            .map(|(i, j)| entry(i, j, k) / count)
            .sum()
    };
    Tensor::from_fn([height, width, channels], mean).map_err(Failure::input)
}

/// A grey or RGB picture in which `low` is black and `high` is white.
pub(super) fn levels(picture: &Tensor<f64>, range: [f64; 2]) -> Outcome<String> {
    data_url(&picture.map(|&value| 255.0 * position(value, range)))
}

/// One channel in the colours of the error scale, which runs from 0 to `high`.
pub(super) fn heat(map: &Tensor<f64>, high: f64) -> Outcome<String> {
    let [height, width, _] = map.shape();
    let colours = map.map(|&value| colour(position(value, [0.0, high])).as_array());
    let picture = Tensor::from_fn([height, width, 3], |i, j, k| f64::from(colours[[i, j, 0]][k]));
    data_url(&picture.map_err(Failure::input)?)
}

pub(super) fn colour(position: f64) -> colorous::Color {
    colorous::INFERNO.eval_continuous(position)
}

/// From 0 to 1. Halves keep the differences of huge values finite.
fn position(value: f64, [low, high]: [f64; 2]) -> f64 {
    let span = high / 2.0 - low / 2.0;
    if span > 0.0 { ((value / 2.0 - low / 2.0) / span).clamp(0.0, 1.0) } else { 0.0 }
}

fn data_url(picture: &Tensor<f64>) -> Outcome<String> {
    let png = tubal_io::encode_png(picture, BitDepth::Eight)?;
    Ok(format!("data:image/png;base64,{}", STANDARD.encode(png)))
}
