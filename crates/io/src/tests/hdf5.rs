//! HDF5's numbers of unusual layouts.

mod chunks;
mod links;

use tubal_tensor_core::TensorSource;

use super::{counting, fixture, known};
use crate::FileErrorKind::Unsupported;
use crate::{Reader, Source, read};

fn named(file: &str, name: &str) -> Source {
    Source::named(fixture(file), name)
}

#[test]
fn numbers_are_taken_from_their_own_bits() {
    for (name, shift) in [
        ("unsigned", 0.0),
        ("signed", -12.0),
        ("shifted", -12.0),
        ("bfloat", -12.0),
        ("sign_last", -12.0),
    ] {
        let (source, wanted) = (named("bits.h5", name), counting([4, 3, 2]).map(|it| it + shift));
        assert_eq!(read::<f64>(&source).unwrap(), wanted, "{name}");
        let file = Reader::new().open_pieces::<f64>(&source).unwrap();
        assert_eq!(file.read_block(1..3, 1..3), wanted.read_block(1..3, 1..3), "{name}");
    }
    let extremes = read::<f64>(named("bits.h5", "extremes")).unwrap();
    let [small, large] = [-130, 127].map(|exponent| Some(2_f64.powi(exponent)));
    assert_eq!(known(&extremes), [Some(f64::NEG_INFINITY), None, small, large]);
}

#[test]
fn other_layouts_are_refused_by_name() {
    for (name, cause) in [("three_bytes", "24-bit integers"), ("unnormalised", "leading bit")] {
        refused!(read::<f64>(named("bits.h5", name)), Unsupported { feature, .. } if feature.contains(cause));
    }
}
