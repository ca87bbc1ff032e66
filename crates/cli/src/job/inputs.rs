//! The inputs, from their headers to their numbers.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt::Display;
use std::ops::Deref;

use tubal_decomp::Grouping;
use tubal_io::{ArrayInfo, FileError, FileErrorKind, FileWarning, Reader, Source, TableAssumption};
use tubal_tensor_core::{Axis, EmptyTubes, Float, Folding, Scalar, Shape, Tensor, TensorError};

use super::memory::MemoryLimit;
use super::targets::Subject;
use crate::arguments::values::Axes;
use crate::arguments::{Numbers, Sides};
use crate::failure::{Cause, Failure, Outcome};
use crate::output::table::{figure, joined};
use crate::output::{Record, Summary};

/// One or more inputs whose tubes have one length.
pub(crate) struct Inputs {
    all: Vec<Input>,
    /// The reader of each input.
    readers: Vec<Reader>,
    /// One without the options for tables, and one with them.
    reader: Reader,
    table_reader: Reader,
    has_keys: bool,
    allows_gaps: bool,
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
        numbers: &Numbers,
        sides: Option<&Sides>,
        allows_gaps: bool,
    ) -> Outcome<Self> {
        let reader = reader(memory, numbers.resize);
        let reader = match &numbers.axes {
            Some(Axes::Numbers(axes)) => reader.axes(&axes.0),
            Some(Axes::Names(names)) => reader.named_axes(names),
            None => reader,
        };
        let reader = if allows_gaps { reader.mark_gaps() } else { reader };
        let (table_reader, has_keys) =
            (numbers.tables.apply(reader.clone()), numbers.tables.has_keys());
        let mut readers = match sides {
            Some(sides) => sides.apply(table_reader.clone()).to_vec(),
            None => vec![table_reader.clone(); sources.len()],
        };
        let mut found =
            Vec::from_iter(readers.iter().zip(sources).map(|(it, &source)| it.inspect(source)));
        // The options for tables have their effect if any input is one.
        if !found.iter().all(is_no_table) {
            for at in 0..found.len() {
                if is_no_table(&found[at]) {
                    (found[at], readers[at]) = (reader.inspect(sources[at]), reader.clone());
                }
            }
        }
        let all = found.into_iter().zip(sources).map(|(info, source)| Input::new(source, info?));
        let all = all.collect::<Outcome<Vec<_>>>()?;
        check_resize(numbers.resize, all.iter().any(|input| input.info.is_image()))?;
        check_tubes(&all)?;
        if has_keys {
            // The rows of a pair have nothing to do with each other.
            let axes = [Axis::Frontal, Axis::Lateral, Axis::Horizontal];
            let axes = &axes[..if all.len() == 2 { 2 } else { 3 }];
            all[1..].iter().try_for_each(|other| check_order(&all[0], other, axes))?;
        }
        Ok(Self { all, readers, reader, table_reader, has_keys, allows_gaps })
    }

    pub(super) fn read<T: Scalar>(&self, summary: &mut Summary) -> Outcome<Vec<Tensor<T>>> {
        let read = |(input, reader): (&Input, _)| match input.read::<T>(reader, summary)? {
            x if self.allows_gaps => Ok(x),
            x => input.refuse_gaps(x, remedy_for_gaps),
        };
        self.iter().zip(&self.readers).map(read).collect()
    }

    /// The group of each row of each input, from the column of its table.
    pub(crate) fn read_groups(&self) -> Outcome<Vec<String>> {
        let mut groups = Vec::new();
        for (input, reader) in self.iter().zip(&self.readers) {
            groups.extend(reader.read_groups(&input.source)?);
        }
        Ok(groups)
    }

    /// Notes the empty tubes of each input, and fills them.
    pub(super) fn fill_empty_tubes<T: Scalar>(&mut self, tensors: &mut [Tensor<T>]) -> Outcome<()> {
        for (input, x) in self.all.iter_mut().zip(tensors) {
            let tubes = EmptyTubes::of(&*x);
            tubes.fill(x).map_err(|why| {
                let remedy = match why {
                    TensorError::GapBesideEmptyTubes { .. } => {
                        ", with `tubal complete --skip-empty-tubes`"
                    }
                    _ => "",
                };
                Failure::input(format!("{}: {why}{remedy}", input.source))
            })?;
            input.empty_tubes = Some(tubes).filter(|it| it.count() > 0);
        }
        Ok(())
    }

    /// Which entries are known: those that are neither 0 nor NaN. A picture in colour counts by its first
    /// channel where the input has other channels.
    pub(crate) fn read_mask(
        &self,
        source: &Source,
        summary: &mut Summary,
    ) -> Outcome<Tensor<bool>> {
        let mut reader = self.table_reader.clone();
        if is_no_table(&reader.inspect(source)) {
            reader = self.reader.clone();
        }
        // A mask whose axes have no names has those of the input.
        if let Err(error) = reader.inspect(source)
            && matches!(error.kind(), FileErrorKind::NoSuchDimension { choices, .. } if choices.is_empty())
        {
            reader = reader.axes(self[0].folding.axes());
        }
        let mask = Input::inspect(&reader, source)?;
        if self.has_keys {
            check_order(&self[0], &mask, &[Axis::Horizontal, Axis::Lateral, Axis::Frontal])?;
        }
        let entries = mask.read::<f64>(&reader, summary)?;
        let is_flat = mask.info.is_image()
            && mask.folding.is_plain()
            && mask.shape[2] == 3
            && self.tube_len() != 3;
        let entries = if is_flat { entries.frontal(0) } else { entries.view() };
        Ok(entries.map(|&entry| entry != 0.0 && !entry.is_nan()))
    }

    /// For any input but a table.
    pub(crate) fn reader(&self) -> &Reader {
        &self.reader
    }

    /// The lengths of the axes that are folded into the tubes.
    pub(crate) fn tube_lengths(&self) -> Vec<usize> {
        self[0].folding.tube_lengths()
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
    pub(crate) fn explain<V>(&self, result: Result<V, impl Into<Cause>>) -> Outcome<V> {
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

fn remedy_for_gaps<T: Scalar>(x: &Tensor<T>) -> &'static str {
    if x.shape()[2] > 1 && EmptyTubes::of(x).count() > 0 {
        return "if the empty tubes are no part of the data, give --skip-empty-tubes to svd, cur or \
                compress; otherwise fill gaps with `tubal complete`, or replace";
    }
    "fill gaps with `tubal complete`, or replace"
}

pub(crate) struct Input {
    pub(crate) source: Source,
    pub(crate) info: ArrayInfo,
    pub(crate) folding: Folding,
    pub(crate) shape: Shape,
    /// Those that were filled for a factorisation, and are no part of its error.
    pub(crate) empty_tubes: Option<EmptyTubes>,
}

impl Input {
    pub(crate) fn inspect(reader: &Reader, source: &Source) -> Outcome<Self> {
        Self::new(source, reader.inspect(source)?)
    }

    fn new(source: &Source, info: ArrayInfo) -> Outcome<Self> {
        let folding = info.folding().filter(|it| !it.shape().contains(&0)).ok_or_else(|| {
            let shape = joined(info.lengths(), "×");
            Failure::input(format!("{source}: the array of shape {shape} is empty; give another"))
        })?;
        Ok(Self {
            source: source.clone(),
            info,
            shape: folding.shape(),
            folding,
            empty_tubes: None,
        })
    }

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
        Ok(tensor)
    }

    /// The library checks for NaN too, but cannot always tell which input has one. `for_nan` says what to
    /// do with every entry that is NaN.
    pub(crate) fn refuse_gaps<T: Scalar>(
        &self,
        x: Tensor<T>,
        for_nan: fn(&Tensor<T>) -> &'static str,
    ) -> Outcome<Tensor<T>> {
        let Some(index) = x.view().find_non_finite() else { return Ok(x) };
        let remedy = if x[index].abs_squared().is_nan() { for_nan(&x) } else { "replace" };
        Err(Failure::input(format!(
            "{}: entry {index:?}{} is NaN or infinite; {remedy} every entry that is not finite",
            self.source,
            self.keys_of(index).map_or(String::new(), |keys| format!(" ({keys})"))
        )))
    }

    /// An entry's place by the names of its slices, such as `subject 'ann', day '7'`, if they have any.
    pub(crate) fn keys_of(&self, index: [usize; 3]) -> Option<String> {
        let (dimensions, axes) = (self.info.dimensions().unwrap_or_default(), self.folding.axes());
        let key = |axis: Axis| {
            // Tubes that are folded from several axes have no one name for an entry.
            let labels =
                self.info.labels(axis).filter(|_| axis != Axis::Frontal || axes.len() == 3)?;
            let at = axis.index();
            let name =
                dimensions.get(axes[at]).map_or(["row", "column", "slice"][at], String::as_str);
            Some(format!("{name} '{}'", labels.get(index[at])?))
        };
        let keys = [Axis::Horizontal, Axis::Lateral, Axis::Frontal].into_iter().filter_map(key);
        Some(joined(keys, ", ")).filter(|keys| !keys.is_empty())
    }

    /// The relative error of an approximation to `x`, which is this input.
    pub(crate) fn error<T: Scalar>(
        &self,
        near: &Tensor<T>,
        x: &Tensor<T>,
    ) -> Result<f64, TensorError> {
        match &self.empty_tubes {
            Some(tubes) => tubes.relative_distance(near, x),
            None => near.relative_distance(x),
        }
    }

    /// This input or an approximation to it, with NaN in the empty tubes.
    pub(crate) fn shown<'a, T: Scalar>(&self, x: &'a Tensor<T>) -> Cow<'a, Tensor<T>> {
        let mut x = Cow::Borrowed(x);
        if let Some(tubes) = &self.empty_tubes {
            tubes.blank(x.to_mut()).expect("it has the input's shape");
        }
        x
    }

    pub(super) fn subject<'a>(&'a self, prefix: &'a str) -> Subject<'a> {
        (prefix, &self.source, self.info.pixel_format(), &self.folding)
    }

    /// The start of this input's row.
    pub(crate) fn record(&self) -> Record {
        let record = Record::default().field("input", self.source.to_string());
        record.cell("input", self.source.to_string()).shape(&self.shape)
    }

    /// The row of an approximation to `x`, which is this input if that is in memory.
    pub(crate) fn error_record<T: Scalar>(&self, x: Option<&Tensor<T>>, error: f64) -> Record {
        let psnr = self.info.peak().zip(x).map(|(peak, x)| match self.shown(x) {
            Cow::Borrowed(x) => tubal_cur::psnr(x, error, peak),
            Cow::Owned(x) => {
                let known: Vec<T> = x.iter().copied().filter(|it| it.is_finite_scalar()).collect();
                let known = Tensor::from_column_major([known.len(), 1, 1], known);
                tubal_cur::psnr(known.expect("they fit"), error, peak)
            }
        });
        let decibels = |psnr: f64| match psnr {
            f64::INFINITY => "exact".into(),
            _ => format!("{psnr:.2} dB"),
        };
        self.record()
            .optional("empty_tubes", self.empty_tubes.as_ref().map(EmptyTubes::count))
            .field("relative_error", error)
            .cell("relative error", figure(error))
            .optional("psnr", psnr)
            .cell("PSNR", psnr.map(decibels))
    }
}

