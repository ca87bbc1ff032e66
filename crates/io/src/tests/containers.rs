//! HDF5, NetCDF-4, MATLAB's structs, and the formats that are only recognised.

use tubal_tensor_core::Complex;

use super::{Folder, complex_cube, counting, fixture};
use crate::FileErrorKind::{SeveralArrays, Unsupported, WrongKind};
use crate::{ArchiveWriter, Source, read};

fn named(file: &str, name: &str) -> Source {
    Source::named(fixture(file), name)
}

#[test]
fn hdf5_datasets_are_found_by_their_path() {
    for name in ["plain", "/plain", "scene/deep/chunked", "scene/big_endian"] {
        assert_eq!(read::<f64>(named("groups.h5", name)).unwrap(), counting([4, 3, 2]), "{name}");
    }
    assert_eq!(read::<Complex<f64>>(named("groups.h5", "complex")).unwrap(), complex_cube());
    refused!(read::<f64>(fixture("groups.h5")), SeveralArrays { choices } if choices.len() == 4);
    for name in ["scene", "words"] {
        refused!(read::<f64>(named("groups.h5", name)), WrongKind { .. });
    }
}

#[test]
fn netcdf_values_are_unpacked_and_fills_are_gaps() {
    for (name, scale, offset) in
        [("packed", 0.5, 100.0), ("unwritten", 1.0, 0.0), ("unsigned", 1.0, 200.0)]
    {
        let (found, mut wanted) =
            (read::<f64>(named("packed.nc", name)).unwrap(), counting([4, 3, 2]));
        wanted.apply(|it| *it = *it * scale + offset);
        wanted[[3, 2, 1]] = -1.0;
        assert_eq!(found.map(|&it| if it.is_nan() { -1.0 } else { it }), wanted, "{name}");
    }
}

#[test]
fn a_structs_fields_have_names_and_scalars_need_none() {
    for file in ["struct.mat", "struct-hdf5.mat"] {
        for source in [named(file, "data.inner.cube"), Source::new(fixture(file))] {
            assert_eq!(read::<f64>(source).unwrap(), counting([4, 3, 2]), "{file}");
        }
        assert_eq!(read::<f64>(named(file, "data.rate")).unwrap().as_slice(), [7.0]);
    }
    let (folder, x) = (Folder::new(), counting([4, 3, 2]));
    for path in ["x.npz", "x.mat"].map(|name| folder.path(name)) {
        let archive = ArchiveWriter::create(&path).unwrap().integer("rows", 4).unwrap();
        archive.tensor("cube", &x).unwrap().finish().unwrap();
        assert_eq!(read::<f64>(&path).unwrap(), x);
    }
}

#[test]
fn other_formats_come_with_a_line_that_converts_them() {
    let folder = Folder::new();
    folder.file("scene.hdr", "ENVI\nsamples = 4\n");
    let files: [(_, &[u8], _); 5] = [
        ("scene.hdr", b"ENVI\nsamples = 4\n", "spectral"),
        ("scene.dat", b"\0\x01\0\x02", "spectral"),
        ("brain.nii.gz", b"\x1f\x8b\x08", "nibabel"),
        ("brain", b"\x5c\x01\0\0", "nibabel"),
        ("film", b"\0\0\0\x18ftypisom", "ffmpeg"),
    ];
    for (name, bytes, tool) in files {
        refused!(read::<f64>(folder.file(name, bytes)), Unsupported { remedy, .. } if remedy.contains(tool));
    }
}
