//! The two sides of a CUR.

use tubal_tensor_core::Axis;

/// One value for the lateral slices, which make C, and one for the horizontal ones, which make R.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Sides<V> {
    pub(crate) lateral: V,
    pub(crate) horizontal: V,
}

impl<V> Sides<V> {
    pub(crate) fn from_fn(mut make: impl FnMut(Axis) -> V) -> Self {
        Self { lateral: make(Axis::Lateral), horizontal: make(Axis::Horizontal) }
    }

    pub(crate) fn along(&self, axis: Axis) -> &V {
        if axis == Axis::Lateral { &self.lateral } else { &self.horizontal }
    }

    pub(crate) fn map<W>(&self, mut f: impl FnMut(&V) -> W) -> Sides<W> {
        Sides::from_fn(|axis| f(self.along(axis)))
    }
}

impl Sides<Vec<usize>> {
    pub(crate) fn as_slices(&self) -> Sides<&[usize]> {
        Sides { lateral: &self.lateral, horizontal: &self.horizontal }
    }
}

impl<V, E> Sides<Result<V, E>> {
    pub(crate) fn transpose(self) -> Result<Sides<V>, E> {
        Ok(Sides { lateral: self.lateral?, horizontal: self.horizontal? })
    }
}

/// How many slices of each kind to take.
pub(crate) type Counts = Sides<usize>;

impl Counts {
    pub(crate) fn square(rank: usize) -> Self {
        Self { lateral: rank, horizontal: rank }
    }
}
