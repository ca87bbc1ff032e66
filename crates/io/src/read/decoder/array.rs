//! What a format of arrays provides: a list of entries, and the bytes of each.

use std::io::{self, Read};

use super::{Packing, Stored};
use crate::array::{ArrayInfo, Encoding, Parts};
use crate::error::{FileErrorKind, Outcome};
use crate::warning::FileWarning;

/// An open file whose headers have been read and checked against its size.
pub(crate) struct ArrayFile {
    pub(crate) entries: Vec<Entry>,
    pub(crate) decoder: Box<dyn ArrayDecoder>,
}

pub(crate) trait ArrayDecoder: Send {
    /// Gives `sink` the bytes of the entry at `place`: once, or once for the real parts and once
    /// for the imaginary parts.
    fn stream(&mut self, place: u64, sink: DataSink<'_>) -> Outcome<()>;

    /// A way to read any part of those bytes, if the format has one.
    fn stored(&mut self, _place: u64) -> Outcome<Option<Stored>> {
        Ok(None)
    }

    /// The names of the slices along one of that entry's axes, where they must be read from another
    /// entry. Empty if there are none.
    fn labels(&self, _place: u64, _axis: usize) -> Vec<String> {
        Vec::new()
    }
}

pub(crate) type DataSink<'a> = &'a mut dyn FnMut(DataLayout, &mut dyn Read) -> Outcome<()>;

/// How a stream of bytes holds an array's numbers, or their real or imaginary parts.
#[derive(Debug, Clone)]
pub(crate) struct DataLayout {
    pub(crate) encoding: Encoding,
    pub(crate) parts: Parts,
    pub(crate) row_major: bool,
    /// In bytes.
    pub(crate) size: u64,
    pub(crate) packing: Option<Packing>,
}

impl DataLayout {
    pub(crate) fn entry_size(&self) -> usize {
        self.encoding.element.size() * if self.parts == Parts::Interleaved { 2 } else { 1 }
    }
}

#[derive(Clone)]
pub(crate) enum Content {
    Numbers(ArrayInfo),
    /// One line of MATLAB characters.
    Text,
    /// Something that is not read, in words such as "a struct".
    Other(&'static str),
    /// An entry whose header is damaged or unsupported. The other entries can still be read.
    Unreadable(EntryError),
}

/// An error of one entry, kept to be raised whenever that entry is asked for.
#[derive(Clone)]
pub(crate) enum EntryError {
    CutOff,
    Damaged(String),
    Unsupported(String, &'static str),
}

impl EntryError {
    fn error(&self) -> FileErrorKind {
        match self {
            Self::CutOff => FileErrorKind::CutOff,
            Self::Damaged(detail) => FileErrorKind::damaged(detail),
            Self::Unsupported(feature, remedy) => FileErrorKind::unsupported(feature, remedy),
        }
    }
}

impl Content {
    /// Turns an error in the file's content into an unreadable entry. System errors are passed on.
    pub(crate) fn unreadable(error: FileErrorKind) -> Outcome<Self> {
        Ok(Self::Unreadable(match error {
            FileErrorKind::CutOff => EntryError::CutOff,
            FileErrorKind::Damaged { detail } => EntryError::Damaged(detail),
            FileErrorKind::Unsupported { feature, remedy } => {
                EntryError::Unsupported(feature, remedy)
            }
            error => return Err(error),
        }))
    }
}

pub(crate) struct Entry {
    pub(crate) name: Option<String>,
    pub(crate) content: Content,
    /// What the decoder finds it by, such as an offset or an index. Two names of one array share it.
    pub(crate) place: u64,
    /// What to say whenever it is read.
    pub(crate) warnings: Vec<FileWarning>,
    /// Whether it lies within a MATLAB struct.
    pub(crate) is_field: bool,
    /// Whether it only describes other arrays, as coordinates, their bounds and masks do.
    pub(crate) is_auxiliary: bool,
    /// Whether it lies in another file, to which this one links.
    pub(crate) is_external: bool,
}

impl Entry {
    pub(crate) fn new(name: Option<String>, mut content: Content, place: u64) -> Self {
        if let Content::Numbers(info) = &mut content {
            info.name.clone_from(&name);
        }
        Self {
            name,
            content,
            place,
            warnings: Vec::new(),
            is_field: false,
            is_auxiliary: false,
            is_external: false,
        }
    }

    pub(crate) fn numbers(&self) -> Option<&ArrayInfo> {
        match &self.content {
            Content::Numbers(info) => Some(info),
            _ => None,
        }
    }

    pub(crate) fn error(&self) -> Option<FileErrorKind> {
        match &self.content {
            Content::Unreadable(error) => Some(error.error()),
            _ => None,
        }
    }

    /// Its own warnings, or else that it cannot be read.
    pub(crate) fn all_warnings(&self) -> Vec<FileWarning> {
        match self.error() {
            Some(error) => {
                vec![FileWarning::Unreadable { name: self.name.clone(), cause: error.to_string() }]
            }
            None => self.warnings.clone(),
        }
    }

    /// The error for an entry that is not what was `expected`.
    pub(crate) fn is_not(&self, expected: &'static str) -> FileErrorKind {
        let found = match &self.content {
            Content::Numbers(info) => {
                format!("an array ({})", ArrayInfo { name: None, ..info.clone() })
            }
            Content::Text => "text".to_owned(),
            Content::Other(what) => (*what).to_owned(),
            Content::Unreadable(error) => return error.error(),
        };
        match &self.name {
            Some(name) => FileErrorKind::WrongKind { name: name.clone(), found, expected },
            None => FileErrorKind::unsupported(found, "save a plain numeric array"),
        }
    }
}

/// Reads a stream to its end, which is where its checksum is verified.
pub(crate) fn drain(mut stream: impl Read) -> Outcome<()> {
    io::copy(&mut stream, &mut io::sink()).map(drop).map_err(FileErrorKind::reading)
}
