//! The transforms that are an FFT with some packing around it.

use bytemuck::cast_slice_mut;
use tubal_tensor_core::{Complex, Real, Scalar};

use super::Direction;
use super::plans::{self, ComplexPlans, RealPlans};
use super::tubes_as_batches;
use crate::apply::buffer_pool::BufferPool;
use crate::definition::tube_transform::for_each_tube;
use crate::{SliceKind, TubeTransform};

const FITS: &str = "the buffers come from the plan, and the DC and Nyquist terms are real";

/// The DFT of complex tubes.
pub(super) struct ComplexDft<R>(ComplexPlans<R>);

impl<R: Real> ComplexDft<R> {
    pub(super) fn new(len: usize) -> Self {
        Self(plans::complex(len))
    }

    fn run<T: Scalar<Real = R>>(&self, direction: Direction, input: &[T], output: &mut [T]) {
        let plan = &self.0[usize::from(direction.is_inverse())];
        let factor = if direction.is_inverse() { R::of(1.0 / plan.len() as f64) } else { R::ONE };
        let mut scratch = vec![Complex::default(); plan.get_inplace_scratch_len()];
        for_each_tube(plan.len(), input, output, |from, to| {
            to.iter_mut().zip(from).for_each(|(to, x)| *to = x.scaled(factor));
            plan.process_with_scratch(cast_slice_mut(to), &mut scratch);
        });
    }
}

impl<T: Scalar> TubeTransform<T> for ComplexDft<T::Real> {
    tubes_as_batches!(T);

    fn tube_len(&self) -> usize {
        self.0[0].len()
    }

    fn unitary_gain(&self) -> Option<f64> {
        Some((self.0[0].len() as f64).sqrt())
    }

    fn forward_batch(&self, tubes: &[T], coefficients: &mut [T]) {
        self.run(Direction::Forward, tubes, coefficients);
    }

