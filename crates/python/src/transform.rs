//! A transform from its name, its matrix, or two Python callables.

use std::marker::PhantomData;
use std::sync::{Arc, Mutex, PoisonError};

use numpy::ndarray::ArrayView2;
use numpy::{PyReadonlyArrayDyn, ToPyArray};
use pyo3::prelude::*;
use tubal::dense::MatRef;
use tubal::prelude::*;

use crate::arrays::{Element, to_tensor};
use crate::failure::{Outcome, TubalError};

pub(crate) enum Spec {
    Name(String),
    Matrix(Tensor<Complex<f64>>),
    Callables(Arc<Callables>),
}

pub(crate) struct Callables {
    /// Forward, then inverse.
    functions: [Py<PyAny>; 2],
    gain: Option<f64>,
    /// The first exception that one of them raised. The trait has no way to return it.
    raised: Mutex<Option<PyErr>>,
}

impl<'py> FromPyObject<'_, 'py> for Spec {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        if let Ok(name) = object.extract() {
            return Ok(Self::Name(name));
        }
        if object.is_instance_of::<pyo3::types::PyTuple>() {
            let (forward, inverse, gain) = object.extract()?;
            let callables =
                Callables { functions: [forward, inverse], gain, raised: Mutex::new(None) };
            return Ok(Self::Callables(Arc::new(callables)));
        }
        to_tensor(&object).map(Self::Matrix)
    }
}

impl Spec {
    pub(crate) fn make<T: Element>(
        &self,
        tube_len: usize,
        data: &[TensorRef<'_, T>],
        seed: u64,
        is_checked: bool,
    ) -> Outcome<Transform<T>> {
        Ok(match self {
            Self::Name(name) if name == "data" => Transform::from_data(data)?,
            Self::Name(name) if name == "random" => Transform::random_orthogonal(tube_len, seed)?,
            Self::Name(name) => Transform::named(name, tube_len)?,
            Self::Matrix(matrix) => {
                let [m, n, _] = matrix.shape();
                let rounded = matrix.map(|z| Complex::new(T::Real::of(z.re), T::Real::of(z.im)));
                Transform::from_complex_matrix(MatRef::from_column_major_slice(
                    rounded.as_slice(),
                    m,
                    n,
                ))?
            }
            Self::Callables(callables) => {
                let map = OnBlocks { callables: callables.clone(), tube_len, scalar: PhantomData };
                if is_checked { Transform::checked(map) } else { Transform::new(map) }?
            }
        })
    }

    pub(crate) fn raise_own_error(&self) -> PyResult<()> {
        let Self::Callables(callables) = self else { return Ok(()) };
        callables.raised.lock().unwrap_or_else(PoisonError::into_inner).take().map_or(Ok(()), Err)
    }
}

struct OnBlocks<T> {
    callables: Arc<Callables>,
    tube_len: usize,
    scalar: PhantomData<T>,
}

impl<T: Element> OnBlocks<T> {
    /// The callable is given a tube in each row. After an exception, NaN ends the work.
    fn apply(&self, direction: usize, from: &[T], to: &mut [T]) {
        let shape = [from.len() / self.tube_len, self.tube_len];
        let done = Python::attach(|py| {
            let tubes =
                ArrayView2::from_shape([shape[1], shape[0]], from).expect("they are whole tubes");
            let found =
                self.callables.functions[direction].bind(py).call1((tubes.t().to_pyarray(py),))?;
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
        if let Err(error) = done {
            self.callables
                .raised
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .get_or_insert(error);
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
        self.callables.gain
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
