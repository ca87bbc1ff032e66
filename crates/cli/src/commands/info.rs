//! `tubal info`.

use clap::Args;
use tubal_io::{ArrayInfo, FileError, FileErrorKind, FileWarning, Reader, ResultReader, Source};
use tubal_tensor_core::{Complex, Scalar};

use super::Run;
use crate::arguments::{Global, Tables, values};
use crate::failure::Outcome;
use crate::job::inputs;
use crate::job::memory::MemoryLimit;
use crate::output::table::short_figure;
use crate::output::{Journal, Phase, Record, Summary};

/// A stored result's text, which a `.npz` file holds as arrays of bytes.
const TEXT_ENTRIES: [&str; 3] = ["kind", "scalar", "transform"];

/// List a file's arrays with their shapes, dimensions, types, units and value ranges
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  tubal info scene.mat
  tubal info cur.npz:x_u --json")]
pub(crate) struct InfoCommand {
    /// A file, a folder of frames, or PATH:NAME
    #[arg(value_parser = values::source())]
    file: Source,
    /// Describe an image as it is after resizing
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    resize: Option<[usize; 2]>,
    #[command(flatten)]
    tables: Tables,
}

impl Run for InfoCommand {
    fn run(&self, global: &Global) -> Outcome<Summary> {
        let (memory, mut journal) = (MemoryLimit::new(global.memory_limit), Journal::start());
        journal.timed(Phase::Read, |journal| self.describe(memory, &mut journal.summary))?;
        Ok(journal.summary)
    }
}

impl InfoCommand {
    fn describe(&self, memory: MemoryLimit, summary: &mut Summary) -> Outcome<()> {
        let reader = self.tables.apply(inputs::reader(memory, self.resize));
        let path = self.file.path();
        let (mut arrays, warnings) = reader.list_with_warnings(path)?;
        if self.file.name().is_none() {
            inputs::warn(summary, path.display(), &warnings);
        }
        inputs::check_resize(self.resize, arrays.iter().any(ArrayInfo::is_image))?;
        summary.word("file", path.display());
        if let Some(name) = self.file.name() {
            arrays.retain(|array| array.name() == Some(name));
            if arrays.is_empty() {
                // Its error lists the choices.
                arrays.push(reader.inspect(&self.file)?);
            }
        } else if arrays.iter().any(|array| array.name() == Some("format_version")) {
            match ResultReader::open(path) {
                Ok(result) => {
                    summary.word("kind", result.kind());
                    let version = result.format_version();
                    summary.fact("format_version", version, version.to_string());
                    summary.word("transform", result.transform_name());
                    summary.word("scalar", result.scalar_type());
                    arrays.retain(|array| !TEXT_ENTRIES.contains(&array.name().unwrap_or("")));
                }
                Err(error) => summary.warn(format!("as a stored result, {error}")),
            }
        }
        if arrays.is_empty() {
            summary.facts.push(("arrays", "none that is numeric".into()));
        }
        let mut records = Vec::new();
        for array in &arrays {
            let source = array.name().map_or(Source::new(path), |name| Source::named(path, name));
            let range = match Range::read(&reader, &source, array) {
                Ok((range, warnings)) => {
                    inputs::warn(summary, path.display(), &warnings);
                    Some(range)
                }
                // One array that cannot be read does not hide the others.
                Err(error) if is_too_large(&error) || arrays.len() > 1 => {
                    summary.warn(format!("no range for {array}: {}", error.kind()));
                    None
                }
                Err(error) => return Err(error.into()),
            };
            records.push(record(array, range));
        }
        // The name, the shape, the dimensions, the type and the units are words.
        summary.records("arrays", 5, records);
        Ok(())
    }
}

fn is_too_large(error: &FileError) -> bool {
    use FileErrorKind::{MemoryLimit, OutOfMemory};
    matches!(error.kind(), MemoryLimit { .. } | OutOfMemory { .. })
}

#[derive(Debug, Clone, Copy, Default)]
struct Range {
    /// Of the finite entries; of their moduli if they are complex.
    extremes: Option<[f64; 2]>,
    non_finite: usize,
}

impl Range {
    fn read(
        reader: &Reader,
        source: &Source,
        array: &ArrayInfo,
    ) -> Result<(Self, Vec<FileWarning>), FileError> {
        let reader = reader.clone().axes(&(0..array.lengths().len().max(3)).collect::<Vec<_>>());
        Ok(if array.is_complex() {
            let (tensor, warnings) = reader.read_with_warnings::<Complex<f64>>(source)?;
            (Self::of(tensor.iter().map(|entry| entry.modulus())), warnings)
        } else {
            let (tensor, warnings) = reader.read_with_warnings::<f64>(source)?;
            (Self::of(tensor.iter().copied()), warnings)
        })
    }

    fn of(values: impl Iterator<Item = f64>) -> Self {
        values.fold(Self::default(), |range, value| {
            if !value.is_finite() {
                return Self { non_finite: range.non_finite + 1, ..range };
            }
            let [least, most] = range.extremes.unwrap_or([value; 2]);
            Self { extremes: Some([least.min(value), most.max(value)]), ..range }
        })
    }
}

fn record(array: &ArrayInfo, range: Option<Range>) -> Record {
    let extreme = |side: usize| range.and_then(|range| Some(range.extremes?[side]));
    let shown = |side| {
        let bars = if array.is_complex() { "|" } else { "" };
        extreme(side).map(|value| format!("{bars}{}{bars}", short_figure(value)))
    };
    let non_finite = range.map(|range| range.non_finite);
    let complex = if array.is_complex() { "complex " } else { "" };
    let image = if array.is_image() { " image" } else { "" };
    let record = Record::default().field("name", array.name());
    record
        .cell("name", array.name().map(str::to_owned))
        .shape(array.lengths())
        .optional("dimensions", array.dimensions())
        .cell("dimensions", array.dimensions().map(|names| names.join(",")))
        .field("type", array.element_type().to_string())
        .field("complex", array.is_complex())
        .field("image", array.is_image())
        .cell("type", format!("{complex}{}{image}", array.element_type()))
        .optional("units", array.units())
        .cell("units", array.units().map(str::to_owned))
        .field("min", extreme(0))
        .cell("min", shown(0))
        .field("max", extreme(1))
        .cell("max", shown(1))
        .field("non_finite", non_finite)
        .cell("not finite", non_finite.filter(|&count| count > 0).map(|count| count.to_string()))
}
