//! Transforms that users bring: probed, or mended to be unitary.

use tubal::dense::{Mat, convert, distance, norm, scaled};
use tubal::prelude::*;
use tubal::transform::{STANDARD_TRANSFORMS, SliceKind, TransformError};

use crate::support::{C64, Outcome, random, skewed, tolerance};

/// A transform's own map, as if a user had written it.
struct Borrowed<T: Scalar>(Transform<T>);

impl<T: Scalar> TubeTransform<T> for Borrowed<T> {
    fn tube_len(&self) -> usize {
        self.0.tube_len()
    }
    fn forward(&self, tube: &[T], coefficients: &mut [T]) {
        self.0.tubes().forward(tube, coefficients);
    }
    fn inverse(&self, coefficients: &[T], tube: &mut [T]) {
        self.0.tubes().inverse(coefficients, tube);
    }
    fn slices(&self) -> Vec<SliceKind> {
        self.0.slices().to_vec()
    }
    fn unitary_gain(&self) -> Option<f64> {
        self.0.unitary_gain()
    }
}

fn sound_transforms_pass_the_probes<T: Scalar>() -> Outcome {
    for n in [1, 2, 3, 16, 131, 1024] {
        for name in STANDARD_TRANSFORMS {
            if let Ok(standard) = Transform::<T>::named(name, n) {
                assert_eq!(Transform::checked(Borrowed(standard))?.tube_len(), n);
            }
        }
    }
    let steep = Mat::from_fn(4, 4, |i, j| T::of(1.0 / (1 + i + j) as f64));
    Transform::checked(Borrowed(Transform::from_matrix(steep.as_ref())?))?;
    Ok(())
}

fn the_nearest_unitary_matrix_is_recognised_again<T: Scalar>() -> Outcome {
    for n in (1..=9).chain([40]) {
        let mended = Transform::<T>::nearest_unitary(skewed::<T>(n).as_ref())?;
        let again = Transform::<T>::from_complex_matrix(mended.matrix().as_ref())?;
        // The values of `skewed` fall evenly from 3, and the gain is their mean.
        let mean = 2.0 + 1.0 / n as f64;
        for gain in [&mended, &again].map(|t| t.unitary_gain().unwrap()) {
            assert_at_most!((gain / mean - 1.0).abs(), 8.0 * n as f64 * T::PRECISION, "{n}");
        }
    }
    Ok(())
}

for_each_scalar!(sound_transforms_pass_the_probes, the_nearest_unitary_matrix_is_recognised_again);

#[test]
fn a_rounded_dft_is_mended() -> Outcome {
    let (dft, x) = (Transform::<f64>::dft(8)?, random::<f64>([5, 4, 8], 1));
    let (exact, nuclear) = (dft.matrix(), singular_values(&x, &dft)?.nuclear_norm());
    let rounded = convert::<C64, Complex<f32>>(exact.as_ref(), 1.0);
    let as_it_is = Transform::<f64>::from_complex_matrix(convert(rounded.as_ref(), 1.0).as_ref())?;
    assert_eq!(as_it_is.unitary_gain(), None);
    // Computed in single precision, its rows are not even conjugate.
    let angle = |i: usize, j: usize| -std::f32::consts::TAU * (i * j) as f32 / 8.0;
    let computed = Mat::from_fn(8, 8, |i, j| Complex::new(angle(i, j).cos(), angle(i, j).sin()));
    for matrix in [rounded, computed] {
        let mended = Transform::<f64>::nearest_unitary(matrix.as_ref())?;
        tubal_laws::Laws::new(&mended).cases(2).check_all()?;
        let allowed = 64.0 * f64::from(f32::EPSILON);
        assert_at_most!(distance(&mended.matrix(), &exact), allowed * norm(&exact), "the matrix");
        let found = singular_values(&x, &mended)?.nuclear_norm();
        assert_at_most!((found / nuclear - 1.0).abs(), allowed, "the nuclear norm");
    }
    let tiny = Transform::<f64>::nearest_unitary(scaled(&exact, 1e-170).as_ref())?;
    let gain = tiny.unitary_gain().unwrap() * 1e170;
    assert_at_most!((gain / 8_f64.sqrt() - 1.0).abs(), tolerance(&dft, &x), "the gain");
    let singular = Mat::full(3, 3, 1.0);
    assert_fails!(
        Transform::<f64>::nearest_unitary(singular.as_ref()),
        TransformError::Singular { .. }
    );
    Ok(())
}

#[test]
fn equal_but_separate_transforms_say_why_they_do_not_mix() -> Outcome {
    let [a, b] = [(); 2].map(|()| Transform::<f64>::random_orthogonal(3, 1).unwrap());
    let spectrum = a.forward(random::<f64>([2, 2, 3], 1))?;
    assert!(b.adjoint(&spectrum).unwrap_err().to_string().contains("made separately"));
    assert!(!Transform::dct(3)?.adjoint(&spectrum).unwrap_err().to_string().contains("separately"));
    Ok(())
}
