//! The generalized t-SVD: Algorithm 5 of the paper.

mod cosine_sine;
mod options;
pub(crate) mod pair;
mod result;
mod slice;
mod units;

use tubal_dense::precompiled;
use tubal_tensor_core::Scalar;
use tubal_transform::{IntoSpectrum, Transform, slicewise};

pub use self::options::GsvdOptions;
pub use self::result::Gtsvd;
use self::units::{InUnits, Units};
use crate::DecompError;
use crate::common::factors::{Input, blank_spectra, input};
use crate::common::generalized::Widths;

/// The generalized t-SVD (GTSVD) `X = U∗C∗Zᴴ`, `Y = V∗S∗Zᴴ` of two tensors with the same number n
/// of lateral slices: Algorithm 5 of the paper.
///
/// U and V are orthonormal and Z is invertible. In each transformed slice, a column of Z has a
/// strength c in X and s in Y, called its cosine and sine, and C and S hold these. The tensors may
/// have any other lengths and any ranks. It costs O((rows + n)·n²·n3).
///
/// ```
/// use tubal_decomp::gtsvd;
/// # use tubal_tensor_core::Tensor;
/// # use tubal_transform::Transform;
///
/// let x = Tensor::from_fn([6, 4, 3], |i, j, k| ((i * j + k) as f64).sin())?;
/// let y = Tensor::from_fn([2, 4, 3], |i, j, k| ((i + j * k) as f64).cos())?;
/// let [x_again, y_again] = gtsvd(&x, &y, &Transform::dft(3)?)?.reconstruct()?;
/// assert!(x_again.relative_distance(&x)? < 1e-14 && y_again.relative_distance(&y)? < 1e-14);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the shapes do not fit each other or the transform, or an entry is not finite.
pub fn gtsvd<T: Scalar>(
    x: impl IntoSpectrum<T>,
    y: impl IntoSpectrum<T>,
    transform: &Transform<T>,
) -> Result<Gtsvd<T>, DecompError> {
    GsvdOptions::new().compute(x, y, transform)
}

impl GsvdOptions {
    /// Factorises the pair.
    ///
    /// # Errors
    /// As [`gtsvd`], or if an option is out of range.
    pub fn compute<T: Scalar>(
        &self,
        x: impl IntoSpectrum<T>,
        y: impl IntoSpectrum<T>,
        transform: &Transform<T>,
    ) -> Result<Gtsvd<T>, DecompError> {
        type Factorize<T> =
            fn(&GsvdOptions, [Input<'_, T>; 2], &Transform<T>) -> Result<Gtsvd<T>, DecompError>;
        let inputs = [input('X', x, transform)?, input('Y', y, transform)?];
        precompiled!(factorize, for<T> Factorize<T>)(self, inputs, transform)
    }
}

/// Algorithm 5, on tensors whose tubes have been transformed.
fn factorize<T: Scalar>(
    options: &GsvdOptions,
    [x, y]: [Input<'_, T>; 2],
    transform: &Transform<T>,
) -> Result<Gtsvd<T>, DecompError> {
    let settings = options.settings;
    let cutoffs = settings.cutoffs([&x, &y])?;
    let ([x_rows, n, _], [y_rows, ..]) = (x.shape(), y.shape());
    let widths = Widths { u: settings.width(x_rows, n), v: settings.width(y_rows, n) };
    let [mut u, mut v, z, s] =
        blank_spectra(transform, [[x_rows, widths.u], [y_rows, widths.v], [n, n], [widths.v, n]])?;

    // Take the GSVD of each pair of slices. X and Y are scaled to one size for it.
    let (into_u, into_v) = (u.writer(), v.writer());
    let shared = slicewise!("GTSVD", [&x, &y], |k, [a, b]| {
        let gsvd = slice::gsvd([a, b], cutoffs, widths, settings.sampling)
            .map_err(DecompError::in_slice(k))?;
        into_u.write(k, gsvd.u)?;
        into_v.write(k, gsvd.v)?;
        Ok::<_, DecompError>(gsvd.shared)
    })?;
    drop((x, y));
    let ranks = shared.iter().map(|slice| slice.ranks).collect();

    // Give C, S and Z the sizes of X and Y again.
    let units = Units::choose::<T>(&shared, cutoffs, options.is_balanced);
    let InUnits { cosines, s, z, values } = units.apply(shared, widths, s, z)?;

    // Transform the factors back.
    Ok(Gtsvd {
        u: u.into_tensor()?,
        v: v.into_tensor()?,
        z: z.into_tensor()?,
        s: s.into_tensor()?,
        c: transform.f_diagonal(widths.u, n, &cosines)?,
        values,
        ranks,
        weights: units.weights(),
        is_balanced_unasked: !options.is_balanced && units.weights() != [1.0; 2],
        transform: transform.clone(),
    })
}
