//! The t-SVD: Algorithm 3 of the paper.

mod options;
mod result;
pub(crate) mod shrinkage;
mod streamed;
mod truncation;
pub(crate) mod values;

use tubal_dense::{
    AsMatrix, DenseError, Mat, MatRef, Svd, Vectors, leading_svd, mul, precompiled, suits_krylov,
    svd,
};
use tubal_tensor_core::Scalar;
use tubal_transform::{IntoSpectrum, Spectrum, Transform, slicewise};

use self::options::Extent;
pub use self::options::SvdOptions;
pub use self::result::Tsvd;
use self::truncation::{SliceSvds, check_energy};
use crate::common::cutoff::Cutoff;
use crate::common::factors::{Input, input};
use crate::error::check_rank;
use crate::{DecompError, SingularValues, Sketch};

/// The thin t-SVD `X = U∗S∗Vᴴ`: the SVD of each transformed slice, with `min(n1, n2)` columns in U
/// and V. It costs O(n1·n2·min(n1, n2)·n3). [`SvdOptions`] has the other forms, among them the
/// truncated one of the paper's Algorithm 3.
///
/// ```
/// use tubal_decomp::tsvd;
/// # use tubal_tensor_core::Tensor;
/// # use tubal_transform::Transform;
///
/// let x = Tensor::from_fn([6, 4, 5], |i, j, k| ((i * j + k) as f64).sin())?;
/// let svd = tsvd(&x, &Transform::dft(5)?)?;
/// assert_eq!(svd.u().shape(), [6, 4, 5]);
/// assert!(svd.reconstruct()?.relative_distance(&x)? < 1e-14);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the tubes do not fit the transform, or an entry is not finite.
pub fn tsvd<T: Scalar>(
    x: impl IntoSpectrum<T>,
    transform: &Transform<T>,
) -> Result<Tsvd<T>, DecompError> {
    SvdOptions::new().compute(x, transform)
}

impl SvdOptions {
    /// Factorises `x`.
    ///
    /// # Errors
    /// As [`tsvd`], or if an option is out of range, or no rank reaches `max_error`.
    pub fn compute<T: Scalar>(
        &self,
        x: impl IntoSpectrum<T>,
        transform: &Transform<T>,
    ) -> Result<Tsvd<T>, DecompError> {
        type Factorize<T> = fn(&SvdOptions, Input<'_, T>) -> Result<Tsvd<T>, DecompError>;
        precompiled!(factorize, for<T> Factorize<T>)(self, input('X', x, transform)?)
    }
}

/// Algorithm 3, on a tensor whose tubes have been transformed.
fn factorize<T: Scalar>(options: &SvdOptions, x: Input<'_, T>) -> Result<Tsvd<T>, DecompError> {
    let [cutoff] = Cutoff::of([&x], options.rank_cutoff)?;
    let sketch = options.sketch;
    sketch.map(Sketch::check).transpose()?;
    let leading = |rank| svd_of_each_slice(&x, cutoff, Wanted::Leading { rank, sketch });
    let whole = |vectors| svd_of_each_slice(&x, cutoff, Wanted::Whole(vectors));

    // Take the SVD of each slice, as far as it is wanted.
    let svds = match options.extent {
        Extent::Rank(rank) => {
            check_rank(rank, x.shape())?;
            leading(rank)?
        }
        Extent::MaxError(error) => SliceSvds::within(&x, error, sketch, &leading)?,
        _ if sketch.is_some() => return Err(DecompError::SketchWithoutRank),
        Extent::Thin => whole(Vectors::Thin)?,
        Extent::Full => whole(Vectors::Full)?,
        Extent::Energy(fraction) => {
            check_energy(fraction, x.transform())?;
            whole(Vectors::Thin)?.with_energy(fraction)?
        }
    };
    drop(x);

    // Transform the factors back.
    svds.transformed_back()
}

/// How much of each slice's SVD is computed.
#[derive(Clone, Copy)]
enum Wanted {
    Whole(Vectors),
    Leading { rank: usize, sketch: Option<Sketch> },
}

/// The loop of Algorithm 3.
fn svd_of_each_slice<T: Scalar>(
    x: &Spectrum<T>,
    cutoff: Cutoff,
    wanted: Wanted,
) -> Result<SliceSvds<T>, DecompError> {
    let [m, n, _] = x.shape();
    let [u_width, v_width] = match wanted {
        Wanted::Whole(Vectors::Full) => [m, n],
        Wanted::Whole(_) => [m.min(n); 2],
        Wanted::Leading { rank, .. } => [rank; 2],
    };
    let mut u = Spectrum::zeros(x.transform(), m, u_width)?;
    let mut v = Spectrum::zeros(x.transform(), n, v_width)?;
    let (into_u, into_v) = (u.writer(), v.writer());
    let values = slicewise!("t-SVD", [x], |k, [a]| {
        let (u, values, v) = svd_of_slice(a, wanted).map_err(DecompError::in_slice(k))?;
        into_u.write(k, u)?;
        into_v.write(k, v)?;
        Ok::<_, DecompError>(values)
    })?;
    Ok(SliceSvds {
        u,
        v,
        values: SingularValues { transform: x.transform().clone(), values, cutoff },
    })
}

/// `(u, values, v)`.
type Factors<E> = (Mat<E>, Vec<<E as Scalar>::Real>, Mat<E>);

/// The one place that chooses how a slice is factorised.
fn svd_of_slice<E: Scalar>(a: MatRef<'_, E>, wanted: Wanted) -> Result<Factors<E>, DenseError> {
    match wanted {
        Wanted::Whole(vectors) => Ok(svd(a, vectors)?.into_parts()),
        Wanted::Leading { rank, sketch: None } => Ok(truncated_svd(a, rank)?.into_parts()),
        Wanted::Leading { rank, sketch: Some(sketch) } => {
            let (range, rows) = sketch.factors(a.operand(), rank);
            let (u, values, v) = truncated_svd(rows.as_ref(), rank)?.into_parts();
            Ok((mul(&range, &u), values, v))
        }
    }
}

/// A few vectors of a large matrix come from a Krylov iteration, unless that gives up.
fn truncated_svd<E: Scalar>(a: MatRef<'_, E>, rank: usize) -> Result<Svd<E>, DenseError> {
    if suits_krylov(a.shape(), rank)
        && let Some(leading) = leading_svd(a, rank, 0.0, 0.0)
    {
        return Ok(leading.truncated(rank));
    }
    Ok(svd(a, Vectors::Thin)?.truncated(rank))
}
