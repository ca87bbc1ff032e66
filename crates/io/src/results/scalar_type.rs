use std::fmt;

use tubal_tensor_core::Scalar;

/// One of the four scalar types, as a value. It displays under NumPy's name.
///
/// ```
/// use tubal_io::ScalarType;
/// use tubal_tensor_core::Complex;
///
/// assert_eq!(ScalarType::of::<Complex<f32>>().to_string(), "complex64");
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ScalarType {
    /// `f32`, or `float32`.
    F32,
    /// `f64`, or `float64`.
    F64,
    /// `Complex<f32>`, or `complex64`.
    ComplexF32,
    /// `Complex<f64>`, or `complex128`.
    ComplexF64,
}

impl ScalarType {
    /// The value that stands for `T`.
    pub fn of<T: Scalar>() -> Self {
        match (T::IS_COMPLEX, T::PRECISION > f64::EPSILON) {
            (false, true) => Self::F32,
            (false, false) => Self::F64,
            (true, true) => Self::ComplexF32,
            (true, false) => Self::ComplexF64,
        }
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        let all = [Self::F32, Self::F64, Self::ComplexF32, Self::ComplexF64];
        all.into_iter().find(|scalar| scalar.to_string() == name)
    }
}

impl fmt::Display for ScalarType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::F32 => "float32",
            Self::F64 => "float64",
            Self::ComplexF32 => "complex64",
            Self::ComplexF64 => "complex128",
        })
    }
}
