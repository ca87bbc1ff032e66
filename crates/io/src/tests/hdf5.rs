//! HDF5's links, and its numbers of unusual layouts.

use tubal_tensor_core::TensorSource;

use super::{counting, fixture, known};
use crate::FileErrorKind::Unsupported;
use crate::{FileWarning, Reader, Source, read};

fn named(file: &str, name: &str) -> Source {
    Source::named(fixture(file), name)
}

#[test]
fn every_link_is_named_in_a_warning_and_blocks_nothing() {
    let (found, warnings) = Reader::new().read_with_warnings::<f64>(fixture("links.h5")).unwrap();
    assert_eq!(found, counting([4, 3, 2]));
    assert_eq!(read::<f64>(named("links.h5", "old/rate")).unwrap().as_slice(), [7.0]);
    let file = Reader::new().open_pieces::<f64>(fixture("links.h5")).unwrap();
    assert_eq!(file.warnings(), warnings);

    let name = |warning| match warning {
        FileWarning::Unreadable { name: Some(name), cause } if cause.contains("link") => name,
        other => panic!("{other}"),
    };
    let mut names: Vec<_> = warnings.into_iter().map(name).collect();
    let mut wanted = vec!["frames".to_owned(), "old/alias".to_owned()];
    wanted.extend((0..60).filter(|&it| it != 7).map(|it| format!("many/link{it}")));
    names.sort();
    wanted.sort();
    assert_eq!(names, wanted);
}

#[test]
fn asking_for_a_link_gives_its_target() {
    for (name, target) in [
        ("frames", "external link to 'absent.h5:/v'"),
        ("/frames/inner", "external link to 'absent.h5:/v'"),
        ("many/link59", "external link to 'part59.h5:/v'"),
        ("old/alias", "soft link to '/cube'"),
    ] {
        refused!(read::<f64>(named("links.h5", name)), Unsupported { feature, .. } if feature.contains(target));
    }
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
