//! What `compress --pack` and `compare --pack` have in common.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use tubal_decomp::DecompError;
use tubal_io::{FileError, Notes, PackError, PackOptions, Packed, ResultWriter};
use tubal_tensor_core::{AsView, Scalar, Shape, Tensor, TensorError, TensorRef};
use tubal_transform::Transform;

use super::storage::ratios_around;
use crate::failure::Outcome;
use crate::job::Job;
use crate::job::inputs::Inputs;
use crate::job::memory::Estimate;
use crate::output::Record;
use crate::output::report::{self, Chart, Curve};
use crate::output::table::figure;

/// Packs tensors for the file that the job would write.
pub(crate) struct Packer<T: Scalar> {
    notes: Notes<T>,
    path: PathBuf,
}

impl<T: Scalar> Packer<T> {
    /// For a job that has read its input. Without a path, the bytes are those of a `.npz` file.
    pub(crate) fn new(job: &Job, path: Option<&Path>) -> Self {
        Self { notes: job.notes(), path: path.unwrap_or("packed.npz".as_ref()).to_owned() }
    }

    /// The same for a tensor whose axes were turned, which the notes of the input do not fit.
    pub(crate) fn without_notes() -> Self {
        Self { notes: Notes::default(), path: "packed.npz".into() }
    }

    pub(crate) fn pack(
        &self,
        options: PackOptions,
        x: impl AsView<T>,
        transforms: &[Transform<T>],
    ) -> Result<Packed<T>, PackError> {
        options.best(x, transforms, &|packed| self.file_bytes(packed))
    }

    pub(crate) fn file_bytes(&self, packed: &Packed<T>) -> Result<u64, FileError> {
        self.notes.add_to(ResultWriter::packed(packed)).file_bytes(&self.path)
    }

    /// The input or an approximation to it, with any centring undone.
    pub(crate) fn in_own_units<'a>(
        &self,
        mut x: Cow<'a, Tensor<T>>,
    ) -> Result<Cow<'a, Tensor<T>>, TensorError> {
        if let Some(columns) = self.notes.standardizations.first() {
            columns.undo(x.to_mut())?;
        }
        Ok(x)
    }

    /// The result and its error, or the refusal if the ratio leaves no room beside the headers.
    pub(crate) fn at_ratio(
        &self,
        inputs: &Inputs,
        ratio: f64,
        x: TensorRef<'_, T>,
        transform: &Transform<T>,
    ) -> Outcome<Result<(Packed<T>, f64), DecompError>> {
        let options = PackOptions::ratio(ratio).input_bytes(inputs[0].info.data_bytes());
        let packed = match self.pack(options, x, std::slice::from_ref(transform)) {
            Err(PackError::Decomp(why @ DecompError::TooFewBytes { .. })) => return Ok(Err(why)),
            other => inputs.explain(other)?,
        };
        let near = inputs.explain(packed.reconstruct())?;
        let error = match &inputs[0].empty_tubes {
            Some(tubes) => inputs.explain(tubes.relative_distance(&near, x))?,
            None => inputs.explain(near.relative_distance(x))?,
        };
        Ok(Ok((packed, error)))
    }

    /// Error against bytes, around these ratios. `shown` is the size and the error of the approximation in the pictures.
    pub(crate) fn chart(
        &self,
        inputs: &Inputs,
        entrants: &[(&str, TensorRef<'_, T>, &Transform<T>)],
        ratios: &[f64],
        shown: (u64, f64),
    ) -> Outcome<String> {
        let mut curves = Vec::new();
        for &(name, x, transform) in entrants {
            let mut points = Vec::new();
            for ratio in ratios_around(ratios) {
                if let Ok((packed, error)) = self.at_ratio(inputs, ratio, x, transform)? {
                    points.push((self.file_bytes(&packed)? as f64 / 1e3, error));
                }
            }
            curves.push(Curve::new(name, points));
        }
        let chart = Chart::new("Error against bytes", "the file, in kB", "relative error", curves);
        Ok(report::beside(&[chart.ring((shown.0 as f64 / 1e3, shown.1)).to_html()]))
    }
}

/// The weighed slices, their vectors and two roundings of those, which have eight bytes to a number in any precision.
pub(crate) fn estimate<T: Scalar>(shapes: &[Shape]) -> Estimate {
    let widening = 8.0 / size_of::<T::Real>() as f64;
    Estimate::default().copies(1.0 + 5.0 * widening, shapes).kernels(shapes)
}

/// Adds the size of a result whose file has so many bytes.
pub(crate) fn with_size<T: Scalar>(record: Record, packed: &Packed<T>, bytes: u64) -> Record {
    let entries: usize = packed.shape().iter().product();
    let (bits, ranks) = (8.0 * bytes as f64 / entries as f64, packed.ranks());
    let whole = ranks.iter().filter(|(_, rank)| rank.is_none()).count();
    record
        .field("bytes", bytes)
        .cell("bytes", bytes.to_string())
        .field("coded_bytes", packed.bytes().len())
        .field("bits_per_entry", bits)
        .cell("bits per entry", figure(bits))
        .field("slices_kept", ranks.len())
        .field("slices_whole", whole)
        .cell("slices kept", format!("{} ({whole} whole)", ranks.len()))
}
