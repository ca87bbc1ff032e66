//! What an operation returns, in a form that needs no interpreter until it is handed over.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use tubal::dense::Mat;
use tubal::prelude::*;
use tubal::tensor::EmptyTubes;

use crate::arrays::{Element, to_array};

pub(crate) enum Value<T> {
    None,
    Tensor(Tensor<T>),
    /// A result that is complex whatever the input is.
    Complex(Tensor<Complex<f64>>),
    Number(f64),
    Count(usize),
    Flag(bool),
    Text(String),
    Bytes(Vec<u8>),
    List(Vec<Self>),
    Fields(Vec<(&'static str, Self)>),
}

/// `Value::Fields`, from names and anything that converts.
macro_rules! fields {
    ($($name:literal: $value:expr),* $(,)?) => {
        $crate::value::Value::Fields(vec![$(($name, $crate::value::Value::from($value))),*])
    };
}
pub(crate) use fields;

macro_rules! conversions {
    ($($type:ty => $convert:expr),* $(,)?) => {$(
        impl<T: Scalar> From<$type> for Value<T> {
            fn from(value: $type) -> Self {
                $convert(value)
            }
        }
    )*};
}

conversions! {
    Tensor<T> => Self::Tensor,
    &Tensor<T> => |x: &Tensor<T>| Self::Tensor(x.clone()),
    f64 => Self::Number,
    Option<f64> => |it: Option<f64>| it.map_or(Self::None, Self::Number),
    usize => Self::Count,
    bool => Self::Flag,
    &str => |text: &str| Self::Text(text.into()),
    String => Self::Text,
    &[usize] => |all: &[usize]| Self::list(all.iter().copied()),
    &[f64] => |all: &[f64]| Self::list(all.iter().copied()),
    &EmptyTubes => |it: &EmptyTubes| Self::Tensor(it.flags().map(|&flag| T::of(flag.into()))),
    &Transform<T> => Self::of_transform,
}

impl<T: Scalar> Value<T> {
    pub(crate) fn list(items: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }

    pub(crate) fn complex(x: &Tensor<Complex<T::Real>>) -> Self {
        Self::Complex(x.map(|z| Complex::new(z.re.as_f64(), z.im.as_f64())))
    }

    /// Its name, or else its matrix.
    fn of_transform(transform: &Transform<T>) -> Self {
        if transform.is_standard() { transform.name().into() } else { Self::matrix(transform) }
    }

    pub(crate) fn matrix(transform: &Transform<T>) -> Self {
        Self::of_matrix(&transform.matrix())
    }

    pub(crate) fn of_matrix(matrix: &Mat<Complex<T::Real>>) -> Self {
        let shape = [matrix.nrows(), matrix.ncols(), 1];
        Self::complex(&Tensor::from_fn(shape, |i, j, _| matrix[(i, j)]).expect("it is in memory"))
    }
}

impl<T: Element> Value<T> {
    pub(crate) fn into_python(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        match self {
            Self::None => py.None().into_bound_py_any(py),
            Self::Tensor(x) => Ok(to_array(py, x)),
            Self::Complex(x) => Ok(to_array(py, x)),
            Self::Number(number) => number.into_bound_py_any(py),
            Self::Count(count) => count.into_bound_py_any(py),
            Self::Flag(flag) => flag.into_bound_py_any(py),
            Self::Text(text) => text.into_bound_py_any(py),
            Self::Bytes(bytes) => Ok(PyBytes::new(py, &bytes).into_any()),
            Self::List(items) => {
                let items = items.into_iter().map(|item| item.into_python(py));
                items.collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
            }
            Self::Fields(fields) => {
                let all = PyDict::new(py);
                fields
                    .into_iter()
                    .try_for_each(|(name, it)| all.set_item(name, it.into_python(py)?))?;
                Ok(all.into_any())
            }
        }
    }
}
