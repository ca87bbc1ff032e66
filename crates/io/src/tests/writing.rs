use super::*;
use crate::FileErrorKind::*;
use crate::{
    ArchiveReader, ArchiveWriter, FileError, check_writable, read, write_atomic, write_npy,
};

const ARCHIVES: [&str; 2] = ["x.npz", "x.MAT"];

#[test]
fn every_kind_of_entry_comes_back() -> Result<(), FileError> {
    let folder = Folder::new();
    let large = counting([90, 50, 3]).map(|&x| x as f32);
    for (file, first) in ARCHIVES.into_iter().zip([0.0, 1.0]) {
        ArchiveWriter::create(folder.path(file))?
            .tensor("complex", complex_cube())?
            .tensor("view", large.subtensor(1.., 1.., ..))?
            .tensor("slice", counting([4, 3, 1]))?
            .matrix("matrix", counting([4, 3, 1]))?
            .indices("picked", &[5, 0, 2])?
            .indices("none", &[])?
            .integer("exact", i64::MIN + 1)?
            .real("tolerance", 0.1)?
            .text("text", "Φ 𝒳")?
            .text("blank", "")?
            .finish()?;
        let mut archive = ArchiveReader::open(folder.path(file))?;
        assert_eq!(archive.tensor("complex")?, complex_cube());
        assert_eq!(archive.tensor("view")?, large.subtensor(1.., 1.., ..).to_tensor());
        assert_eq!(archive.inspect("slice")?.lengths(), [4, 3, 1]);
        assert_eq!(archive.inspect("matrix")?.lengths(), [4, 3]);
        assert_eq!(archive.tensor("matrix")?, counting([4, 3, 1]));
        assert_eq!(archive.indices("picked")?, [5, 0, 2]);
        assert_eq!(archive.tensor::<f64>("picked")?.as_slice()[1], first);
        assert!(archive.indices("none")?.is_empty());
        assert_eq!(archive.integer("exact")?, i64::MIN + 1);
        assert_eq!(archive.real("tolerance")?, 0.1);
        assert_eq!([archive.text("text")?, archive.text("blank")?], ["Φ 𝒳", ""]);
        assert!(archive.contains("text") && !archive.contains("absent"));

        refused!(archive.integer("tolerance"), WrongKind { .. });
        refused!(archive.indices("exact"), WrongKind { .. });
        refused!(archive.indices("matrix"), WrongKind { .. });
        refused!(archive.real("picked"), WrongKind { .. });
        refused!(archive.text("picked"), WrongKind { .. });
        refused!(archive.memory_limit(8).indices("picked"), MemoryLimit { .. });
    }
    assert_eq!(folder.file_count(), 2);
    Ok(())
}

#[test]
fn a_zero_is_no_matlab_index() -> Result<(), FileError> {
    let folder = Folder::new();
    ArchiveWriter::create(folder.path("x.mat"))?.integer("picked", 0)?.finish()?;
    refused!(ArchiveReader::open(folder.path("x.mat"))?.indices("picked"), WrongKind { .. });
    Ok(())
}

#[test]
fn npy_reads_back_and_has_the_same_bytes_each_time() -> Result<(), FileError> {
    let (folder, cube) = (Folder::new(), complex_cube());
    write_npy(folder.path("x.npy"), cube.horizontal(2))?;
    assert_eq!(read(folder.path("x.npy"))?, cube.horizontal(2).to_tensor());
    assert_eq!(fs::read(folder.path("x.npy")).unwrap(), super::npy_bytes(cube.horizontal(2)));
    Ok(())
}

#[test]
fn failure_leaves_the_earlier_file_and_nothing_else() -> Result<(), FileError> {
    for file in ARCHIVES {
        let folder = Folder::new();
        let path = folder.file(file, "earlier");
        let started = || ArchiveWriter::create(&path)?.integer("taken", 1);
        for name in ["taken", "", "1st", "a/b"] {
            refused!(started()?.real(name, 1.0), BadName { .. });
        }
        refused!(started()?.matrix("m", counting([2, 2, 2])), WrongKind { .. });
        drop(started()?);
        ArchiveWriter::check(&path)?;
        assert_eq!((fs::read(&path).unwrap(), folder.file_count()), (b"earlier".to_vec(), 1));
    }
    Ok(())
}

#[cfg(target_pointer_width = "64")]
#[test]
fn a_mat_variable_holds_2_gib() -> Result<(), FileError> {
    let folder = Folder::new();
    // Its pages are never touched.
    let huge = Tensor::<f64>::zeros([1 << 14, 1 << 14, 1]).unwrap();
    refused!(ArchiveWriter::create(folder.path("x.mat"))?.tensor("x", huge), TooLargeForMat { .. });
    Ok(())
}

#[test]
fn bad_targets_are_known_up_front() {
    let folder = Folder::new();
    refused!(ArchiveWriter::check(folder.path("x.npy")), UnknownEnding);
    refused!(ArchiveWriter::check(folder.path("absent/x.npz")), NoFolder { .. });
    refused!(check_writable(folder.0.path()), NotAFile);
    refused!(check_writable(folder.path("absent/")), NotAFile);
    assert_eq!(folder.file_count(), 0);
}

#[cfg(unix)]
#[test]
fn permissions_and_links_are_respected() -> Result<(), FileError> {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new();
    let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    let (ordinary, link) = (folder.file("ordinary", ""), folder.path("link"));
    write_atomic(folder.path("new"), "")?;
    assert_eq!(mode(&folder.path("new")), mode(&ordinary));

    fs::set_permissions(&ordinary, PermissionsExt::from_mode(0o600)).unwrap();
    symlink(&ordinary, &link).unwrap();
    write_atomic(&link, "through")?;
    assert_eq!((fs::read(&ordinary).unwrap(), mode(&ordinary)), (b"through".to_vec(), 0o600));

    fs::set_permissions(&ordinary, PermissionsExt::from_mode(0o400)).unwrap();
    refused!(write_atomic(&ordinary, ""), System(_));
    Ok(())
}
