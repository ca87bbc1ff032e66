//! Matrices as arguments and values: views, copies, products and norms.

pub(crate) mod build;
pub(crate) mod multiply;
pub(crate) mod norms;
pub(crate) mod operand;
pub(crate) mod random;
