//! Files of format version 4 must open, with these values, in every release.

use std::fs;

use tubal_tensor_core::{Complex, Scalar, Shape, Tensor};

use super::{Folder, fixture};
use crate::{ResultKind, ResultReader, load_result};

fn rough(shape: Shape) -> Tensor<f64> {
    let entry = |i: usize, j: usize, k: usize| {
        9.0 / (2 + i + j + k) as f64
            + (i * i % 7 * ((j * j * j + k) % 5)) as f64 / 8.0
            + ((i * i + 3 * j * (i + k + 1) + 5 * k) % 11) as f64 / 400.0
    };
    Tensor::from_fn(shape, entry).unwrap()
}

/// The error was measured when the file was written. Any other whole number would change it.
fn has_error<T: Scalar>(name: &str, x: &Tensor<T>, error: f64) {
    let reader = ResultReader::open(fixture(&format!("version-4/{name}"))).unwrap();
    assert_eq!((reader.format_version(), reader.kind()), (4, ResultKind::Packed));
    assert_eq!(reader.shapes(), [x.shape()]);
    let stored = reader.load::<T>().unwrap();
    assert_eq!(stored.transform().tube_len(), x.shape()[2]);
    let found = stored.reconstruct().unwrap()[0].relative_distance(x).unwrap();
    assert!((found - error).abs() <= 40.0 * T::PRECISION, "{name}: {found}");
}

#[test]
fn packed_tensors_come_back() {
    let x = rough([24, 20, 4]);
    let smooth = |i, j, k| 9.0 / (20 + i + j + k) as f64 + ((i * j + 9 * k) as f64 / 50.0).cos();
    let complex = |i: usize, j, k| {
        Complex::new(x[[i, j, k]] as f32, (2.0 * x[[i, j, k]] + x[[23 - i, j, k]]) as f32)
    };
    has_error("dft.npz", &x, 1.98576799830350e-02);
    has_error("dft.mat", &x, 1.98576799830350e-02);
    has_error("centered.npz", &x, 8.61594352997341e-03);
    has_error("matrix.npz", &rough([6, 20, 4]), 9.95146158014120e-10);
    has_error("data.npz", &Tensor::from_fn([12, 40, 24], smooth).unwrap(), 9.82712674201040e-04);
    has_error("complex.npz", &Tensor::from_fn(x.shape(), complex).unwrap(), 1.99384117902225e-02);
}

#[test]
fn a_changed_or_cut_file_is_refused_or_gives_the_same_tensor() {
    let folder = Folder::new();
    for name in ["dft.npz", "dft.mat"] {
        let original = fs::read(fixture(&format!("version-4/{name}"))).unwrap();
        let read = |bytes: &[u8]| {
            load_result::<f64>(folder.file(name, bytes)).map(|it| it.reconstruct().unwrap())
        };
        let wanted = read(&original).unwrap();
        for at in (0..original.len()).step_by(5) {
            let mut changed = original.clone();
            changed[at] ^= 1 << (at % 8);
            for found in [read(&changed), read(&original[..at])].into_iter().flatten() {
                assert_eq!(found, wanted, "{name}, byte {at}");
            }
        }
    }
}
