//! The orthonormal DCT-II and DST-II.

use tubal_tensor_core::Real;

use super::plans::{self, TrigonometricPlan};
use super::tubes_as_batches;
use crate::TubeTransform;
use crate::definition::tube_transform::for_each_tube;

#[derive(Clone, Copy)]
pub(super) enum Wave {
    Cosine,
    Sine,
}

pub(super) struct Trigonometric<R> {
    wave: Wave,
    plan: TrigonometricPlan<R>,
}

impl<R: Real> Trigonometric<R> {
    pub(super) fn new(wave: Wave, len: usize) -> Self {
        Self { wave, plan: plans::trigonometric(len) }
    }

    /// Scales by `√(2/n)`, and by `flat_factor` more the one row whose entries are all ±1.
    fn normalize(&self, x: &mut [R], flat_factor: R) {
        let factor = R::of((2.0 / x.len() as f64).sqrt());
        x.iter_mut().for_each(|x| *x *= factor);
        match self.wave {
            Wave::Cosine => x[0] *= flat_factor,
            Wave::Sine => x[x.len() - 1] *= flat_factor,
        }
    }
}

impl<R: Real> TubeTransform<R> for Trigonometric<R> {
    tubes_as_batches!(R);

    fn tube_len(&self) -> usize {
        self.plan.len()
    }

    fn unitary_gain(&self) -> Option<f64> {
        Some(1.0)
    }

    fn forward_batch(&self, tubes: &[R], coefficients: &mut [R]) {
        let mut scratch = vec![R::ZERO; self.plan.get_scratch_len()];
        for_each_tube(self.plan.len(), tubes, coefficients, |from, to| {
            to.copy_from_slice(from);
            match self.wave {
                Wave::Cosine => self.plan.process_dct2_with_scratch(to, &mut scratch),
                Wave::Sine => self.plan.process_dst2_with_scratch(to, &mut scratch),
            }
            self.normalize(to, R::FRAC_1_SQRT_2());
        });
    }

    fn inverse_batch(&self, coefficients: &[R], tubes: &mut [R]) {
        let mut scratch = vec![R::ZERO; self.plan.get_scratch_len()];
        for_each_tube(self.plan.len(), coefficients, tubes, |from, to| {
            to.copy_from_slice(from);
            // The transforms of type III halve the flat row's coefficient.
            self.normalize(to, R::SQRT_2());
            match self.wave {
                Wave::Cosine => self.plan.process_dct3_with_scratch(to, &mut scratch),
                Wave::Sine => self.plan.process_dst3_with_scratch(to, &mut scratch),
            }
        });
    }
}
