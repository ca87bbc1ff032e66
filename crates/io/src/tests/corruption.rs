//! Cut and altered files: never a panic, and never a tensor above the memory limit.

mod classic_netcdf;

use std::sync::LazyLock;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::*;
use crate::{ArchiveReader, FileError, Reader, Source};

const FIXTURES: [&str; 31] = [
    "single.npz",
    "mixed.npz",
    "single.mat",
    "mixed.mat",
    "hdf5.mat",
    "alpha.png",
    "palette.png",
    "turned.jpg",
    "colour.bmp",
    "grey.bmp",
    "alpha.tif",
    "planar.tif",
    "pages.tif",
    "tiles.tif",
    "lzw-tiles.tif",
    "volume.tif",
    "truncated.tif",
    "group4.tif",
    "ycbcr.tif",
    "geo.tif",
    "scans.jpg",
    "octave.mat",
    "preallocated.mat",
    "links.h5",
    "bits.h5",
    "unlimited.nc",
    "cdf5.nc",
    "named.nc",
    "chunks.h5",
    "filters.h5",
    "linked.h5",
];

static SAMPLES: LazyLock<Vec<(&str, Vec<u8>)>> = LazyLock::new(|| {
    let fixtures = FIXTURES.map(|name| (name, fs::read(fixture(name)).unwrap()));
    fixtures.into_iter().chain([("x.npy", super::npy_bytes(complex_cube()))]).collect()
});

type Arrays = Vec<Result<Tensor<Complex<f64>>, FileError>>;

/// Reads all that the file offers, and checks each array against its description.
fn read_all(path: &Path) -> Result<Arrays, FileError> {
    let reader = Reader::new().memory_limit(1 << 26);
    let arrays = reader.list(path)?;
    if let Ok(mut archive) = ArchiveReader::open(path) {
        let errors = [archive.text("note").err(), archive.indices("picked").err()];
        assert!(errors.iter().flatten().all(|error| error.path() == Some(path)));
    }
    let read = arrays.iter().map(|info| {
        let source = info.name().map_or(Source::new(path), |name| Source::named(path, name));
        // Only this reads the coordinates.
        reader.inspect(&source)?;
        let tensor = reader.read(source)?;
        assert_eq!(Some(tensor.shape()), info.shape());
        assert!(info.data_bytes() <= 1 << 26, "{info}");
        Ok(tensor)
    });
    Ok(read.collect())
}

/// Gaps count as equal.
fn are_same(x: &Tensor<Complex<f64>>, y: &Tensor<Complex<f64>>) -> bool {
    let bits = |entry: &Complex<f64>| [entry.re.to_bits(), entry.im.to_bits()];
    x.shape() == y.shape() && x.as_slice().iter().map(bits).eq(y.as_slice().iter().map(bits))
}

#[test]
fn a_cut_file_is_refused_or_read_right() {
    let folder = Folder::new();
    for (name, bytes) in SAMPLES.clone() {
        let path = folder.file(name, &bytes);
        let whole = Vec::from_iter(read_all(&path).unwrap().into_iter().flatten());
        // Writing the file anew for each length would wait for the disk.
        let file = fs::File::options().write(true).open(&path).unwrap();
        for length in (0..bytes.len()).step_by(1 + bytes.len() / 400).rev() {
            file.set_len(length as u64).unwrap();
            for array in read_all(&path).unwrap_or_else(|error| vec![Err(error)]) {
                match array {
                    Ok(tensor) => assert!(
                        whole.iter().any(|it| are_same(it, &tensor)),
                        "{name} cut to {length}"
                    ),
                    Err(error) => assert_eq!(error.path(), Some(path.as_path())),
                }
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn an_altered_file_is_survived(
        sample: Index,
        edits in vec((any::<Index>(), prop_oneof![any::<u8>(), select(&b"\0\x01\x7f\xff9,("[..])]), 1..5),
    ) {
        let (name, mut bytes) = sample.get(&SAMPLES).clone();
        for (place, byte) in edits {
            *place.get_mut(&mut bytes) = byte;
        }
        let folder = Folder::new();
        let path = folder.file(name, &bytes);
        match read_all(&path) {
            // Members of a zip archive carry checksums.
            Ok(arrays) if name == "single.npz" => {
                let original = counting([4, 3, 2]).map(|&x| Complex::from(x));
                prop_assert!(arrays.iter().flatten().all(|tensor| *tensor == original));
            }
            Ok(_) => {}
            Err(error) => prop_assert_eq!(error.path(), Some(path.as_path())),
        }
    }
}
