use num_traits::Float;

use crate::layout::check_same;
use crate::{AsView, Real, Scalar, Tensor, TensorError, TensorRef};

/// The Euclidean norm. The squares are summed in blocks in `f64`, and summed again with a scale
/// factor only if they overflowed or came near underflow.
fn norm<T: Scalar>(entries: impl Iterator<Item = T> + Clone) -> f64 {
    const BLOCK: usize = 256;
    let parts = |x: T| [x.re().as_f64(), x.im().as_f64()];
    let sum_of_squares = |unit: f64| {
        let (mut total, mut block, mut count) = (0.0, 0.0, 0);
        entries.clone().map(parts).for_each(|[re, im]| {
            block += (re * unit).powi(2) + (im * unit).powi(2);
            count += 1;
            if count % BLOCK == 0 {
                total += std::mem::take(&mut block);
            }
        });
        total + block
    };
    let plain = sum_of_squares(1.0);
    if plain.is_nan() || (1e-250..f64::INFINITY).contains(&plain) {
        return plain.sqrt();
    }
    let unit = entries.clone().flat_map(parts).fold(0.0, |a: f64, b| a.max(b.abs())).normalizer();
    sum_of_squares(unit).sqrt() / unit
}

impl<T: Scalar> TensorRef<'_, T> {
    fn norm_f64(self) -> f64 {
        match self.as_slice() {
            Some(entries) => norm(entries.iter().copied()),
            None => norm(self.iter().copied()),
        }
    }

    /// The Frobenius norm: the root of the sum of the squared moduli of all entries. It overflows
    /// only if the norm itself is out of range.
    ///
    /// ```
    /// # use tubal_tensor_core::Tensor;
    /// let x = Tensor::from_column_major([2, 1, 1], vec![3e200_f64, 4e200])?;
    /// assert!((x.norm() / 5e200 - 1.0).abs() < 1e-15);
    /// # Ok::<(), tubal_tensor_core::TensorError>(())
    /// ```
    pub fn norm(self) -> T::Real {
        T::Real::of(self.norm_f64())
    }

    /// The largest modulus of an entry: 0 if there is none, NaN if one is NaN.
    pub fn norm_max(self) -> T::Real {
        let larger = |a: T::Real, b: T::Real| if a.is_nan() || a >= b { a } else { b };
        self.iter().map(|x| x.modulus()).fold(T::Real::ZERO, larger)
    }

    /// `‖self − reference‖ / ‖reference‖` in the Frobenius norm; 0 if the two are equal.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn relative_distance(self, reference: impl AsView<T>) -> Result<f64, TensorError> {
        let reference = reference.as_view();
        check_same(self.shape(), reference.shape())?;
        let distance = match self.as_slice().zip(reference.as_slice()) {
            Some((a, b)) => norm(a.iter().zip(b).map(|(&a, &b)| a - b)),
            None => norm(self.iter().zip(reference.iter()).map(|(&a, &b)| a - b)),
        };
        Ok(if distance == 0.0 { 0.0 } else { distance / reference.norm_f64() })
    }

    /// The index of the first entry, in column-major order, that is NaN or infinite.
    pub fn find_non_finite(self) -> Option<[usize; 3]> {
        let [n1, n2, _] = self.shape();
        // A loop that cannot stop early runs in vector registers.
        let are_finite =
            |entries: &[T]| entries.iter().fold(true, |all, x| all & x.is_finite_scalar());
        if self.as_slice().is_some_and(are_finite) {
            return None;
        }
        let at = self.iter().position(|x| !x.is_finite_scalar())?;
        Some([at % n1, at / n1 % n2, at / n1 / n2])
    }
}

impl<T: Scalar> Tensor<T> {
    /// See [`TensorRef::norm`].
    pub fn norm(&self) -> T::Real {
        self.view().norm()
    }

    /// See [`TensorRef::norm_max`].
    pub fn norm_max(&self) -> T::Real {
        self.view().norm_max()
    }

    /// See [`TensorRef::relative_distance`].
    pub fn relative_distance(&self, reference: impl AsView<T>) -> Result<f64, TensorError> {
        self.view().relative_distance(reference)
    }
}
