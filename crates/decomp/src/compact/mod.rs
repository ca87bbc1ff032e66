//! The compact t-SVD, in which each transformed slice has a rank of its own.

mod allocation;
mod goal;
mod knapsack;
mod options;
mod planner;
mod prices;
mod streamed;

use std::fmt;
use std::ops::Range;

use bytemuck::cast_slice;
use tubal_dense::{
    DenseError, Mat, MatRef, Vectors, adjoint, low_rank, mul, parallel_map, precompiled,
    scale_columns, svd, to_owned,
};
use tubal_tensor_core::{
    AsView, Axis, Complex, Scalar, Shape, Standardization, Tensor, TensorError, TensorRef,
    TensorSource, shape_of_block,
};
use tubal_transform::{SliceKind, Spectrum, Transform, TransformError, slicewise};

pub use self::allocation::Allocation;
pub use self::options::{CompressOptions, allocate, compress};
pub(crate) use self::planner::importances;
use self::prices::{Prices, entries};
use crate::common::factors::input;
use crate::error::{check_finite, check_shared};
use crate::{DecompError, default_rank_cutoff};

/// A t-SVD in which each transformed slice keeps its own rank, and nothing else is stored. Made by
/// [`compress`] or [`CompressOptions`].
///
/// A slice of rank r is held as its r left singular vectors, and the right ones times the values, in
/// `r·(n1 + n2)` entries. Where that is no saving, it is held as it stands. A slice of rank 0 takes no
/// room, and neither does its row of the transform's matrix.
#[derive(Clone)]
pub struct CompactTsvd<T: Scalar> {
    transform: Transform<T>,
    shape: Shape,
    multi_rank: Vec<usize>,
    /// Where each slice starts in `factors`, and where the last ends.
    offsets: Vec<usize>,
    /// A complex slice of a real tensor has the two parts of each entry side by side.
    factors: Vec<T>,
}

/// What is held of one slice.
enum Kept<'a, E> {
    /// The slice is `u·wᴴ`.
    Factors {
        u: MatRef<'a, E>,
        w: MatRef<'a, E>,
    },
    Whole(MatRef<'a, E>),
}

impl<T: Scalar> CompactTsvd<T> {
    /// Puts one together again from its shape, its ranks and its [`factors`](Self::factors).
    ///
    /// # Errors
    /// If they do not fit each other or the transform.
    pub fn from_parts(
        shape @ [n1, n2, n3]: Shape,
        multi_rank: Vec<usize>,
        factors: Vec<T>,
        transform: &Transform<T>,
    ) -> Result<Self, DecompError> {
        let (tube_len, kinds) = (transform.tube_len(), transform.slices());
        if n3 != tube_len {
            return Err(TransformError::TubeLength { shape, tube_len }.into());
        }
        let mut offsets = vec![0_usize];
        for (k, (kind, &rank)) in kinds.iter().zip(&multi_rank).enumerate() {
            offsets.push(
                offsets[k].saturating_add(entries(shape, rank).saturating_mul(kind.weight())),
            );
        }
        let fits = multi_rank.len() == kinds.len() && multi_rank.iter().all(|&it| it <= n1.min(n2));
        if !fits || offsets.last() != Some(&factors.len()) {
            return Err(DecompError::BadParts { shape, entries: factors.len() });
        }
        Ok(Self { transform: transform.clone(), shape, multi_rank, offsets, factors })
    }

    fn truncate(x: &Spectrum<T>, multi_rank: Vec<usize>) -> Result<Self, DecompError> {
        let slices = slicewise!("compression", [x], |k, [a]| {
            let kept = keep(a, multi_rank[k]).map_err(DecompError::in_slice(k))?;
            let columns = kept.iter().flat_map(|it| (0..it.ncols()).map(|j| it.col_as_slice(j)));
            Ok::<_, DecompError>(columns.map(cast_slice).collect::<Vec<&[T]>>().concat())
        })?;
        Self::from_parts(x.shape(), multi_rank, slices.concat(), x.transform())
    }

    /// The shape of X.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The transform.
    pub fn transform(&self) -> &Transform<T> {
        &self.transform
    }

