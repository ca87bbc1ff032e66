//! What some blocks add to a pass, and how two such results are merged.

use std::collections::BTreeMap;

use tubal_dense::{
    Mat, MatRef, Real, Scalar, convert, largest_part, precompiled, stacked, triangle,
};
use tubal_tensor_core::TensorError;
use tubal_transform::{Spectrum, TransformError, slicewise};

use crate::DecompError;

/// What some blocks add to a [`Pass`](super::Pass).
#[derive(Debug, Clone)]
pub struct Partial<T: Scalar>(pub(super) PartialParts<T>);

/// The contents of a [`Partial`], to be sent to another process. Start from the default, which is that of no block.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PartialParts<T: Scalar> {
    /// Bands of rows of `X∗right`, by their first row.
    pub times_right: BTreeMap<usize, Spectrum<T>>,
    /// Bands of rows of `Xᴴ∗left`, by their first row.
    pub adjoint_times_left: BTreeMap<usize, Spectrum<T>>,
    /// The triangular factor of the blocks' QR.
    pub triangle: Option<Spectrum<T>>,
    /// The norm of the blocks.
    pub norm: f64,
    /// Their distance from `left∗rightᴴ`.
    pub distance: f64,
}

impl<T: Scalar> Default for PartialParts<T> {
    fn default() -> Self {
        let (times_right, adjoint_times_left) = (BTreeMap::new(), BTreeMap::new());
        Self { times_right, adjoint_times_left, triangle: None, norm: 0.0, distance: 0.0 }
    }
}

impl<T: Scalar> Partial<T> {
    /// The result of no block.
    pub fn empty() -> Self {
        Self(PartialParts::default())
    }

    /// Its contents.
    pub fn into_parts(self) -> PartialParts<T> {
        self.0
    }

    /// The inverse of [`into_parts`](Self::into_parts).
    pub fn from_parts(parts: PartialParts<T>) -> Self {
        Self(parts)
    }

    /// The result of the blocks of both. The order changes only the round-off.
    ///
    /// # Errors
    /// If they belong to different passes, or their blocks lie in no grid.
    pub fn merge(self, other: Self) -> Result<Self, DecompError> {
        type Merge<T> =
            fn(PartialParts<T>, PartialParts<T>) -> Result<PartialParts<T>, DecompError>;
        precompiled!(merged, for<T> Merge<T>)(self.0, other.0).map(Self)
    }
}

fn merged<T: Scalar>(
    first: PartialParts<T>,
    second: PartialParts<T>,
) -> Result<PartialParts<T>, DecompError> {
    let triangle = match (first.triangle, second.triangle) {
        (Some(top), Some(bottom)) => Some(triangle_of(&top, Some(&bottom))?),
        (top, bottom) => top.or(bottom),
    };
    Ok(PartialParts {
        times_right: summed(first.times_right, second.times_right)?,
        adjoint_times_left: summed(first.adjoint_times_left, second.adjoint_times_left)?,
        triangle,
        norm: first.norm.hypot(second.norm),
        distance: first.distance.hypot(second.distance),
    })
}

/// Bands that start at the same row are added.
fn summed<T: Scalar>(
    mut bands: BTreeMap<usize, Spectrum<T>>,
    more: BTreeMap<usize, Spectrum<T>>,
) -> Result<BTreeMap<usize, Spectrum<T>>, TransformError> {
    for (first_row, mut band) in more {
        if let Some(earlier) = bands.remove(&first_row) {
            band = (band + &earlier)?;
        }
        bands.insert(first_row, band);
    }
    Ok(bands)
}

/// The square triangular factor of `top`, with `bottom` beneath it if there is one.
pub(super) fn triangle_of<T: Scalar>(
    top: &Spectrum<T>,
    bottom: Option<&Spectrum<T>>,
) -> Result<Spectrum<T>, TransformError> {
    fn square<E: Scalar>(a: MatRef<'_, E>) -> Mat<E> {
        let unit = largest_part(a).normalizer().as_f64();
        let mut r: Mat<E> = convert(triangle(a, unit).as_ref(), unit.recip());
        r.resize_with(a.ncols(), a.ncols(), |_, _| E::ZERO);
        r
    }
    let n = top.shape()[1];
    if let Some(bottom) = bottom.filter(|bottom| bottom.shape()[1] != n) {
        return Err(TensorError::ShapeMismatch { left: top.shape(), right: bottom.shape() }.into());
    }
    let mut result = Spectrum::zeros(top.transform(), n, n)?;
    let writer = result.writer();
    slicewise!("triangle", [top, bottom.unwrap_or(top)], |k, [a, b]| {
        writer.write(k, if bottom.is_some() { square(stacked(a, b).as_ref()) } else { square(a) })
    })?;
    Ok(result)
}
