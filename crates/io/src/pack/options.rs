//! The ways to ask for a packed tensor.

use tubal_decomp::rounded::{Goal, RoundedTsvd, round};
use tubal_decomp::{CompressOptions, DecompError, default_rank_cutoff};
use tubal_dense::precompiled;
use tubal_tensor_core::{AsView, Scalar, TensorRef};
use tubal_transform::Transform;

use super::{Packed, header_of, stream};
use crate::{FileError, ResultWriter};

/// With longer tubes, fitting `data` would take far longer than packing.
const LONGEST_FITTED: usize = 1024;
/// A `.mat` file pads the coded bytes by at most so many.
const PADDING: u64 = 7;
/// About what a number that is worth keeping takes.
const BITS_PER_NUMBER: f64 = 3.0;

/// The [packed tensor](Packed) of the fewest bytes that is read back with a relative error of at most `error`.
///
/// # Errors
/// As [`PackOptions::compute`].
pub fn pack<T: Scalar>(
    x: impl AsView<T>,
    error: f64,
    transform: &Transform<T>,
) -> Result<Packed<T>, PackError> {
    PackOptions::max_error(error).compute(x, transform)
}

/// How far to pack.
///
/// ```
/// use tubal_io::{PackOptions, ResultWriter, Tensor, Transform};
/// # let folder = tempfile::tempdir()?;
/// # std::env::set_current_dir(&folder)?;
///
/// let pixels = Tensor::from_fn([96, 128, 3], |i, j, k| ((i * j + 50 * k) % 256) as f64)?;
/// let options = PackOptions::ratio(8.0).input_bytes(pixels.len() as u64);
/// ResultWriter::packed(&options.compute(&pixels, &Transform::dct(3)?)?).save("picture.npz")?;
/// assert!(std::fs::metadata("picture.npz")?.len() <= 96 * 128 * 3 / 8);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct PackOptions {
    size: Size,
    input_bytes: Option<u64>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Size {
    Ratio(f64),
    MaxError(f64),
}