    /// The rank kept of each stored slice. It is `min(n1, n2)` for one that is held as it stands.
    pub fn multi_rank(&self) -> &[usize] {
        &self.multi_rank
    }

    /// What is held of each slice in turn, column after column: the left factor and then the right
    /// one, or the slice itself. A complex entry of a real tensor's spectrum takes two places.
    pub fn factors(&self) -> &[T] {
        &self.factors
    }

    /// The real numbers that define it: the factors, and for each slice in use its position, its rank
    /// and its row of M. A transform whose rows are not orthogonal needs a column of M⁻¹ too. One that
    /// [declares](tubal_transform::TubeTransform::stored_numbers) itself a formula needs neither.
    pub fn stored_numbers(&self) -> usize {
        Prices::new(self.shape, &self.transform).total(&self.transform, &self.multi_rank)
    }

    /// X's real numbers over the [stored ones](Self::stored_numbers).
    pub fn ratio(&self) -> f64 {
        Prices::new(self.shape, &self.transform).of_tensor() as f64 / self.stored_numbers() as f64
    }

    /// Multiplies out the approximation.
    ///
    /// # Errors
    /// If there is no memory for it, or a factor is not finite.
    pub fn reconstruct(&self) -> Result<Tensor<T>, DecompError> {
        Ok(self.block([0..self.shape[0], 0..self.shape[1]])?)
    }

    fn block(&self, ranges: [Range<usize>; 2]) -> Result<Tensor<T>, TransformError> {
        type Expand<T> =
            fn(&CompactTsvd<T>, [Range<usize>; 2]) -> Result<Tensor<T>, TransformError>;
        precompiled!(CompactTsvd::multiply_out, for<T> Expand<T>)(self, ranges)
    }

    /// `‖X − approximation‖ / ‖X‖`, measured in the Frobenius norm.
    ///
    /// # Errors
    /// As [`reconstruct`](Self::reconstruct), or if `x` has another shape or is not finite.
    pub fn relative_error(&self, x: impl AsView<T>) -> Result<f64, DecompError> {
        let error = self.reconstruct()?.relative_distance(&x)?;
        match error.is_nan().then(|| x.as_view().find_non_finite()).flatten() {
            Some(index) => {
                Err(DecompError::Input { name: 'X', cause: TransformError::NonFinite { index } })
            }
            None => Ok(error),
        }
    }

