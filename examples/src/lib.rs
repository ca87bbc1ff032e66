//! What the examples share: the shipped photographs.

use std::error::Error;
use std::path::Path;

use tubal::io::Reader;
use tubal::prelude::*;

/// The result of an example.
pub type Fallible<T = ()> = Result<T, Box<dyn Error>>;

/// The names of the shipped photographs.
pub const PHOTOS: [&str; 3] = ["astronaut", "coffee", "chelsea"];

/// A shipped photograph, resized to `side × side × 3`, with values from 0 to 255.
pub fn photo(name: &str, side: usize) -> Fallible<Tensor<f64>> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("photos/{name}.png"));
    Ok(Reader::new().resize(side, side).read(path.as_path())?)
}

/// A shipped photograph as 32×32 patches: each tube holds the 8×8 green values of one.
pub fn patches(name: &str) -> Fallible<Tensor<f64>> {
    let photo = photo(name, 256)?;
    Ok(Tensor::from_fn([32, 32, 64], |i, j, k| photo[[8 * i + k / 8, 8 * j + k % 8, 1]])?)
}