/// Why a tensor could not be packed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PackError {
    /// The tensor cannot be factorised, or the goal cannot be met.
    #[error(transparent)]
    Decomp(#[from] DecompError),
    /// The file that it is meant for cannot be written.
    #[error(transparent)]
    File(#[from] FileError),
}

/// The bytes of the file that a packed tensor would be saved in.
type FileBytes<'a, T> = &'a dyn Fn(&Packed<T>) -> Result<u64, FileError>;

impl PackOptions {
    /// The least error in a file of at most `1/ratio` of the [input's bytes](Self::input_bytes), headers included. The
    /// file is smaller if the rest would be round-off.
    pub fn ratio(ratio: f64) -> Self {
        Self { size: Size::Ratio(ratio), input_bytes: None }
    }

    /// The fewest bytes for a relative error of at most `error`, as measured on the tensor that is read back.
    pub fn max_error(error: f64) -> Self {
        Self { size: Size::MaxError(error), input_bytes: None }
    }

    /// The bytes that a ratio counts from, if the input had another type than the tensor has, as an 8-bit picture does.
    pub fn input_bytes(self, bytes: u64) -> Self {
        Self { input_bytes: Some(bytes), ..self }
    }

    /// The names of the transforms to take the better of, where none is chosen. Make each with
    /// [`TransformName`](tubal_transform::TransformName), since `data` is fitted to the tensor.
    pub fn default_transforms(tube_len: usize) -> &'static [&'static str] {
        if (2..=LONGEST_FITTED).contains(&tube_len) { &["dct", "data"] } else { &["dct"] }
    }

    /// What to tell of an unpacked result with so many bytes, if that is more than its input has.
    #[doc(hidden)]
    pub fn hint(result_bytes: u64, input_bytes: u64) -> Option<String> {
        (result_bytes > input_bytes).then(|| {
            format!(
                "the numbers stored take {result_bytes} bytes, and the input's own take {input_bytes}; \
                 to compress in bytes, pack the result"
            )
        })
    }

    /// The compression in numbers that is most like this packing of `x`, for a transform to be learned for.
    pub fn in_numbers<T: Scalar>(&self, x: impl AsView<T>) -> CompressOptions {
        let x = x.as_view();
        match self.size {
            Size::MaxError(error) => CompressOptions::max_error(error),
            Size::Ratio(ratio) => {
                let kept = 8.0 * self.bytes_of(x) as f64 / ratio / BITS_PER_NUMBER;
                let all = x.len() * if T::IS_COMPLEX { 2 } else { 1 };
                CompressOptions::ratio((all as f64 / kept).max(2.0))
            }
        }
    }

    /// Packs `x`. A ratio is that of a `.npz` file which records nothing more.
    ///
    /// # Errors
    /// If X is empty or not finite, its tubes do not fit, the ratio is below 1 or leaves no room beside the headers, or
    /// round-off exceeds the error asked for.
    pub fn compute<T: Scalar>(
        &self,
        x: impl AsView<T>,
        transform: &Transform<T>,
    ) -> Result<Packed<T>, PackError> {
        let plain = |packed: &Packed<T>| ResultWriter::packed(packed).file_bytes("packed.npz");
        self.best(x, std::slice::from_ref(transform), &plain)
    }

    /// Packs `x` under each transform, and keeps the best: the fewest bytes for an error, or the least error for a ratio.
    /// `file_bytes` says how large the file of a result would be, by [`ResultWriter::file_bytes`].
    ///
    /// # Errors
    /// As [`compute`](Self::compute), if no transform meets the goal, or as `file_bytes`.
    pub fn best<T: Scalar>(
        &self,
        x: impl AsView<T>,
        transforms: &[Transform<T>],
        file_bytes: &dyn Fn(&Packed<T>) -> Result<u64, FileError>,
    ) -> Result<Packed<T>, PackError> {
        type Best<T> = fn(
            &PackOptions,
            TensorRef<'_, T>,
            &[Transform<T>],
            FileBytes<'_, T>,
        ) -> Result<Packed<T>, PackError>;
        precompiled!(PackOptions::choose, for<T> Best<T>)(self, x.as_view(), transforms, file_bytes)
    }

    fn choose<T: Scalar>(
        &self,
        x: TensorRef<'_, T>,
        transforms: &[Transform<T>],
        file_bytes: FileBytes<'_, T>,
    ) -> Result<Packed<T>, PackError> {
        let mut best: Option<((f64, usize), Packed<T>)> = None;
        let mut refusal = DecompError::Parameter {
            name: "number of transforms",
            value: 0.0,
            expected: "at least 1",
        };
        for transform in transforms {
            let packed = match self.pack_under(x, transform, file_bytes) {
                Err(PackError::Decomp(
                    unmet @ (DecompError::ErrorNotReached { .. } | DecompError::TooFewBytes { .. }),
                )) => {
                    refusal = unmet;
                    continue;
                }
                other => other?,
            };
            let error = match self.size {
                Size::Ratio(_) if transforms.len() > 1 => packed.relative_error(x)?,
                _ => 0.0,
            };
            // Errors that are round-off count alike.
            let score = (error.max(default_rank_cutoff::<T>(x.shape())), packed.bytes.len());
            if best.as_ref().is_none_or(|(least, _)| score < *least) {
                best = Some((score, packed));
            }
        }
        Ok(best.ok_or(refusal)?.1)
    }

    fn pack_under<T: Scalar>(
        &self,
        x: TensorRef<'_, T>,
        transform: &Transform<T>,
        file_bytes: FileBytes<'_, T>,
    ) -> Result<Packed<T>, PackError> {
        let rounded = match self.size {
            Size::MaxError(error) => round(x, transform, Goal::MaxError(error))?,
            Size::Ratio(ratio) => {
                let nothing = Packed::new(RoundedTsvd::zeros(x.shape()), transform);
                let headers = file_bytes(&nothing)?.saturating_sub(nothing.bytes.len() as u64);
                let header = header_of(transform);
                let file_bytes =
                    &|it: &RoundedTsvd| headers + PADDING + stream::write(&header, it).len() as u64;
                round(
                    x,
                    transform,
                    Goal::Ratio { ratio, input_bytes: self.bytes_of(x), file_bytes },
                )?
            }
        };
        Ok(Packed::new(rounded, transform))
    }

    fn bytes_of<T>(&self, x: TensorRef<'_, T>) -> u64 {
        self.input_bytes.unwrap_or(x.len() as u64 * size_of::<T>() as u64)
    }
}
