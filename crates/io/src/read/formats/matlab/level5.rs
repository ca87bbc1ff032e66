//! Reads the format of MATLAB 5 to 7: a row of tagged elements, each perhaps compressed.
//!
//! matfile is not used, because it holds the whole file and every variable in memory, cannot list
//! them without decoding them, and gives no access to text.

use std::io::{Read, Seek, SeekFrom, Take};

use flate2::bufread::ZlibDecoder;

use crate::array::{ArrayInfo, ElementType, Encoding, Parts};
use crate::constants::matlab::*;
use crate::error::{FileErrorKind, Outcome};
use crate::limits::{DEFLATE_RATIO, check_claim};
use crate::read::decoder::{
    ArrayDecoder, ArrayFile, Content, DataLayout, DataSink, Entry, Input, drain,
};

const TAG_SIZE: u64 = 8;
/// A bound on the bytes of a variable's flags, shape, name or names of fields.
const LONGEST_FIELD: u64 = 1 << 16;
const STRUCT: &str = "a struct";
/// Fields are not sought beneath a name of this many bytes, which bounds the recursion.
const LONGEST_PATH: usize = 256;

struct Level5 {
    input: Input,
    big_endian: bool,
    /// For each entry, where its variable starts, and how many of that one's bytes are left where the
    /// entry's own header starts, if it is a field.
    places: Vec<(u64, Option<u64>)>,
}

pub(super) fn open(input: Input, big_endian: bool) -> Outcome<ArrayFile> {
    let mut file = Level5 { input, big_endian, places: Vec::new() };
    let mut entries = Vec::new();
    let mut place = HEADER_SIZE as u64;
    while place < file.input.size {
        // Without its size the variables that follow cannot be found, so this fails the whole file.
        let next = place + TAG_SIZE + file.outer_tag(place)?.size;
        let mut fields = Vec::new();
        let (name, content) = match file.variable(place).and_then(|mut variable| {
            let (name, content) = variable.header()?;
            // A struct that is damaged keeps the fields before the damage.
            let _ = variable.list_fields(&name, &content, &mut fields);
            Ok((name, variable.confirm(content).or_else(Content::unreadable)?))
        }) {
            Ok((name, content)) => (Some(name), content),
            Err(error) => (None, Content::unreadable(error)?),
        };
        // The nameless variable is MATLAB's own store for the insides of objects.
        if name.as_deref() != Some("") {
            let fields =
                fields.into_iter().map(|(name, content, left)| (Some(name), content, Some(left)));
            for (name, content, left) in std::iter::once((name, content, None)).chain(fields) {
                let entry = Entry::new(name, content, file.places.len() as u64);
                entries.push(Entry { is_field: left.is_some(), ..entry });
                file.places.push((place, left));
            }
        }
        place = next;
    }
    Ok(ArrayFile { entries, decoder: Box::new(file) })
}

impl Level5 {
    /// The tag at `place`, which spans one variable as it is stored.
    fn outer_tag(&mut self, place: u64) -> Outcome<Tag> {
        let mut tag = self.tag_at(place)?;
        // Octave counts four bytes too many in some uncompressed text.
        let end = place + TAG_SIZE + tag.size;
        if tag.code == TYPE_MATRIX && tag.size % TAG_SIZE == 4 {
            if !self.is_boundary(end) && self.is_boundary(end - 4) {
                tag.size -= 4;
            }
            self.tag_at(place)?;
        }
        check_claim(place + TAG_SIZE + tag.size, self.input.size, 1)?;
        if !tag.is_variable() {
            return Err(no_variable(place));
        }
        Ok(tag)
    }

    fn tag_at(&mut self, place: u64) -> Outcome<Tag> {
        self.input.file.seek(SeekFrom::Start(place)).map_err(FileErrorKind::reading)?;
        Tag::read(&mut self.input.file, self.big_endian)
    }

    /// Whether the file ends or a variable starts at `place`.
    fn is_boundary(&mut self, place: u64) -> bool {
        place == self.input.size || self.tag_at(place).is_ok_and(|tag| tag.is_variable())
    }

