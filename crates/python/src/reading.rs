//! The command's inputs.

use pyo3::prelude::*;
use tubal::io::{ArrayInfo, FileError, Reader, Source};
use tubal::prelude::*;

use crate::failure::Failure;
use crate::run::Reply;
use crate::value::{Value, fields};
use crate::warnings;

/// The keywords of `read`.
#[derive(FromPyObject)]
pub(crate) struct Reading {
    keys: Vec<String>,
    values: Vec<String>,
    header: Option<bool>,
    label_columns: Option<usize>,
    resize: Option<[usize; 2]>,
    memory_limit: Option<u64>,
}

impl Reading {
    fn reader(&self) -> Reader {
        let mut reader = Reader::new().keys(&self.keys).values(&self.values);
        reader = self.header.into_iter().fold(reader, Reader::header);
        reader = self.label_columns.into_iter().fold(reader, Reader::label_columns);
        reader =
            self.resize.into_iter().fold(reader, |it, [width, height]| it.resize(width, height));
        self.memory_limit.into_iter().fold(reader, Reader::memory_limit)
    }
}

/// The array with all axes after the second folded in their own order, and what the file says of it.
#[pyfunction]
pub(crate) fn read(py: Python<'_>, source: std::ffi::OsString, reading: Reading) -> Reply<'_> {
    let (source, mut reader) = (Source::parse(source), reading.reader());
    let info = match reader.inspect(&source) {
        Err(error) => match error.kind() {
            tubal::io::FileErrorKind::TooManyAxes { lengths } => {
                reader = reader.axes(&Vec::from_iter(0..lengths.len()));
                reader.inspect(&source)
            }
            _ => Err(error),
        },
        found => found,
    };
    let info = info.map_err(Failure::of_file)?;
    if reading.resize.is_some() && !info.is_image() {
        return Err(
            Failure::from("resize applies to images, and this is none; leave it out").into()
        );
    }
    match info.is_complex() {
        true => decode::<Complex<f64>>(py, &reader, &source, &info),
        false => decode::<f64>(py, &reader, &source, &info),
    }
}

fn decode<'py, T: crate::arrays::Element>(
    py: Python<'py>,
    reader: &Reader,
    source: &Source,
    info: &ArrayInfo,
) -> Reply<'py> {
    let found: Result<_, FileError> = py.detach(|| reader.read_with_warnings::<T>(source));
    let (tensor, found) = found.map_err(Failure::of_file)?;
    found.iter().try_for_each(|warning| warnings::raise(py, &format!("{source}: {warning}")))?;
    let words = |words: Option<&[String]>| words.map_or(Value::None, |it| Value::list(it.to_vec()));
    let axes = [Axis::Horizontal, Axis::Lateral, Axis::Frontal];
    let folding = info.folding().expect("it was read");
    let found: Value<T> = fields!(
        "tensor": tensor,
        "lengths": info.lengths(),
        "axes": folding.axes(),
        "name": info.name().map_or(Value::None, Value::from),
        "dimensions": words(info.dimensions()),
        "labels": Value::list(axes.map(|axis| words(info.labels(axis)))),
    );
    found.into_python(py)
}
