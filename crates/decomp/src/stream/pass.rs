//! What a pass works out of one block.

use std::ops::Range;

use tubal_dense::{Real, Scalar, adjoint, mul, precompiled};
use tubal_tensor_core::{Axis, Tensor, TensorRef};
use tubal_transform::{IntoSpectrum, Spectrum, Transform, TransformError, slicewise};

use super::partial::{Partial, PartialParts, triangle_of};
use crate::DecompError;

/// What a pass works out beside X's norm.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// `X∗right` and `Xᴴ∗left`, as far as there are such factors.
    Products,
    /// The triangular factor of X's QR.
    Triangle,
    /// The distance from `left∗rightᴴ`.
    Distance,
}

/// One reading of a tensor: what to work out, and the thin factors that it takes.
#[derive(Debug, Clone)]
pub struct Pass<T: Scalar> {
    goal: Goal,
    transform: Transform<T>,
    left: Option<Spectrum<T>>,
    right: Option<Spectrum<T>>,
}

/// One that is owned is transformed in its own memory.
enum Block<'a, T> {
    Owned(Tensor<T>),
    Borrowed(TensorRef<'a, T>),
}

/// Where a block lies.
#[derive(Clone, Copy)]
struct Place {
    /// Its first row and column in X.
    corner: [usize; 2],
    /// The first rows of the left and the right factor that go with it.
    in_factors: [usize; 2],
}

/// What a factor is multiplied by.
#[derive(Clone, Copy, PartialEq)]
enum Operator {
    Block,
    Adjoint,
}

impl<T: Scalar> Pass<T> {
    /// A pass from its parts, as in another process than the one that asked for it.
    pub fn new(
        goal: Goal,
        left: Option<Spectrum<T>>,
        right: Option<Spectrum<T>>,
        transform: &Transform<T>,
    ) -> Self {
        Self { goal, transform: transform.clone(), left, right }
    }

    /// What it works out.
    pub fn goal(&self) -> Goal {
        self.goal
    }

    /// The factor with a row for each of X's rows, if there is one.
    pub fn left(&self) -> Option<&Spectrum<T>> {
        self.left.as_ref()
    }

    /// The factor with a row for each of X's columns, if there is one.
    pub fn right(&self) -> Option<&Spectrum<T>> {
        self.right.as_ref()
    }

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
        self.run(Place { corner, in_factors: corner }, Block::Owned(block))
    }

    /// As [`over`](Self::over), for a pass that holds only those [rows](Spectrum::rows) of its factors that
    /// this block needs. That is all that a distant worker must be sent.
    ///
    /// # Errors
    /// As `over`.
    pub fn over_own(
        &self,
        corner: [usize; 2],
        block: TensorRef<'_, T>,
    ) -> Result<Partial<T>, DecompError> {
        self.run(Place { corner, in_factors: [0; 2] }, Block::Borrowed(block))
    }

    fn run(&self, place: Place, block: Block<'_, T>) -> Result<Partial<T>, DecompError> {
        type Work<T> = fn(&Pass<T>, Place, Block<'_, T>) -> Result<PartialParts<T>, DecompError>;
        precompiled!(Pass::work, for<T> Work<T>)(self, place, block).map(Partial)
    }

    fn work(&self, place: Place, block: Block<'_, T>) -> Result<PartialParts<T>, DecompError> {
        let [first_row, first_column] = place.corner;
        let [height, width, _] = block.view().shape();
        let of_left = place.in_factors[0]..place.in_factors[0] + height;
        let of_right = place.in_factors[1]..place.in_factors[1] + width;
        let mut parts =
            PartialParts { norm: finite_norm(block.view(), place.corner)?, ..Default::default() };
        match self.goal {
            Goal::Distance => {
                let (Some(left), Some(right)) = (&self.left, &self.right) else {
                    return Err(DecompError::NotStreamable {
                        why: "a distance needs both factors",
                    });
                };
                let near = left.rows(of_left)?.product_adjoint(&right.rows(of_right)?)?;
                parts.distance = (near.into_tensor()? - block.view())?.norm().as_f64();
            }
            Goal::Triangle => parts.triangle = Some(triangle_of(&self.spectrum(block)?, None)?),
            Goal::Products => {
                let block = self.spectrum(block)?;
                if let Some(right) = &self.right {
                    let band = image(Operator::Block, &block, right, of_right)?;
                    parts.times_right.insert(first_row, band);
                }
                if let Some(left) = &self.left {
                    let band = image(Operator::Adjoint, &block, left, of_left)?;
                    parts.adjoint_times_left.insert(first_column, band);
                }
            }
        }
        Ok(parts)
    }

    fn spectrum(&self, block: Block<'_, T>) -> Result<Spectrum<T>, TransformError> {
        // Progress is told by blocks, so the slices within them keep quiet.
        let quiet = self.transform.without_progress();
        match block {
            Block::Owned(block) => Ok(block.into_spectrum(&quiet)?.into_owned()),
            Block::Borrowed(block) => quiet.forward(block),
        }
    }
}

impl<T> Block<'_, T> {
    fn view(&self) -> TensorRef<'_, T> {
        match self {
            Self::Owned(block) => block.view(),
            Self::Borrowed(block) => *block,
        }
    }
}

/// An entry that is not finite is named by its place in X.
fn finite_norm<T: Scalar>(block: TensorRef<'_, T>, corner: [usize; 2]) -> Result<f64, DecompError> {
    // A block in NumPy's order is summed in the order of its memory.
    let turned = block.swap_axes(Axis::Horizontal, Axis::Frontal);
    let norm = if turned.as_slice().is_some() { turned.norm() } else { block.norm() }.as_f64();
    if norm.is_finite() {
        return Ok(norm);
    }
    let cause = match block.find_non_finite() {
        Some([i, j, k]) => TransformError::NonFinite { index: [corner[0] + i, corner[1] + j, k] },
        None => TransformError::Overflow,
    };
    Err(DecompError::Input { name: 'X', cause })
}

/// The block or its adjoint, times these rows of a factor.
fn image<T: Scalar>(
    operator: Operator,
    block: &Spectrum<T>,
    factor: &Spectrum<T>,
    rows: Range<usize>,
) -> Result<Spectrum<T>, TransformError> {
    if rows.end > factor.shape()[0] {
        return Err(TransformError::NotConformable { left: block.shape(), right: factor.shape() });
    }
    let [block_rows, block_columns, _] = block.shape();
    let height = if operator == Operator::Block { block_rows } else { block_columns };
    let mut image = Spectrum::zeros(block.transform(), height, factor.shape()[1])?;
    let writer = image.writer();
    slicewise!("block", [block, factor], |k, [a, factor]| {
        let factor = factor.subrows(rows.start, rows.len());
        match operator {
            Operator::Block => writer.write(k, mul(a, factor)),
            Operator::Adjoint => writer.write(k, mul(adjoint(a), factor)),
        }
    })?;
    Ok(image)
}
