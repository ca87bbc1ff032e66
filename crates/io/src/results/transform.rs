//! A transform's entries in a stored result.

use tubal_tensor_core::{Complex, Real, Scalar, Tensor};
use tubal_transform::{MatRef, Transform, TransformError};

use super::layout::{TRANSFORM, TRANSFORM_MATRIX, VERSION_1, VERSION_2};
use crate::array::product;
use crate::limits::zero_tensor;
use crate::{ArchiveReader, ArchiveWriter, FileError, FileErrorKind};

const HAAR: &str = "haar";
/// The transforms that version 1 knows by name.
const NAMES_OF_VERSION_1: [&str; 7] =
    ["dft", "dct", "dst", "cosine", "hartley", "hadamard", "identity"];

/// The most bytes of a Haar matrix that is stored. Making and storing one takes seven times its
/// size, so this is the most that fits in 8 GiB.
const LARGEST_HAAR_MATRIX: u64 = (8 << 30) / 7;

/// Whether a result under the standard transform of this name holds its matrix. Haar's is stored
/// while that is affordable, because programs differ on it off the powers of two.
pub fn stores_matrix_of<T: Scalar>(name: &str, tube_len: usize) -> bool {
    name == HAAR && product(&[tube_len, tube_len, size_of::<T>()]) <= LARGEST_HAAR_MATRIX
}

fn is_stored_by_name<T: Scalar>(transform: &Transform<T>) -> bool {
    transform.is_standard() && !stores_matrix_of::<T>(transform.name(), transform.tube_len())
}

/// The earliest version of the format that can hold this transform.
pub(super) fn version<T: Scalar>(transform: &Transform<T>) -> i64 {
    let is_new = is_stored_by_name(transform) && !NAMES_OF_VERSION_1.contains(&transform.name());
    if is_new { VERSION_2 } else { VERSION_1 }
}

pub(super) fn write<T: Scalar>(
    archive: ArchiveWriter,
    transform: &Transform<T>,
) -> Result<ArchiveWriter, FileError> {
    let archive = archive.text(TRANSFORM, transform.name())?;
    if is_stored_by_name(transform) {
        return Ok(archive);
    }
    let n = transform.tube_len();
    let mut matrix = zero_tensor::<Complex<T::Real>>([n, n, 1]).map_err(|kind| kind.in_memory())?;
    let entries = transform.matrix();
    for (j, column) in matrix.as_mut_slice().chunks_mut(n).enumerate() {
        column.copy_from_slice(entries.col_as_slice(j));
    }
    drop(entries);
    if matrix.iter().all(|entry| entry.im == T::Real::ZERO) {
        archive.matrix(TRANSFORM_MATRIX, matrix.map(|entry| entry.re))
    } else {
        archive.matrix(TRANSFORM_MATRIX, matrix)
    }
}

/// A stored matrix outranks the name, which anyone's own transform may bear.
pub(super) fn read<T: Scalar>(
    archive: &mut ArchiveReader,
    name: &str,
    tube_len: usize,
) -> Result<Transform<T>, FileError> {
    if !archive.contains(TRANSFORM_MATRIX) {
        return named(archive, name, tube_len);
    }
    if archive.inspect(TRANSFORM_MATRIX)?.shape() != Some([tube_len, tube_len, 1]) {
        let detail = format!("{TRANSFORM_MATRIX} is not {tube_len}×{tube_len}");
        return Err(FileErrorKind::damaged(detail).at(archive.path()));
    }
    let matrix = archive.tensor::<Complex<T::Real>>(TRANSFORM_MATRIX)?;
    let made = match (name == HAAR).then(|| Transform::haar(tube_len)) {
        Some(Ok(haar)) if has_matrix(&haar, &matrix) => Ok(haar),
        _ => Transform::from_complex_matrix(MatRef::from_column_major_slice(
            matrix.as_slice(),
            tube_len,
            tube_len,
        )),
    };
    made.map_err(|cause| FileErrorKind::Transform(cause).at(archive.path()))
}

pub(super) fn named<T: Scalar>(
    archive: &ArchiveReader,
    name: &str,
    tube_len: usize,
) -> Result<Transform<T>, FileError> {
    let explain = |cause| match cause {
        TransformError::UnknownName { .. } => FileErrorKind::damaged(format!(
            "the transform '{}' has no '{TRANSFORM_MATRIX}'",
            name.escape_debug()
        )),
        cause => FileErrorKind::Transform(cause),
    };
    Transform::named(name, tube_len).map_err(|cause| explain(cause).at(archive.path()))
}

/// For an orthonormal transform, whose entries are at most 1.
fn has_matrix<T: Scalar>(transform: &Transform<T>, matrix: &Tensor<Complex<T::Real>>) -> bool {
    let (own, n) = (transform.matrix(), transform.tube_len());
    matrix.iter().enumerate().all(|(at, &entry)| {
        (own[(at % n, at / n)] - entry).modulus().as_f64() <= 16.0 * T::PRECISION
    })
}

/// Whether two transforms give the same products.
pub(super) fn are_same<T: Scalar>(a: &Transform<T>, b: &Transform<T>) -> bool {
    let identity = |t: &Transform<T>| (t.name().to_owned(), t.tube_len(), t.is_standard());
    identity(a) == identity(b) && (a.is_standard() || a.matrix() == b.matrix())
}
