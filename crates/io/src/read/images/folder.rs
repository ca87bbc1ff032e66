use std::fs;
use std::path::{Path, PathBuf};

use super::natural_order;
use crate::error::{FileErrorKind, Outcome};
use crate::read::formats::has_image_ending;

/// The files of a folder that have an image's ending and are not hidden, in natural order.
pub(super) fn frame_files(folder: &Path) -> Outcome<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).map_err(FileErrorKind::reading)? {
        let entry = entry.map_err(FileErrorKind::reading)?;
        let path = entry.path();
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        if !is_hidden && has_image_ending(&path) && !path.is_dir() {
            files.push(path);
        }
    }
    let stems = files.iter().map(|path| path.file_stem().unwrap_or_default().as_encoded_bytes());
    let mut keyed =
        Vec::from_iter(natural_order::keys(&Vec::from_iter(stems)).into_iter().zip(files));
    keyed.sort();
    Ok(keyed.into_iter().map(|(_, path)| path).collect())
}
