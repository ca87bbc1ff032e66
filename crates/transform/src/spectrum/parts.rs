//! Parts of a spectrum: cutting out rows or columns, and stacking rows.

use std::ops::Range;

use tubal_dense::{precompiled, to_owned};
use tubal_tensor_core::{Scalar, TensorError, shape_of_block};

use crate::{Spectrum, Transform, TransformError, slicewise};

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

    /// The spectrum of the first `count` lateral slices, or of all if there are fewer.
    ///
    /// # Errors
    /// If there is no memory for it.
    pub fn first_columns(&self, count: usize) -> Result<Self, TransformError> {
        let count = count.min(self.shape()[1]);
        let mut result = Self::zeros(&self.transform, self.shape()[0], count)?;
        let writer = result.writer();
        slicewise!("truncation", [self], |k, [a]| writer.write(k, to_owned(a.subcols(0, count))))?;
        Ok(result)
    }

    /// The spectra one beneath the other.
    ///
    /// # Errors
    /// If there is none, or they differ in their columns, or one is under another transform.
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
}
