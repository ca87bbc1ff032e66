//! A loss of the user's own: calling it, carrying its gradient back to the transform, and checking it.

use std::error::Error;

use tubal_dense::{Mat, mul, precompiled, scaled, sum, zeros};
use tubal_tensor_core::{Real, Scalar, TensorRef};
use tubal_transform::{Spectrum, Transform, TransformError, random};

use crate::LearnError;
use crate::tubes::{Tubes, unfold};

/// The value of a loss, and its gradient with respect to each spectrum.
///
/// The gradient G has its spectrum's shape, and a small change D of that spectrum changes the loss by
/// the real part of [`G.dot(D)`](Spectrum::dot). So the gradient of `‖X̂‖²/2` is X̂.
pub type Evaluation<T> = (f64, Vec<Spectrum<T>>);

pub(crate) type Loss<'a, T> = dyn Fn(&[Spectrum<T>]) -> Result<Evaluation<T>, Box<dyn Error>> + 'a;

pub(crate) fn spectra<T: Scalar>(
    tensors: &[TensorRef<'_, T>],
    transform: &Transform<T>,
) -> Result<Vec<Spectrum<T>>, TransformError> {
    tensors.iter().map(|x| transform.forward(x)).collect()
}

pub(crate) fn evaluate<T: Scalar>(
    loss: &Loss<'_, T>,
    spectra: &[Spectrum<T>],
) -> Result<Evaluation<T>, LearnError> {
    let found = loss(spectra);
    spectra.iter().try_for_each(|x| x.transform().check_cancelled())?;
    let problem = match found {
        Err(error) => format!("failed: {error}"),
        Ok((value, _)) if !value.is_finite() => format!("is {value}"),
        Ok((_, gradients))
            if !gradients.iter().map(Spectrum::shape).eq(spectra.iter().map(Spectrum::shape)) =>
        {
            "must return one gradient for each spectrum, of that spectrum's shape".into()
        }
        Ok((_, gradients)) if gradients.iter().any(|it| it.norm().is_err()) => {
            "has a gradient that is not finite".into()
        }
        Ok(found) => return Ok(found),
    };
    Err(LearnError::Loss { problem })
}

/// The loss under `transform`, which is B, and its gradient with respect to B.
pub(crate) fn at_matrix<T: Scalar>(
    loss: &Loss<'_, T>,
    tensors: &[TensorRef<'_, T>],
    tubes: &Tubes<T::Widened>,
    b: &Mat<T::Widened>,
    transform: &Transform<T>,
) -> Result<(f64, Mat<T::Widened>), LearnError> {
    let (value, gradients) = evaluate(loss, &spectra(tensors, transform)?)?;
    let mut total = zeros(b.nrows(), b.ncols());
    for (gradient, x) in gradients.into_iter().zip(&tubes.tensors) {
        let term = x.correlate(&unfold(gradient.into_tensor()?.view(), 1.0));
        total = sum(&total, &scaled(&term, x.unit.recip()));
    }
    Ok((value, mul(&total, &mul(&tubes.basis, b))))
}

/// Compares the gradient of a loss with central differences, at the spectra of these tensors: along the
/// gradient itself, and along a random direction. They must agree to 0.1%, or 3% in single precision,
/// apart from the loss's round-off. [`LearnOptions::for_loss`](crate::LearnOptions::for_loss) does this
/// before it starts.
///
/// ```
/// use tubal_learn::{Transform, check_gradient};
///
/// let (x, dft) = (tubal_transform::random::gaussian::<f64>([4, 3, 5], 1)?, Transform::dft(5)?);
/// // The gradient of ‖X̂‖² is twice this.
/// let found = check_gradient(&[x.view()], &dft, |x| Ok((x[0].norm()?.powi(2), x.to_vec())));
/// assert!(found.is_err_and(|error| error.to_string().starts_with("the gradient is wrong")));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// [`LearnError::WrongGradient`] with the two slopes, or [`LearnError::Loss`] if the loss fails, is not
/// finite or has gradients of other shapes.
pub fn check_gradient<T: Scalar>(
    tensors: &[TensorRef<'_, T>],
    transform: &Transform<T>,
    loss: impl Fn(&[Spectrum<T>]) -> Result<Evaluation<T>, Box<dyn Error>>,
) -> Result<(), LearnError> {
    type Check<T> = fn(&Loss<'_, T>, &[TensorRef<'_, T>], &Transform<T>) -> Result<(), LearnError>;
    precompiled!(check, for<T> Check<T>)(&loss, tensors, transform)
}

pub(crate) fn check<T: Scalar>(
    loss: &Loss<'_, T>,
    tensors: &[TensorRef<'_, T>],
    transform: &Transform<T>,
) -> Result<(), LearnError> {
    let spectra = spectra(tensors, transform)?;
    let (value, gradients) = evaluate(loss, &spectra)?;
    let tolerance = if T::PRECISION > f64::EPSILON { 3e-2 } else { 1e-3 };
    for (at, (x, gradient)) in spectra.iter().zip(&gradients).enumerate() {
        let noise = transform.forward(random::gaussian::<T>(x.shape(), at as u64)?)?;
        let size = Some(x.norm()?).filter(|&size| size > 0.0).unwrap_or(1.0);
        for (direction, way) in [("along itself", gradient), ("in a random direction", &noise)] {
            let length = way.norm()?;
            if length == 0.0 {
                continue;
            }
            let way = way * T::of(size / length);
            let claimed = gradient.dot(&way)?.re().as_f64();
            let moved = |step: f64| {
                let mut spectra = spectra.clone();
                spectra[at] = (x + &way * T::of(step))?;
                Ok::<_, LearnError>(evaluate(loss, &spectra)?.0)
            };
            // A long step feels the curvature, and a short one the round-off.
            let (mut measured, mut agrees) = (f64::NAN, false);
            for step in [0.01, 10.0, 1.0].map(|factor| factor * T::PRECISION.cbrt()) {
                let (ahead, behind) = (moved(step)?, moved(-step)?);
                measured = (ahead - behind) / (2.0 * step);
                let round_off =
                    8.0 * T::PRECISION * value.abs().max(ahead.abs()) / T::PRECISION.cbrt();
                // At a stationary point, only the curvature is left to compare with.
                let bend = tolerance * (ahead + behind - 2.0 * value).abs() / step;
                agrees |=
                    (measured - claimed).abs() <= tolerance * claimed.abs() + round_off + bend;
            }
            if !agrees {
                let [claimed, measured] = [claimed, measured].map(|slope| slope / size);
                return Err(LearnError::WrongGradient { direction, claimed, measured });
            }
        }
    }
    Ok(())
}
