//! What a stored result records of the inputs, beside its factors.

use std::borrow::Cow;

use tubal_io::{PixelFormat, ResultWriter};
use tubal_tensor_core::{EmptyTubes, Folding, Scalar, Standardization, Tensor, TensorError};

use super::Job;

#[derive(Default)]
pub(crate) struct Notes<T: Scalar> {
    pixel_formats: Vec<Option<PixelFormat>>,
    foldings: Vec<Folding>,
    standardizations: Vec<Standardization<T>>,
    empty_tubes: Vec<Option<EmptyTubes>>,
}

impl Job {
    /// They are complete once the inputs are read.
    pub(crate) fn notes<T: Scalar>(&self) -> Notes<T> {
        let columns = self.standardizations.iter().filter_map(|it| it.downcast_ref().cloned());
        Notes {
            pixel_formats: self.inputs.iter().map(|input| input.info.pixel_format()).collect(),
            foldings: self.inputs.iter().map(|input| input.folding.clone()).collect(),
            standardizations: columns.collect(),
            empty_tubes: self.inputs.iter().map(|input| input.empty_tubes.clone()).collect(),
        }
    }
}

impl<T: Scalar> Notes<T> {
    pub(crate) fn add_to<'a>(&self, factors: ResultWriter<'a, T>) -> ResultWriter<'a, T> {
        factors
            .pixel_formats(self.pixel_formats.clone())
            .foldings(self.foldings.clone())
            .standardizations(self.standardizations.clone())
            .empty_tubes(self.empty_tubes.clone())
    }

    /// The first input or an approximation to it, with any centring undone.
    pub(crate) fn in_own_units<'a>(
        &self,
        mut x: Cow<'a, Tensor<T>>,
    ) -> Result<Cow<'a, Tensor<T>>, TensorError> {
        if let Some(columns) = self.standardizations.first() {
            columns.undo(x.to_mut())?;
        }
        Ok(x)
    }
}
