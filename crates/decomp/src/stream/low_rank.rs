//! An approximation in two factors, of which any block can be multiplied out.

use std::ops::Range;

use tubal_dense::precompiled;
use tubal_tensor_core::{Scalar, Shape, Tensor, TensorError, TensorSource, shape_of_block};
use tubal_transform::{Spectrum, TransformError};

/// The tensor `left∗rightᴴ`, which is multiplied out a block at a time.
#[derive(Debug, Clone)]
pub struct LowRank<T: Scalar> {
    pub(super) left: Spectrum<T>,
    pub(super) right: Spectrum<T>,
}

impl<T: Scalar> LowRank<T> {
    /// Both factors have one column for each term.
    ///
    /// # Errors
    /// If their transforms or their numbers of columns differ.
    pub fn new(left: Spectrum<T>, right: Spectrum<T>) -> Result<Self, TransformError> {
        left.rows(0..0)?.product_adjoint(&right.rows(0..0)?)?;
        Ok(Self { left, right })
    }

    fn block(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
    ) -> Result<Tensor<T>, TransformError> {
        shape_of_block(self.shape(), &rows, &columns)?;
        self.left.rows(rows)?.product_adjoint(&self.right.rows(columns)?)?.into_tensor()
    }
}

impl<T: Scalar> TensorSource<T> for LowRank<T> {
    fn shape(&self) -> Shape {
        let [rows, _, n3] = self.left.shape();
        [rows, self.right.shape()[0], n3]
    }

    fn read_block(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
    ) -> Result<Tensor<T>, TensorError> {
        type Block<T> =
            fn(&LowRank<T>, Range<usize>, Range<usize>) -> Result<Tensor<T>, TransformError>;
        precompiled!(LowRank::block, for<T> Block<T>)(self, rows, columns).map_err(unreadable)
    }
}

pub(crate) fn unreadable(error: TransformError) -> TensorError {
    match error {
        TransformError::Tensor(error) => error,
        other => TensorError::Unreadable { problem: other.to_string() },
    }
}
