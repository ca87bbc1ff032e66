//! Tubes that are no part of the data, such as the land in a map of the sea.

mod smooth_fill;

use self::smooth_fill::SmoothFill;
use crate::layout::check_same;
use crate::{AsView, Float, Real, Scalar, Tensor, TensorError};

/// Which tubes of a tensor are **empty**: NaN from end to end.
///
/// A factorisation needs a number everywhere. So [`fill`](Self::fill) these tubes, factorise, and
/// [`blank`](Self::blank) them again in the approximation.
///
/// ```
/// use tubal_tensor_core::{EmptyTubes, Tensor};
///
/// let sea = Tensor::from_fn([6, 5, 4], |i, j, k| if i + j < 3 { f64::NAN } else { k as f64 })?;
/// let (land, mut filled) = (EmptyTubes::of(&sea), sea.clone());
/// land.fill(&mut filled)?;
/// assert_eq!((land.count(), filled[[0, 0, 2]]), (6, 2.0));
/// assert_eq!(land.relative_distance(&filled, &sea)?, 0.0);
/// # Ok::<(), tubal_tensor_core::TensorError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct EmptyTubes {
    is_empty: Tensor<bool>,
}

impl EmptyTubes {
    /// Finds them.
    pub fn of<T: Scalar>(x: impl AsView<T>) -> Self {
        let (x, [n1, n2, n3]) = (x.as_view(), x.as_view().shape());
        let mut flags = vec![n3 > 0; n1 * n2];
        for k in 0..n3 {
            for (is_empty, entry) in flags.iter_mut().zip(x.frontal(k).iter()) {
                *is_empty &= entry.re().is_nan() || entry.im().is_nan();
            }
        }
        Self { is_empty: Tensor::from_column_major([n1, n2, 1], flags).expect("one for each tube") }
    }

    /// The tubes at which an n1×n2×1 tensor is true.
    ///
    /// # Errors
    /// If it has another number of frontal slices.
    pub fn from_flags(is_empty: Tensor<bool>) -> Result<Self, TensorError> {
        let [n1, n2, _] = is_empty.shape();
        check_same(is_empty.shape(), [n1, n2, 1])?;
        Ok(Self { is_empty })
    }

    /// An n1×n2×1 tensor that is true at each of them.
    pub fn flags(&self) -> &Tensor<bool> {
        &self.is_empty
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.is_empty.iter().filter(|&&is_empty| is_empty).count()
    }

    /// Fills them so that each frontal slice goes on smoothly from its known part. Each becomes a weighted mean of
    /// the other tubes. That adds little rank, whereas one value for all would add an edge where they begin.
    ///
    /// # Errors
    /// If `x` has other rows or columns, every tube is empty, or an entry of another tube is not finite.
    pub fn fill<T: Scalar>(&self, x: &mut Tensor<T>) -> Result<(), TensorError> {
        self.set(x, T::ZERO)?;
        let problem = match x.view().find_non_finite() {
            Some(index) => TensorError::GapBesideEmptyTubes { index },
            None if self.count() == 0 => return Ok(()),
            None if self.count() == self.is_empty.len() => TensorError::OnlyEmptyTubes,
            None => {
                let smooth_fill = SmoothFill::new(&self.is_empty);
                x.as_mut_slice()
                    .chunks_mut(self.is_empty.len())
                    .for_each(|it| smooth_fill.apply(it));
                return Ok(());
            }
        };
        self.blank(x).and(Err(problem))
    }

    /// Sets them to NaN.
    ///
    /// # Errors
    /// If `x` has other rows or columns.
    pub fn blank<T: Scalar>(&self, x: &mut Tensor<T>) -> Result<(), TensorError> {
        self.set(x, T::of(f64::NAN))
    }

    /// `‖near − x‖/‖x‖` over the other tubes.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn relative_distance<T: Scalar>(
        &self,
        near: impl AsView<T>,
        x: impl AsView<T>,
    ) -> Result<f64, TensorError> {
        self.zeroed(near)?.relative_distance(self.zeroed(x)?)
    }

    /// The norm of the other tubes over that of all, in a tensor that has been filled. To reach a relative error
    /// on the other tubes, ask for this share of it on the whole.
    ///
    /// # Errors
    /// If `filled` has other rows or columns.
    pub fn share_of_norm<T: Scalar>(&self, filled: impl AsView<T>) -> Result<f64, TensorError> {
        let [known, all] = [self.zeroed(&filled)?.norm(), filled.as_view().norm()];
        Ok(if known < all { (known / all).as_f64() } else { 1.0 })
    }

    fn zeroed<T: Scalar>(&self, x: impl AsView<T>) -> Result<Tensor<T>, TensorError> {
        let mut copy = x.as_view().to_tensor();
        self.set(&mut copy, T::ZERO)?;
        Ok(copy)
    }

    fn set<T: Scalar>(&self, x: &mut Tensor<T>, value: T) -> Result<(), TensorError> {
        let [n1, n2, _] = self.is_empty.shape();
        check_same([n1, n2, x.shape()[2]], x.shape())?;
        let entries = x.iter_mut().zip(self.is_empty.iter().cycle());
        entries.filter(|(_, is_empty)| **is_empty).for_each(|(entry, _)| *entry = value);
        Ok(())
    }
}
