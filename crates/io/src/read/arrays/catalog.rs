use tubal_tensor_core::{Scalar, Tensor};

use super::entries::read_entries;
use crate::array::ArrayInfo;
use crate::error::{FileErrorKind, Outcome};
use crate::limits::{check_memory, zero_tensor};
use crate::read::conversion::Conversion;
use crate::read::decoder::{ArrayDecoder, ArrayFile, Content, DataLayout, Entry};
use crate::warning::FileWarning;

/// The entries of an open file, to list, look up and read as tensors.
pub(crate) struct Catalog {
    entries: Vec<Entry>,
    pub(crate) decoder: Box<dyn ArrayDecoder>,
    axes: Option<Vec<usize>>,
}

impl Catalog {
    pub(crate) fn new(ArrayFile { entries, decoder }: ArrayFile) -> Self {
        Self { entries, decoder, axes: None }
    }

    pub(crate) fn with_axes(self, axes: Option<Vec<usize>>) -> Self {
        Self { axes, ..self }
    }

    fn arrays(&self) -> Vec<ArrayInfo> {
        self.entries.iter().filter_map(Entry::numbers).cloned().collect()
    }

    /// The numeric arrays. Without any, an entry that cannot be read is the file's error.
    pub(crate) fn list(&self) -> Outcome<(Vec<ArrayInfo>, Vec<FileWarning>)> {
        let arrays = self.arrays();
        match self.entries.iter().find_map(Entry::error) {
            Some(error) if arrays.is_empty() => Err(error),
            _ => Ok((arrays, self.warnings(None))),
        }
    }

    /// The named entry's warnings. Without a name, all: an unreadable entry may be the one wanted.
    pub(crate) fn warnings(&self, name: Option<&str>) -> Vec<FileWarning> {
        let entries = self.entries.iter().filter(|it| name.is_none() || it.name.as_deref() == name);
        entries.filter_map(Entry::warning).collect()
    }

    /// Fails if an entry's name cannot be read, since no name is then known to be absent.
    pub(crate) fn check_names(&self) -> Outcome<()> {
        let mut nameless = self.entries.iter().filter(|entry| entry.name.is_none());
        nameless.find_map(Entry::error).map_or(Ok(()), Err)
    }

    pub(crate) fn find(&self, name: &str) -> Outcome<&Entry> {
        // Of two variables with one name, MATLAB keeps the later.
        let found = self.entries.iter().rfind(|entry| entry.name.as_deref() == Some(name));
        if found.is_none() {
            self.check_names()?;
        }
        found
            .ok_or_else(|| FileErrorKind::NoSuchEntry { name: name.into(), choices: self.arrays() })
    }

    /// The place and description of the named numeric array, or else of the only one.
    pub(crate) fn choose(&self, name: Option<&str>) -> Outcome<(u64, ArrayInfo)> {
        let mut candidates = self.entries.iter().filter(|entry| entry.numbers().is_some());
        let entry = match (name, candidates.next(), candidates.next()) {
            (Some(name), ..) => self.find(name)?,
            (None, Some(only), None) => only,
            (None, Some(_), Some(_)) => {
                return Err(FileErrorKind::SeveralArrays { choices: self.arrays() });
            }
            (None, None, _) => match &self.entries[..] {
                [only @ Entry { name: None, content: Content::Other(_), .. }] => only,
                _ => return self.list().and(Err(FileErrorKind::NoArrays)),
            },
        };
        let info = entry.numbers().ok_or_else(|| entry.is_not("a full numeric array"))?;
        let info = info.clone().folded(self.axes.as_deref())?;
        info.tensor_shape()?;
        Ok((entry.place, info))
    }

    pub(crate) fn tensor<T: Scalar>(
        &mut self,
        name: Option<&str>,
        limit: u64,
    ) -> Outcome<Tensor<T>> {
        let (place, info) = self.choose(name)?;
        if info.complex && !T::IS_COMPLEX {
            return Err(FileErrorKind::ComplexData);
        }
        let folding = info.folding().filter(|folding| !folding.is_plain());
        let copies = 1 + usize::from(folding.is_some());
        check_memory(info.size_at(copies * size_of::<T>()), limit)?;
        let shape = info.tensor_shape()?;
        // An array that is to be folded is first read in the file's own order.
        let mut tensor =
            zero_tensor(if folding.is_some() { [shape.iter().product(), 1, 1] } else { shape })?;
        let (mut conversion, mut is_row_major) = (Conversion::default(), false);
        self.decoder.stream(place, &mut |layout, stream| {
            is_row_major = layout.row_major;
            let layout = DataLayout { row_major: is_row_major && folding.is_none(), ..layout };
            read_entries(&mut tensor, layout, stream, &mut conversion)
        })?;
        conversion.finish()?;
        let folded = match folding {
            Some(folding) if is_row_major => folding.fold_row_major(tensor.as_slice()),
            Some(folding) => folding.fold_column_major(tensor.as_slice()),
            None => Ok(tensor),
        };
        folded.map_err(FileErrorKind::Axes)
    }
}