pub(crate) fn warn(summary: &mut Summary, file: impl Display, found: &[FileWarning]) {
    for warning in found {
        summary.warn(format!("{file}: {warning}{}", options_that_settle(warning)));
    }
}

fn options_that_settle(warning: &FileWarning) -> &'static str {
    use TableAssumption::*;
    let FileWarning::AmbiguousTable { assumption, .. } = warning else { return "" };
    match assumption {
        FirstRowIsHeadings | FirstRowIsData => " (--header yes or --header no)",
        FirstColumnIsNames => " (--label-columns N)",
        KeysAreData { .. } => " (--label-columns N; with --keys, also --value)",
        LongTableIsMatrix { .. } => " (--keys and --value; --label-columns N keeps it a matrix)",
        WordsAreLeftOut { .. } => " (--value)",
        MarkedLinesAreRows { .. }
        | MarkedLinesAreComments { .. }
        | EmptyRowsArePadding { .. }
        | SpellingsAreDistinct { .. } => " (--header with --label-columns confirms this reading)",
        _ => "",
    }
}

fn is_no_table(found: &Result<ArrayInfo, FileError>) -> bool {
    found.as_ref().is_err_and(|error| matches!(error.kind(), FileErrorKind::NotATable))
}

/// Slices are matched by position, and the keys of two long tables may first appear in different orders.
fn check_order(first: &Input, other: &Input, axes: &[Axis]) -> Outcome<()> {
    for &axis in axes {
        let (Some(ours), Some(theirs)) = (first.info.labels(axis), other.info.labels(axis)) else {
            continue;
        };
        if let Some(at) = ours.iter().zip(theirs).position(|(a, b)| a != b)
            && HashSet::<&String>::from_iter(ours) == HashSet::from_iter(theirs)
        {
            return Err(Failure::input(format!(
                "{axis} slice {at} is '{}' in {} and '{}' in {}; sort both tables so that their keys \
                 appear in one order",
                ours[at], first.source, theirs[at], other.source
            )));
        }
    }
    Ok(())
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
    match inputs.iter().find(|input| input.folding.tube_lengths() != first.folding.tube_lengths()) {
        Some(other) => Err(Failure::input(format!(
            "{} has tubes of length {} and {} of length {}; give inputs whose third axes, or \
             numbers of channels, are the same",
            first.source,
            joined(first.folding.tube_lengths(), "×"),
            other.source,
            joined(other.folding.tube_lengths(), "×")
        ))),
        None => Ok(()),
    }
}
