//! Compression counted in bytes: a t-SVD that is rounded to whole steps and entropy-coded.

mod channel;
mod model;
mod options;
mod segment;
mod stream;
#[cfg(test)]
mod tests;

use std::fmt;

use tubal_decomp::DecompError;
use tubal_decomp::rounded::{RoundedSlice, RoundedTsvd, Tubes, expand, orthonormal_transform};
use tubal_tensor_core::{AsView, Real, Scalar, Shape, Tensor, TensorError};
use tubal_transform::{Transform, TransformError};

pub use self::options::{PackError, PackOptions, pack};
use self::stream::{Header, Opened};
use crate::Reader;
use crate::array::product;
use crate::error::{FileError, FileErrorKind, Outcome};
use crate::limits::check_memory;

/// A t-SVD whose vectors are rounded to whole steps and entropy-coded. Made by [`pack`] or [`PackOptions`], and saved
/// by [`ResultWriter::packed`](crate::ResultWriter::packed).
///
/// ```
/// use tubal_io::{Packed, Tensor, Transform, pack};
///
/// let x = Tensor::from_fn([40, 30, 16], |i, j, k| 1.0 / (9 + i + j + k) as f64)?;
/// let bytes = pack(&x, 1e-3, &Transform::dct(16)?)?.bytes().to_vec();
/// assert!(bytes.len() < 8 * x.len() / 100);
/// let read_back = Packed::<f64>::from_bytes(&bytes)?.reconstruct()?;
/// assert!(read_back.relative_distance(&x)? <= 1e-3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Packed<T: Scalar> {
    header: Header,
    rounded: RoundedTsvd,
    /// The transform, unless the slices have their own columns of its inverse.
    standard: Option<Transform<T>>,
    bytes: Vec<u8>,
}

impl<T: Scalar> Packed<T> {
    fn new(rounded: RoundedTsvd, transform: &Transform<T>) -> Self {
        let header = header_of(transform);
        let bytes = stream::write(&header, &rounded);
        Self {
            header,
            rounded,
            standard: transform.is_standard().then(|| transform.clone()),
            bytes,
        }
    }

