//! The three versions of classic NetCDF, beside the same variables in NetCDF-4.

use std::fs;

use tubal_tensor_core::{Axis, TensorSource};

use crate::FileErrorKind::{CutOff, Damaged};
use crate::tests::{Folder, counting, fixture, known};
use crate::{Reader, Source, read};

pub(super) const FILES: [&str; 4] = ["cdf1.nc", "cdf2.nc", "cdf5.nc", "named.nc"];

#[test]
fn record_variables_are_unpacked_whole_and_in_pieces() {
    let unpack = |it: &f64| if [2.0, 7.0, 24.0].contains(it) { f64::NAN } else { 100.0 + it / 2.0 };
    let wanted = counting([4, 3, 2]).map(unpack);
    for file in FILES {
        let (found, warnings) = Reader::new().read_with_warnings::<f64>(fixture(file)).unwrap();
        assert_eq!((found.shape(), known(&found), warnings), ([4, 3, 2], known(&wanted), vec![]));
        for (name, shape) in [("time_bounds", [4, 2, 1]), ("height", [3, 2, 1])] {
            assert_eq!(read::<f64>(Source::named(fixture(file), name)).unwrap(), counting(shape));
        }
        for axes in [[0, 1, 2], [1, 2, 0]] {
            let reader = Reader::new().axes(&axes);
            let pieces = |x: &dyn TensorSource<f64>| {
                [x.read_block(1..3, 1..2), x.read_slices(Axis::Horizontal, &[2, 0])]
                    .map(|piece| known(&piece.unwrap()))
            };
            let whole = reader.read::<f64>(fixture(file)).unwrap();
            assert_eq!(
                pieces(&reader.open_pieces(fixture(file)).unwrap()),
                pieces(&whole),
                "{file}"
            );
        }
    }
}

#[test]
fn a_lone_record_variable_is_not_padded() {
    assert_eq!(read::<f64>(fixture("lone.nc")).unwrap(), counting([4, 3, 1]));
}

#[test]
fn the_size_counts_the_records_of_a_stream() {
    let folder = Folder::new();
    for (file, count_size) in [("lone.nc", 4), ("cdf2.nc", 4), ("cdf5.nc", 8)] {
        let mut bytes = fs::read(fixture(file)).unwrap();
        bytes[4..4 + count_size].fill(0xff);
        let found = read::<f64>(folder.file(file, bytes)).unwrap();
        assert_eq!(known(&found), known(&read(fixture(file)).unwrap()), "{file}");
    }
}

#[test]
fn a_false_header_is_refused() {
    let (folder, sound) = (Folder::new(), fs::read(fixture("lone.nc")).unwrap());
    let with = |at: usize, word: u32| {
        let mut bytes = sound.clone();
        bytes[at..at + 4].copy_from_slice(&word.to_be_bytes());
        read::<f64>(folder.file("x.nc", bytes))
    };
    let (records, second_length, second_axis, start) = (4, 36, 72, 92);
    refused!(with(records, 5), CutOff);
    refused!(with(second_length, u32::MAX), CutOff);
    for (at, word, cause) in [
        (second_length, 0, "several dimensions are unlimited"),
        (second_axis, 0, "another axis than its first"),
        (second_axis, 2, "unknown dimension"),
        (start, 8, "within the header"),
    ] {
        refused!(with(at, word), Damaged { detail } if detail.contains(cause));
    }
}
