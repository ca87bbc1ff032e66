//! The pseudoinverse: Algorithm 2 of the paper.

use tubal_dense::precompiled;
use tubal_tensor_core::{Scalar, Tensor};
use tubal_transform::{IntoSpectrum, Spectrum, Transform, slicewise};

use crate::common::cutoff::Cutoff;
use crate::common::factors::input;
use crate::solve::division::{Dividend, divide};
use crate::{DecompError, Solution, SolveOptions};

/// The Moore–Penrose pseudoinverse `A†`, in O(n1·n2·min(n1, n2)·n3): Algorithm 2 of the paper.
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

impl SolveOptions {
    /// See [`pinv`].
    pub fn pinv<T: Scalar>(
        &self,
        a: impl IntoSpectrum<T>,
        transform: &Transform<T>,
    ) -> Result<Solution<T>, DecompError> {
        type Invert<T> =
            fn(&SolveOptions, &Spectrum<T>, &Transform<T>) -> Result<Solution<T>, DecompError>;
        precompiled!(pseudoinverse, for<T> Invert<T>)(self, &*input('A', a, transform)?, transform)
    }
}

/// Algorithm 2, on a tensor whose tubes have been transformed.
fn pseudoinverse<T: Scalar>(
    options: &SolveOptions,
    a: &Spectrum<T>,
    transform: &Transform<T>,
) -> Result<Solution<T>, DecompError> {
    // What counts as zero is the same in every slice, so a slice of mere round-off is not inverted.
    let [cutoff] = Cutoff::of([a], options.rank_cutoff)?;

    // Take the pseudoinverse of each slice.
    let [rows, columns, _] = a.shape();
    let mut inverse = Spectrum::zeros(transform, columns, rows)?;
    let writer = inverse.writer();
    let multi_rank = slicewise!("solve", [a], |k, [a]| {
        let quotient = divide(a, Dividend::Identity, cutoff).map_err(DecompError::in_slice(k))?;
        writer.write(k, quotient.matrix)?;
        Ok::<_, DecompError>(quotient.rank)
    })?;

    // Transform back.
    Solution::transformed_back(inverse, multi_rank)
}
