//! A transform from its name, its matrix, or two Python callables.

use std::marker::PhantomData;

use numpy::ndarray::ArrayView2;
use numpy::{PyReadonlyArrayDyn, ToPyArray};
use pyo3::prelude::*;
use tubal::dense::MatRef;
use tubal::prelude::*;
use tubal::transform::TransformName;

use crate::arrays::{Element, Wide};
use crate::callback::Callback;
use crate::failure::{Outcome, TubalError};
use crate::named::Named;
use crate::value::Value;

#[derive(Clone)]
pub(crate) enum Spec {
    Named(Named),
    Matrix(Wide),
    Callables(Callables),
}

#[derive(Clone)]
pub(crate) struct Callables {
    /// Forward, then inverse.
    functions: [Callback; 2],
    gain: Option<Gain>,
}

#[derive(Clone, FromPyObject)]
enum Gain {
    #[pyo3(annotation = "Sequence[float]")]
    OfEachSlice(Vec<f64>),
    #[pyo3(annotation = "float")]
    Common(f64),
}

impl<'py> FromPyObject<'_, 'py> for Spec {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        if let Ok(text) = object.extract() {
            return Ok(Self::Named(Named { text, tube_lengths: Vec::new() }));
        }
        if object.is_instance_of::<pyo3::types::PyTuple>() {
            let (forward, inverse, gain) = object.extract()?;
            return Ok(Self::Callables(Callables { functions: [forward, inverse], gain }));
        }
        if object.is_instance_of::<numpy::PyUntypedArray>() {
            return object.extract().map(Self::Matrix);
        }
        object.extract().map(Self::Named)
    }
}

impl Spec {
    /// The name of each factor, or nothing.
    pub(crate) fn names(&self) -> Vec<TransformName<'_>> {
        if let Self::Named(named) = self { named.names() } else { Vec::new() }
    }

    pub(crate) fn callbacks(&self) -> &[Callback] {
        if let Self::Callables(callables) = self { &callables.functions } else { &[] }
    }

    pub(crate) fn raise_own_error(&self) -> PyResult<()> {
        self.callbacks().iter().try_for_each(Callback::raise_own_error)
    }

    /// For work that does not have the whole tensor.
    pub(crate) fn refuse_fitted(&self) -> Outcome<()> {
        if self.names().into_iter().any(TransformName::is_fitted) {
            return Err("a transform such as 'data' needs the whole tensor, which is not at hand; give the matrix of transform_matrix or learn".into());
        }
        Ok(())
    }

    /// What a result must keep in place of a name. It keeps anything else as it was given.
    pub(crate) fn kept<T: Scalar>(&self, made: &Transform<T>) -> Value<T> {
        if matches!(self, Self::Named(_)) { made.into() } else { Value::None }
    }

    /// The transform. A pair of functions is first tried on a few tubes.
    pub(crate) fn make<T: Element>(
        &self,
        tube_len: usize,
        inputs: &[TensorRef<'_, T>],
        seed: u64,
    ) -> Outcome<Transform<T>> {
        Ok(match self {
            Self::Named(named) => named.make(tube_len, inputs, seed)?,
            Self::Matrix(matrix) => Transform::from_complex_matrix(as_matrix(&matrix.rounded()))?,
            Self::Callables(callables) => Transform::checked(callables.on_blocks(tube_len))?,
        })
    }
}

/// The first frontal slice.
pub(crate) fn as_matrix<T>(x: &Tensor<T>) -> MatRef<'_, T> {
    let [m, n, _] = x.shape();
    MatRef::from_column_major_slice(&x.as_slice()[..m * n], m, n)
}

impl Callables {
    pub(crate) fn on_blocks<T: Element>(&self, tube_len: usize) -> impl TubeTransform<T> + use<T> {
        OnBlocks { callables: self.clone(), tube_len, scalar: PhantomData }
    }
}

struct OnBlocks<T> {
    callables: Callables,
    tube_len: usize,
    scalar: PhantomData<T>,
}

impl<T: Element> OnBlocks<T> {
    /// The callable is given a tube in each row. After an exception, NaN ends the work.
    fn apply(&self, direction: usize, from: &[T], to: &mut [T]) {
        let shape = [from.len() / self.tube_len, self.tube_len];
        let done = self.callables.functions[direction].ask(|function| {
            let py = function.py();
            let tubes =
                ArrayView2::from_shape([shape[1], shape[0]], from).expect("they are whole tubes");
            let found =
                function.call1((tubes.t().to_pyarray(py),))?;
            let found = py.import("tubal._arrays")?.call_method1("as_array", (found,))?;
            if !T::IS_COMPLEX
                && py.import("numpy")?.call_method1("iscomplexobj", (&found,))?.is_truthy()?
            {
                return Err(TubalError::new_err(
                    "the transform makes real tubes complex; give it as a matrix, or make the tensors complex",
                ));
            }
            let found = py
                .import("numpy")?
                .call_method1("require", (found, numpy::dtype::<T>(py), "AE"))?;
            let found: PyReadonlyArrayDyn<'_, T> = found.extract()?;
            if found.as_array().shape() != shape {
                let found = found.as_array().shape().to_vec();
                return Err(TubalError::new_err(format!(
                    "the transform turns the shape {shape:?} into {found:?}"
                )));
            }
            to.iter_mut().zip(found.as_array().t()).for_each(|(to, &from)| *to = from);
            Ok(())
        });
        if done.is_none() {
            to.fill(T::of(f64::NAN));
        }
    }
}

impl<T: Element> TubeTransform<T> for OnBlocks<T> {
    fn tube_len(&self) -> usize {
        self.tube_len
    }

    fn name(&self) -> String {
        "callables".into()
    }

    fn unitary_gain(&self) -> Option<f64> {
        match self.callables.gain {
            Some(Gain::Common(gain)) => Some(gain),
            _ => None,
        }
    }

    fn slice_gains(&self) -> Option<Vec<f64>> {
        match &self.callables.gain {
            Some(Gain::OfEachSlice(gains)) => Some(gains.clone()),
            _ => None,
        }
    }

    fn forward(&self, tube: &[T], coefficients: &mut [T]) {
        self.apply(0, tube, coefficients);
    }

    fn inverse(&self, coefficients: &[T], tube: &mut [T]) {
        self.apply(1, coefficients, tube);
    }

    fn forward_batch(&self, tubes: &[T], coefficients: &mut [T]) {
        self.apply(0, tubes, coefficients);
    }

    fn inverse_batch(&self, coefficients: &[T], tubes: &mut [T]) {
        self.apply(1, coefficients, tubes);
    }
}
