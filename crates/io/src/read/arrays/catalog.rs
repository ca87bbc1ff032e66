use tubal_tensor_core::{Axis, Scalar, Tensor};

use super::entries::read_tensor;
use crate::array::ArrayInfo;
use crate::error::{FileErrorKind, Outcome};
use crate::limits::check_memory;
use crate::read::decoder::{ArrayDecoder, ArrayFile, Content, Entry};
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
            _ => Ok((arrays, self.entries.iter().flat_map(Entry::all_warnings).collect())),
        }
    }

    /// The named entry's warnings. Without a name, those of the main array and of each entry that cannot
    /// be read or lies in another file, since that may be the one wanted.
    pub(crate) fn warnings(&self, name: Option<&str>) -> Vec<FileWarning> {
        if let Some(name) = name {
            return self.find_path(name).map(Entry::all_warnings).unwrap_or_default();
        }
        let main = self.main_array();
        let matters = |entry: &&Entry| {
            entry.error().is_some() || main.is_some_and(|main| std::ptr::eq(main, *entry))
        };
        let is_passed_over = |entry: &&Entry| {
            let is_other = main.is_some_and(|main| main.place != entry.place);
            is_other && entry.is_external && entry.numbers().is_some_and(|it| is_data(entry, it))
        };
        let linked = self.entries.iter().filter(is_passed_over).filter_map(|it| it.name.clone());
        let own = self.entries.iter().filter(matters).flat_map(Entry::all_warnings);
        own.chain(linked.map(|name| FileWarning::LinkPassedOver { name })).collect()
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

    /// As `find`, for a name that may start with a slash, or lead through a link that cannot be followed.
    fn find_path(&self, name: &str) -> Outcome<&Entry> {
        let path = name.trim_start_matches('/');
        let is_on_the_way = |entry: &&Entry| {
            let rest = entry.name.as_deref().and_then(|start| path.strip_prefix(start));
            rest.is_some_and(|rest| rest.starts_with('/'))
        };
        self.find(path).or_else(|_| self.find(name)).map_err(|absent| {
            self.entries.iter().filter(is_on_the_way).find_map(Entry::error).unwrap_or(absent)
        })
    }

    /// The one numeric array of which this holds, under its first name.
    fn only(&self, is_wanted: fn(&Entry, &ArrayInfo) -> bool) -> Option<&Entry> {
        let mut found =
            self.entries.iter().filter(|it| it.numbers().is_some_and(|info| is_wanted(it, info)));
        found.next().filter(|first| found.all(|other| other.place == first.place))
    }

    /// The array that needs no name. Scalars beside it do not count, nor do auxiliary arrays, those
    /// of other files or the fields of structs if it is none.
    fn main_array(&self) -> Option<&Entry> {
        self.only(|entry, _| !entry.is_field)
            .or_else(|| self.only(|entry, info| !entry.is_field && info.size_at(1) > 1))
            .or_else(|| self.only(|_, info| info.size_at(1) > 1))
            .or_else(|| self.only(is_data))
            .or_else(|| self.only(|entry, info| is_data(entry, info) && !entry.is_external))
    }

    /// The place and description of the named numeric array, or else of the main one, with the names
    /// of its slices.
    pub(crate) fn choose(&self, name: Option<&str>) -> Outcome<(u64, ArrayInfo)> {
        let (place, mut info) = self.choose_by_headers(name)?;
        let axes = [Axis::Horizontal, Axis::Lateral, Axis::Frontal].map(|it| info.own_axis(it));
        let labels_along = |axis| match axes.contains(&Some(axis)) {
            true => self.decoder.labels(place, axis),
            false => Vec::new(),
        };
        let labels: Vec<_> = (0..info.lengths.len()).map(labels_along).collect();
        if labels.iter().any(|names| !names.is_empty()) {
            info.labels = Some(labels.into());
        }
        Ok((place, info))
    }

    fn choose_by_headers(&self, name: Option<&str>) -> Outcome<(u64, ArrayInfo)> {
        let entry = match name {
            Some(name) => self.find_path(name)?,
            None => match self.main_array() {
                Some(only) => only,
                None => match (&self.entries[..], self.list()) {
                    ([only @ Entry { name: None, content: Content::Other(_), .. }], _) => only,
                    (_, Err(error)) => return Err(error),
                    (_, Ok((choices, _))) if choices.is_empty() => {
                        return Err(FileErrorKind::NoArrays);
                    }
                    (_, Ok((choices, _))) => return Err(FileErrorKind::SeveralArrays { choices }),
                },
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
        let (place, info) = self.choose_by_headers(name)?;
        let copies = 1 + usize::from(info.folding().is_some_and(|folding| !folding.is_plain()));
        info.check_type::<T>()?;
        check_memory(info.size_at(copies * size_of::<T>()), limit)?;
        read_tensor(&info, &mut |sink| self.decoder.stream(place, sink))
    }
}

fn is_data(entry: &Entry, info: &ArrayInfo) -> bool {
    !entry.is_auxiliary && info.size_at(1) > 1
}