    /// Decodes the [`bytes`](Self::bytes) of one, within the [default memory limit](Reader::DEFAULT_MEMORY_LIMIT). `T` may
    /// have another precision than the tensor that was packed.
    ///
    /// # Errors
    /// If the bytes are cut off or garbled, the tensor would pass the limit, or only one of it and `T` is complex.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, FileError> {
        Self::from_bytes_within(bytes, Reader::DEFAULT_MEMORY_LIMIT)
    }

    /// The same, for a tensor of up to this many bytes.
    ///
    /// # Errors
    /// As [`from_bytes`](Self::from_bytes).
    pub fn from_bytes_within(bytes: &[u8], memory_limit: u64) -> Result<Self, FileError> {
        Self::decode(bytes.to_vec(), memory_limit).map_err(FileErrorKind::in_memory)
    }

    pub(crate) fn decode(bytes: Vec<u8>, memory_limit: u64) -> Outcome<Self> {
        let opened = Opened::new(&bytes)?;
        let (header, shape) = (opened.header.clone(), opened.shape);
        match (header.is_complex, T::IS_COMPLEX) {
            (true, false) => return Err(FileErrorKind::ComplexData),
            (false, true) => {
                let remedy = "load it as a real type, since its slices are those of a real tensor";
                return Err(FileErrorKind::unsupported("a real packed tensor as complex", remedy));
            }
            _ => {}
        }
        check_memory(product(&shape).saturating_mul(size_of::<T>() as u64), memory_limit)?;
        let rounded = opened.read(memory_limit)?;
        let standard = (!header.has_columns).then(|| standard(&header, shape[2], memory_limit));
        let packed = Self { standard: standard.transpose()?, header, rounded, bytes };
        if !packed.has_fitting_slices() {
            return Err(FileErrorKind::damaged("its packed slices do not fit the transform"));
        }
        Ok(packed)
    }

    fn has_fitting_slices(&self) -> bool {
        let (slices, reals) = (&self.rounded.slices, if T::IS_COMPLEX { 2 } else { 1 });
        match &self.standard {
            Some(transform) => slices.iter().all(|slice| {
                transform.slices().get(slice.index).map(|kind| kind.weight() * reals)
                    == Some(slice.parts)
            }),
            None => {
                let parts = slices.iter().map(|slice| slice.parts);
                parts.clone().all(|it| it >= reals)
                    && parts.sum::<usize>() <= reals * self.shape()[2]
            }
        }
    }

    /// The coded tensor, which needs nothing else to be read back. A saved file has these and some headers.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The shape of X.
    pub fn shape(&self) -> Shape {
        self.rounded.shape
    }

    /// The name of the transform that it was packed under.
    pub fn transform_name(&self) -> &str {
        &self.header.transform_name
    }

    /// For each slice in use, its place among the transform's stored slices, and the rank kept. That is `None` where
    /// the slice's own entries are coded.
    pub fn ranks(&self) -> Vec<(usize, Option<usize>)> {
        let rank = |slice: &RoundedSlice| (slice.index, slice.rank(self.shape()));
        self.rounded.slices.iter().map(rank).collect()
    }

    /// Multiplies out the approximation.
    ///
    /// # Errors
    /// If there is no memory for it, or an entry overflows.
    pub fn reconstruct(&self) -> Result<Tensor<T>, DecompError> {
        let tubes = self.standard.as_ref().map_or(Tubes::Columns, Tubes::Standard);
        Ok(expand(&self.rounded, tubes)?)
    }

    /// `‖X − approximation‖ / ‖X‖`, measured in the Frobenius norm.
    ///
    /// # Errors
    /// As [`reconstruct`](Self::reconstruct), or if `x` has another shape or is not finite.
    pub fn relative_error(&self, x: impl AsView<T>) -> Result<f64, DecompError> {
        match x.as_view().find_non_finite() {
            Some(index) => {
                Err(DecompError::Input { name: 'X', cause: TransformError::NonFinite { index } })
            }
            None => Ok(self.reconstruct()?.relative_distance(&x)?),
        }
    }

    /// A standard transform itself, and for any other a unitary one that starts with the rounded rows in use.
    pub(crate) fn transform(&self, memory_limit: u64) -> Outcome<Transform<T>> {
        if let Some(transform) = &self.standard {
            return Ok(transform.clone());
        }
        let (n, copies) = (self.shape()[2], 6);
        check_memory(product(&[n, n, copies, size_of::<T::Widened>()]), memory_limit)?;
        orthonormal_transform(&self.rounded).map_err(FileErrorKind::Transform)
    }
}

/// The largest difference between an entry of `x` and that of `near`. Where `x` is NaN, as in an
/// [empty tube](tubal_tensor_core::EmptyTubes), there is nothing to compare.
///
/// # Errors
/// If the shapes differ.
pub fn largest_error<T: Scalar>(near: &Tensor<T>, x: &Tensor<T>) -> Result<f64, TensorError> {
    if near.shape() != x.shape() {
        return Err(TensorError::ShapeMismatch { left: near.shape(), right: x.shape() });
    }
    let mut largest = 0.0;
    for (&near, &entry) in near.as_slice().iter().zip(x.as_slice()) {
        let error = (near - entry).modulus().as_f64();
        if error > largest || (error.is_nan() && entry.is_finite_scalar()) {
            largest = error;
        }
    }
    Ok(largest)
}

/// The shape and the transform's name, from the header of a packed tensor.
pub(crate) fn describe(bytes: &[u8]) -> Outcome<(Shape, String)> {
    Opened::new(bytes).map(|opened| (opened.shape, opened.header.transform_name))
}

fn header_of<T: Scalar>(transform: &Transform<T>) -> Header {
    Header {
        transform_name: transform.name().to_owned(),
        is_complex: T::IS_COMPLEX,
        has_columns: !transform.is_standard(),
    }
}

fn standard<T: Scalar>(header: &Header, n: usize, memory_limit: u64) -> Outcome<Transform<T>> {
    // A plan holds tables and buffers of several tubes.
    check_memory(product(&[n, 16, size_of::<T>()]), memory_limit)?;
    Transform::named(&header.transform_name, n).map_err(FileErrorKind::Transform)
}

impl<T: Scalar> fmt::Debug for Packed<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Packed")
            .field("shape", &self.shape())
            .field("transform", &self.transform_name())
            .field("bytes", &self.bytes.len())
            .finish_non_exhaustive()
    }
}
