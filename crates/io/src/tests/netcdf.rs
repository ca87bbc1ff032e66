//! NetCDF's gaps and dimensions.

mod classic;
mod names;

use tubal_tensor_core::{Axis, Tensor, TensorSource};

use super::{counting, fixture, known};
use crate::{FileWarning, Reader, Source};

const GAP: f64 = f64::NAN;

fn read(file: &str, name: &str) -> (Tensor<f64>, Vec<FileWarning>) {
    Reader::new().read_with_warnings(Source::named(fixture(file), name)).unwrap()
}

fn column(entries: [f64; 4]) -> Vec<Option<f64>> {
    known(&Tensor::from_column_major([4, 1, 1], entries.to_vec()).unwrap())
}

#[test]
fn limits_and_default_fills_mark_gaps() {
    for (name, wanted) in [
        ("range", [GAP, 2.0, 8.0, GAP]),
        ("min", [GAP, 2.0, 8.0, 9.0]),
        ("packed", [10.5, 11.0, 14.0, GAP]),
        ("unsigned", [GAP, 2.0, 250.0, GAP]),
        ("byte", [1.0, 2.0, 254.0, 255.0]),
        ("unfilled", [1.0, 2.0, 65534.0, GAP]),
        ("own_fill", [1.0, 2.0, -32767.0, GAP]),
        ("shouted", [1.0, 2.0, GAP, 65535.0]),
        ("long", [1.0, 2.0, i64::MIN as f64, GAP]),
    ] {
        let (found, warnings) = read("limits.nc", name);
        assert_eq!((known(&found), warnings), (column(wanted), vec![]), "{name}");
    }
}

#[test]
fn a_limit_of_another_type_is_ignored_with_a_warning() {
    let warning =
        [FileWarning::LimitIgnored { name: "misfit".into(), attribute: "valid_range".into() }];
    for name in ["misfit", "/misfit"] {
        let (found, warnings) = read("limits.nc", name);
        assert_eq!(known(&found), column([1.0, 2.0, 8.0, GAP]));
        assert_eq!(warnings, warning);
        let file = Reader::new().open_pieces::<f64>(Source::named(fixture("limits.nc"), name));
        assert_eq!(file.unwrap().warnings(), warning);
    }
}

#[test]
fn outside_netcdf_a_default_fill_is_a_number() {
    assert_eq!(read("bits.h5", "saturated").0.as_slice(), [1.0, 65535.0]);
}

#[test]
fn a_variable_is_as_long_as_its_unlimited_dimensions() {
    let x = counting([4, 3, 2]);
    for (name, rows, columns, fill) in
        [("short", 3, 3, GAP), ("both", 2, 1, GAP), ("empty", 0, 0, GAP), ("bytes", 3, 3, -127.0)]
    {
        let entry = |i, j, k| if i < rows && j < columns { x[[i, j, k]] } else { fill };
        let wanted = Tensor::from_fn([4, 3, 2], entry).unwrap();
        let (found, warnings) = read("unlimited.nc", name);
        assert_eq!((found.shape(), known(&found)), ([4, 3, 2], known(&wanted)), "{name}");
        let unwritten = (name == "bytes").then(|| FileWarning::Unwritten { name: name.into() });
        assert_eq!(warnings, Vec::from_iter(unwritten));

        let source = Source::named(fixture("unlimited.nc"), name);
        let file = Reader::new().open_pieces::<f64>(source).unwrap();
        assert_eq!(file.warnings(), warnings);
        let block = |x: &dyn TensorSource<f64>| known(&x.read_block(1..4, 0..2).unwrap());
        assert_eq!(block(&file), block(&wanted), "{name}");
        let slices =
            |x: &dyn TensorSource<f64>| known(&x.read_slices(Axis::Lateral, &[2, 0]).unwrap());
        assert_eq!(slices(&file), slices(&wanted), "{name}");
    }
}
