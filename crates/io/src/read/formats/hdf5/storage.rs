//! How a dataset's bytes are stored, checked against the size of the file.

use hdf5_pure::{Dataset, MaxExtent};

use super::chunks::Filters;
use super::file::Hdf5File;
use super::search::Variable;
use super::structure::{ChunkLayout, Layout, RawFile, Space};
use crate::error::{FileErrorKind, Outcome};
use crate::limits::check_claim;

#[derive(Debug, Clone)]
pub(super) enum Storage {
    /// One run of bytes, from this place in the file.
    Contiguous(u64),
    Chunked(Chunked),
    /// In a way that is left to the HDF5 reader.
    Other,
}

#[derive(Debug, Clone)]
pub(super) struct Chunked {
    pub(super) layout: ChunkLayout,
    pub(super) space: Space,
    pub(super) filters: Filters,
    /// The bytes of an entry in a chunk that was never written, if there is such a chunk.
    pub(super) fill: Vec<u8>,
}

impl Storage {
    /// Also tells whether any part was never written.
    pub(super) fn of(
        variable: &Variable,
        shape: &[u64],
        entry_size: u64,
        file: &Hdf5File,
        raw: &RawFile,
    ) -> Outcome<(Self, bool)> {
        let unlisted = || FileErrorKind::damaged("the links of its group are malformed");
        let address = variable.address.ok_or_else(unlisted)?;
        let size = shape.iter().fold(entry_size, |size, &len| size.saturating_mul(len));
        let layout = match raw.layout(address)? {
            Layout::Chunked(layout) => layout,
            Layout::Contiguous { start, size: stated } => {
                check_claim(start.saturating_add(size), file.size, 1)?;
                if stated.is_some_and(|stated| stated != size) {
                    return Err(FileErrorKind::damaged("a dataset's size does not fit its shape"));
                }
                return Ok((Self::Contiguous(start), false));
            }
            Layout::Elsewhere => {
                return Ok((Self::Other, check_elsewhere(&variable.dataset, size, file)?));
            }
        };

        let filters = Filters(variable.dataset.filter_pipeline());
        let is_countable = layout.chunk_size() <= isize::MAX as u64 / 8;
        if layout.entry_size != entry_size || !is_countable {
            return Err(FileErrorKind::damaged("a dataset's chunks do not fit its type"));
        }
        let space = space_of(&variable.dataset, shape, file)?;
        let index = raw.chunk_index(&layout, &space)?;
        let claimed = layout.chunk_size().saturating_mul(index.written());
        check_claim(claimed, file.size, filters.best_ratio())?;
        let is_unwritten = !index.is_complete();
        let fill =
            if is_unwritten { raw.fill_value(address, entry_size as usize)? } else { Vec::new() };
        Ok((Self::Chunked(Chunked { layout, space, filters, fill }), is_unwritten))
    }
}

fn space_of(dataset: &Dataset, shape: &[u64], file: &Hdf5File) -> Outcome<Space> {
    let limits = dataset.maxshape().map_err(|error| file.dialect.explain(error))?;
    let limit = |axis: usize| match limits.as_ref().and_then(|limits| limits.get(axis)) {
        Some(MaxExtent::Unlimited) => None,
        Some(&MaxExtent::Fixed(limit)) => Some(limit),
        None => Some(shape[axis]),
    };
    Ok(Space { lengths: shape.to_vec(), limits: (0..shape.len()).map(limit).collect() })
}

/// For a dataset of `size` bytes that has no place of its own in the file. Tells whether it is unwritten.
fn check_elsewhere(dataset: &Dataset, size: u64, file: &Hdf5File) -> Outcome<bool> {
    use hdf5_pure::Layout::{Contiguous, Virtual};
    let explain = |error| file.dialect.explain(error);
    match dataset.layout().map_err(explain)? {
        Contiguous { address: None, size: planned, .. } if planned == size => {
            // Data in an external file looks the same, until a read refuses it.
            dataset.read_raw_rows(0, 0).map_err(explain).map(|_| planned > 0)
        }
        Virtual | Contiguous { address: None, .. } => {
            Err(FileErrorKind::unsupported("a virtual or null dataset", file.dialect.remedy()))
        }
        _ => check_claim(size, file.size, 1).map(|()| false),
    }
}
