//! A loss that is a Python function, on spectra that are arrays with all n3 slices.

use std::error::Error;

use pyo3::prelude::*;
use tubal::dense::Mat;
use tubal::learn::Evaluation;
use tubal::prelude::*;
use tubal::transform::{Slice, TransformError};

use crate::arrays::{Element, Wide};
use crate::callback::Callback;
use crate::spectra::has_pairs;
use crate::value::Value;

/// `loss(spectra)` gives the value, and a gradient of the same shape for each spectrum.
pub(crate) fn evaluate<T: Element>(
    loss: &Callback,
    spectra: &[Spectrum<T>],
) -> Result<Evaluation<T>, Box<dyn Error>> {
    let arrays = Value::List(spectra.iter().map(all_slices).collect::<Result<_, _>>()?);
    let found = loss.ask(|f| f.call1((arrays.into_python(f.py())?,))?.extract());
    let (value, gradients): (f64, Vec<Wide>) = found.ok_or("it raised an exception")?;
    let each = gradients.iter().zip(spectra);
    let gradients = each.map(|(gradient, x)| stored_slices(&gradient.rounded(), x.transform()));
    Ok((value, gradients.collect::<Result<_, _>>()?))
}

fn all_slices<T: Scalar>(x: &Spectrum<T>) -> Result<Value<T>, TransformError> {
    Ok(if has_pairs(x.transform()) { Value::complex(&x.to_slices()?) } else { x.packed().into() })
}

/// A stored slice and its mirror image move together, so its gradient is the mean of theirs.
fn stored_slices<T: Scalar>(
    gradient: &Tensor<Complex<T::Real>>,
    transform: &Transform<T>,
) -> Result<Spectrum<T>, TransformError> {
    let [m, n, _] = gradient.shape();
    let mut mirrors = vec![None; transform.slices().len()];
    for (at, (k, is_mirror)) in transform.all_slices().enumerate() {
        mirrors[k] = is_mirror.then_some(at);
    }
    let half = T::Real::of(0.5);
    let slice = |(k, mirror): (usize, Option<usize>)| match mirror {
        Some(mirror) => Slice::Complex(Mat::from_fn(m, n, |i, j| {
            (gradient[[i, j, k]] + gradient[[i, j, mirror]].conj()).scale(half)
        })),
        None if T::IS_COMPLEX => Slice::Complex(Mat::from_fn(m, n, |i, j| gradient[[i, j, k]])),
        None => Slice::Real(Mat::from_fn(m, n, |i, j| gradient[[i, j, k]].re)),
    };
    Spectrum::from_slices(transform, mirrors.into_iter().enumerate().map(slice).collect())
}
