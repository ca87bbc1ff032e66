//! Transforms ranked by their error at equal storage.

use tubal_decomp::{Allocation, CompressOptions, allocate};
use tubal_tensor_core::{AsView, Scalar};
use tubal_transform::Transform;

use crate::LearnError;

/// One line of the table that [`compare_compression`] makes.
#[derive(Debug, Clone, PartialEq)]
pub struct Standing {
    position: usize,
    transform: String,
    ratio: f64,
    allocation: Allocation,
}

impl Standing {
    /// The transform's place in the list that was given.
    pub fn position(&self) -> usize {
        self.position
    }

    /// The transform's name.
    pub fn transform(&self) -> &str {
        &self.transform
    }

    /// The ratio that was asked for.
    pub fn ratio(&self) -> f64 {
        self.ratio
    }

    /// The relative error of the compact t-SVD.
    pub fn relative_error(&self) -> f64 {
        self.allocation.relative_error()
    }

    /// The numbers that it stores, and the energy and the rank of each slice.
    pub fn allocation(&self) -> &Allocation {
        &self.allocation
    }
}

/// The [compact t-SVD](tubal_decomp::CompactTsvd) of `x` at each ratio under each transform. The
/// results are ordered by ratio, and within a ratio by error, best first.
///
/// At one tubal rank for all slices, unitary transforms hardly differ. A good one gathers the energy in
/// few slices, which pays only where each slice may have a rank of its own, as here.
///
/// ```
/// use tubal_learn::{Tensor, Transform, compare_compression};
///
/// let x = Tensor::from_fn([30, 20, 16], |i, j, k| 1.0 / (9 + i + j + k) as f64)?;
/// let transforms = [Transform::random_orthogonal(16, 0)?, Transform::dct(16)?];
/// let table = compare_compression(&x, &[10.0], &transforms)?;
/// assert_eq!(table[0].transform(), "dct");
/// assert!(table[1].relative_error() > 10.0 * table[0].relative_error());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// As [`allocate`].
pub fn compare_compression<T: Scalar>(
    x: impl AsView<T>,
    ratios: &[f64],
    transforms: &[Transform<T>],
) -> Result<Vec<Standing>, LearnError> {
    let goals: Vec<_> = ratios.iter().map(|&ratio| CompressOptions::ratio(ratio)).collect();
    let mut table = Vec::new();
    for (position, transform) in transforms.iter().enumerate() {
        for (&ratio, allocation) in ratios.iter().zip(allocate(&x, &goals, transform)?) {
            table.push(Standing {
                position,
                transform: transform.name().into(),
                ratio,
                allocation,
            });
        }
    }
    sort(&mut table);
    Ok(table)
}

fn sort(table: &mut [Standing]) {
    table.sort_by(|a, b| {
        a.ratio.total_cmp(&b.ratio).then(a.relative_error().total_cmp(&b.relative_error()))
    });
}
