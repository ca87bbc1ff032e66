//! The header of a `.npy` file: a Python dictionary of type, order and shape.
//!
//! npyz is not used, because it allocates whatever length a header claims and multiplies the
//! shape out unchecked.

use std::io::Read;

use crate::array::{ArrayInfo, ElementType, Encoding, NATIVE_IS_BIG_ENDIAN, Parts};
use crate::constants::NPY_MAGIC;
use crate::error::{FileErrorKind, Outcome};
use crate::limits::check_claim;
use crate::read::decoder::{Content, DataLayout};

/// Only a record type of tens of thousands of fields needs more.
const LONGEST: u64 = 1 << 20;

pub(super) enum Header {
    Numbers(ArrayInfo, Box<DataLayout>),
    Other(&'static str),
}

impl Header {
    /// Reads the header from a stream of `size` bytes, and checks that the data fills the rest.
    pub(super) fn read(stream: &mut dyn Read, size: u64) -> Outcome<Self> {
        let mut read = |bytes: &mut [u8]| stream.read_exact(bytes).map_err(FileErrorKind::reading);
        let mut start = [0; 8];
        read(&mut start)?;
        if !start.starts_with(NPY_MAGIC) {
            return Err(FileErrorKind::damaged("it does not start as a .npy array does"));
        }
        let field_size = match start[6] {
            1 => 2,
            2 | 3 => 4,
            version => {
                let feature = format!(".npy version {version}");
                return Err(FileErrorKind::unsupported(feature, "save it as version 1, 2 or 3"));
            }
        };
        let mut field = [0; 8];
        read(&mut field[..field_size])?;
        let text_size = u64::from_le_bytes(field);
        let header_size = (start.len() + field_size) as u64 + text_size;
        check_claim(header_size, size.min(LONGEST), 1)?;
        let mut text = vec![0; text_size as usize];
        read(&mut text)?;
        let header = Self::parse(&String::from_utf8_lossy(&text))
            .ok_or_else(|| FileErrorKind::damaged("the .npy header is malformed"))?;
        if let Self::Numbers(_, layout) = &header {
            check_claim(layout.size, size - header_size, 1)?;
            if layout.size < size - header_size {
                let remedy = "save one array to a .npy file, or several with numpy.savez";
                return Err(FileErrorKind::unsupported("the data that follows the array", remedy));
            }
        }
        Ok(header)
    }

    pub(super) fn content(self) -> Content {
        match self {
            Self::Numbers(info, _) => Content::Numbers(info),
            Self::Other(what) => Content::Other(what),
        }
    }

    fn parse(text: &str) -> Option<Self> {
        let items = split_items(text.trim().strip_prefix('{')?.strip_suffix('}')?)?;
        let value = |key| {
            let mut pairs = items.iter().filter_map(|item| item.split_once(':'));
            pairs.find(|(name, _)| unquote(name.trim()) == Some(key)).map(|(_, value)| value.trim())
        };
        let row_major = match value("fortran_order")? {
            "True" => false,
            "False" => true,
            _ => return None,
        };
        // Python 2 wrote long integers with an L.
        let lengths = split_items(value("shape")?.strip_prefix('(')?.strip_suffix(')')?)?
            .into_iter()
            .map(|length| length.trim_end_matches('L').parse().ok())
            .collect::<Option<_>>()?;
        let descr = value("descr")?;
        if descr.starts_with('[') {
            return Some(Self::Other("an array of records"));
        }
        let descr = unquote(descr)?;
        let big_endian = descr.starts_with('>') || !descr.starts_with('<') && NATIVE_IS_BIG_ENDIAN;
        let mut code = descr.trim_start_matches(['<', '>', '|', '=']).chars();
        let (family, size) = (code.next()?, code.as_str().parse::<usize>());
        let (element, parts) = match (family, size) {
            ('U' | 'S', _) => return Some(Self::Other("an array of strings")),
            ('O', _) => return Some(Self::Other("an array of Python objects")),
            ('M' | 'm', _) => return Some(Self::Other("an array of times")),
            ('V', _) => return Some(Self::Other("an array of raw bytes")),
            ('f', Ok(12 | 16)) | ('c', Ok(24 | 32)) => {
                return Some(Self::Other("an array of extended precision"));
            }
            ('c', Ok(size @ (8 | 16))) => (ElementType::of('f', size / 2)?, Parts::Interleaved),
            (_, size) => (ElementType::of(family, size.ok()?)?, Parts::Real),
        };
        let info = ArrayInfo::new(lengths, element, parts == Parts::Interleaved);
        let layout = DataLayout {
            encoding: Encoding { element, big_endian },
            parts,
            row_major,
            size: info.data_bytes(),
            packing: None,
        };
        Some(Self::Numbers(info, Box::new(layout)))
    }
}

/// Splits at the commas outside brackets and quotes. The last item may have one too.
fn split_items(text: &str) -> Option<Vec<&str>> {
    let (mut items, mut start, mut depth) = (Vec::new(), 0, 0_usize);
    let (mut quote, mut bytes) = (None, text.bytes().enumerate());
    while let Some((at, byte)) = bytes.next() {
        match (quote, byte) {
            (Some(_), b'\\') => _ = bytes.next(),
            (Some(open), _) => quote = quote.filter(|_| byte != open),
            (None, b'\'' | b'"') => quote = Some(byte),
            (None, b'(' | b'[' | b'{') => depth += 1,
            (None, b')' | b']' | b'}') => depth = depth.checked_sub(1)?,
            (None, b',') if depth == 0 => {
                items.push(text[start..at].trim());
                start = at + 1;
            }
            _ => {}
        }
    }
    items.extend(Some(text[start..].trim()).filter(|last| !last.is_empty()));
    (depth == 0 && quote.is_none()).then_some(items)
}

fn unquote(text: &str) -> Option<&str> {
    ['\'', '"'].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote))
}
