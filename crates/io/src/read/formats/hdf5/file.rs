//! One HDF5 file, which is open only while it is read: links can lead to thousands of them.

use std::path::PathBuf;

use super::Dialect;
use super::structure::RawFile;
use crate::error::Outcome;

#[derive(Debug, Clone)]
pub(super) struct Hdf5File {
    pub(super) path: PathBuf,
    pub(super) size: u64,
    pub(super) dialect: Dialect,
}

impl Hdf5File {
    /// For the HDF5 reader, and for what that keeps to itself.
    pub(super) fn open(&self) -> Outcome<(hdf5_pure::File, RawFile)> {
        let file = hdf5_pure::File::open_streaming(&self.path);
        let file = file.map_err(|error| self.dialect.explain(error))?;
        let raw = RawFile::open(&self.path, self.size, file.superblock())?;
        Ok((file, raw))
    }
}
