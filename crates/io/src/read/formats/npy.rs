//! Reads NumPy's `.npy` files.

use std::io::{Read, Seek};

use super::npy_header::Header;
use crate::constants::NPY_MAGIC;
use crate::error::{FileErrorKind, Outcome};
use crate::read::decoder::{
    ArrayDecoder, ArrayFile, DataSink, Entry, Format, Holds, Input, Stored,
};

pub(super) const FORMAT: Format = Format {
    endings: &["npy"],
    has_signature: |start| start.starts_with(NPY_MAGIC),
    holds: Holds::Array(open),
};

/// Gives `sink` the array in a stream of `size` bytes.
pub(super) fn stream_array(stream: &mut dyn Read, size: u64, sink: DataSink<'_>) -> Outcome<()> {
    match Header::read(stream, size)? {
        Header::Numbers(_, layout) => sink(*layout, stream),
        Header::Other(_) => Err(FileErrorKind::NoArrays),
    }
}

struct Npy(Input);

fn open(mut input: Input) -> Outcome<ArrayFile> {
    let content = Header::read(&mut input.file, input.size)?.content();
    let entries = vec![Entry::new(None, content, 0)];
    Ok(ArrayFile { entries, decoder: Box::new(Npy(input)) })
}

impl ArrayDecoder for Npy {
    fn stream(&mut self, _: u64, sink: DataSink<'_>) -> Outcome<()> {
        self.0.file.rewind().map_err(FileErrorKind::reading)?;
        stream_array(&mut self.0.file, self.0.size, sink)
    }

    fn stored(&mut self, _: u64) -> Outcome<Option<Stored>> {
        self.0.file.rewind().map_err(FileErrorKind::reading)?;
        Ok(match Header::read(&mut self.0.file, self.0.size)? {
            Header::Numbers(info, layout) => {
                let (start, mut lengths) = (self.0.size - layout.size, info.lengths);
                if !layout.row_major {
                    lengths.reverse();
                }
                Some(Stored::plain(&self.0.path, start, *layout, lengths))
            }
            Header::Other(_) => None,
        })
    }
}
