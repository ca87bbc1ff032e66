//! Every index of chunks, and every filter.

use std::fs;

use tubal_tensor_core::{Axis, TensorSource};

use super::named;
use crate::FileErrorKind::{Damaged, Unsupported};
use crate::tests::{Folder, counting, fixture};
use crate::{FileWarning, Reader, Source, read};

#[test]
fn every_index_and_filter_gives_the_array_whole_and_in_pieces() {
    let latest = ["single", "implicit", "raw", "fixed", "extensible", "tree", "zstandard", "lzf"];
    let latest = latest.map(|name| named("chunks.h5", name));
    let earliest = ["steps", "scaled", "summed"].map(|name| named("filters.h5", name));
    let x = counting([7, 5, 4]);
    for source in latest.iter().chain(&earliest) {
        let found = Reader::new().read_with_warnings::<f64>(source).unwrap();
        assert_eq!(found, (x.clone(), vec![]), "{source}");
        let file = Reader::new().open_pieces::<f64>(source).unwrap();
        assert_eq!(file.read_block(3..6, 1..5), x.read_block(3..6, 1..5), "{source}");
        let picked = [4, 0, 2];
        assert_eq!(file.read_slices(Axis::Lateral, &picked), x.gather(Axis::Lateral, &picked));
    }
}

#[test]
fn deep_indices_find_the_few_chunks_that_were_written() {
    for (name, len, written) in [
        ("fixed", 2100, vec![0, 2099]),
        ("extensible", 140_000, vec![0, 3, 30, 300, 139_999]),
        ("tree", 300, (0..300).step_by(3).collect()),
    ] {
        let (found, warnings) =
            Reader::new().read_with_warnings::<f64>(named("sparse.h5", name)).unwrap();
        let mut wanted = vec![200.0; len];
        written.into_iter().for_each(|at: usize| wanted[at] = (at % 100) as f64);
        assert!(found.as_slice() == wanted, "{name}");
        assert_eq!(warnings, [FileWarning::Unwritten { name: name.into() }]);
    }
}

#[test]
fn an_unknown_filter_is_refused_by_name() {
    refused!(read::<f64>(named("filters.h5", "bzip2")), Unsupported { feature, .. } if feature.contains("bzip2"));
}

#[test]
fn checksums_catch_a_changed_index_and_a_changed_chunk() {
    let folder = Folder::new();
    // The first two entries in the file's order, as 16-bit integers.
    let first_entries = [1, 0, 36, 0];
    for (file, name, start, after) in [
        ("chunks.h5", "fixed", &b"FADB"[..], 15),
        ("chunks.h5", "extensible", b"EAIB", 15),
        ("chunks.h5", "tree", b"BTLF", 7),
        ("filters.h5", "summed", &first_entries, 9),
    ] {
        let mut bytes = fs::read(fixture(file)).unwrap();
        let at = bytes.windows(4).position(|it| it == start).unwrap();
        bytes[at + after] ^= 1;
        let changed = Source::named(folder.file(file, bytes), name);
        refused!(read::<f64>(changed), Damaged { detail } if detail.contains("checksum"));
    }
}

#[test]
fn scale_offset_restores_floats_and_fill_values() {
    let quarters = counting([7, 5, 4]).map(|it| it / 4.0 - 9.0);
    for name in ["rounded", "rounded_single"] {
        assert_eq!(read::<f64>(named("chunks.h5", name)).unwrap(), quarters, "{name}");
    }
}
