//! Which entries are known: marking gaps, counting them, and choosing entries to hold back.

use tubal_dense::precompiled;
use tubal_tensor_core::{AsView, Axis, Float, Scalar, Shape, Tensor, TensorRef};

use crate::error::check_parameter;
use crate::{RecoverError, RecoverWarning};

pub(crate) fn is_gap<T: Scalar>(entry: T) -> bool {
    !entry.is_finite_scalar()
}

pub(crate) fn gap<T: Scalar>() -> T {
    T::of(f64::NAN)
}

/// A number from 0 to 1 that looks random and depends on the seed and the place alone (SplitMix64).
pub(crate) fn draw(seed: u64, place: usize) -> f64 {
    let mix = |z: u64| {
        let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    };
    let state = (place as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(mix(seed));
    (mix(state) >> 11) as f64 / (1_u64 << 53) as f64
}

/// A copy in which each entry is kept with the probability `observed`, and is otherwise a gap.
///
/// # Errors
/// Unless `observed` is above 0 and at most 1.
pub fn hide<T: Scalar>(
    x: impl AsView<T>,
    observed: f64,
    seed: u64,
) -> Result<Tensor<T>, RecoverError> {
    let is_share = observed > 0.0 && observed <= 1.0;
    check_parameter("share observed", observed, is_share, "above 0 and at most 1")?;
    let mut copy = x.as_view().to_tensor();
    let hidden = copy.iter_mut().enumerate().filter(|&(place, _)| draw(seed, place) >= observed);
    hidden.for_each(|(_, entry)| *entry = gap());
    Ok(copy)
}

/// A copy with gaps where `known` is false. A mask of one frontal slice holds for all.
///
/// ```
/// use tubal_recover::{Gaps, Tensor, mask};
///
/// let x = Tensor::from_fn([4, 4, 3], |i, j, k| (i + j + k) as f64)?;
/// let holed = mask(&x, Tensor::from_fn([4, 4, 1], |i, j, _| i != j)?)?;
/// assert_eq!(Gaps::of(&holed)?.count(), 12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the mask has another shape.
pub fn mask<T: Scalar>(
    x: impl AsView<T>,
    known: impl AsView<bool>,
) -> Result<Tensor<T>, RecoverError> {
    let (x, known) = (x.as_view(), known.as_view());
    let tensor @ [n1, n2, _] = x.shape();
    if known.shape() != tensor && known.shape() != [n1, n2, 1] {
        return Err(RecoverError::MaskShape { mask: known.shape(), tensor });
    }
    let mut copy = x.to_tensor();
    let hidden = copy.iter_mut().zip(known.iter().cycle()).filter(|(_, is_known)| !**is_known);
    hidden.for_each(|(entry, _)| *entry = gap());
    Ok(copy)
}

/// How a tensor's gaps lie.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Gaps {
    shape: Shape,
    count: usize,
    empty_slices: [usize; 3],
    /// The lines along each axis with nothing known.
    empty_fibres: [usize; 3],
}

impl Gaps {
    /// Counts them.
    ///
    /// # Errors
    /// If no entry is known, or one is infinite.
    pub fn of<T: Scalar>(x: impl AsView<T>) -> Result<Self, RecoverError> {
        precompiled!(survey, for<T> fn(TensorRef<'_, T>) -> Result<Gaps, RecoverError>)(x.as_view())
    }

    /// The number of gaps.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The share of the entries that is known.
    pub fn observed(&self) -> f64 {
        self.known() as f64 / (self.known() + self.count) as f64
    }

    /// The number of slices of this kind with nothing known. Low rank says nothing of a horizontal or
    /// lateral one, and of a frontal one only as far as the transform ties it to its neighbours.
    pub fn empty_slices(&self, axis: Axis) -> usize {
        self.empty_slices[axis.index()]
    }

    /// The number of tubes with nothing known. They are gaps in every transformed slice, so they are
    /// harder to fill than scattered entries.
    pub fn empty_tubes(&self) -> usize {
        self.empty_fibres[2]
    }

    /// The slices and tubes that low rank may not recover. Every result includes these warnings.
    pub fn warnings(&self) -> Vec<RecoverWarning> {
        let mut warnings = Vec::new();
        for axis in [Axis::Horizontal, Axis::Lateral, Axis::Frontal] {
            let count = self.empty_slices(axis);
            if count > 0 {
                warnings.push(RecoverWarning::EmptySlices { axis, count });
            }
        }
        // In a matrix, every gap is a whole tube.
        if self.shape[2] > 1 && self.empty_tubes() > 0 {
            warnings.push(RecoverWarning::EmptyTubes { count: self.empty_tubes() });
        }
        warnings
    }

    pub(crate) fn known(&self) -> usize {
        self.shape.iter().product::<usize>() - self.count
    }

    /// The places of about this share of the known entries. Where most gaps are whole fibres along one
    /// axis, as the pixels of a picture are, so are these: they should be as hard to fill as the gaps.
    pub(crate) fn hold_back<T: Scalar>(&self, x: &[T], share: f64, seed: u64) -> Vec<usize> {
        let in_fibres = |axis: &usize| self.empty_fibres[*axis] * self.shape[*axis];
        let axis = (0..3).filter(|&axis| self.shape[axis] > 1).max_by_key(in_fibres);
        let (step, len) = match axis.filter(|axis| 2 * in_fibres(axis) > self.count) {
            Some(axis) => (self.shape[..axis].iter().product(), self.shape[axis]),
            None => (1, 1),
        };
        let fibre = |place: usize| place - place / step % len * step;
        (0..x.len()).filter(|&at| !is_gap(x[at]) && draw(!seed, fibre(at)) < share).collect()
    }
}

fn survey<T: Scalar>(x: TensorRef<'_, T>) -> Result<Gaps, RecoverError> {
    let shape @ [n1, n2, n3] = x.shape();
    if x.is_empty() {
        return Err(RecoverError::NothingKnown);
    }
    let (mut count, mut entries) = (0, x.iter());
    let mut slices = shape.map(|len| vec![false; len]);
    let mut fibres = [n2 * n3, n1 * n3, n1 * n2].map(|len| vec![false; len]);
    for (k, j) in (0..n3).flat_map(|k| (0..n2).map(move |j| (k, j))) {
        for (i, &entry) in entries.by_ref().take(n1).enumerate() {
            if !is_gap(entry) {
                (slices[0][i], slices[1][j], slices[2][k]) = (true, true, true);
                (fibres[0][j + n2 * k], fibres[1][i + n1 * k], fibres[2][i + n1 * j]) =
                    (true, true, true);
            } else if [entry.re(), entry.im()].into_iter().any(Float::is_nan) {
                count += 1;
            } else {
                return Err(RecoverError::Infinite { index: [i, j, k] });
            }
        }
    }
    let unseen = |seen: Vec<bool>| seen.iter().filter(|&&is_seen| !is_seen).count();
    let gaps =
        Gaps { shape, count, empty_slices: slices.map(unseen), empty_fibres: fibres.map(unseen) };
    if gaps.known() == 0 { Err(RecoverError::NothingKnown) } else { Ok(gaps) }
}
