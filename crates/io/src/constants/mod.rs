//! What a format's reader and writer must agree on.

pub(crate) mod matlab;

/// The first bytes of a `.npy` file.
pub(crate) const NPY_MAGIC: &[u8] = b"\x93NUMPY";
