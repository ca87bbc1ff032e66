use super::*;
use crate::FileErrorKind::*;
use crate::{Source, read};

#[test]
fn a_colon_splits_only_after_a_file() {
    let folder = Folder::new();
    let archive = folder.file("data", "");
    assert_eq!(Source::parse(folder.path("data:a:b")), Source::named(archive, "a:b"));
    assert_eq!(Source::parse("absent.NPZ:x"), Source::named("absent.NPZ", "x"));
    assert_eq!(Source::parse(r"C:\absent.mat:x"), Source::named(r"C:\absent.mat", "x"));
    assert_eq!(Source::parse("at 12:30.npy"), Source::new("at 12:30.npy"));
    assert_eq!(Source::named("a.mat", "x").to_string(), "a.mat:x");
}

#[cfg(unix)]
#[test]
fn an_existing_file_wins_over_a_name() {
    let folder = Folder::new();
    folder.file("a.npz", "");
    let whole = folder.file("a.npz:x", "");
    assert_eq!(Source::parse(&whole), Source::new(&whole));
    assert_eq!(Source::parse(folder.path("a.npz:x:y")), Source::named(whole, "y"));
}

#[cfg(target_os = "linux")]
#[test]
fn paths_need_not_be_unicode() {
    use std::{ffi::OsStr, os::unix::ffi::OsStrExt};
    let folder = Folder::new();
    folder.file(OsStr::from_bytes(b"\xff.MAT"), fs::read(fixture("single.mat")).unwrap());
    let source = folder.path(OsStr::from_bytes(b"\xff.MAT:cube"));
    assert_eq!(read::<f64>(source).unwrap(), counting([4, 3, 2]));
}

#[test]
fn content_outranks_the_ending() {
    let folder = Folder::new();
    let misnamed = folder.file("x.jpg", fs::read(fixture("alpha.png")).unwrap());
    assert_eq!(read::<f64>(&misnamed).unwrap(), counting([4, 3, 3]));
    refused!(read::<f64>(Source::named(misnamed, "x")), NotAnArchive { .. });
    refused!(read::<f64>(folder.file("x.xyz", "1,2")), UnknownFormat);
    refused!(read::<f64>(folder.file("x.npy", "not an array")), Damaged { .. });
    refused!(read::<f64>(folder.path("absent.npy")), NotFound);
}

#[test]
fn a_zarr_folder_leads_to_python() {
    for marker in ["zarr.json", ".zarray", ".zgroup"] {
        let folder = Folder::new();
        fs::create_dir(folder.path("store")).unwrap();
        folder.file(Path::new("store").join(marker), "{}");
        for source in ["store", "store:sst"].map(|it| folder.path(it)) {
            refused!(read::<f64>(source), Unsupported { remedy, .. } if remedy.contains("open_zarr"));
        }
    }
}
