//! What the factorisations share.
//!
//! Their matrix code takes **balanced** slices, which are scaled so that their tensor's scale is near 1. It
//! returns only the columns that some input needs, so no factor is square unless a caller completes it.

pub(crate) mod compress;
pub(crate) mod cutoff;
pub(crate) mod factors;
pub(crate) mod generalized;
pub(crate) mod grouping;
pub(crate) mod sketch;
pub(crate) mod ties;
