//! Measures the error of a CUR.

use tubal_decomp::DecompError;
use tubal_dense::{MatRef, mul, norm, parallel_map, pick_columns, pick_rows, residual_norm};
use tubal_tensor_core::{Axis, Real, Scalar, Tensor, TensorError, TensorRef, TensorSource};
use tubal_transform::{Spectrum, TransformError, slicewise};

use crate::{Cur, CurError};

/// X's spectrum, and one whose columns have the same lengths and angles: the triangle of a tall X, or
/// else X again.
#[derive(Clone, Copy)]
pub(crate) struct Reduced<'a, T: Scalar> {
    pub(crate) x: &'a Spectrum<T>,
    pub(crate) small: &'a Spectrum<T>,
}

impl<T: Scalar> Reduced<'_, T> {
    /// X's scale over that of `small`. Only under a transform that is not unitary can it exceed a
    /// triangle's.
    pub(crate) fn excess_scale(self) -> Result<f64, TransformError> {
        if self.x.transform().unitary_gain().is_some() || self.small.shape() == self.x.shape() {
            return Ok(1.0);
        }
        let own = self.small.scale()?;
        Ok(if own > 0.0 { self.x.scale()? / own } else { 1.0 })
    }
}

/// Norms in one transformed slice.
struct SliceError {
    /// Of `X − C·U·R`.
    distance: f64,
    /// The product of those of C, U and R.
    growth: f64,
    /// Of X.
    size: f64,
}

/// Whether an error is far above the round-off of multiplying out factors whose norms have this product.
fn is_clear<E: Scalar>(distance: f64, growth: f64) -> bool {
    distance.is_finite() && distance > 1e3 * E::PRECISION * growth
}

impl<T: Scalar> Cur<T> {
    /// The error from X's spectrum, where the transform keeps norms and the error is clear of round-off.
    /// Otherwise it is measured on the tensor.
    pub(crate) fn measure_on_spectrum(
        &self,
        source: &dyn TensorSource<T>,
        Reduced { x, small }: Reduced<'_, T>,
    ) -> Result<f64, CurError> {
        if self.transform.unitary_gain().is_none() || self.stable.is_some() {
            return self.measure(source);
        }
        let u = self.transform.forward(&self.u)?;
        let slices = slicewise!("error", [x, small, &u], |_, [a, small, u]| {
            let (c, r) = (pick_columns(small, self.lateral()), pick_rows(a, self.horizontal()));
            let growth = norm(&c).as_f64() * norm(u).as_f64() * norm(&r).as_f64();
            let distance = residual_norm(small, c.as_ref(), mul(u, &r).as_ref());
            Ok::<_, CurError>(SliceError { distance, growth, size: norm(small).as_f64() })
        })?;
        let distance = self.transform.weighted_norm(slices.iter().map(|slice| slice.distance));
        let growth = self.transform.weighted_norm(slices.iter().map(|slice| slice.growth));
        let size = self.transform.weighted_norm(slices.iter().map(|slice| slice.size));
        if is_clear::<T>(distance, growth) && size.is_finite() {
            Ok(distance / size)
        } else {
            self.measure(source)
        }
    }

    /// The error of the stored factors, multiplied out a few lateral slices at a time.
    pub(crate) fn measure(&self, x: &dyn TensorSource<T>) -> Result<f64, CurError> {
        let shape @ [n1, n2, n3] = self.shape();
        if x.shape() != shape {
            return Err(TensorError::ShapeMismatch { left: shape, right: x.shape() }.into());
        }
        let (left, right) = self.halves(&self.r)?;
        // At most 16 blocks, of at least a million entries each.
        let width = n2.div_ceil(16).max((1 << 20) / (n1 * n3).max(1)).max(1);
        let (mut distance, mut size) = (0.0_f64, 0.0_f64);
        for start in (0..n2).step_by(width) {
            let columns = start..n2.min(start + width);
            let block = self
                .transform
                .product(&left, right.view().slices(Axis::Lateral, columns.clone()))?;
            let norms = match x.in_memory() {
                Some(x) => distance_and_norm(block, x.slices(Axis::Lateral, columns)),
                None => distance_and_norm(block, x.read_block(0..n1, columns)?.view()),
            };
            (distance, size) = (distance.hypot(norms[0]), size.hypot(norms[1]));
        }
        if !distance.is_finite() {
            let cause = x
                .in_memory()
                .and_then(|x| x.find_non_finite())
                .map_or(TransformError::Overflow, |index| TransformError::NonFinite { index });
            return Err(DecompError::Input { name: 'X', cause }.into());
        }
        Ok(if distance == 0.0 { 0.0 } else { distance / size })
    }
}

/// `[‖block − wanted‖, ‖wanted‖]`.
fn distance_and_norm<T: Scalar>(mut block: Tensor<T>, wanted: TensorRef<'_, T>) -> [f64; 2] {
    let plane = (wanted.shape()[0] * wanted.shape()[1]).max(1);
    let length =
        |entries: &[T]| norm(MatRef::from_column_major_slice(entries, entries.len(), 1)).as_f64();
    let of_plane = |k: usize, entries: &mut [T]| {
        let (wanted, copy) = (wanted.frontal(k), std::cell::OnceCell::new());
        let wanted =
            wanted.as_slice().unwrap_or_else(|| copy.get_or_init(|| wanted.to_tensor()).as_slice());
        entries.iter_mut().zip(wanted).for_each(|(a, &b)| *a -= b);
        [length(entries), length(wanted)]
    };
    let norms =
        parallel_map(block.as_mut_slice().chunks_mut(plane), 1 + (1 << 15) / plane, &of_plane);
    [0, 1].map(|at| norms.iter().map(|it| it[at]).fold(0.0, f64::hypot))
}
