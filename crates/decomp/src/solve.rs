//! The pseudoinverse, the inverse, least squares and linear systems.

use tubal_dense::precompiled;
use tubal_tensor_core::{Axis, Float, Scalar, Tensor};
use tubal_transform::{IntoSpectrum, Spectrum, Transform, slicewise};

use crate::cutoff::Cutoff;
use crate::error::{check_shared, check_square};
use crate::factors::input;
use crate::kernel::division::{Inverse, divide};
use crate::{DecompError, DecompWarning};

/// The Moore–Penrose pseudoinverse `A†`, in O(n1·n2·min(n1, n2)·n3).
///
/// ```
/// use tubal_decomp::pinv;
/// # use tubal_tensor_core::Tensor;
/// # use tubal_transform::Transform;
///
/// let dft = Transform::dft(3)?;
/// let a = Tensor::from_fn([5, 4, 3], |i, j, k| (i + j * k) as f64)?;
/// let projector = dft.product(&a, pinv(&a, &dft)?)?;
/// assert!(dft.product(&projector, &a)?.relative_distance(&a)? < 1e-14);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the tubes do not fit the transform, an entry is not finite, or the result overflows.
pub fn pinv<T: Scalar>(
    a: impl IntoSpectrum<T>,
    transform: &Transform<T>,
) -> Result<Tensor<T>, DecompError> {
    SolveOptions::new().pinv(a, transform).map(Solution::into_tensor)
}

/// The inverse `A⁻¹`, in O(n³·n3).
///
/// # Errors
/// As [`pinv`], or if A is not square, or is singular: the error names the slice.
pub fn inverse<T: Scalar>(
    a: impl IntoSpectrum<T>,
    transform: &Transform<T>,
) -> Result<Tensor<T>, DecompError> {
    SolveOptions::new().inverse(a, transform).map(Solution::into_tensor)
}

/// `A†∗B`, without forming `A†`: the X of least norm among those that minimise `‖A∗X − B‖`. Under a
/// transform that is not unitary, both norms are those of the spectra.
///
/// # Errors
/// As [`pinv`], or if A and B have different numbers of rows.
pub fn least_squares<T: Scalar>(
    a: impl IntoSpectrum<T>,
    b: impl IntoSpectrum<T>,
    transform: &Transform<T>,
) -> Result<Tensor<T>, DecompError> {
    SolveOptions::new().least_squares(a, b, transform).map(Solution::into_tensor)
}

/// The X with `A∗X = B`, for a square, nonsingular A. To solve with one A many times, use
/// [`tlu`](crate::tlu).
///
/// ```
/// use tubal_decomp::solve;
/// # use tubal_tensor_core::Tensor;
/// # use tubal_transform::Transform;
///
/// let dct = Transform::dct(2)?;
/// let a = Tensor::from_column_major([2, 2, 2], vec![4.0, 1.0, 2.0, 5.0, 1.0, 0.0, 0.0, 1.0])?;
/// let b = Tensor::from_fn([2, 1, 2], |i, _, k| (i + k) as f64)?;
/// assert!(dct.product(&a, solve(&a, &b, &dct)?)?.relative_distance(&b)? < 1e-14);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// As [`inverse`] and [`least_squares`].
pub fn solve<T: Scalar>(
    a: impl IntoSpectrum<T>,
    b: impl IntoSpectrum<T>,
    transform: &Transform<T>,
) -> Result<Tensor<T>, DecompError> {
    SolveOptions::new().solve(a, b, transform).map(Solution::into_tensor)
}

/// The same solves with a rank cutoff of your own. Their results also report the ranks that were
/// used, and warn of a solution that underflows.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[must_use]
pub struct SolveOptions {
    rank_cutoff: Option<f64>,
}

impl SolveOptions {
    /// The default rank cutoff.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the [rank cutoff](crate#numerical-rank), in place of
    /// [`default_rank_cutoff`](crate::default_rank_cutoff).
    pub fn rank_cutoff(self, rank_cutoff: f64) -> Self {
        Self { rank_cutoff: Some(rank_cutoff) }
    }

    /// See [`pinv`].
    pub fn pinv<T: Scalar>(
        &self,
        a: impl IntoSpectrum<T>,
        transform: &Transform<T>,
    ) -> Result<Solution<T>, DecompError> {
        self.divide(&*input('A', a, transform)?, None, transform, false)
    }

