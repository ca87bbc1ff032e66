//! Writes a temporary file and renames it, so that a failure leaves no half-written file.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::error::{FileError, FileErrorKind, Outcome};

/// Writes `bytes` to a temporary file beside `path`, and renames that to `path`.
///
/// A file that is replaced keeps its permissions, and a symbolic link to a file is followed.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # std::env::set_current_dir(&folder)?;
/// tubal_io::write_atomic("report.html", "<p>Done</p>")?;
/// assert_eq!(std::fs::read_to_string("report.html")?, "<p>Done</p>");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// As [`check_writable`], or if writing fails. An earlier file is then untouched, and no new one
/// is left.
pub fn write_atomic(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<(), FileError> {
    write_with(path.as_ref(), &|out| out.write_all(bytes.as_ref()))
}

/// Finds out, ahead of long work, whether a file can be written at `path`. Leaves nothing behind.
///
/// # Errors
/// If the folder is missing or closed to writing, or if `path` is a read-only file, a folder or a
/// device.
pub fn check_writable(path: impl AsRef<Path>) -> Result<(), FileError> {
    let path = path.as_ref();
    TemporaryFile::create(path).map(drop).map_err(|kind| kind.at(path))
}

pub(super) fn write_with(
    path: &Path,
    write: &dyn Fn(&mut dyn Write) -> io::Result<()>,
) -> Result<(), FileError> {
    let written = TemporaryFile::create(path).and_then(|(mut out, temporary)| {
        write(&mut out).and_then(|()| temporary.commit(out)).map_err(FileErrorKind::System)
    });
    written.map_err(|kind| kind.at(path))
}

/// A temporary file that is removed when dropped, unless it has taken its target's place.
pub(super) struct TemporaryFile {
    path: TempPath,
    target: PathBuf,
}

impl TemporaryFile {
    pub(super) fn create(path: &Path) -> Outcome<(BufWriter<File>, Self)> {
        let earlier = match fs::metadata(path) {
            // Renaming would replace a device, and would ignore a file's protection.
            Ok(earlier) if !earlier.is_file() => return Err(FileErrorKind::NotAFile),
            Ok(earlier) if earlier.permissions().readonly() => {
                return Err(FileErrorKind::System(io::ErrorKind::PermissionDenied.into()));
            }
            Ok(earlier) => Some(earlier),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(FileErrorKind::System(error)),
        };
        let last = path.as_os_str().as_encoded_bytes().last();
        if last.is_none_or(|&byte| std::path::is_separator(byte.into())) {
            return Err(FileErrorKind::NotAFile);
        }
        let target =
            if earlier.is_some() { path.canonicalize() } else { std::path::absolute(path) };
        let target = target.map_err(FileErrorKind::System)?;
        let folder = target.parent().ok_or(FileErrorKind::NotAFile)?;
        if !folder.is_dir() {
            return Err(FileErrorKind::NoFolder { folder: folder.to_owned() });
        }
        // tempfile's own way of opening would make the file private to its owner.
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".tubal-")
            .make_in(folder, |path| File::create_new(path))
            .map_err(FileErrorKind::System)?
            .into_parts();
        if let Some(earlier) = earlier {
            file.set_permissions(earlier.permissions()).map_err(FileErrorKind::System)?;
        }
        Ok((BufWriter::with_capacity(1 << 16, file), Self { path: temporary, target }))
    }

    pub(super) fn commit(self, out: BufWriter<File>) -> io::Result<()> {
        // Otherwise a power cut could keep the new name and lose the data.
        out.into_inner()?.sync_all()?;
        Ok(self.path.persist(self.target)?)
    }
}
