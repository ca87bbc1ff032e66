//! Classic NetCDF with altered fields. Nothing is compressed, so no array may outgrow its file.

use std::fs;
use std::io::{Seek, Write};
use std::path::Path;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{RngSeed, TestRunner};
use tubal_tensor_core::TensorSource;

use crate::FileErrorKind::{MemoryLimit, OutOfMemory};
use crate::tests::{Folder, fixture, known};
use crate::{FileError, Reader, Source};

/// Reads every array, with its names and in pieces too. A byte becomes at most one `f64`.
fn read_within_size(path: &Path, size: u64) -> Result<(), FileError> {
    let reader = Reader::new().memory_limit(8 * size);
    for listed in reader.list(path)? {
        assert!(listed.data_bytes() <= size, "{listed}");
        let source = Source::named(path, listed.name().unwrap());
        let (info, whole) = (reader.inspect(&source)?, reader.read::<f64>(&source)?);
        assert_eq!(info.shape(), Some(whole.shape()));
        let [n1, n2, _] = whole.shape();
        let piece =
            |x: &dyn TensorSource<f64>| known(&x.read_block(n1 / 2..n1, n2 / 2..n2).unwrap());
        assert_eq!(piece(&reader.open_pieces(&source)?), piece(&whole));
    }
    Ok(())
}

#[test]
fn altered_fields_are_survived() {
    let telling = [0x7fff_ffff, 0x8000_0000, u32::MAX, u32::MAX - 3, 1 << 16, 256, 257];
    let word = prop_oneof![0..13_u32, 0..1000_u32, select(telling.to_vec()), any::<u32>()];
    let edits = vec((any::<Index>(), word), 1..4);
    let folder = Folder::new();
    for name in ["cdf1.nc", "cdf2.nc", "cdf5.nc", "lone.nc", "calendars.nc"] {
        let sound = fs::read(fixture(name)).unwrap();
        let path = folder.file(name, &sound);
        let file = fs::File::options().write(true).open(&path).unwrap();
        let config = ProptestConfig {
            cases: if name == "calendars.nc" { 60 } else { 600 },
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        };
        let outcome = TestRunner::new(config).run(&edits, |edits| {
            let mut bytes = sound.clone();
            for (place, word) in edits {
                *place.get_mut(bytes.as_chunks_mut().0) = word.to_be_bytes();
            }
            (&file).rewind().and_then(|()| (&file).write_all(&bytes)).unwrap();
            if let Err(error) = read_within_size(&path, bytes.len() as u64) {
                let wants_memory = matches!(error.kind(), MemoryLimit { .. } | OutOfMemory { .. });
                prop_assert!(!wants_memory, "{error}");
            }
            Ok(())
        });
        outcome.unwrap();
    }
}