    fn variable(&mut self, place: u64) -> Outcome<Variable<'_>> {
        let mut tag = self.outer_tag(place)?;
        let Self { input, big_endian, .. } = self;
        let stored = (&mut input.file).take(tag.size);
        let stream: Box<dyn Read> = if tag.code == TYPE_COMPRESSED {
            let (held, mut inflated) = (tag.size, ZlibDecoder::new(stored));
            tag = Tag::read(&mut inflated, *big_endian)?;
            check_claim(tag.size, held, DEFLATE_RATIO)?;
            Box::new(inflated)
        } else {
            Box::new(stored)
        };
        if tag.code != TYPE_MATRIX {
            return Err(no_variable(place));
        }
        Ok(Variable { stream: stream.take(tag.size), big_endian: *big_endian })
    }
}

fn no_variable(place: u64) -> FileErrorKind {
    FileErrorKind::damaged(format!("no variable starts at byte {place}"))
}

impl ArrayDecoder for Level5 {
    fn stream(&mut self, place: u64, sink: DataSink<'_>) -> Outcome<()> {
        let (place, left) = self.places[place as usize];
        let mut variable = self.variable(place)?;
        left.map(|left| variable.skip_until(left)).transpose()?;
        let info = match variable.header()?.1 {
            Content::Numbers(info) => Some(info),
            _ => None,
        };
        let count = if info.as_ref().is_some_and(ArrayInfo::is_complex) { 2 } else { 1 };
        for parts in [Parts::Real, Parts::Imaginary].into_iter().take(count) {
            let tag = variable.tag()?;
            let element = tag.element(info.as_ref())?;
            let encoding = Encoding { element, big_endian: variable.big_endian };
            let layout =
                DataLayout { encoding, parts, row_major: false, size: tag.size, packing: None };
            variable.with_data(&tag, |data| sink(layout, data))?;
        }
        drain(variable.stream.into_inner())
    }
}

struct Tag {
    code: u32,
    size: u64,
    /// Up to four bytes of data may share the tag's eight.
    packed: Option<[u8; 4]>,
}

impl Tag {
    fn read(stream: &mut dyn Read, big_endian: bool) -> Outcome<Self> {
        let mut words = [[0; 4]; 2];
        stream.read_exact(words.as_flattened_mut()).map_err(FileErrorKind::reading)?;
        let first = word(words[0], big_endian);
        match first >> 16 {
            0 => Ok(Self { code: first, size: word(words[1], big_endian).into(), packed: None }),
            size @ 1..=4 => {
                Ok(Self { code: first & 0xffff, size: size.into(), packed: Some(words[1]) })
            }
            _ => Err(FileErrorKind::damaged("an element has a malformed tag")),
        }
    }

    fn is_variable(&self) -> bool {
        matches!(self.code, TYPE_MATRIX | TYPE_COMPRESSED)
    }

    /// The type of an array's data, which MATLAB often makes narrower than the class.
    fn element(&self, info: Option<&ArrayInfo>) -> Outcome<ElementType> {
        let element = element_of_type(self.code)
            .ok_or_else(|| FileErrorKind::damaged(format!("unknown data type {}", self.code)))?;
        if info.is_some_and(|info| info.size_at(element.size()) != self.size) {
            return Err(FileErrorKind::damaged("a variable's data does not match its shape"));
        }
        Ok(element)
    }
}

fn word(bytes: [u8; 4], big_endian: bool) -> u32 {
    if big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
}

/// The elements of one variable: flags, shape, name, real parts, imaginary parts.
struct Variable<'a> {
    stream: Take<Box<dyn Read + 'a>>,
    big_endian: bool,
}