    fn inverse_batch(&self, coefficients: &[T], tubes: &mut [T]) {
        self.run(Direction::Inverse, coefficients, tubes);
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fourier {
    /// The half spectrum, without the imaginary parts that are always zero.
    Dft,
    Hartley,
    /// `W⁻¹·C·(I + Z)` multiplies out to `x₀ + 2·Σ xⱼ·cos(π·jk/n)`, the DFT of the even tube
    /// `x₀ … xₙ₋₁ 0 xₙ₋₁ … x₁`. That form divides by no small entry of W.
    Kernfeld,
}

pub(super) struct RealFourier<R> {
    kind: Fourier,
    len: usize,
    plans: RealPlans<R>,
    /// Each holds a half spectrum, and then the scratch space of either plan.
    buffers: BufferPool<Vec<Complex<R>>>,
}

impl<R: Real> RealFourier<R> {
    pub(super) fn new(kind: Fourier, len: usize) -> Self {
        Self {
            kind,
            len,
            plans: plans::real(if kind == Fourier::Kernfeld { 2 * len } else { len }),
            buffers: BufferPool::new(),
        }
    }

    fn with_buffers(&self, work: impl FnOnce(&mut [Complex<R>], &mut [Complex<R>])) {
        let (forward, inverse) = &self.plans;
        let (half, mut buffer) = (forward.complex_len(), self.buffers.take().unwrap_or_default());
        buffer.resize(
            half + forward.get_scratch_len().max(inverse.get_scratch_len()),
            Complex::default(),
        );
        let (half, scratch) = buffer.split_at_mut(half);
        work(half, scratch);
        self.buffers.put(buffer);
    }
}

/// The slices of the DFT of real tubes.
pub(super) fn half_spectrum(len: usize) -> Vec<SliceKind> {
    let kind =
        |k| if k == 0 || 2 * k == len { SliceKind::Single } else { SliceKind::ConjugatePair };
    (0..=len / 2).map(kind).collect()
}

/// Fills `even`, of length 2n, with `half₀ … halfₙ₋₁ middle halfₙ₋₁ … half₁`.
fn mirror<R: Real>(half: &[R], middle: R, even: &mut [R]) {
    let n = half.len();
    even[..n].copy_from_slice(half);
    even[n] = middle;
    even[n + 1..].iter_mut().zip(half.iter().rev()).for_each(|(to, &from)| *to = from);
}

impl<R: Real> RealFourier<R> {
    /// Runs any of these transforms except the inverse DFT. A forward FFT serves for both
    /// directions of the Hartley and cosine transforms, since each is nearly its own inverse.
    fn by_forward_fft(&self, direction: Direction, input: &[R], output: &mut [R]) {
        let (n, plan) = (self.len, &self.plans.0);
        let mut even =
            if self.kind == Fourier::Kernfeld { plan.make_input_vec() } else { Vec::new() };
        let mut one =
            |from: &[R], to: &mut [R], half: &mut [Complex<R>], scratch: &mut [Complex<R>]| {
                // The plan destroys its input.
                let mut fft = |from: &mut [R], half: &mut [Complex<R>]| {
                    plan.process_with_scratch(from, half, scratch).expect(FITS)
                };
                match self.kind {
                    Fourier::Dft => {
                        to.copy_from_slice(from);
                        fft(to, half);
                        to[0] = half[0].re;
                        to[1..].copy_from_slice(&cast_slice_mut(half)[2..=n]);
                    }
                    Fourier::Hartley => {
                        to.copy_from_slice(from);
                        fft(to, half);
                        let factor = R::of(n as f64).sqrt().recip();
                        for (k, z) in half.iter().enumerate() {
                            to[(n - k) % n] = (z.re + z.im) * factor;
                            to[k] = (z.re - z.im) * factor;
                        }
                    }
                    Fourier::Kernfeld => {
                        // The inverse supplies the middle coefficient that makes the middle entry zero.
                        let alternating = || from[1..].iter().fold(from[0], |sum, &x| x + x - sum);
                        let (middle, factor) = if direction.is_inverse() {
                            (alternating(), R::of(0.5 / n as f64))
                        } else {
                            (R::ZERO, R::ONE)
                        };
                        mirror(from, middle, &mut even);
                        fft(&mut even, half);
                        to.iter_mut().zip(&*half).for_each(|(to, z)| *to = z.re * factor);
                    }
                }
            };
        self.with_buffers(|half, scratch| {
            for_each_tube(n, input, output, |from, to| one(from, to, half, scratch))
        });
    }
}

impl<R: Real> TubeTransform<R> for RealFourier<R> {
    tubes_as_batches!(R);

    fn tube_len(&self) -> usize {
        self.len
    }

    fn slices(&self) -> Vec<SliceKind> {
        match self.kind {
            Fourier::Dft => half_spectrum(self.len),
            _ => vec![SliceKind::Single; self.len],
        }
    }

    fn unitary_gain(&self) -> Option<f64> {
        match self.kind {
            Fourier::Dft => Some((self.len as f64).sqrt()),
            Fourier::Hartley => Some(1.0),
            Fourier::Kernfeld => (self.len == 1).then_some(1.0),
        }
    }

    fn forward_batch(&self, tubes: &[R], coefficients: &mut [R]) {
        self.by_forward_fft(Direction::Forward, tubes, coefficients);
    }

    fn inverse_batch(&self, coefficients: &[R], tubes: &mut [R]) {
        if self.kind != Fourier::Dft {
            return self.by_forward_fft(Direction::Inverse, coefficients, tubes);
        }
        let (plan, factor) = (&self.plans.1, R::of(1.0 / self.len as f64));
        self.with_buffers(|half, scratch| {
            for_each_tube(self.len, coefficients, tubes, |from, to| {
                (half[half.len() - 1], half[0]) =
                    (Complex::default(), Complex::from(from[0] * factor));
                let parts: &mut [R] = cast_slice_mut(half);
                parts[2..].iter_mut().zip(&from[1..]).for_each(|(part, &x)| *part = x * factor);
                plan.process_with_scratch(half, to, scratch).expect(FITS);
            });
        });
    }
}
