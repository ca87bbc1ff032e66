//! `--report`: one HTML page that needs no script and no network, and the parts to build it from.

mod chart;
mod gallery;
mod page;
mod raster;

pub(crate) use self::chart::{Chart, Curve};
pub(crate) use self::gallery::{Gallery, matrix};
pub(crate) use self::page::{beside, card, indices, page, page_with_note, section};
