//! The command's stored results.

use std::path::PathBuf;

use pyo3::prelude::*;
use tubal::io::{ResultKind, ResultReader, ResultWriter, StoredResult};
use tubal::prelude::*;
use tubal::tensor::{Folding, Standardization};

use crate::Call;
use crate::arrays::{Element, with_scalar};
use crate::factorisations::{compact, curs, of_compact, of_cur};
use crate::failure::{Failure, Outcome};
use crate::value::{Value, fields};

/// The kinds that are nothing but tensors, with the names of those in the order that Python has them.
const PLAIN: [(ResultKind, &[&str]); 4] = [
    (ResultKind::Svd, &["u", "s", "v"]),
    (ResultKind::Gsvd, &["u", "c", "v", "s", "z"]),
    (ResultKind::Rsvd, &["l", "w", "u", "v", "d1", "d2", "d3"]),
    (ResultKind::Tensor, &["result"]),
];

pub(crate) fn answer<T: Element>(call: &Call<'_, T>) -> Outcome<Option<Value<T>>> {
    if call.operation != "save" {
        return Ok(None);
    }
    let options = call.options;
    let (factors, columns) =
        call.tensors.split_at(call.tensors.len().saturating_sub(options.standardized));
    let columns = columns
        .chunks_exact(2)
        .map(|it| Standardization::from_parts(it[0].to_tensor(), it[1].to_tensor()));
    let columns = columns.collect::<Result<Vec<_>, _>>()?;
    let foldings = options.foldings.iter().map(|[lengths, axes]| Folding::new(lengths, axes));
    let foldings = foldings.collect::<Result<Vec<_>, _>>()?;
    let save = |writer: ResultWriter<'_, T>| {
        writer
            .foldings(foldings)
            .standardizations(columns)
            .save(&options.path)
            .map_err(Failure::of_file)
    };
    match PLAIN.iter().find(|(kind, _)| kind.to_string() == options.kind) {
        Some(&(kind, names)) => {
            let factors: Vec<_> = factors.iter().map(|x| x.to_tensor()).collect();
            let named = names.iter().copied().zip(&factors);
            save(ResultWriter::from_factors(
                kind,
                call.transform()?,
                named.collect(),
                options.weights,
            ))
        }
        None if options.kind == "cur" => save(ResultWriter::curs(&curs(call, factors)?)),
        None => save(ResultWriter::compact(&compact(call)?)),
    }?;
    Ok(Some(Value::None))
}

#[pyfunction]
pub(crate) fn load(py: Python<'_>, path: PathBuf) -> PyResult<Bound<'_, PyAny>> {
    let reader = ResultReader::open(path).map_err(Failure::of_file)?.memory_limit(u64::MAX);
    with_scalar!(&*reader.scalar_type().to_string(), T => {
        py.detach(|| reader.load::<T>().map(describe)).map_err(Failure::of_file)?.into_python(py)
    })
}

fn describe<T: Scalar>(stored: StoredResult<T>) -> Value<T> {
    let origins = stored.foldings().iter().zip(stored.standardizations()).map(|(folding, columns)| {
        let columns = Value::list(columns.iter().flat_map(|it| [it.means(), it.divisors()]));
        fields!("lengths": folding.lengths(), "axes": folding.axes(), "standardization": columns)
    });
    let (origins, kind, transform) =
        (Value::list(origins), stored.kind(), Value::from(stored.transform()));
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