impl Variable<'_> {
    fn header(&mut self) -> Outcome<(String, Content)> {
        let flags = self.words()?.first().copied();
        let flags = flags.ok_or_else(|| FileErrorKind::damaged("a variable has no class"))?;
        let class = flags & 0xff;
        // Strings, tables and other newer objects state no shape.
        let lengths = if class == CLASS_OPAQUE { Vec::new() } else { self.words()? };
        let lengths: Vec<_> = lengths.into_iter().map(|length| length as usize).collect();
        let name = String::from_utf8_lossy(&self.field()?).into_owned();
        let content = match (class, element_of_class(class)) {
            (_, Some(element)) => {
                let element = if flags & FLAG_LOGICAL != 0 { ElementType::Bool } else { element };
                Content::Numbers(ArrayInfo::new(lengths, element, flags & FLAG_COMPLEX != 0))
            }
            (CLASS_CHAR, _) if matches!(lengths[..], [0 | 1, _]) => Content::Text,
            (CLASS_CHAR, _) => Content::Other("several lines of text"),
            (CLASS_CELL, _) => Content::Other("a cell array"),
            (CLASS_STRUCT, _) if lengths.iter().all(|&len| len == 1) => Content::Other(STRUCT),
            (CLASS_STRUCT, _) => Content::Other("an array of structs"),
            (CLASS_SPARSE, _) => Content::Other("a sparse matrix"),
            _ => Content::Other("an object"),
        };
        Ok((name, content))
    }

    /// If the header just read is that of a struct, adds each field's name, content and place.
    fn list_fields(
        &mut self,
        path: &str,
        content: &Content,
        fields: &mut Vec<(String, Content, u64)>,
    ) -> Outcome<()> {
        if !matches!(content, Content::Other(STRUCT)) || path.len() > LONGEST_PATH {
            return Ok(());
        }
        let width = self.words()?.first().map_or(1, |&width| width.max(1) as usize);
        for padded in self.field()?.chunks(width) {
            let name = padded.split(|&byte| byte == 0).next().unwrap_or_default();
            let (path, size) =
                (format!("{path}.{}", String::from_utf8_lossy(name)), self.tag()?.size);
            let left = self.stream.limit();
            // An empty field has no header.
            if size > 0 {
                let content = self.header()?.1;
                self.list_fields(&path, &content, fields)?;
                fields.push((path, self.confirm(content).or_else(Content::unreadable)?, left));
            }
            self.skip_until(left.saturating_sub(size))?;
        }
        Ok(())
    }

    fn skip_until(&mut self, left: u64) -> Outcome<()> {
        let count = self.stream.limit().saturating_sub(left);
        drain((&mut self.stream).take(count))
    }

    /// Checks the header against the data that follows it.
    fn confirm(&mut self, content: Content) -> Outcome<Content> {
        let Content::Numbers(info) = &content else { return Ok(content) };
        let tag = self.tag()?;
        // Octave gives a sparse logical matrix the class of a full one. Its row indices come first.
        if info.element == ElementType::Bool && tag.code == TYPE_I32 {
            return Ok(Content::Other("a sparse matrix"));
        }
        tag.element(Some(info)).map(|_| content)
    }

    fn tag(&mut self) -> Outcome<Tag> {
        let tag = Tag::read(&mut self.stream, self.big_endian)?;
        if tag.packed.is_none() {
            check_claim(tag.size, self.stream.limit(), 1)?;
        }
        Ok(tag)
    }

    /// Lets `read` have an element's data, then moves on to the next element.
    fn with_data(
        &mut self,
        tag: &Tag,
        read: impl FnOnce(&mut dyn Read) -> Outcome<()>,
    ) -> Outcome<()> {
        if let Some(packed) = &tag.packed {
            return read(&mut packed.as_slice());
        }
        let mut padded = (&mut self.stream).take(tag.size.next_multiple_of(TAG_SIZE));
        read(&mut padded)?;
        drain(padded)
    }

    fn field(&mut self) -> Outcome<Vec<u8>> {
        let tag = self.tag()?;
        if tag.size > LONGEST_FIELD {
            return Err(FileErrorKind::damaged("a variable's header is too long"));
        }
        let mut bytes = vec![0; tag.size as usize];
        self.with_data(&tag, |data| data.read_exact(&mut bytes).map_err(FileErrorKind::reading))?;
        Ok(bytes)
    }

    fn words(&mut self) -> Outcome<Vec<u32>> {
        let bytes = self.field()?;
        Ok(bytes.as_chunks().0.iter().map(|&bytes| word(bytes, self.big_endian)).collect())
    }
}
