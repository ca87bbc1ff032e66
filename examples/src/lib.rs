//! What the examples share: test data, and the shipped photographs.

use std::error::Error;
use std::path::Path;

use tubal::dense::gaussian;
use tubal::io::Reader;
use tubal::prelude::*;
use tubal::tensor::Shape;

/// The result of an example.
pub type Fallible<T = ()> = Result<T, Box<dyn Error>>;

/// The names of the shipped photographs.
pub const PHOTOS: [&str; 3] = ["astronaut", "coffee", "chelsea"];

/// A shipped photograph, resized to `side × side × 3`, with values from 0 to 255.
pub fn photo(name: &str, side: usize) -> Fallible<Tensor<f64>> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("photos/{name}.png"));
    Ok(Reader::new().resize(side, side).read(path.as_path())?)
}

/// A tensor of standard normal entries.
pub fn normal(shape: Shape, seed: u64) -> Fallible<Tensor<f64>> {
    let entries = gaussian(shape.iter().product(), 1, seed);
    Ok(Tensor::from_column_major(shape, entries.col_as_slice(0).to_vec())?)
}

/// The product of two normal tensors, which has this tubal rank.
pub fn low_rank(
    [n1, n2, n3]: Shape,
    rank: usize,
    seed: u64,
    transform: &Transform<f64>,
) -> Fallible<Tensor<f64>> {
    Ok(transform.product(normal([n1, rank, n3], seed)?, normal([rank, n2, n3], !seed)?)?)
}
