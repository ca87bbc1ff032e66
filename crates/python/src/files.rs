//! The command's stored results.

use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use tubal::io::{
    BitDepth, Notes, PixelFormat, ResultKind, ResultReader, ResultWriter, StoredResult,
};
use tubal::prelude::*;
use tubal::tensor::{EmptyTubes, Folding};

use crate::arrays::{Array, Wide, with_scalar};
use crate::failure::{Failure, Outcome};
use crate::packing::of_packed;
use crate::results::{CompactLayout, CurLayout, of_compact, of_cur, standardization};
use crate::run::{Reply, run};
use crate::transform::Spec;
use crate::value::{Value, fields};

/// The kinds that are nothing but tensors, with the names of those in the order that Python has them.
const PLAIN: [(ResultKind, &[&str]); 4] = [
    (ResultKind::Svd, &["u", "s", "v"]),
    (ResultKind::Gsvd, &["u", "c", "v", "s", "z"]),
    (ResultKind::Rsvd, &["l", "w", "u", "v", "d1", "d2", "d3"]),
    (ResultKind::Tensor, &["result"]),
];

/// How the command made one tensor of its input.
#[derive(FromPyObject)]
pub(crate) struct Origin {
    lengths: Vec<usize>,
    axes: Vec<usize>,
    standardization: Vec<Wide>,
    pixel_format: Option<Pixels>,
    /// The flags, column by column, as bytes.
    #[pyo3(attribute("_empty_tubes"))]
    empty_tubes: Option<Vec<u8>>,
}

#[derive(FromPyObject)]
struct Pixels {
    peak: u16,
    channels: usize,
}

impl Pixels {
    fn format(&self) -> PixelFormat {
        let depth = if self.peak == u16::MAX { BitDepth::Sixteen } else { BitDepth::Eight };
        if self.channels == 3 { PixelFormat::rgb(depth) } else { PixelFormat::grey(depth) }
    }
}

pub(crate) fn described<T: Scalar>(origins: &[Origin]) -> Outcome<Notes<T>> {
    let mut notes = Notes::default();
    for origin in origins {
        let folding = Folding::new(&origin.lengths, &origin.axes)?;
        let [n1, n2, _] = folding.shape();
        let flags = origin.empty_tubes.as_ref().map(|bytes| {
            let flags = bytes.iter().map(|&byte| byte != 0).collect();
            EmptyTubes::from_flags(Tensor::from_column_major([n1, n2, 1], flags)?)
        });
        notes.empty_tubes.push(flags.transpose()?);
        notes.foldings.push(folding);
        notes.standardizations.extend(standardization(&origin.standardization)?);
        notes.pixel_formats.push(origin.pixel_format.as_ref().map(Pixels::format));
    }
    Ok(notes)
}

pub(crate) fn save<T: Scalar>(
    writer: ResultWriter<'_, T>,
    origins: &[Origin],
    path: &Path,
) -> Outcome<Value<T>> {
    described(origins)?.add_to(writer).save(path).map_err(Failure::of_file)?;
    Ok(Value::None)
}

/// Saves a result of one of the [`PLAIN`] kinds.
#[pyfunction]
pub(crate) fn save_factors<'py>(
    path: PathBuf,
    kind: &str,
    factors: Vec<Array<'py>>,
    weights: Option<[f64; 2]>,
    transform: Spec,
    origins: Vec<Origin>,
) -> Reply<'py> {
    let found = PLAIN.into_iter().find(|(known, _)| known.to_string() == kind);
    let (kind, names) = found.ok_or_else(|| Failure::from("there is no such kind of result"))?;
    run!(factors, |call| {
        let transform = call.kept_transform(&transform)?;
        let factors: Vec<_> = call.tensors.iter().map(|x| x.to_tensor()).collect();
        let named = names.iter().copied().zip(&factors).collect();
        save(ResultWriter::from_factors(kind, &transform, named, weights), &origins, &path)
    })
}

/// `factors` has those of each CUR in turn.
#[pyfunction]
pub(crate) fn save_curs<'py>(
    path: PathBuf,
    factors: Vec<Array<'py>>,
    layouts: Vec<CurLayout>,
    transform: Spec,
    origins: Vec<Origin>,
) -> Reply<'py> {
    run!(factors, |call| {
        let (transform, mut factors) = (call.kept_transform(&transform)?, call.tensors);
        let curs = layouts.iter().map(|layout| layout.assemble(&mut factors, &transform));
        save(ResultWriter::curs(&curs.collect::<Outcome<Vec<_>>>()?), &origins, &path)
    })
}

#[pyfunction]
pub(crate) fn save_compact<'py>(
    path: PathBuf,
    factors: Array<'py>,
    layout: CompactLayout,
    transform: Spec,
    origins: Vec<Origin>,
) -> Reply<'py> {
    run!([factors], |call| {
        let compact = layout.assemble(call, factors, &transform)?;
        save(ResultWriter::compact(&compact), &origins, &path)
    })
}

#[pyfunction]
pub(crate) fn load(py: Python<'_>, path: PathBuf, memory_limit: Option<u64>) -> Reply<'_> {
    let mut reader = ResultReader::open(path).map_err(Failure::of_file)?;
    // Factors are no larger than their file, but a few packed bytes can claim any size.
    let default = (reader.kind() != ResultKind::Packed).then_some(u64::MAX);
    reader = memory_limit.or(default).into_iter().fold(reader, ResultReader::memory_limit);
    with_scalar!(&*reader.scalar_type().to_string(), T => {
        py.detach(|| reader.load::<T>().map(describe)).map_err(Failure::of_file)?.into_python(py)
    })
}

fn describe<T: Scalar>(stored: StoredResult<T>) -> Value<T> {
    let origins = Value::list((0..stored.foldings().len()).map(|at| origin(&stored, at)));
    let kind = stored.kind();
    if kind == ResultKind::Packed {
        let parts = Value::list(stored.into_packed().iter().map(of_packed));
        return fields!("kind": kind.to_string(), "origins": origins, "parts": parts);
    }
    let transform = Value::from(stored.transform());
    let parts = match PLAIN.iter().find(|(plain, _)| *plain == kind) {
        Some((_, names)) => {
            let factors =
                names.iter().filter_map(|&name| Some((name, stored.factor(name)?.into())));
            let weights = stored.weights().map(|weights| ("weights", Value::list(weights)));
            vec![Value::Fields(factors.chain(weights).collect())]
        }
        None if kind == ResultKind::Cur => stored.curs().iter().map(of_cur).collect(),
        None => stored.into_compact().iter().map(of_compact).collect(),
    };
    fields!("kind": kind.to_string(), "transform": transform, "origins": origins, "parts": Value::List(parts))
}

/// The fields of one tensor's [`Origin`].
fn origin<T: Scalar>(stored: &StoredResult<T>, at: usize) -> Value<T> {
    let folding = &stored.foldings()[at];
    let columns = stored.standardizations()[at].iter().flat_map(|it| [it.means(), it.divisors()]);
    let pixels = stored.pixel_formats()[at].map_or(
        Value::None,
        |format| fields!("peak": format.depth().peak() as usize, "channels": format.channels()),
    );
    fields!(
        "lengths": folding.lengths(),
        "axes": folding.axes(),
        "standardization": Value::list(columns),
        "pixel_format": pixels,
        "empty_tubes": stored.empty_tubes()[at].as_ref().map_or(Value::None, Value::from),
    )
}
