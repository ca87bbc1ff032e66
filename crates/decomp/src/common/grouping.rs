//! One tensor, a pair or a triplet, and the slices that its members share.

use tubal_tensor_core::Axis::{self, Horizontal, Lateral};
use tubal_tensor_core::Shape;

use crate::DecompError;
use crate::error::check_shared;

/// The letters of the tensors of a group, in order.
pub const LETTERS: [char; 3] = ['X', 'Y', 'Z'];

/// Whether the inputs are one tensor, a pair or a triplet.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Grouping {
    /// X alone.
    Single,
    /// X, and a Y with as many lateral slices.
    Pair,
    /// X, a Y with as many horizontal slices, and a Z with as many lateral ones.
    Triplet,
}

/// An index set: the horizontal or the lateral indices of one tensor, or of two that share them.
/// Each set has one basis, and a CUR chooses one list of indices from it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct IndexSet {
    /// The kind of slice.
    pub axis: Axis,
    /// The tensors that share the set, counted from 0 for X.
    pub sharers: &'static [usize],
}

impl IndexSet {
    /// The first tensor that uses the set.
    pub fn owner(self) -> usize {
        self.sharers[0]
    }
}

impl Grouping {
    /// The grouping of tensors with these shapes.
    ///
    /// # Errors
    /// As [`check_related`].
    pub fn of(shapes: &[Shape]) -> Result<Self, DecompError> {
        let grouping = match shapes.len() {
            1 => Self::Single,
            2 => Self::Pair,
            3 => Self::Triplet,
            count => return Err(DecompError::TensorCount { count }),
        };
        for set in grouping.index_sets() {
            if let [a, b] = *set.sharers {
                check_shared(set.axis, [LETTERS[a], LETTERS[b]], [shapes[a], shapes[b]])?;
            }
        }
        Ok(grouping)
    }

    /// X's horizontal and lateral sets, then the one that each companion has to itself.
    pub fn index_sets(self) -> &'static [IndexSet] {
        match self {
            Self::Single => &[
                IndexSet { axis: Horizontal, sharers: &[0] },
                IndexSet { axis: Lateral, sharers: &[0] },
            ],
            Self::Pair => &[
                IndexSet { axis: Horizontal, sharers: &[0] },
                IndexSet { axis: Lateral, sharers: &[0, 1] },
                IndexSet { axis: Horizontal, sharers: &[1] },
            ],
            Self::Triplet => &[
                IndexSet { axis: Horizontal, sharers: &[0, 1] },
                IndexSet { axis: Lateral, sharers: &[0, 2] },
                IndexSet { axis: Lateral, sharers: &[1] },
                IndexSet { axis: Horizontal, sharers: &[2] },
            ],
        }
    }

    /// The place in [`index_sets`](Self::index_sets) of a tensor's slices along an axis. Panics if
    /// there is no such tensor.
    #[track_caller]
    pub fn set_of(self, tensor: usize, axis: Axis) -> usize {
        let is_its_set = |set: &IndexSet| set.axis == axis && set.sharers.contains(&tensor);
        self.index_sets().iter().position(is_its_set).expect("the group has this tensor")
    }
}

/// Checks that these are the shapes of one tensor, a pair or a triplet. In a pair, Y must have as
/// many lateral slices as X. In a triplet, Y must have as many horizontal slices as X, and Z as
/// many lateral ones.
///
/// # Errors
/// If they are not. Tube lengths are not checked here, since the transform checks them.
pub fn check_related(shapes: &[Shape]) -> Result<(), DecompError> {
    Grouping::of(shapes).map(drop)
}
