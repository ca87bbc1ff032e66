//! What a stored result records of its inputs, beside its factors.

use tubal_tensor_core::{EmptyTubes, Folding, Scalar, Standardization};

use crate::{PixelFormat, ResultWriter};

/// Each list is in order from X. This serves the command and the Python package, and any release may change it.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Notes<T: Scalar> {
    pub pixel_formats: Vec<Option<PixelFormat>>,
    pub foldings: Vec<Folding>,
    pub standardizations: Vec<Standardization<T>>,
    pub empty_tubes: Vec<Option<EmptyTubes>>,
}

impl<T: Scalar> Notes<T> {
    pub fn add_to<'a>(&self, factors: ResultWriter<'a, T>) -> ResultWriter<'a, T> {
        factors
            .pixel_formats(self.pixel_formats.clone())
            .foldings(self.foldings.clone())
            .standardizations(self.standardizations.clone())
            .empty_tubes(self.empty_tubes.clone())
    }
}
