//! The DCT along an axis. It gathers a smooth vector into a few numbers, and changes no distance.

use tubal_tensor_core::{Axis, Tensor};
use tubal_transform::{Spectrum, Transform, TransformError};

type Made = Result<Tensor<f64>, TransformError>;

/// Along the horizontal or the lateral axis.
pub(super) fn to_cosines(x: &Tensor<f64>, axis: Axis) -> Made {
    along(x, axis, |dct, tubes| Ok(dct.forward(tubes)?.into_packed()))
}

pub(super) fn from_cosines(x: &Tensor<f64>, axis: Axis) -> Made {
    along(x, axis, |dct, tubes| Spectrum::from_packed(dct, tubes)?.into_tensor())
}

/// Lays out the vectors along the axis as tubes, for `map`.
fn along(x: &Tensor<f64>, axis: Axis, map: fn(&Transform<f64>, Tensor<f64>) -> Made) -> Made {
    let (shape @ [m, n, planes], entries) = (x.shape(), x.as_slice());
    let dct = Transform::dct(shape[axis.index()])?;
    let mut mapped = Vec::new();
    if axis == Axis::Horizontal {
        let tubes = Tensor::from_column_major([n * planes, 1, m], transposed(entries, m))?;
        mapped = transposed(map(&dct, tubes)?.as_slice(), n * planes);
    } else {
        for plane in entries.chunks(m * n) {
            mapped.extend_from_slice(
                map(&dct, Tensor::from_column_major([m, 1, n], plane.to_vec())?)?.as_slice(),
            );
        }
    }
    Ok(Tensor::from_column_major(shape, mapped)?)
}

/// Of a matrix with so many rows. A few columns at a time fill whole cache lines of the result.
fn transposed(entries: &[f64], rows: usize) -> Vec<f64> {
    const COLUMNS: usize = 8;
    let mut result = vec![0.0; entries.len()];
    for (band, columns) in entries.chunks(rows * COLUMNS).enumerate() {
        let width = columns.len() / rows;
        for (i, row) in result.chunks_exact_mut(entries.len() / rows).enumerate() {
            for (j, entry) in row[band * COLUMNS..][..width].iter_mut().enumerate() {
                *entry = columns[j * rows + i];
            }
        }
    }
    result
}
