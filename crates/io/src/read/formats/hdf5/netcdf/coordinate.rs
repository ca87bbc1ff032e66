//! A scale whose entries name the slices of other datasets.

use hdf5_pure::{Datatype, VlenStringReadOptions};

use super::super::dataset::{Array, Context};
use super::super::file::Hdf5File;
use super::super::search::Variable;
use super::super::storage::Storage;
use crate::read::formats::classic_netcdf::conventions::{
    Attributes, LONGEST_NAME, MOST_LABELS, labels_of_numbers, labels_of_rows,
};

pub(crate) enum Coordinate {
    Numbers(Box<Array>, Attributes),
    /// Each name is `width` strings: one, or a row of characters.
    Text {
        file: Hdf5File,
        name: String,
        width: usize,
    },
}

impl Coordinate {
    /// `None` unless the variable is a list of short texts that the file can hold.
    pub(crate) fn of_text(name: &str, variable: &Variable, context: &Context<'_>) -> Option<Self> {
        let (dataset, shape) = (&variable.dataset, variable.dataset.shape().ok()?);
        let (count, width) = match (dataset.datatype().ok()?, &shape[..]) {
            (Datatype::String { .. } | Datatype::VariableLength { .. }, &[count]) => (count, 1),
            (Datatype::String { .. }, &[count, width]) => (count, width),
            _ => return None,
        };
        let size = dataset.element_size().ok()?;
        if count > MOST_LABELS as u64 || size.saturating_mul(width) > LONGEST_NAME as u64 {
            return None;
        }
        Storage::of(variable, &shape, size, context.file, context.raw).ok()?;
        Some(Self::Text { file: context.file.clone(), name: name.into(), width: width as usize })
    }

    /// `None` if they cannot be read.
    pub(crate) fn labels(&self) -> Option<Vec<String>> {
        let (file, name, width) = match self {
            Self::Numbers(array, attributes) => {
                return labels_of_numbers(&array.stored().ok()?, attributes);
            }
            Self::Text { file, name, width } => (file, name, *width),
        };
        let dataset = file.open().ok()?.0.dataset(name).ok()?;
        if let Datatype::VariableLength { .. } = dataset.datatype().ok()? {
            let within_file =
                VlenStringReadOptions::new().with_max_payload_bytes(file.size as usize);
            return dataset.read_vlen_strings(within_file).ok();
        }
        let (bytes, size) = (dataset.read_raw().ok()?, dataset.element_size().ok()? as usize);
        Some(labels_of_rows(&bytes, width * size))
    }
}
