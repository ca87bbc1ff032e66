//! The t-LU factorisation.

use std::any::Any;
use std::sync::Arc;

use tubal_dense::{Lu, Mat, MatRef, identity, pick_rows, precompiled};
use tubal_tensor_core::{Axis, Complex, Scalar, Tensor};
use tubal_transform::{IntoSpectrum, Slice, Spectrum, Transform, slicewise};

use crate::DecompError;
use crate::common::cutoff::Cutoff;
use crate::common::factors::input;
use crate::error::{check_shared, check_square};
use crate::solve::division::{Dividend, Inverse};

/// The factorisation `P∗A = L∗U` of a square tensor, in O(n³·n3). Each later solve costs O(n²·n3).
///
/// Each transformed slice is factorised with partial pivoting of its own. A singular tensor has
/// factors and a determinant too; only solving with it is an error.
///
/// ```
/// use tubal_decomp::tlu;
/// # use tubal_transform::{Transform, random};
///
/// let (a, dft) = (random::gaussian::<f64>([5, 5, 4], 1)?, Transform::dft(4)?);
/// let lu = tlu(&a, &dft)?;
/// for seed in 2..5 {
///     let b = random::gaussian([5, 1, 4], seed)?;
///     assert!(dft.product(&a, lu.solve(&b)?)?.relative_distance(&b)? < 1e-12);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If A is not square, the tubes do not fit the transform, or an entry is not finite.
pub fn tlu<T: Scalar>(
    a: impl IntoSpectrum<T>,
    transform: &Transform<T>,
) -> Result<Tlu<T>, DecompError> {
    type Factorize<T> = fn(&Spectrum<T>) -> Result<Tlu<T>, DecompError>;
    precompiled!(factorize, for<T> Factorize<T>)(&*input('A', a, transform)?)
}

fn factorize<T: Scalar>(a: &Spectrum<T>) -> Result<Tlu<T>, DecompError> {
    let (order, [cutoff]) = (check_square(a.shape())?, Cutoff::of([a], None)?);
    let slices = slicewise!("t-LU", [a], |k, [a]| {
        let inverse = Inverse::new(a, cutoff).map_err(DecompError::in_slice(k))?;
        Ok::<Erased, DecompError>(Arc::new(inverse))
    })?;
    Ok(Tlu { order, slices, transform: a.transform().clone() })
}

/// The [`Inverse`] of a real or a complex slice.
type Erased = Arc<dyn Any + Send + Sync>;

/// `P∗A = L∗U`. Made by [`tlu`].
///
/// It keeps the factors in the form that solves need, so [`p`](Self::p), [`l`](Self::l) and
/// [`u`](Self::u) each make a new tensor.
#[derive(Debug, Clone)]
pub struct Tlu<T: Scalar> {
    order: usize,
    slices: Vec<Erased>,
    transform: Transform<T>,
}

/// The list of `$value` for each stored slice, whether that is real or complex.
macro_rules! per_slice {
    ($self:ident, |$inverse:ident| $value:expr) => {
        $self
            .slices
            .iter()
            .map(|slice| match slice.downcast_ref::<Inverse<T::Real>>() {
                Some($inverse) => $value,
                None => {
                    let $inverse = of_type::<Complex<T::Real>>(slice);
                    $value
                }
            })
            .collect::<Vec<_>>()
    };
}

fn of_type<E: Scalar>(slice: &Erased) -> &Inverse<E> {
    slice.downcast_ref().expect("spectra under one transform have slices of the same kinds")
}

fn permutation<E: Scalar>(lu: &Lu<E>) -> Mat<E> {
    let n = lu.permutation().len();
    pick_rows(&identity(n, n), lu.permutation())
}

impl<T: Scalar> Tlu<T> {
    /// The X with `A∗X = B`.
    ///
    /// # Errors
    /// If A is singular, B has another number of rows, or an entry is not finite or overflows.
    pub fn solve(&self, b: impl IntoSpectrum<T>) -> Result<Tensor<T>, DecompError> {
        type Solve<T> = fn(&Tlu<T>, &Spectrum<T>) -> Result<Tensor<T>, DecompError>;
        precompiled!(Tlu::solve_slices, for<T> Solve<T>)(self, &*input('B', b, &self.transform)?)
    }

    fn solve_slices(&self, b: &Spectrum<T>) -> Result<Tensor<T>, DecompError> {
        fn solve<E: Scalar>(
            slices: &[Erased],
            k: usize,
            b: MatRef<'_, E>,
        ) -> Result<Mat<E>, DecompError> {
            Ok(of_type(&slices[k]).solve(Dividend::Matrix(b), k)?.matrix)
        }
        let (n, shape) = (self.order, b.shape());
        check_shared(Axis::Horizontal, ['A', 'B'], [[n, n, shape[2]], shape])?;
        let mut x = Spectrum::zeros(&self.transform, n, shape[1])?;
        let writer = x.writer();
        slicewise!("solve", [b], |k, [b]| {
            Ok::<_, DecompError>(writer.write(k, solve(&self.slices, k, b)?)?)
        })?;
        Ok(x.into_tensor()?)
    }

    /// The determinant: the `1×1×n3` tube whose transform holds the determinants of the slices.
    ///
    /// # Errors
    /// If it overflows, as it soon does for large tensors. Use
    /// [`log_abs_determinants`](Self::log_abs_determinants) then.
    pub fn determinant(&self) -> Result<Tensor<T>, DecompError> {
        self.tensor(per_slice!(self, |it| Slice::from(Mat::full(1, 1, it.lu.determinant()))))
    }

    /// For each stored slice, the natural logarithm of its determinant's modulus.
    pub fn log_abs_determinants(&self) -> Vec<f64> {
        per_slice!(self, |it| it.lu.log_abs_determinant())
    }

    /// The [numerical rank](crate#numerical-rank) of each stored slice.
    pub fn multi_rank(&self) -> Vec<usize> {
        per_slice!(self, |it| it.rank)
    }

    /// The orthogonal factor, whose transformed slices are permutation matrices.
    ///
    /// # Errors
    /// If there is no memory for it.
    pub fn p(&self) -> Result<Tensor<T>, DecompError> {
        self.tensor(per_slice!(self, |it| Slice::from(permutation(&it.lu))))
    }

    /// The lower triangular factor, whose transformed slices have ones on their diagonals.
    ///
    /// # Errors
    /// If there is no memory for it.
    pub fn l(&self) -> Result<Tensor<T>, DecompError> {
        self.tensor(per_slice!(self, |it| Slice::from(it.lu.l())))
    }

    /// The upper triangular factor.
    ///
    /// # Errors
    /// If there is no memory for it, or it overflows.
    pub fn u(&self) -> Result<Tensor<T>, DecompError> {
        self.tensor(per_slice!(self, |it| Slice::from(it.lu.u())))
    }

    /// The transform of the product.
    pub fn transform(&self) -> &Transform<T> {
        &self.transform
    }

    fn tensor(&self, slices: Vec<Slice<T::Real>>) -> Result<Tensor<T>, DecompError> {
        Ok(Spectrum::from_slices(&self.transform, slices)?.into_tensor()?)
    }
}
