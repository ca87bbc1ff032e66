//! What the readers of `.npy`, `.npz` and `.mat` files have in common.

use std::io::{self, Read};
use std::path::Path;

use tubal_tensor_core::{Scalar, Tensor};

use crate::element::Encoding;
use crate::error::Outcome;
use crate::fill::fill;
use crate::format::{Format, Input};
use crate::limits::{check_memory, zero_tensor};
use crate::rounding::Rounding;
use crate::{ArrayInfo, FileErrorKind, FileWarning, matlab, numpy};

/// Which parts of the entries a run of numbers holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Parts {
    Real,
    Imaginary,
    Interleaved,
}

/// The layout of a run of numbers that covers every entry of an array.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Run {
    pub(crate) encoding: Encoding,
    pub(crate) parts: Parts,
    pub(crate) row_major: bool,
    /// In bytes.
    pub(crate) size: u64,
}

pub(crate) enum Content {
    Numbers(ArrayInfo),
    /// One line of MATLAB characters.
    Text,
    /// Something that is not read, in words such as "a struct".
    Other(&'static str),
    /// An entry whose header is at fault. It does not stand in the way of the others.
    Unreadable(Fault),
}

/// An error of one entry, kept to be raised whenever that entry is asked for.
pub(crate) enum Fault {
    CutOff,
    Damaged(String),
    Unsupported(String, &'static str),
}

impl Fault {
    fn error(&self) -> FileErrorKind {
        match self {
            Self::CutOff => FileErrorKind::CutOff,
            Self::Damaged(detail) => FileErrorKind::damaged(detail),
            Self::Unsupported(feature, remedy) => FileErrorKind::unsupported(feature, remedy),
        }
    }
}

impl Content {
    /// Confines an error to its entry, unless the system is to blame.
    pub(crate) fn unreadable(error: FileErrorKind) -> Outcome<Self> {
        Ok(Self::Unreadable(match error {
            FileErrorKind::CutOff => Fault::CutOff,
            FileErrorKind::Damaged { detail } => Fault::Damaged(detail),
            FileErrorKind::Unsupported { feature, remedy } => Fault::Unsupported(feature, remedy),
            error => return Err(error),
        }))
    }
}

pub(crate) struct Entry {
    pub(crate) name: Option<String>,
    pub(crate) content: Content,
    /// Where the backend finds it again.
    pub(crate) place: u64,
    /// Whether some of its entries were never written, and stand for a fill value.
    pub(crate) is_unwritten: bool,
}

impl Entry {
    pub(crate) fn new(name: Option<String>, mut content: Content, place: u64) -> Self {
        if let Content::Numbers(info) = &mut content {
            info.name.clone_from(&name);
        }
        Self { name, content, place, is_unwritten: false }
    }

    pub(crate) fn numbers(&self) -> Option<&ArrayInfo> {
        match &self.content {
            Content::Numbers(info) => Some(info),
            _ => None,
        }
    }

    fn error(&self) -> Option<FileErrorKind> {
        match &self.content {
            Content::Unreadable(fault) => Some(fault.error()),
            _ => None,
        }
    }

    fn warning(&self) -> Option<FileWarning> {
        let name = self.name.clone();
        match self.error() {
            Some(error) => Some(FileWarning::Unreadable { name, cause: error.to_string() }),
            None => name.filter(|_| self.is_unwritten).map(|name| FileWarning::Unwritten { name }),
        }
    }

    pub(crate) fn is_not(&self, expected: &'static str) -> FileErrorKind {
        let found = match &self.content {
            Content::Numbers(info) => {
                format!("an array ({})", ArrayInfo { name: None, ..info.clone() })
            }
            Content::Text => "text".to_owned(),
            Content::Other(what) => (*what).to_owned(),
            Content::Unreadable(fault) => return fault.error(),
        };
        match &self.name {
            Some(name) => FileErrorKind::WrongKind { name: name.clone(), found, expected },
            None => FileErrorKind::unsupported(found, "save a plain numeric array"),
        }
    }
}

pub(crate) type Sink<'a> = &'a mut dyn FnMut(Run, &mut dyn Read) -> Outcome<()>;

pub(crate) trait Backend: Send {
    /// Hands `sink` each run of the entry at `place`, with a stream of its bytes.
    fn stream(&mut self, place: u64, sink: Sink<'_>) -> Outcome<()>;
}

/// Reads a stream to its end, which is where its checksum is verified.
pub(crate) fn drain(mut stream: impl Read) -> Outcome<()> {
    io::copy(&mut stream, &mut io::sink()).map(drop).map_err(FileErrorKind::reading)
}

/// A file of arrays whose headers have been read and checked against its size.
pub(crate) struct Container {
    pub(crate) format: Format,
    pub(crate) entries: Vec<Entry>,
    pub(crate) backend: Box<dyn Backend>,
}

impl Container {
    pub(crate) fn open(path: &Path, input: Input) -> Outcome<Self> {
        match input.format {
            Format::Npy => numpy::open_npy(input),
            Format::Npz => numpy::open_npz(input),
            Format::Mat => matlab::open(path, input),
            _ => Err(FileErrorKind::UnknownFormat),
        }
    }

    pub(crate) fn arrays(&self) -> Vec<ArrayInfo> {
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

    /// Those of the named entry, or else of all: one that cannot be read may be the one meant.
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
            (None, None, _) if self.format == Format::Npy => &self.entries[0],
            (None, None, _) => return self.list().and(Err(FileErrorKind::NoArrays)),
        };
        let info = entry.numbers().ok_or_else(|| entry.is_not("a full numeric array"))?;
        info.tensor_shape()?;
        Ok((entry.place, info.clone()))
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
        check_memory(info.size_at(size_of::<T>()), limit)?;
        let mut tensor = zero_tensor(info.tensor_shape()?)?;
        let mut rounding = Rounding::default();
        self.backend
            .stream(place, &mut |run, stream| fill(&mut tensor, run, stream, &mut rounding))?;
        rounding.finish().map(|()| tensor)
    }
}
