//! Writes tensors as PNG pictures.

use std::io;
use std::path::Path;

use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};
use tubal_dense::precompiled;
use tubal_tensor_core::{AsView, Axis, Real, Scalar, TensorRef};

use super::temporary_file::write_atomic;
use crate::array::{BitDepth, product};
use crate::error::{FileError, FileErrorKind, Outcome};
use crate::limits::zero_bytes;

/// Writes a tensor of 1 or 3 frontal slices as a grey or RGB picture. Entries are rounded and
/// clamped to the range of `depth`, not scaled to it.
///
/// ```
/// use tubal_io::BitDepth;
/// use tubal_tensor_core::Tensor;
/// # let folder = tempfile::tempdir()?;
/// # std::env::set_current_dir(&folder)?;
///
/// let x = Tensor::from_column_major([1, 3, 1], vec![-4.0, 99.6, 300.0])?;
/// tubal_io::write_png("x.png", &x, BitDepth::Eight)?;
/// assert_eq!(tubal_io::read::<f64>("x.png")?.as_slice(), [0.0, 100.0, 255.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// As [`encode_png`] and [`write_npy`](crate::write_npy).
pub fn write_png<T: Real>(
    path: impl AsRef<Path>,
    picture: impl AsView<T>,
    depth: BitDepth,
) -> Result<(), FileError> {
    let path = path.as_ref();
    write_atomic(path, encode(picture.as_view(), depth).map_err(|kind| kind.at(path))?)
}

/// The bytes that [`write_png`] would write.
///
/// # Errors
/// If the tensor is empty, has other than 1 or 3 frontal slices, or holds a NaN.
pub fn encode_png<T: Real>(picture: impl AsView<T>, depth: BitDepth) -> Result<Vec<u8>, FileError> {
    encode(picture.as_view(), depth).map_err(FileErrorKind::in_memory)
}

fn encode<T: Real>(picture: TensorRef<'_, T>, depth: BitDepth) -> Outcome<Vec<u8>> {
    type Encode<T> = fn(TensorRef<'_, T>, BitDepth) -> Outcome<Vec<u8>>;
    precompiled!(encode_real_parts, for<T> Encode<T>)(picture, depth)
}

/// It takes any scalar because `precompiled!` needs all four.
fn encode_real_parts<T: Scalar>(picture: TensorRef<'_, T>, depth: BitDepth) -> Outcome<Vec<u8>> {
    let shape @ [height, width, channels] = picture.shape();
    let (colour, sample_size) = match (channels, depth) {
        _ if picture.is_empty() || height.max(width) > i32::MAX as usize => {
            return Err(FileErrorKind::NotAPicture { shape });
        }
        (1, BitDepth::Eight) => (ExtendedColorType::L8, 1),
        (3, BitDepth::Eight) => (ExtendedColorType::Rgb8, 1),
        (1, BitDepth::Sixteen) => (ExtendedColorType::L16, 2),
        (3, BitDepth::Sixteen) => (ExtendedColorType::Rgb16, 2),
        _ => return Err(FileErrorKind::NotAPicture { shape }),
    };
    let mut samples = zero_bytes(product(&[picture.len(), sample_size]))?;
    let row_major = picture.swap_axes(Axis::Horizontal, Axis::Frontal).iter();
    for (at, (sample, entry)) in samples.chunks_mut(sample_size).zip(row_major).enumerate() {
        let value = entry.re().as_f64().round();
        if value.is_nan() {
            let index = [at / channels / width, at / channels % width, at % channels];
            return Err(FileErrorKind::NanPixel { index });
        }
        // These casts saturate.
        match depth {
            BitDepth::Eight => sample[0] = value as u8,
            BitDepth::Sixteen => sample.copy_from_slice(&(value as u16).to_ne_bytes()),
        }
    }
    let mut png = Vec::new();
    PngEncoder::new(&mut png)
        .write_image(&samples, width as u32, height as u32, colour)
        .map_err(|error| FileErrorKind::System(io::Error::other(error)))?;
    Ok(png)
}
