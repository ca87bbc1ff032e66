//! Matrix kernels for any shape and rank. They take balanced matrices, and return compact factors:
//! only the columns that some matrix uses, so nothing is square unless a caller completes it.

pub(crate) mod compress;
mod cosine_sine;
pub(crate) mod pair;
pub(crate) mod ties;
pub(crate) mod triplet;
