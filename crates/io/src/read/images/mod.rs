//! Stacks the frames of an image or a folder, whatever their format, into a tensor.

mod folder;
mod lanczos;
mod natural_order;
mod stack;

pub(super) use stack::Stack;