    /// See [`inverse`].
    pub fn inverse<T: Scalar>(
        &self,
        a: impl IntoSpectrum<T>,
        transform: &Transform<T>,
    ) -> Result<Solution<T>, DecompError> {
        self.divide(&*input('A', a, transform)?, None, transform, true)
    }

    /// See [`least_squares`].
    pub fn least_squares<T: Scalar>(
        &self,
        a: impl IntoSpectrum<T>,
        b: impl IntoSpectrum<T>,
        transform: &Transform<T>,
    ) -> Result<Solution<T>, DecompError> {
        self.divide(
            &*input('A', a, transform)?,
            Some(&*input('B', b, transform)?),
            transform,
            false,
        )
    }

    /// See [`solve`].
    pub fn solve<T: Scalar>(
        &self,
        a: impl IntoSpectrum<T>,
        b: impl IntoSpectrum<T>,
        transform: &Transform<T>,
    ) -> Result<Solution<T>, DecompError> {
        self.divide(&*input('A', a, transform)?, Some(&*input('B', b, transform)?), transform, true)
    }

    fn divide<T: Scalar>(
        &self,
        a: &Spectrum<T>,
        b: Option<&Spectrum<T>>,
        transform: &Transform<T>,
        must_invert: bool,
    ) -> Result<Solution<T>, DecompError> {
        type Divide<T> = fn(
            &SolveOptions,
            &Spectrum<T>,
            Option<&Spectrum<T>>,
            &Transform<T>,
            bool,
        ) -> Result<Solution<T>, DecompError>;
        precompiled!(SolveOptions::divide_slices, for<T> Divide<T>)(
            self,
            a,
            b,
            transform,
            must_invert,
        )
    }

    fn divide_slices<T: Scalar>(
        &self,
        a: &Spectrum<T>,
        b: Option<&Spectrum<T>>,
        transform: &Transform<T>,
        must_invert: bool,
    ) -> Result<Solution<T>, DecompError> {
        let shape @ [order, columns, _] = a.shape();
        if must_invert {
            check_square(shape)?;
        }
        let rhs = b.unwrap_or(a);
        check_shared(Axis::Horizontal, ['A', 'B'], [shape, rhs.shape()])?;
        let mut solution = Spectrum::zeros(transform, columns, b.map_or(order, |b| b.shape()[1]))?;
        let [cutoff] = Cutoff::of([a], self.rank_cutoff)?;
        let writer = solution.writer();
        let multi_rank = slicewise!("solve", [a, rhs], |slice, [a, rhs]| {
            let (rhs, in_slice) = (b.map(|_| rhs), DecompError::in_slice(slice));
            let (x, rank) = match must_invert {
                true => (Inverse::new(a, cutoff).map_err(in_slice)?.solve(rhs, slice)?, order),
                false => divide(a, rhs, cutoff).map_err(in_slice)?,
            };
            writer.write(slice, x)?;
            Ok::<_, DecompError>(rank)
        })?;
        let is_zero = solution.packed().iter().all(|&entry| entry == T::ZERO);
        let tensor = solution.into_tensor()?;
        let is_below_range = |entry: &T| entry.modulus() < Float::min_positive_value();
        let underflows = !is_zero && tensor.iter().all(is_below_range);
        Ok(Solution { tensor, multi_rank, underflows })
    }
}

/// The result of a solve, and the ranks behind it.
#[derive(Debug, Clone)]
pub struct Solution<T> {
    tensor: Tensor<T>,
    multi_rank: Vec<usize>,
    underflows: bool,
}

impl<T> Solution<T> {
    /// The result.
    pub fn tensor(&self) -> &Tensor<T> {
        &self.tensor
    }

    /// The result, to keep.
    pub fn into_tensor(self) -> Tensor<T> {
        self.tensor
    }

    /// The numerical rank of each stored slice of A.
    pub fn multi_rank(&self) -> &[usize] {
        &self.multi_rank
    }

    /// The reasons to doubt it.
    pub fn warnings(&self) -> Vec<DecompWarning> {
        if self.underflows { vec![DecompWarning::Underflow] } else { Vec::new() }
    }
}
