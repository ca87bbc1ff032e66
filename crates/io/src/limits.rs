//! Checks the sizes that a header claims before memory is allocated for them.

use tubal_tensor_core::{Folding, Scalar, Shape, Tensor};

use crate::array::{ArrayInfo, product};
use crate::error::{FileErrorKind, Outcome};

/// No deflate stream expands further: two bits stand for at most 258 bytes.
pub(crate) const DEFLATE_RATIO: u64 = 1032;

/// Refuses a claim that `held` bytes cannot meet, even if each expands to `ratio` bytes.
pub(crate) fn check_claim(claimed: u64, held: u64, ratio: u64) -> Outcome<()> {
    if claimed > held.saturating_mul(ratio) { Err(FileErrorKind::CutOff) } else { Ok(()) }
}

pub(crate) fn check_memory(needed: u64, limit: u64) -> Outcome<()> {
    if needed > limit { Err(FileErrorKind::MemoryLimit { needed, limit }) } else { Ok(()) }
}

impl ArrayInfo {
    /// The same array with this order of its axes, if one is given.
    pub(crate) fn folded(self, axes: Option<&[usize]>) -> Outcome<Self> {
        let folding = axes.map(|axes| Folding::new(&self.lengths, axes).map(Box::new));
        Ok(Self { folding: folding.transpose().map_err(FileErrorKind::Axes)?, ..self })
    }

    pub(crate) fn check_type<T: Scalar>(&self) -> Outcome<()> {
        if self.complex && !T::IS_COMPLEX { Err(FileErrorKind::ComplexData) } else { Ok(()) }
    }

    /// The shape, or an error if the array has more than three axes.
    pub(crate) fn tensor_shape(&self) -> Outcome<Shape> {
        self.shape().ok_or_else(|| FileErrorKind::TooManyAxes { lengths: self.lengths.clone() })
    }
}

pub(crate) fn zero_tensor<T: Scalar>(shape: Shape) -> Outcome<Tensor<T>> {
    let needed = product(&shape).saturating_mul(size_of::<T>() as u64);
    Tensor::zeros(shape).map_err(|_| FileErrorKind::OutOfMemory { needed })
}

/// Unlike `vec!`, this returns an error when memory runs out.
pub(crate) fn zero_bytes(needed: u64) -> Outcome<Vec<u8>> {
    let bytes = usize::try_from(needed).ok().map(bytemuck::allocation::try_zeroed_vec);
    bytes.and_then(Result::ok).ok_or(FileErrorKind::OutOfMemory { needed })
}
