//! The middle tensor in two factors, neither of which is large.

use tubal_dense::{
    DenseError, Mat, Real, Scalar, adjoint, mul, normalize_columns, scale_columns, stacked,
    to_owned, zeros,
};
use tubal_tensor_core::Tensor;
use tubal_transform::{Spectrum, TransformError, slicewise};

use super::projection::Projection;
use super::scaling::Scaling;
use crate::steps::sides::Sides;

/// A second way to store a CUR, which suffers less from round-off: `X ≈ Q∗(W∗R)`. Only the small
/// factors V and W are stored. Q is `C∗V` with each column of each transformed slice scaled to
/// length 1; a column of zeros stays as it is.
///
/// If X is smooth, its slices are nearly dependent, the middle tensor U is huge, and rounding it
/// costs half the digits. Here V combines C's columns into multiples of its left singular vectors,
/// so Q is an orthonormal basis of C's range, and `W = Qᴴ∗X∗R†`. Both factors are of moderate size.
/// The division by C's small singular values happens only when Q's columns are scaled, so its large
/// results are never stored.
///
/// ```
/// use tubal_cur::CurOptions;
/// # use tubal_tensor_core::Tensor;
/// # use tubal_transform::Transform;
///
/// let x = Tensor::from_fn([60, 60, 8], |i, j, k| 1.0 / (3 + i + j + k) as f64)?;
/// let (options, dft) = (CurOptions::rank(18), Transform::dft(8)?);
/// assert!(options.single(&x, &dft)?.relative_error(&x)? > 1e-10);
///
/// let cur = options.stable().single(&x, &dft)?;
/// assert!(cur.reconstruct()?.relative_distance(&x)? < 1e-12);
/// assert_eq!(cur.stable_form().map(|form| form.v().shape()), Some([18, 18, 8]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct StableForm<T> {
    pub(crate) v: Tensor<T>,
    pub(crate) w: Tensor<T>,
}

impl<T: Scalar> StableForm<T> {
    /// The factor that combines the lateral slices of C.
    pub fn v(&self) -> &Tensor<T> {
        &self.v
    }

    /// The factor that combines the horizontal slices of R.
    pub fn w(&self) -> &Tensor<T> {
        &self.w
    }

    /// The spectrum of Q.
    pub(crate) fn basis(&self, c: &Spectrum<T>) -> Result<Spectrum<T>, TransformError> {
        let v = c.transform().forward(&self.v)?;
        let mut basis = Spectrum::zeros(c.transform(), c.shape()[0], v.shape()[1])?;
        let writer = basis.writer();
        slicewise!("product", [c, &v], |k, [c, v]| writer.write(k, unit_columns(mul(c, v))))?;
        Ok(basis)
    }
}

fn unit_columns<E: Scalar>(mut a: Mat<E>) -> Mat<E> {
    normalize_columns(&mut a);
    a
}

/// One slice of V and of W. W has a row of zeros for each direction of C that is round-off.
pub(super) fn factors<E: Scalar>(
    projection: &Projection<E>,
    scaling: &Scaling<E::Real>,
) -> Result<(Mat<E>, Mat<E>), DenseError> {
    let (Sides { lateral: c, horizontal: r }, mut core) = projection.reveal(scaling)?;
    let relative =
        scaling.factors.map(|side| side.iter().map(|&it| it / projection.unit).collect::<Vec<_>>());
    let mut adjoint_of_v = to_owned(adjoint(&c.right));
    scale_columns(&mut adjoint_of_v, &relative.lateral);
    let inverses: Vec<_> =
        r.values.iter().map(|value| E::Real::of(value.as_f64().recip())).collect();
    scale_columns(&mut core, &inverses);
    let mut w = mul(&core, adjoint(r.vectors()));
    scale_columns(&mut w, &relative.horizontal);
    let blank = zeros(adjoint_of_v.nrows() - w.nrows(), w.ncols());
    Ok((to_owned(adjoint(&adjoint_of_v)), stacked(w.as_ref(), blank.as_ref())))
}
