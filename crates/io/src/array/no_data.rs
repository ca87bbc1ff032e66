/// The value that marks a gap in an image. Unlike an `f64`, it equals itself when it is NaN.
#[derive(Debug, Clone, Copy)]
pub(crate) struct NoData(f64);

impl NoData {
    pub(crate) fn new(value: f64) -> Self {
        Self(value)
    }

    pub(crate) fn value(self) -> f64 {
        self.0
    }

    pub(crate) fn marks(self, entry: f64) -> bool {
        entry == self.0 || entry.is_nan() && self.0.is_nan()
    }
}

impl PartialEq for NoData {
    fn eq(&self, other: &Self) -> bool {
        self.marks(other.0)
    }
}

impl Eq for NoData {}
