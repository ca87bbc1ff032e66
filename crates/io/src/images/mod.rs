//! PNG, JPEG, BMP and TIFF images, and folders of them.

mod folder;
mod frame;
mod jpeg;
mod lanczos;
mod natural_order;
mod picture;
mod pixels;
mod png;
mod stack;
mod tiff;

pub use pixels::PixelFormat;
pub use png::{BitDepth, encode_png, write_png};
pub(crate) use stack::Stack;
