//! The transforms whose product is that of ω-circulant matrices.

use std::f64::consts::PI;

use tubal_dense::precompiled;
use tubal_tensor_core::{Complex, Real, Scalar};

use super::plans::{self, ComplexPlans};
use super::{Made, fastest, tubes_as_batches};
use crate::definition::transform::check_len;
use crate::definition::tube_transform::for_each_tube;
use crate::{SliceKind, Transform, TransformError, TubeTransform};

impl<T: Scalar> Transform<T> {
    /// The transform under which tubes multiply as polynomials modulo `zⁿ − ω`, so that what wraps
    /// round in a convolution is multiplied by ω. It evaluates them at the n roots of ω:
    /// `M[k, j] = ω^(j/n)·exp(−2πi·jk/n)`, where a negative ω has the angle −π.
    ///
    /// ω = 1 gives the DFT, and ω = −1 the standard transform `skew`. It is unitary, with the gain √n,
    /// if |ω| = 1. Otherwise its condition number is nearly |ω| or 1/|ω|.
    ///
    /// ```
    /// use tubal_transform::{Tensor, Transform};
    ///
    /// let a = Tensor::from_column_major([1, 1, 3], vec![1.0, 2.0, 3.0])?;
    /// let shift = Tensor::from_column_major([1, 1, 3], vec![0.0, 1.0, 0.0])?;
    /// let product = Transform::omega_circulant(3, -2.0)?.product(&a, &shift)?;
    /// let expected = Tensor::from_column_major([1, 1, 3], vec![-6.0, 1.0, 2.0])?;
    /// assert!(product.relative_distance(&expected)? < 1e-15);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the length is 0, or ω is not finite, or is so small or large that M is singular.
    pub fn omega_circulant(tube_len: usize, omega: T) -> Result<Self, TransformError> {
        precompiled!(circulant, for<T> fn(usize, T) -> Made<T>)(tube_len, omega)
    }
}

fn circulant<T: Scalar>(tube_len: usize, omega: T) -> Made<T> {
    check_len::<T>(tube_len)?;
    let size = omega.modulus().as_f64();
    let condition_number = size.max(size.recip());
    if !omega.is_finite_scalar() || 4.0 * condition_number * T::PRECISION >= 1.0 {
        return Err(TransformError::Singular { condition_number });
    }
    match omega {
        _ if omega == T::ONE => Transform::dft(tube_len),
        _ if omega == -T::ONE => Transform::named("skew", tube_len),
        _ => Transform::plan(format!("circulant({omega})"), false, map(tube_len, omega)),
    }
}

pub(super) fn map<T: Scalar>(n: usize, omega: T) -> Box<dyn TubeTransform<T>> {
    let omega = Complex::new(omega.re().as_f64(), omega.im().as_f64());
    let is_unitary = (omega.norm() - 1.0).abs() <= 2.0 * T::PRECISION;
    let (size, is_negative) = (if is_unitary { 1.0 } else { omega.norm() }, omega.re < 0.0);
    let angle = if omega.im == 0.0 && is_negative { -PI } else { omega.arg() };
    let power = |exponent: f64, factor: f64| {
        let z = Complex::from_polar(factor * size.powf(exponent), angle * exponent);
        Complex::new(T::Real::of(z.re), T::Real::of(z.im))
    };
    let fractions = (0..n).map(|j| j as f64 / n as f64);
    let twiddles = fractions.map(|part| [power(part, 1.0), power(-part, 1.0 / n as f64)]).collect();
    let gain = (is_unitary || n == 1).then(|| (n as f64).sqrt());
    let map = Circulant::<T> { plans: plans::complex(n), twiddles, is_negative, gain };
    fastest(map, None, 64)
}

struct Circulant<T: Scalar> {
    plans: ComplexPlans<T::Real>,
    /// `ω^(j/n)`, and its reciprocal over n.
    twiddles: Vec<[Complex<T::Real>; 2]>,
    is_negative: bool,
    gain: Option<f64>,
}

impl<T: Scalar> Circulant<T> {
    /// Each stored frequency, and the one that is its conjugate for real tubes.
    fn frequencies(&self) -> impl Iterator<Item = (usize, usize)> {
        let (n, shift) = (self.twiddles.len(), usize::from(self.is_negative));
        let mirror = move |k: usize| if T::IS_COMPLEX { k } else { (n - shift - k) % n };
        (0..n).map(move |k| (k, mirror(k))).filter(|(k, mirror)| k <= mirror)
    }
}

fn as_complex<T: Scalar>(x: T) -> Complex<T::Real> {
    Complex::new(x.re(), x.im())
}

/// For a real type, the imaginary part is round-off.
fn from_complex<T: Scalar>(z: Complex<T::Real>) -> T {
    T::from_parts(z.re, z.im).unwrap_or(T::from_real(z.re))
}

impl<T: Scalar> TubeTransform<T> for Circulant<T> {
    tubes_as_batches!(T);

    fn tube_len(&self) -> usize {
        self.twiddles.len()
    }

    fn slices(&self) -> Vec<SliceKind> {
        let kind =
            |(k, mirror)| if k == mirror { SliceKind::Single } else { SliceKind::ConjugatePair };
        self.frequencies().map(kind).collect()
    }

    fn unitary_gain(&self) -> Option<f64> {
        self.gain
    }

    fn forward_batch(&self, tubes: &[T], coefficients: &mut [T]) {
        let mut line = vec![Complex::default(); self.tube_len()];
        let mut scratch = vec![Complex::default(); self.plans[0].get_inplace_scratch_len()];
        for_each_tube(self.tube_len(), tubes, coefficients, |from, to| {
            for ((z, &x), [twiddle, _]) in line.iter_mut().zip(from).zip(&self.twiddles) {
                *z = as_complex(x) * twiddle;
            }
            self.plans[0].process_with_scratch(&mut line, &mut scratch);
            let parts = self.frequencies().flat_map(|(k, mirror)| {
                [Some(from_complex(line[k])), (k != mirror).then(|| T::from_real(line[k].im))]
            });
            to.iter_mut().zip(parts.flatten()).for_each(|(to, part)| *to = part);
        });
    }

    fn inverse_batch(&self, coefficients: &[T], tubes: &mut [T]) {
        let mut line = vec![Complex::default(); self.tube_len()];
        let mut scratch = vec![Complex::default(); self.plans[1].get_inplace_scratch_len()];
        for_each_tube(self.tube_len(), coefficients, tubes, |from, to| {
            let mut at = 0;
            for (k, mirror) in self.frequencies() {
                line[k] = as_complex(from[at]);
                if k != mirror {
                    at += 1;
                    line[k].im = from[at].re();
                    line[mirror] = line[k].conj();
                }
                at += 1;
            }
            self.plans[1].process_with_scratch(&mut line, &mut scratch);
            for ((to, z), [_, twiddle]) in to.iter_mut().zip(&line).zip(&self.twiddles) {
                *to = from_complex(z * twiddle);
            }
        });
    }
}
