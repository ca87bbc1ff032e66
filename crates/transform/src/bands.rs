//! Bands of rows of a spectrum: cutting, joining, and sending them to another process.

use std::ops::Range;

use tubal_dense::precompiled;
use tubal_tensor_core::{Scalar, Tensor, TensorError, shape_of_block};

use crate::{Spectrum, Transform, TransformError};

type Made<T> = Result<Spectrum<T>, TransformError>;

impl<T: Scalar> Spectrum<T> {
    /// The spectrum of a run of horizontal slices.
    ///
    /// # Errors
    /// If the range is out of bounds, or there is no memory.
    pub fn rows(&self, rows: Range<usize>) -> Made<T> {
        fn cut<T: Scalar>(x: &Spectrum<T>, rows: Range<usize>) -> Made<T> {
            let [m, n, _] = shape_of_block(x.shape(), &rows, &(0..x.shape()[1]))?;
            let mut band = Spectrum::zeros(&x.transform, m, n)?;
            band.copy_rows(0, x, rows);
            Ok(band)
        }
        precompiled!(cut, for<T> fn(&Spectrum<T>, Range<usize>) -> Made<T>)(self, rows)
    }

    /// The bands one beneath the other.
    #[doc(hidden)]
    pub fn stack(transform: &Transform<T>, mut bands: Vec<Self>) -> Made<T> {
        let first = bands.first().ok_or(TensorError::NoParts)?.shape();
        for band in &bands {
            transform.check_same(&band.transform)?;
            if band.shape()[1] != first[1] {
                return Err(TensorError::ShapeMismatch { left: first, right: band.shape() }.into());
            }
        }
        if bands.len() == 1 {
            return Ok(Self { transform: transform.clone(), ..bands.remove(0) });
        }
        let rows = bands.iter().map(|band| band.shape()[0]).sum();
        let (mut whole, mut next) = (Self::zeros(transform, rows, first[1])?, 0);
        for band in bands {
            whole.copy_rows(next, &band, 0..band.shape()[0]);
            next += band.shape()[0];
        }
        Ok(whole)
    }

    fn copy_rows(&mut self, first: usize, from: &Self, rows: Range<usize>) {
        let ([height, n, _], from_height) = (self.shape(), from.shape()[0]);
        for (k, kind) in self.transform.slices().iter().enumerate().filter(|_| !rows.is_empty()) {
            let (weight, planes) = (kind.weight(), self.transform.offset(k) * n);
            for j in 0..n {
                let start =
                    |height: usize, row: usize| planes * height + weight * (j * height + row);
                let source = &from.planes.as_slice()[start(from_height, rows.start)..];
                let target = &mut self.planes.as_mut_slice()[start(height, first)..];
                target[..weight * rows.len()].copy_from_slice(&source[..weight * rows.len()]);
            }
        }
    }

    /// The numbers as they are held. The two planes of a conjugate pair hold one complex slice.
    #[doc(hidden)]
    pub fn packed(&self) -> &Tensor<T> {
        &self.planes
    }

    #[doc(hidden)]
    pub fn into_packed(self) -> Tensor<T> {
        self.planes
    }

    /// The inverse of [`packed`](Self::packed).
    #[doc(hidden)]
    pub fn from_packed(transform: &Transform<T>, planes: Tensor<T>) -> Made<T> {
        transform.check_shape(planes.shape())?;
        Ok(Self { transform: transform.clone(), planes, source_scale: 0.0 })
    }
}
