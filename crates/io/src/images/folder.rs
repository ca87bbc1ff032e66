use std::fs;
use std::path::{Path, PathBuf};

use crate::FileErrorKind;
use crate::error::Outcome;
use crate::format::has_image_ending;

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
    files.sort_by_cached_key(|path| {
        (natural_key(path.file_stem().unwrap_or_default().as_encoded_bytes()), path.clone())
    });
    Ok(files)
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Piece {
    /// Without leading zeros, so that a longer number is a larger one, however long.
    Number {
        length: usize,
        digits: Vec<u8>,
    },
    Text(Vec<u8>),
}

fn natural_key(name: &[u8]) -> Vec<Piece> {
    name.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
        .map(|piece| {
            if piece[0].is_ascii_digit() {
                let digits =
                    Vec::from_iter(piece.iter().copied().skip_while(|&digit| digit == b'0'));
                Piece::Number { length: digits.len(), digits }
            } else {
                Piece::Text(piece.to_ascii_lowercase())
            }
        })
        .collect()
}
