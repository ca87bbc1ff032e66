//! The inputs, from their headers to their numbers.

use std::fmt::Display;
use std::ops::Deref;

use tubal_cur::CurError;
use tubal_decomp::Grouping;
use tubal_io::{ArrayInfo, FileWarning, Reader, Source};
use tubal_tensor_core::{Axis, Scalar, Shape, Tensor};

use super::memory::MemoryLimit;
use crate::failure::{Failure, Outcome};
use crate::output::table::{figure, joined};
use crate::output::{Record, Summary};

/// One or more inputs whose tubes have one length.
pub(crate) struct Inputs {
    all: Vec<Input>,
    reader: Reader,
}

impl Deref for Inputs {
    type Target = [Input];

    fn deref(&self) -> &[Input] {
        &self.all
    }
}

impl Inputs {
    pub(super) fn inspect(
        sources: &[&Source],
        memory: MemoryLimit,
        resize: Option<[usize; 2]>,
    ) -> Outcome<Self> {
        let reader = reader(memory, resize);
        let all = sources.iter().map(|source| Input::inspect(&reader, source));
        let all = all.collect::<Outcome<Vec<_>>>()?;
        check_resize(resize, all.iter().any(|input| input.info.is_image()))?;
        check_tubes(&all)?;
        Ok(Self { all, reader })
    }

    pub(super) fn read<T: Scalar>(&self, summary: &mut Summary) -> Outcome<Vec<Tensor<T>>> {
        self.iter().map(|input| input.read(&self.reader, summary)).collect()
    }

    pub(crate) fn shapes(&self) -> Vec<Shape> {
        self.iter().map(|input| input.shape).collect()
    }

    pub(crate) fn tube_len(&self) -> usize {
        self[0].shape[2]
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.iter().map(|input| input.source.to_string()).collect()
    }

    /// A row for each input, with its name and shape alone.
    pub(crate) fn records(&self) -> Vec<Record> {
        self.iter().map(Input::record).collect()
    }

    /// Words an error of the library in terms of the inputs.
    pub(crate) fn explain<V>(&self, result: Result<V, impl Into<CurError>>) -> Outcome<V> {
        result.map_err(|error| Failure::of_library(error, &self.names()))
    }

    /// Checks that the shapes are those of one tensor, a pair or a triplet.
    pub(crate) fn grouping(&self) -> Outcome<Grouping> {
        self.explain(Grouping::of(&self.shapes()))
    }

    /// Checks that each of the first `tensors` inputs has `count` slices along these axes.
    pub(crate) fn check_count(
        &self,
        option: &str,
        count: usize,
        axes: &[Axis],
        tensors: usize,
    ) -> Outcome<()> {
        let lengths = self[..tensors].iter().flat_map(|input| {
            axes.iter().map(move |axis| (input.shape[axis.index()], axis, input))
        });
        match lengths.min_by_key(|&(len, ..)| len) {
            Some((len, axis, input)) if len < count => Err(Failure::input(format!(
                "{option} asks for {count} slices, but {} has {len} {axis} ones; give at most {len}",
                input.source
            ))),
            _ => Ok(()),
        }
    }
}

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
        summary: &mut Summary,
    ) -> Outcome<Tensor<T>> {
        let (source, (tensor, found)) = (&self.source, reader.read_with_warnings(&self.source)?);
        warn(summary, source, &found);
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
        record.cell("input", self.source.to_string()).shape(&self.shape)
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

pub(crate) fn warn(summary: &mut Summary, file: impl Display, found: &[FileWarning]) {
    found.iter().for_each(|warning| summary.warn(format!("{file}: {warning}")));
}

/// A reader with the limit and the size for images that the options give.
pub(crate) fn reader(memory: MemoryLimit, resize: Option<[usize; 2]>) -> Reader {
    let reader = Reader::new().memory_limit(memory.bytes);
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

fn check_tubes(inputs: &[Input]) -> Outcome<()> {
    let first = &inputs[0];
    match inputs.iter().find(|input| input.shape[2] != first.shape[2]) {
        Some(other) => Err(Failure::input(format!(
            "{} has tubes of length {} and {} of length {}; give inputs whose third axes, or \
             numbers of channels, are the same",
            first.source, first.shape[2], other.source, other.shape[2]
        ))),
        None => Ok(()),
    }
}
