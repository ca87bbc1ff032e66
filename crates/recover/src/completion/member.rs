//! One of the methods that a completion blends.

use tubal_tensor_core::{Axis, Scalar, Shape, Tensor, TensorRef};
use tubal_transform::{Stop, Transform};

use super::CompleteOptions;
use crate::{Log, RecoverError, RecoverOptions, Step};

/// The knees that are tried, from the middle outwards while the error falls.
pub(super) const KNEES: [f64; 7] = [0.0006, 0.002, 0.007, 0.025, 0.09, 0.3, 1.0];
/// Longer tubes are not refitted, since that costs n3³.
const LONGEST_REFIT: usize = 1024;

#[derive(Debug, Clone, Copy, PartialEq)]
enum MemberTransform {
    Dft,
    Dct,
    Learned,
}

/// One of the runs in a [`Completion`](crate::Completion).
#[derive(Debug, Clone, PartialEq)]
pub struct Member {
    orientation: [Axis; 3],
    /// A place in `KNEES`.
    pub(super) knee: usize,
    transform: MemberTransform,
    pub(super) weight: f64,
    pub(super) history: Vec<Step>,
    pub(super) stop: Stop,
}

impl Member {
    /// The axis of the input that served as its tubes.
    pub fn tube_axis(&self) -> Axis {
        self.orientation[2]
    }

    /// The knee of its [`Log`] penalty.
    pub fn knee(&self) -> f64 {
        KNEES[self.knee]
    }

    /// `dft`, `dct`, or `learned` for one that started as the DCT and was refitted.
    pub fn transform(&self) -> &str {
        match self.transform {
            MemberTransform::Dft => "dft",
            MemberTransform::Dct => "dct",
            MemberTransform::Learned => "learned",
        }
    }

    /// Its share of the mean.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// Its steps on all known entries.
    pub fn history(&self) -> &[Step] {
        &self.history
    }

    /// [`Stop::Converged`] if it met the solver's tolerance, or took the steps after which the error on the
    /// entries held back had settled.
    pub fn stop(&self) -> Stop {
        self.stop
    }

    /// The one that is tried first, and taken if none can be tried.
    pub(super) fn first(shape: Shape) -> Self {
        Self::new(shape, Axis::ORIENTATIONS[0], KNEES.len() / 2)
    }

    /// Its transform is refitted if the tubes allow that, and is otherwise the DCT.
    pub(super) fn new(shape: Shape, orientation: [Axis; 3], knee: usize) -> Self {
        let [rows, columns, tube_len] = orientation.map(|axis| shape[axis.index()]);
        let can_refit = (2..=LONGEST_REFIT.min(rows * columns)).contains(&tube_len);
        Self {
            orientation,
            knee,
            transform: if can_refit { MemberTransform::Learned } else { MemberTransform::Dct },
            weight: 1.0,
            history: Vec::new(),
            stop: Stop::Converged,
        }
    }

    pub(super) fn under_the_dft(self) -> Self {
        Self { transform: MemberTransform::Dft, ..self }
    }

    /// Where an entry of the input lies in the member's turned tensor.
    pub(super) fn turned(&self, index: [usize; 3]) -> [usize; 3] {
        self.orientation.map(|axis| index[axis.index()])
    }

    pub(super) fn setup<T: Scalar>(
        &self,
        settings: &CompleteOptions,
        x: TensorRef<'_, T>,
    ) -> Result<Setup<T>, RecoverError> {
        let mut options = RecoverOptions::new().penalty(Log::new(self.knee()));
        options.refits = self.transform == MemberTransform::Learned;
        options.observer = settings.observer.clone();
        let turned = x.permute_axes(self.orientation)?.to_tensor();
        let transform = match self.transform {
            MemberTransform::Dft => Transform::dft(turned.shape()[2])?,
            MemberTransform::Dct | MemberTransform::Learned => Transform::dct(turned.shape()[2])?,
        };
        Ok(Setup {
            options,
            turned,
            transform: transform.with_cancellation(&settings.cancellation),
        })
    }
}

/// What the solver needs to run a member.
pub(super) struct Setup<T: Scalar> {
    pub(super) options: RecoverOptions<T>,
    /// The input, with the member's axis as its tubes.
    pub(super) turned: Tensor<T>,
    /// The one that it starts with.
    pub(super) transform: Transform<T>,
}
