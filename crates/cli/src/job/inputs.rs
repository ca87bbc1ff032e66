//! An input, from its header to its numbers.

use std::fmt::Display;

use tubal_io::{ArrayInfo, FileWarning, Reader, Source};
use tubal_tensor_core::{Scalar, Shape, Tensor};

use crate::failure::{Failure, Outcome};
use crate::summary::Record;
use crate::table::{figure, joined};

pub(crate) struct Input {
    pub(crate) source: Source,
    pub(crate) info: ArrayInfo,
    pub(crate) shape: Shape,
}

impl Input {
    pub(crate) fn inspect(reader: &Reader, source: &Source) -> Outcome<Self> {
        let info = reader.inspect(source)?;
        let shape = info.shape().filter(|shape| !shape.contains(&0)).ok_or_else(|| {
            let shape = joined(info.lengths(), "×");
            Failure::input(format!("{source}: the array of shape {shape} is empty; give another"))
        })?;
        Ok(Self { source: source.clone(), info, shape })
    }

    /// The library checks for NaN too, but cannot always tell which input has one.
    pub(crate) fn read<T: Scalar>(
        &self,
        reader: &Reader,
        warnings: &mut Vec<String>,
    ) -> Outcome<Tensor<T>> {
        let (source, (tensor, found)) = (&self.source, reader.read_with_warnings(&self.source)?);
        warn(warnings, source, &found);
        if tensor.shape() != self.shape {
            return Err(Failure::input(format!(
                "{source}: it changed while it was read; try again"
            )));
        }
        match tensor.view().find_non_finite() {
            Some(index) => Err(Failure::input(format!(
                "{source}: entry {index:?} is NaN or infinite; replace every entry that is not finite"
            ))),
            None => Ok(tensor),
        }
    }

    /// The start of this input's row.
    pub(crate) fn record(&self) -> Record {
        let record = Record::default().field("input", self.source.to_string());
        with_shape(record.cell("input", self.source.to_string()), &self.shape)
    }

    /// The row of an approximation to `x`, which is this input.
    pub(crate) fn error_record<T: Scalar>(&self, x: &Tensor<T>, error: f64) -> Record {
        let psnr = self.info.peak().map(|peak| tubal_cur::psnr(x, error, peak));
        let decibels = |psnr: f64| match psnr {
            f64::INFINITY => "exact".into(),
            _ => format!("{psnr:.2} dB"),
        };
        self.record()
            .field("relative_error", error)
            .cell("relative error", figure(error))
            .optional("psnr", psnr)
            .cell("PSNR", psnr.map(decibels))
    }
}

/// Adds a file's warnings, each once however often the file is read.
pub(crate) fn warn(warnings: &mut Vec<String>, file: impl Display, found: &[FileWarning]) {
    for warning in found.iter().map(|warning| format!("{file}: {warning}")) {
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
}

pub(crate) fn with_shape(record: Record, lengths: &[usize]) -> Record {
    let text = if lengths.is_empty() { "scalar".into() } else { joined(lengths, "×") };
    record.field("shape", lengths).cell("shape", text)
}

/// A reader with the limit and the size for images that the options give.
pub(crate) fn reader(memory_limit: u64, resize: Option<[usize; 2]>) -> Reader {
    let reader = Reader::new().memory_limit(memory_limit);
    resize.into_iter().fold(reader, |reader, [width, height]| reader.resize(width, height))
}

pub(crate) fn check_resize(resize: Option<[usize; 2]>, has_image: bool) -> Outcome<()> {
    if resize.is_some() && !has_image {
        return Err(Failure::usage(
            "--resize applies to images, and no input is one; leave it out",
        ));
    }
    Ok(())
}
