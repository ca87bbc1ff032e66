//! `--out` for plain arrays, in the shapes that the inputs had.

use std::path::Path;

use tubal_io::ArchiveWriter;
use tubal_tensor_core::{Folding, Scalar, Tensor};

use super::targets::{Targets, has_ending};
use crate::failure::{Failure, Outcome};

/// `needed` is how many arrays the file must hold.
pub(crate) fn claim(targets: &mut Targets, path: &Path, needed: usize) -> Outcome<()> {
    let problem = if has_ending(path, "npz") || has_ending(path, "mat") {
        return targets.claim("--out", path);
    } else if !has_ending(path, "npy") {
        "cannot tell which format to write; end the name in .npy, .npz or .mat".into()
    } else if needed > 1 {
        format!("a .npy file holds one tensor and the result has {needed}; write .npz or .mat")
    } else {
        return targets.claim("--out", path);
    };
    Err(Failure::usage(format!("--out {}: {problem}", path.display())))
}

/// A `.npy` file gets the first alone.
pub(crate) fn save<T: Scalar>(path: &Path, arrays: &[(&str, &Tensor<T>, &Folding)]) -> Outcome<()> {
    if has_ending(path, "npy") {
        return Ok(tubal_io::write_npy_unfolded(path, arrays[0].1, arrays[0].2)?);
    }
    let add = |archive: ArchiveWriter, &(name, x, folding)| archive.unfolded(name, x, folding);
    Ok(arrays.iter().try_fold(ArchiveWriter::create(path)?, add)?.finish()?)
}
