//! The t-eigendecomposition of any square tensor.

use tubal_dense::{Mat, eigen, precompiled};
use tubal_tensor_core::{Complex, Real, Scalar, Tensor};
use tubal_transform::{IntoSpectrum, Slice, Spectrum, Transform, slicewise};

use crate::DecompError;
use crate::common::factors::input;
use crate::error::check_square;

/// The eigendecomposition `A∗V = V∗D` of a square tensor, in O(n³·n3). For a Hermitian one,
/// [`teigh`](crate::teigh) is quicker and stays real.
///
/// **V and D are complex even if A is real**, since a real slice can have complex eigenvalues, and
/// no real tensor has those. The identity holds for `a.to_complex()`, under [`Teig::transform`]. If
/// the eigenvalues of A's real slices are real and distinct, the imaginary parts of V and D are
/// round-off, and their real parts are a real eigendecomposition.
///
/// A slice is *defective* if it has too few eigenvectors. The identity then still holds, but V is
/// singular or nearly so.
///
/// ```
/// use tubal_decomp::teig;
/// # use tubal_transform::{Transform, random};
///
/// let a = random::gaussian::<f64>([4, 4, 3], 1)?;
/// let eigen = teig(&a, &Transform::dft(3)?)?;
/// let (t, v) = (eigen.transform(), eigen.v());
/// assert!(t.product(a.to_complex(), v)?.relative_distance(t.product(v, eigen.d())?)? < 1e-13);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If A is not square, the tubes do not fit the transform, or an entry is not finite.
pub fn teig<T: Scalar>(
    a: impl IntoSpectrum<T>,
    transform: &Transform<T>,
) -> Result<Teig<T::Real>, DecompError> {
    type Factorize<T> = fn(&Spectrum<T>) -> Result<Teig<<T as Scalar>::Real>, DecompError>;
    precompiled!(factorize, for<T> Factorize<T>)(&*input('A', a, transform)?)
}

fn factorize<T: Scalar>(a: &Spectrum<T>) -> Result<Teig<T::Real>, DecompError> {
    let (n, transform) = (check_square(a.shape())?, a.transform().to_complex()?);
    let stored = slicewise!("eigenvalues", [a], |k, [a]| {
        Ok::<_, DecompError>(eigen(a).map_err(DecompError::in_slice(k))?.into_parts())
    })?;
    let (mut values, mut vectors, mut diagonals) = (Vec::new(), Vec::new(), Vec::new());
    for (k, is_mirror) in a.transform().all_slices() {
        let turned = |x: Complex<T::Real>| if is_mirror { x.conj() } else { x };
        values.push(stored[k].0.iter().copied().map(turned).collect());
        vectors.push(Slice::Complex(Mat::from_fn(n, n, |i, j| turned(stored[k].1[(i, j)]))));
        diagonals.push(Slice::Complex(Mat::from_fn(n, 1, |i, _| turned(stored[k].0[i]))));
    }
    let [v, tubes] =
        [vectors, diagonals].map(|slices| Spectrum::from_slices(&transform, slices)?.into_tensor());
    let (v, tubes) = (v?, tubes?);
    let d =
        Tensor::from_fn(v.shape(), |i, j, k| if i == j { tubes[[i, 0, k]] } else { Scalar::ZERO })?;
    Ok(Teig { v, d, values, transform })
}

/// `A∗V = V∗D`, in complex numbers whose parts have the type `R`. Made by [`teig`].
#[derive(Debug, Clone)]
pub struct Teig<R: Real> {
    v: Tensor<Complex<R>>,
    d: Tensor<Complex<R>>,
    values: Vec<Vec<Complex<R>>>,
    transform: Transform<Complex<R>>,
}

impl<R: Real> Teig<R> {
    /// The eigenvectors. In each transformed slice a column has length 1.
    pub fn v(&self) -> &Tensor<Complex<R>> {
        &self.v
    }

    /// The f-diagonal factor, whose diagonal tubes are the *eigentubes*.
    pub fn d(&self) -> &Tensor<Complex<R>> {
        &self.d
    }

    /// The eigenvalues of each of the n3 transformed slices, descending in modulus.
    pub fn values(&self) -> &[Vec<Complex<R>>] {
        &self.values
    }

    /// The transform that was given, [for complex tensors](Transform::to_complex).
    pub fn transform(&self) -> &Transform<Complex<R>> {
        &self.transform
    }

    /// `(V, D)`.
    pub fn into_factors(self) -> (Tensor<Complex<R>>, Tensor<Complex<R>>) {
        (self.v, self.d)
    }
}
