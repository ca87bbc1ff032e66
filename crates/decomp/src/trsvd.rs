//! The restricted t-SVD, from which the CUR of a triplet chooses its slices.

mod options;
mod result;
mod slice;
pub(crate) mod triplet;
mod two_gsvds;

use tubal_dense::precompiled;
use tubal_tensor_core::Scalar;
use tubal_transform::{IntoSpectrum, Spectrum, Transform, slicewise};

pub use self::options::RsvdOptions;
pub use self::result::Trsvd;
use crate::DecompError;
use crate::common::factors::{Input, blank_spectra, input};
use crate::common::generalized::Widths;

/// The restricted t-SVD (t-RSVD) `X = L∗D₁∗Wᴴ`, `Y = L∗D₂∗Uᴴ`, `Z = V∗D₃∗Wᴴ`, where Y has X's
/// number of rows and Z its number of columns. L and W are invertible, and U and V are orthonormal.
/// The three tensors may have any ranks. It costs a few GTSVDs.
///
/// If Y and Z are nonsingular, it amounts to the t-SVD of `Y⁻¹∗X∗Z⁻¹`. Its accuracy suffers when
/// both are ill-conditioned, and [`Trsvd::residual`] says by how much.
///
/// ```
/// use tubal_decomp::trsvd;
/// # use tubal_tensor_core::Tensor;
/// # use tubal_transform::Transform;
///
/// let make = |shape| Tensor::from_fn(shape, |i, j, k| ((1 + i * i + j * (i + k)) as f64).sin());
/// let (x, y, z) = (make([4, 3, 2])?, make([4, 5, 2])?, make([2, 3, 2])?);
/// let factors = trsvd(&x, &y, &z, &Transform::dft(2)?)?;
/// assert!(factors.reconstruct()?[0].relative_distance(&x)? < 1e-13);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the shapes do not fit each other or the transform, or an entry is not finite.
pub fn trsvd<T: Scalar>(
    x: impl IntoSpectrum<T>,
    y: impl IntoSpectrum<T>,
    z: impl IntoSpectrum<T>,
    transform: &Transform<T>,
) -> Result<Trsvd<T>, DecompError> {
    RsvdOptions::new().compute(x, y, z, transform)
}

impl RsvdOptions {
    /// Factorises the triplet.
    ///
    /// # Errors
    /// As [`trsvd`], or if an option is out of range.
    pub fn compute<T: Scalar>(
        &self,
        x: impl IntoSpectrum<T>,
        y: impl IntoSpectrum<T>,
        z: impl IntoSpectrum<T>,
        transform: &Transform<T>,
    ) -> Result<Trsvd<T>, DecompError> {
        type Factorize<T> =
            fn(&RsvdOptions, [Input<'_, T>; 3], &Transform<T>) -> Result<Trsvd<T>, DecompError>;
        let inputs =
            [input('X', x, transform)?, input('Y', y, transform)?, input('Z', z, transform)?];
        precompiled!(factorize, for<T> Factorize<T>)(self, inputs, transform)
    }
}

/// On tensors whose tubes have been transformed.
fn factorize<T: Scalar>(
    options: &RsvdOptions,
    [x, y, z]: [Input<'_, T>; 3],
    transform: &Transform<T>,
) -> Result<Trsvd<T>, DecompError> {
    let settings = options.settings;
    let cutoffs = settings.cutoffs([&x, &y, &z])?;
    let ([m, n, _], y_columns, z_rows) = (x.shape(), y.shape()[1], z.shape()[0]);
    let widths = Widths { u: settings.width(y_columns, m), v: settings.width(z_rows, n) };
    let (l, w, u, v) = ([m, m], [n, n], [y_columns, widths.u], [z_rows, widths.v]);
    let (d1, d2, d3) = ([m, n], [m, widths.u], [widths.v, n]);
    let mut factors = blank_spectra(transform, [l, w, u, v, d1, d2, d3])?;

    // Take the restricted SVD of each triplet of slices.
    let writers = factors.each_mut().map(Spectrum::writer);
    let slices = slicewise!("t-RSVD", [&x, &y, &z], |k, matrices| {
        let rsvd = slice::restricted_svd(matrices, cutoffs, widths, settings.sampling)
            .map_err(DecompError::in_slice(k))?;
        for (writer, factor) in writers.iter().zip(rsvd.factors) {
            writer.write(k, factor)?;
        }
        Ok::<_, DecompError>(rsvd.values)
    })?;
    drop((x, y, z, writers));

    // Transform the factors back.
    let [l, w, u, v, d1, d2, d3] = factors.map(Spectrum::into_tensor);
    Ok(Trsvd {
        l: l?,
        w: w?,
        u: u?,
        v: v?,
        d: [d1?, d2?, d3?],
        ranks: slices.iter().map(|slice| slice.ranks).collect(),
        residual: slices.iter().map(|slice| slice.residual).fold(0.0, f64::max),
        values: slices.into_iter().map(|slice| slice.values).collect(),
        transform: transform.clone(),
    })
}
