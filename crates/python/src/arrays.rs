//! NumPy's arrays as tensors, and back.

use numpy::ndarray::Array3;
use numpy::{IntoPyArray, PyArray3, PyArrayMethods, PyReadonlyArray3, PyUntypedArrayMethods};
use pyo3::prelude::*;
use tubal::prelude::*;

/// A scalar that NumPy has too.
pub(crate) trait Element: Scalar + numpy::Element {}

impl<T: Scalar + numpy::Element> Element for T {}

/// Runs the body with `T` as the scalar of this NumPy name.
macro_rules! with_scalar {
    ($name:expr, $scalar:ident => $body:expr) => {
        match $name {
            "float32" => {
                type $scalar = f32;
                $body
            }
            "complex64" => {
                type $scalar = Complex<f32>;
                $body
            }
            "complex128" => {
                type $scalar = Complex<f64>;
                $body
            }
            _ => {
                type $scalar = f64;
                $body
            }
        }
    };
}
pub(crate) use with_scalar;

/// An array that is borrowed if its entries lie together, in any order, and is otherwise copied.
pub(crate) struct Input<'py, T: Element> {
    array: PyReadonlyArray3<'py, T>,
    copy: Option<Tensor<T>>,
}

impl<'py, T: Element> Input<'py, T> {
    pub(crate) fn new(object: &Bound<'py, PyAny>) -> PyResult<Self> {
        let given = object.cast::<PyArray3<T>>()?;
        // What Dask receives can start at any byte, and a record's field can step by part of an entry.
        let is_aligned = given.data().is_aligned()
            && given.strides().iter().all(|it| it.unsigned_abs().is_multiple_of(size_of::<T>()));
        let aligned = if is_aligned { object.clone() } else { object.call_method0("copy")? };
        let array: PyReadonlyArray3<'py, T> = aligned.extract()?;
        let copy = TensorRef::try_from(array.as_array()).is_err().then(|| array.as_array().into());
        Ok(Self { array, copy })
    }

    pub(crate) fn view(&self) -> TensorRef<'_, T> {
        let borrowed = || self.array.as_array().try_into().expect("it was copied otherwise");
        self.copy.as_ref().map_or_else(borrowed, Tensor::view)
    }
}

pub(crate) fn to_tensor<T: Element>(object: &Bound<'_, PyAny>) -> PyResult<Tensor<T>> {
    Ok(Input::new(object)?.view().to_tensor())
}

/// The array takes over the tensor's memory.
pub(crate) fn to_array<T: Element>(py: Python<'_>, tensor: Tensor<T>) -> Bound<'_, PyAny> {
    Array3::from(tensor).into_pyarray(py).into_any()
}
