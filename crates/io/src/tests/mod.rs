use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use tubal_tensor_core::{Complex, Shape, Tensor};

/// Asserts that a result is an error of the given kind, and yields the error.
macro_rules! refused {
    ($result:expr, $kind:pat $(if $guard:expr)?) => {{
        let error = $result.unwrap_err();
        assert!(matches!(error.kind(), $kind $(if $guard)?), "{error:?}");
        error
    }};
}

mod ambiguous_tables;
mod containers;
mod corruption;
mod hdf5;
mod images;
mod jpeg;
mod long_tables;
mod matlab;
mod mutated_tables;
mod netcdf;
mod numpy;
mod pieces;
mod results;
mod sources;
mod tables;
mod tiff;
mod tiff_writer;
mod version_1;
mod version_2;
mod version_3;
mod version_4;
mod writing;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(name)
}

/// 1, 2, 3, … in column-major order.
fn counting(shape: Shape) -> Tensor<f64> {
    Tensor::from_fn(shape, |i, j, k| (1 + i + shape[0] * (j + shape[1] * k)) as f64).unwrap()
}

fn complex_cube() -> Tensor<Complex<f64>> {
    counting([4, 3, 2]).map(|&x| Complex::new(x, 2.0 * x))
}

fn mask(shape: Shape) -> Tensor<f64> {
    counting(shape).map(|x| 1.0 - x % 2.0)
}

/// The entries in column-major order, with `None` for a gap, so that they can be compared.
fn known(x: &Tensor<f64>) -> Vec<Option<f64>> {
    x.as_slice().iter().map(|&it| (!it.is_nan()).then_some(it)).collect()
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    let mut encoder = flate2::read::GzEncoder::new(bytes, flate2::Compression::fast());
    std::io::Read::read_to_end(&mut encoder, &mut packed).unwrap();
    packed
}

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    fn file(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::write(&path, bytes).unwrap();
        path
    }

    fn file_count(&self) -> usize {
        fs::read_dir(&self.0).unwrap().count()
    }
}

fn npy_bytes<T: tubal_tensor_core::Scalar>(x: impl tubal_tensor_core::AsView<T>) -> Vec<u8> {
    let file = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    crate::write_npy(&file, x).unwrap();
    std::fs::read(file).unwrap()
}
