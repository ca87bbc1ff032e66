//! CURs of tensors that are never held whole.

pub(crate) mod cross;
mod streamed;
