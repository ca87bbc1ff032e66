//! What a pass works out of one block, and how two such results are merged.

use std::ops::Range;

use tubal_dense::{
    Mat, MatRef, Real, Scalar, adjoint, convert, largest_part, mul, precompiled, stacked, triangle,
};
use tubal_tensor_core::{Axis, Tensor, TensorError, TensorRef};
use tubal_transform::{IntoSpectrum, Spectrum, Transform, TransformError, slicewise};

use crate::DecompError;

/// What a pass works out beside X's norm. The numbers are those of [`Pass::to_parts`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Goal {
    /// `X∗right` and `Xᴴ∗left`, as far as there are such factors.
    Products = 0,
    /// The triangular factor of X's QR.
    Triangle = 1,
    /// The distance from `left∗rightᴴ`.
    Distance = 2,
}

/// One reading of a tensor: what to work out, and the thin factors that it takes.
#[derive(Debug, Clone)]
pub struct Pass<T: Scalar> {
    pub(super) goal: Goal,
    pub(super) transform: Transform<T>,
    /// The left factor has a row for each of X's rows, and the right one for each of its columns.
    pub(super) factors: [Option<Spectrum<T>>; 2],
}

/// One that is owned is transformed in its own memory.
enum Block<'a, T> {
    Owned(Tensor<T>),
    Borrowed(TensorRef<'a, T>),
}

/// Bands of rows, each with its first row.
pub(super) type Bands<T> = Vec<(usize, Spectrum<T>)>;

/// What some blocks add to a [`Pass`].
#[derive(Debug, Clone)]
pub struct Partial<T: Scalar> {
    /// Those of `X∗right`, of `Xᴴ∗left` and of the triangle.
    pub(super) bands: [Bands<T>; 3],
    /// The norm of the blocks, and their distance from the approximation.
    pub(super) norms: [f64; 2],
}

impl<T: Scalar> Pass<T> {
    /// Whether each block must have all of X's columns.
    pub fn needs_whole_rows(&self) -> bool {
        self.goal == Goal::Triangle
    }

    /// The transform.
    pub fn transform(&self) -> &Transform<T> {
        &self.transform
    }

    /// Works on the block whose first entry is `X[corner[0], corner[1], 0]`.
    ///
    /// # Errors
    /// If the block does not fit the tensor, or an entry is not finite.
    pub fn over(&self, corner: [usize; 2], block: Tensor<T>) -> Result<Partial<T>, DecompError> {
        self.run([corner; 2], Block::Owned(block))
    }

    /// As [`over`](Self::over), for a pass that holds only the rows of its factors that this block needs.
    #[doc(hidden)]
    pub fn over_own(
        &self,
        corner: [usize; 2],
        block: TensorRef<'_, T>,
    ) -> Result<Partial<T>, DecompError> {
        self.run([corner, [0; 2]], Block::Borrowed(block))
    }

