//! Compression counted in bytes. Python holds a packed tensor as its bytes, and an array `like` tells its scalar.

use std::path::PathBuf;

use pyo3::prelude::*;
use tubal::decomp::DecompError;
use tubal::io::{self, PackError, PackOptions, Packed, ResultWriter};
use tubal::prelude::*;

use crate::arrays::{Array, Element};
use crate::call::Call;
use crate::failure::{Failure, Outcome};
use crate::files::{Origin, described, save};
use crate::named::Named;
use crate::run::{Reply, run};
use crate::transform::Spec;
use crate::value::{Value, fields};

/// What is known of the input beside its tensor.
#[derive(FromPyObject)]
pub(crate) struct Packing {
    input_bytes: u64,
    tube_lengths: Vec<usize>,
    origins: Vec<Origin>,
}

impl Packing {
    fn pack<T: Scalar>(
        &self,
        options: PackOptions,
        x: TensorRef<'_, T>,
        transforms: &[Transform<T>],
    ) -> Outcome<Result<Packed<T>, PackError>> {
        let notes = described(&self.origins)?;
        Ok(options
            .best(x, transforms, &|it| notes.add_to(ResultWriter::packed(it)).file_bytes(NPZ)))
    }

    fn file_bytes<T: Scalar>(&self, packed: &Packed<T>) -> Outcome<usize> {
        let bytes = described(&self.origins)?.add_to(ResultWriter::packed(packed)).file_bytes(NPZ);
        Ok(bytes.map_err(Failure::of_file)? as usize)
    }
}

/// Sizes are those of a file with this ending.
const NPZ: &str = "packed.npz";

pub(crate) fn of_packed<T: Scalar>(packed: &Packed<T>) -> Value<T> {
    fields!(
        "data": Value::Bytes(packed.bytes().to_vec()),
        "shape": &packed.shape()[..],
        "transform": packed.transform_name(),
        "like": Tensor::zeros([1, 1, 1]).expect("one entry fits"),
    )
}

fn decode<T: Scalar>(data: &[u8], _like: TensorRef<'_, T>) -> Outcome<Packed<T>> {
    // These bytes were made here, or passed a limit when they were loaded.
    Packed::from_bytes_within(data, u64::MAX).map_err(Failure::of_file)
}

/// `learned` is fitted to these options.
fn transform_for<T: Element>(
    call: &mut Call<'_, T>,
    spec: &Spec,
    options: PackOptions,
    make: impl FnOnce(&mut Call<'_, T>) -> Outcome<Transform<T>>,
) -> Outcome<Transform<T>> {
    let Some(learning) = call.learning(spec)? else { return make(call) };
    let learned = learning.for_compression(call.tensors, options.in_numbers(call.tensors[0]))?;
    call.pass_on(learned.warnings());
    Ok(call.hooked(learned.into_transform()))
}

#[pyfunction]
pub(crate) fn pack<'py>(
    x: Array<'py>,
    ratio: Option<f64>,
    tol: Option<f64>,
    transform: Option<Spec>,
    packing: Packing,
) -> Reply<'py> {
    let options = match (ratio, tol) {
        (Some(ratio), None) => PackOptions::ratio(ratio).input_bytes(packing.input_bytes),
        (None, Some(error)) => PackOptions::max_error(error),
        _ => return Err(Failure::from("give either ratio or tol").into()),
    };
    run!([x], |call| {
        let defaults = PackOptions::default_transforms(call.tube_len).iter();
        let defaults = defaults.map(|name| Spec::Named(Named::new(name, &packing.tube_lengths)));
        let mut transforms = Vec::new();
        for spec in transform.map_or_else(|| defaults.collect(), |it| vec![it]) {
            transforms.push(transform_for(call, &spec, options, |call| call.transform(&spec))?);
        }
        Ok(of_packed(&packing.pack(options, x, &transforms)??))
    })
}

/// A line for each named transform at each ratio that leaves it room.
#[pyfunction]
pub(crate) fn compare_packing<'py>(
    x: Array<'py>,
    ratios: Vec<f64>,
    transforms: Vec<(String, Spec)>,
    seed: Option<u64>,
    packing: Packing,
) -> Reply<'py> {
    run!([x], |call| {
        call.take_seed(seed);
        let (mut lines, mut refusal) = (Vec::new(), None);
        for (position, (name, spec)) in transforms.iter().enumerate() {
            for &ratio in &ratios {
                let options = PackOptions::ratio(ratio).input_bytes(packing.input_bytes);
                let transform = transform_for(call, spec, options, |it| it.entrant(name, spec))?;
                let packed = match packing.pack(options, x, &[transform])? {
                    Err(PackError::Decomp(why @ DecompError::TooFewBytes { .. })) => {
                        call.warn(format!("left out {name}: {why}"));
                        refusal = Some(why);
                        continue;
                    }
                    other => other?,
                };
                let (error, bytes) = (packed.relative_error(x)?, packing.file_bytes(&packed)?);
                lines.push(fields!("name": position, "ratio": ratio, "relative_error": error, "bytes": bytes));
            }
        }
        match refusal.filter(|_| lines.is_empty()) {
            Some(why) => Err(why.into()),
            None => Ok(Value::List(lines)),
        }
    })
}

#[pyfunction]
pub(crate) fn unpack<'py>(data: &[u8], like: Array<'py>) -> Reply<'py> {
    run!([like], |_call| Ok(decode(data, like)?.reconstruct()?.into()))
}

#[pyfunction]
pub(crate) fn packed_file_bytes<'py>(
    path: PathBuf,
    data: &[u8],
    like: Array<'py>,
    origins: Vec<Origin>,
) -> Reply<'py> {
    run!([like], |_call| {
        let packed = decode(data, like)?;
        let bytes = described(&origins)?.add_to(ResultWriter::packed(&packed)).file_bytes(&path);
        Ok((bytes.map_err(Failure::of_file)? as usize).into())
    })
}

#[pyfunction]
pub(crate) fn save_packed<'py>(
    path: PathBuf,
    data: &[u8],
    like: Array<'py>,
    origins: Vec<Origin>,
) -> Reply<'py> {
    run!([like], |_call| save(ResultWriter::packed(&decode(data, like)?), &origins, &path))
}

#[pyfunction]
pub(crate) fn largest_error<'py>(near: Array<'py>, x: Array<'py>) -> Reply<'py> {
    run!([near, x], |_call| Ok(io::largest_error(&near.to_tensor(), &x.to_tensor())?.into()))
}
