//! NumPy's arrays as tensors, and back.

use numpy::ndarray::Array3;
use numpy::{
    IntoPyArray, PyArray3, PyArrayDescrMethods, PyArrayMethods, PyReadonlyArray3, PyUntypedArray,
    PyUntypedArrayMethods,
};
use pyo3::prelude::*;
use tubal::prelude::*;

use crate::failure::TubalError;

/// A NumPy array of three axes, whose type is one of the four scalars.
pub(crate) type Array<'py> = Bound<'py, PyAny>;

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
                type $scalar = tubal::tensor::Complex<f32>;
                $body
            }
            "complex128" => {
                type $scalar = tubal::tensor::Complex<f64>;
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

/// NumPy's name for the type of these arrays, which all have the same.
pub(crate) fn scalar_name(arrays: &[Array<'_>]) -> PyResult<&'static str> {
    let first = arrays.first().ok_or_else(|| TubalError::new_err("give at least one tensor"))?;
    let scalar = first.cast::<PyUntypedArray>()?.dtype();
    Ok(match (scalar.kind(), scalar.itemsize()) {
        (b'f', 4) => "float32",
        (b'c', 8) => "complex64",
        (b'c', _) => "complex128",
        _ => "float64",
    })
}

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

/// A small array of any of the four types, copied in the widest.
#[derive(Clone)]
pub(crate) struct Wide(Tensor<Complex<f64>>);

impl<'py> FromPyObject<'_, 'py> for Wide {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        to_tensor(&object.call_method1("astype", ("complex128",))?).map(Self)
    }
}

impl Wide {
    /// In the precision `R`.
    pub(crate) fn rounded<R: Real>(&self) -> Tensor<Complex<R>> {
        self.0.map(|z| Complex::new(R::of(z.re), R::of(z.im)))
    }

    /// In the type `T`, which is complex if the array was.
    pub(crate) fn narrowed<T: Scalar>(&self) -> Tensor<T> {
        self.rounded().map(|z| T::from_parts(z.re, z.im).unwrap_or(T::from_real(z.re)))
    }
}
