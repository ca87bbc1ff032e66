//! What a file format provides: a [`Format`], and an [`ArrayDecoder`] or an [`ImageDecoder`].

mod array;
mod image;
mod input;
mod packing;
mod stored;

pub(super) use self::array::{
    ArrayDecoder, ArrayFile, Content, DataLayout, DataSink, Entry, drain,
};
pub(super) use self::image::{Frame, FrameSink, ImageDecoder, not_an_image};
pub(super) use self::input::Input;
pub(super) use self::packing::{GapRule, Gaps, Packing};
pub(super) use self::stored::{ReadAt, Stored};
use crate::error::Outcome;

/// How a format is recognised and opened.
pub(super) struct Format {
    /// In lower case, without the point.
    pub(super) endings: &'static [&'static str],
    /// Whether a file that starts with these bytes is of this format.
    pub(super) has_signature: fn(&[u8]) -> bool,
    pub(super) holds: Holds,
}

/// What a file of a format holds, and the way to read it.
#[derive(Clone, Copy)]
pub(super) enum Holds {
    /// One array without a name.
    Array(fn(Input) -> Outcome<ArrayFile>),
    /// Named entries, which `PATH:NAME` chooses from.
    Archive {
        open: fn(Input) -> Outcome<ArrayFile>,
        /// What its lists of indices count from.
        first_index: usize,
    },
    /// Text, which the reader's options may lay out in several ways.
    Table,
    /// Frames. Such files are also read from folders, and can be resized.
    Images(&'static dyn ImageDecoder),
}

impl Format {
    pub(super) fn is_archive(&self) -> bool {
        matches!(self.holds, Holds::Archive { .. })
    }

    pub(super) fn is_table(&self) -> bool {
        matches!(self.holds, Holds::Table)
    }
}
