use std::io::{self, Read, Seek, Write};
use std::path::Path;

use tubal_tensor_core::{AsView, Scalar};

use super::header::{self, Header};
use crate::atomic::write_with;
use crate::container::{Backend, Container, Entry, Parts, Sink};
use crate::error::Outcome;
use crate::format::{Format, Input};
use crate::outgoing::Outgoing;
use crate::{FileError, FileErrorKind};

/// Writes a tensor or a view as a `.npy` file of three axes, without copying it first.
///
/// ```no_run
/// let x = tubal_io::read::<f32>("frames")?;
/// tubal_io::write_npy("first.npy", x.frontal(0))?;
/// # Ok::<(), tubal_io::FileError>(())
/// ```
///
/// # Errors
/// If the folder is missing or closed to writing, `path` is a read-only file, a folder or a device, or
/// writing fails. An earlier file is then untouched, and no new one is left.
pub fn write_npy<T: Scalar>(
    path: impl AsRef<Path>,
    tensor: impl AsView<T>,
) -> Result<(), FileError> {
    write_with(path.as_ref(), |out| write(out, &Outgoing::view(tensor.as_view(), 3)))
}

pub(super) fn file_size(array: &Outgoing<'_>) -> u64 {
    header::encode(&array.info).len() as u64 + array.info.size()
}

pub(super) fn write(out: &mut dyn Write, array: &Outgoing<'_>) -> io::Result<()> {
    out.write_all(&header::encode(&array.info))?;
    array.write(Parts::Interleaved, out)
}

/// Hands `sink` the array in a stream of `size` bytes.
pub(super) fn stream_array(stream: &mut dyn Read, size: u64, sink: Sink<'_>) -> Outcome<()> {
    match Header::read(stream, size)? {
        Header::Numbers(_, run) => sink(run, stream),
        Header::Other(_) => Err(FileErrorKind::NoArrays),
    }
}

struct Npy(Input);

pub(crate) fn open_npy(mut input: Input) -> Outcome<Container> {
    let content = Header::read(&mut input.file, input.size)?.content();
    let entries = vec![Entry::new(None, content, 0)];
    Ok(Container { format: Format::Npy, entries, backend: Box::new(Npy(input)) })
}

impl Backend for Npy {
    fn stream(&mut self, _: u64, sink: Sink<'_>) -> Outcome<()> {
        self.0.file.rewind().map_err(FileErrorKind::reading)?;
        stream_array(&mut self.0.file, self.0.size, sink)
    }
}
