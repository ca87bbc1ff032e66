//! The matrix factorisations that run on each slice, for any shape and rank. They take balanced
//! matrices, which are scaled so that their tensor's scale is near 1. They return only the columns
//! that some input needs, so no factor is square unless a caller completes it.

pub(crate) mod compress;
mod cosine_sine;
pub(crate) mod division;
pub(crate) mod pair;
pub(crate) mod ties;
pub(crate) mod triplet;
