//! A finished CUR, and what can be measured of it.

pub(crate) mod analysis;
pub(crate) mod cur;
mod measure;
pub(crate) mod workings;