    /// Projects new lateral slices on the left singular vectors that were kept: `U∗Uᴴ∗Y`. Its distance
    /// from Y tells how well this transform and these vectors serve data that they have not seen.
    ///
    /// # Errors
    /// Unless Y has X's rows and tubes, and finite entries.
    pub fn project(&self, y: impl AsView<T>) -> Result<Tensor<T>, DecompError> {
        type Project<T> = fn(&CompactTsvd<T>, TensorRef<'_, T>) -> Result<Tensor<T>, DecompError>;
        precompiled!(CompactTsvd::project_view, for<T> Project<T>)(self, y.as_view())
    }

    /// [`project`](Self::project), for the compact t-SVD of a tensor whose `columns` were centred or
    /// standardised. Y's columns are treated alike, by their own means and deviations, and the result is in
    /// Y's units.
    ///
    /// # Errors
    /// As `project`.
    pub fn project_standardized(
        &self,
        y: impl AsView<T>,
        columns: &Standardization<T>,
    ) -> Result<Tensor<T>, DecompError> {
        let mut y = y.as_view().to_tensor();
        check_finite('Y', y.view())?;
        let own = columns.refitted(&y)?;
        own.apply(&mut y)?;
        let mut projected = self.project(&y)?;
        own.undo(&mut projected)?;
        Ok(projected)
    }

    fn project_view(&self, y: TensorRef<'_, T>) -> Result<Tensor<T>, DecompError> {
        check_shared(Axis::Horizontal, ['X', 'Y'], [self.shape, y.shape()])?;
        let mut projected = Spectrum::zeros(&self.transform, self.shape[0], y.shape()[1])?;
        let (writer, cutoff) = (projected.writer(), default_rank_cutoff::<T>(self.shape));
        slicewise!("projection", [&*input('Y', y, &self.transform)?], |k, [a]| {
            let slice = self.kept(k).project(a, cutoff).map_err(DecompError::in_slice(k))?;
            Ok::<_, DecompError>(writer.write(k, slice)?)
        })?;
        Ok(projected.into_tensor()?)
    }

    fn multiply_out(&self, ranges: [Range<usize>; 2]) -> Result<Tensor<T>, TransformError> {
        let [m, n, _] = shape_of_block(self.shape, &ranges[0], &ranges[1])?;
        let (mut spectrum, [i, j]) =
            (Spectrum::zeros(&self.transform, m, n)?, ranges.map(|it| it.start));
        let writer = spectrum.writer();
        let used = (0..self.multi_rank.len()).filter(|&k| self.multi_rank[k] > 0);
        let written = parallel_map(used, 1, &|_, k| {
            self.transform.check_cancelled()?;
            match self.transform.slices()[k] {
                SliceKind::Single => writer.write(k, self.kept::<T>(k).block([i, j], [m, n])),
                SliceKind::ConjugatePair => {
                    writer.write(k, self.kept::<Complex<T::Real>>(k).block([i, j], [m, n]))
                }
            }
        });
        written.into_iter().collect::<Result<(), _>>()?;
        spectrum.into_tensor()
    }

    /// `E` is the type of that slice's entries.
    fn kept<E: Scalar>(&self, k: usize) -> Kept<'_, E> {
        let ([n1, n2, _], rank) = (self.shape, self.multi_rank[k]);
        let held: &[E] = cast_slice(&self.factors[self.offsets[k]..self.offsets[k + 1]]);
        if held.len() == n1 * n2 {
            return Kept::Whole(MatRef::from_column_major_slice(held, n1, n2));
        }
        let (u, w) = held.split_at(n1 * rank);
        let [u, w] =
            [(u, n1), (w, n2)].map(|(it, rows)| MatRef::from_column_major_slice(it, rows, rank));
        Kept::Factors { u, w }
    }
}

/// Blocks of the approximation.
impl<T: Scalar> TensorSource<T> for CompactTsvd<T> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn read_block(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
    ) -> Result<Tensor<T>, TensorError> {
        self.block([rows, columns]).map_err(crate::stream::unreadable)
    }
}

impl<E: Scalar> Kept<'_, E> {
    fn block(self, [i, j]: [usize; 2], [m, n]: [usize; 2]) -> Mat<E> {
        match self {
            Self::Factors { u, w } => mul(u.subrows(i, m), adjoint(w.subrows(j, n))),
            Self::Whole(a) => to_owned(a.submatrix(i, j, m, n)),
        }
    }

    fn project(self, y: MatRef<'_, E>, cutoff: f64) -> Result<Mat<E>, DenseError> {
        let u = match self {
            Self::Factors { u, .. } => to_owned(u),
            Self::Whole(a) => {
                let floor = tubal_dense::norm(a) * Scalar::of(cutoff);
                svd(a, Vectors::Thin)?.above(floor).into_parts().0
            }
        };
        Ok(mul(&u, &mul(adjoint(&u), y)))
    }
}

/// The matrices that are held of a slice at this rank.
fn keep<E: Scalar>(a: MatRef<'_, E>, rank: usize) -> Result<Vec<Mat<E>>, DenseError> {
    let (m, n) = a.shape();
    if rank == 0 || entries([m, n, 1], rank) == m * n {
        return Ok(if rank == 0 { Vec::new() } else { vec![to_owned(a)] });
    }
    let (left, right) = low_rank(a, rank)?;
    let (long, orthonormal) = if m < n { (right, left) } else { (left, right) };
    let (long, values, turn) = svd(&long, Vectors::Thin)?.into_parts();
    let short = mul(&orthonormal, &turn);
    let (u, mut w) = if m < n { (short, long) } else { (long, short) };
    scale_columns(&mut w, &values);
    Ok(vec![u, w])
}

impl<T: Scalar> fmt::Debug for CompactTsvd<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CompactTsvd")
            .field("shape", &self.shape)
            .field("transform", &self.transform)
            .field("multi_rank", &self.multi_rank)
            .finish_non_exhaustive()
    }
}
