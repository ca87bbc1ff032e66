//! Centring and standardising the columns, as is usual before a CUR of a table of measurements.

use crate::{AsView, Float, Scalar, Tensor, TensorError};

/// The mean of each column `X[:, j, k]`, and what it is divided by once that is taken away.
///
/// ```
/// use tubal_tensor_core::{Standardization, Tensor};
///
/// let mut x = Tensor::from_column_major([3, 1, 1], vec![10.0, 20.0, 30.0])?;
/// let columns = Standardization::z_scores(&x)?;
/// columns.apply(&mut x)?;
/// assert_eq!(x.as_slice(), [-1.0, 0.0, 1.0]);
/// # Ok::<(), tubal_tensor_core::TensorError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Standardization<T> {
    means: Tensor<T>,
    divisors: Tensor<T>,
}

impl<T: Scalar> Standardization<T> {
    /// Takes away the means, and divides by 1.
    ///
    /// # Errors
    /// If there is no memory.
    pub fn centering(x: impl AsView<T>) -> Result<Self, TensorError> {
        let (x, [n1, n2, n3]) = (x.as_view(), x.as_view().shape());
        let share = T::Real::of(1.0 / n1 as f64);
        let mean = |j, k| {
            let column = x.subtensor(.., j..=j, k..=k);
            // The second round makes up for the first one's round-off, so a constant column becomes 0.
            let correct =
                |mean: T| mean + column.iter().map(|&it| (it - mean).scaled(share)).sum::<T>();
            correct(correct(column.iter().next().copied().unwrap_or_default()))
        };
        let means = Tensor::from_fn([1, n2, n3], |_, j, k| mean(j, k))?;
        Ok(Self { divisors: means.map(|_| T::ONE), means })
    }

    /// Takes away the means, and divides by the standard deviations with `n1 − 1` degrees of freedom. A
    /// constant column is divided by 1.
    ///
    /// # Errors
    /// If there is no memory.
    pub fn z_scores(x: impl AsView<T>) -> Result<Self, TensorError> {
        let (means, x) = (Self::centering(&x)?.means, x.as_view());
        let freedom = T::Real::of((x.shape()[0].max(2) - 1) as f64).sqrt();
        let divisors = Tensor::from_fn(means.shape(), |_, j, k| {
            let deviation =
                x.subtensor(.., j..=j, k..=k).map(|&it| it - means[[0, j, k]]).norm() / freedom;
            if deviation > T::Real::ZERO { T::from_real(deviation) } else { T::ONE }
        })?;
        Ok(Self { means, divisors })
    }

    /// **Background units**, which are applied alike to a background Y and to what is compared with it. They take
    /// away Y's means, and divide each lateral slice by one number: its root mean square in Y once that is
    /// done. So a tube keeps its shape. A constant lateral slice is divided by 1.
    ///
    /// # Errors
    /// If there is no memory.
    pub fn background_units(y: impl AsView<T>) -> Result<Self, TensorError> {
        let (centering, mut centered) = (Self::centering(&y)?, y.as_view().to_tensor());
        centering.apply(&mut centered)?;
        let [n1, n2, n3] = centered.shape();
        let share = T::Real::of(1.0 / (n1 * n3).max(1) as f64).sqrt();
        centered.apply(|entry| *entry = entry.scaled(share));
        let divisor = |j| {
            let deviation = centered.lateral(j).norm();
            let has_reciprocal = deviation >= T::Real::min_positive_value();
            if has_reciprocal { T::from_real(deviation) } else { T::ONE }
        };
        let of_slices: Vec<T> = (0..n2).map(divisor).collect();
        let divisors = Tensor::from_fn([1, n2, n3], |_, j, _| of_slices[j])?;
        Ok(Self { means: centering.means, divisors })
    }

    /// One of the same kind for other columns: their [`centering`](Self::centering) if every divisor here is
    /// 1, and otherwise their [`z_scores`](Self::z_scores).
    ///
    /// # Errors
    /// If there is no memory.
    pub fn refitted(&self, x: impl AsView<T>) -> Result<Self, TensorError> {
        let only_centers = self.divisors.iter().all(|&divisor| divisor == T::ONE);
        if only_centers { Self::centering(x) } else { Self::z_scores(x) }
    }

    /// Puts one together again.
    ///
    /// # Errors
    /// Unless both have one row and the same shape.
    pub fn from_parts(means: Tensor<T>, divisors: Tensor<T>) -> Result<Self, TensorError> {
        let found = Self { means, divisors };
        found.check(&found.divisors)?;
        match found.divisors.shape() {
            [1, ..] => Ok(found),
            right => Err(TensorError::ShapeMismatch { left: found.means.shape(), right }),
        }
    }

    /// The means, as a 1×n2×n3 tensor.
    pub fn means(&self) -> &Tensor<T> {
        &self.means
    }

    /// The divisors, likewise. They are real and positive.
    pub fn divisors(&self) -> &Tensor<T> {
        &self.divisors
    }

    /// Standardises `x`, which may have any number of rows.
    ///
    /// # Errors
    /// If it has other columns or tubes.
    pub fn apply(&self, x: &mut Tensor<T>) -> Result<(), TensorError> {
        self.each(x, |entry, mean, divisor| (entry - mean).scaled(divisor.recip()))
    }

    /// The inverse of [`apply`](Self::apply).
    ///
    /// # Errors
    /// As `apply`.
    pub fn undo(&self, x: &mut Tensor<T>) -> Result<(), TensorError> {
        self.each(x, |entry, mean, divisor| entry.scaled(divisor) + mean)
    }

    fn check(&self, x: &Tensor<T>) -> Result<(), TensorError> {
        let (left, right @ [_, n2, n3]) = (self.means.shape(), x.shape());
        (left == [1, n2, n3]).then_some(()).ok_or(TensorError::ShapeMismatch { left, right })
    }

    fn each(&self, x: &mut Tensor<T>, f: impl Fn(T, T, T::Real) -> T) -> Result<(), TensorError> {
        self.check(x)?;
        let (height, parts) = (x.shape()[0].max(1), self.means.iter().zip(self.divisors.iter()));
        for (column, (&mean, divisor)) in x.as_mut_slice().chunks_mut(height).zip(parts) {
            column.iter_mut().for_each(|entry| *entry = f(*entry, mean, divisor.re()));
        }
        Ok(())
    }
}