    fn run(&self, places: [[usize; 2]; 2], block: Block<'_, T>) -> Result<Partial<T>, DecompError> {
        type Work<T> =
            fn(&Pass<T>, [[usize; 2]; 2], Block<'_, T>) -> Result<Partial<T>, DecompError>;
        precompiled!(Pass::work, for<T> Work<T>)(self, places, block)
    }

    fn work(
        &self,
        [corner, first_rows]: [[usize; 2]; 2],
        held: Block<'_, T>,
    ) -> Result<Partial<T>, DecompError> {
        let block = match &held {
            Block::Owned(block) => block.view(),
            Block::Borrowed(block) => *block,
        };
        // A block in NumPy's order is summed in the order of its memory.
        let turned = Some(block.swap_axes(Axis::Horizontal, Axis::Frontal))
            .filter(|it| it.as_slice().is_some());
        let (shape, norm) = (block.shape(), turned.unwrap_or(block).norm().as_f64());
        if !norm.is_finite() {
            let cause = block.find_non_finite().map_or(TransformError::Overflow, |[i, j, k]| {
                TransformError::NonFinite { index: [corner[0] + i, corner[1] + j, k] }
            });
            return Err(DecompError::Input { name: 'X', cause });
        }
        let rows = |side: usize| first_rows[side]..first_rows[side] + shape[side];
        let mut partial = Partial { bands: Default::default(), norms: [norm, 0.0] };
        if let (Goal::Distance, [Some(left), Some(right)]) = (self.goal, &self.factors) {
            let near = left.rows(rows(0))?.product_adjoint(&right.rows(rows(1))?)?.into_tensor()?;
            partial.norms[1] = (near - block)?.norm().as_f64();
            return Ok(partial);
        }
        // Progress is told by blocks, so the slices within them keep quiet.
        let quiet = self.transform.without_progress();
        let block = match held {
            Block::Owned(block) => block.into_spectrum(&quiet)?.into_owned(),
            Block::Borrowed(block) => quiet.forward(block)?,
        };
        if self.goal == Goal::Triangle {
            partial.bands[2].push((0, triangle_of(&block, None)?));
        }
        for (side, factor) in [1, 0].into_iter().map(|side| &self.factors[side]).enumerate() {
            if let Some(factor) = factor {
                partial.bands[side]
                    .push((corner[side], image(&block, side, factor, rows(1 - side))?));
            }
        }
        Ok(partial)
    }

    /// The goal's number, and the factors, to be sent to another process.
    #[doc(hidden)]
    pub fn to_parts(&self) -> (u8, &[Option<Spectrum<T>>; 2]) {
        (self.goal as u8, &self.factors)
    }

    #[doc(hidden)]
    pub fn from_parts(
        goal: u8,
        factors: [Option<Spectrum<T>>; 2],
        transform: Transform<T>,
    ) -> Self {
        let goal = [Goal::Products, Goal::Triangle, Goal::Distance][usize::from(goal.min(2))];
        Self { goal, transform, factors }
    }
}

/// The block, or for the side 1 its adjoint, times these rows of a factor.
fn image<T: Scalar>(
    block: &Spectrum<T>,
    side: usize,
    factor: &Spectrum<T>,
    rows: Range<usize>,
) -> Result<Spectrum<T>, TransformError> {
    if rows.end > factor.shape()[0] {
        return Err(TransformError::NotConformable { left: block.shape(), right: factor.shape() });
    }
    let mut image = Spectrum::zeros(block.transform(), block.shape()[side], factor.shape()[1])?;
    let writer = image.writer();
    slicewise!("block", [block, factor], |k, [a, factor]| {
        let factor = factor.subrows(rows.start, rows.len());
        writer.write(k, if side == 0 { mul(a, factor) } else { mul(adjoint(a), factor) })
    })?;
    Ok(image)
}

/// The square triangular factor of `top`, with `bottom` beneath it if there is one.
fn triangle_of<T: Scalar>(
    top: &Spectrum<T>,
    bottom: Option<&Spectrum<T>>,
) -> Result<Spectrum<T>, TransformError> {
    fn square<E: Scalar>(a: MatRef<'_, E>) -> Mat<E> {
        let unit = largest_part(a).normalizer().as_f64();
        let mut r: Mat<E> = convert(triangle(a, unit).as_ref(), unit.recip());
        r.resize_with(a.ncols(), a.ncols(), |_, _| E::ZERO);
        r
    }
    let n = top.shape()[1];
    if let Some(bottom) = bottom.filter(|bottom| bottom.shape()[1] != n) {
        return Err(TensorError::ShapeMismatch { left: top.shape(), right: bottom.shape() }.into());
    }
    let mut result = Spectrum::zeros(top.transform(), n, n)?;
    let writer = result.writer();
    slicewise!("triangle", [top, bottom.unwrap_or(top)], |k, [a, b]| {
        writer.write(k, if bottom.is_some() { square(stacked(a, b).as_ref()) } else { square(a) })
    })?;
    Ok(result)
}

impl<T: Scalar> Partial<T> {
    /// The result of no block.
    pub fn empty() -> Self {
        Self { bands: Default::default(), norms: [0.0; 2] }
    }

    /// The result of the blocks of both. The order changes only the round-off.
    ///
    /// # Errors
    /// If they belong to different passes, or their blocks lie in no grid.
    pub fn merge(self, other: Self) -> Result<Self, DecompError> {
        type Merge<T> = fn(Partial<T>, Partial<T>) -> Result<Partial<T>, DecompError>;
        precompiled!(Partial::add, for<T> Merge<T>)(self, other)
    }

    fn add(mut self, other: Self) -> Result<Self, DecompError> {
        for (kind, (own, others)) in self.bands.iter_mut().zip(other.bands).enumerate() {
            for (first, band) in others {
                match own.binary_search_by_key(&first, |(first, _)| *first) {
                    Ok(at) if kind == 2 => own[at].1 = triangle_of(&own[at].1, Some(&band))?,
                    Ok(at) => own[at].1 = (band + &own[at].1)?,
                    Err(at) => own.insert(at, (first, band)),
                }
            }
        }
        self.norms = [0, 1].map(|at| self.norms[at].hypot(other.norms[at]));
        Ok(self)
    }

    /// The bands of each kind and the norms, to be sent to another process.
    #[doc(hidden)]
    pub fn into_parts(self) -> ([Bands<T>; 3], [f64; 2]) {
        (self.bands, self.norms)
    }

    #[doc(hidden)]
    pub fn from_parts(bands: [Bands<T>; 3], norms: [f64; 2]) -> Self {
        Self { bands, norms }
    }
}
