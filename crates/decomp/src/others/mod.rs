//! The factorisations and functions that the paper does not use. Each is one matrix routine on each slice.

pub(crate) mod eigen;
pub(crate) mod exponential;
pub(crate) mod hermitian;
pub(crate) mod polar;
pub(crate) mod qr;
pub(crate) mod tcam;
