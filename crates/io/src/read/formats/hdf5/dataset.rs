//! One HDF5 dataset: what it holds, and its bytes.

use std::io::{self, Cursor, Read};
use std::path::PathBuf;

use hdf5_pure::{AttrValue, Dataset, Datatype, DatatypeByteOrder, File, FormatError, Layout};

use super::{Dialect, netcdf};
use crate::array::{ArrayInfo, ElementType, Encoding, Parts, product};
use crate::error::{FileErrorKind, Outcome};
use crate::limits::{DEFLATE_RATIO, check_claim};
use crate::read::decoder::{ArrayDecoder, Content, DataLayout, DataSink, ReadAt, Stored};

/// The bytes to fetch at a time, where the chunks allow so few.
const WINDOW: u64 = 1 << 22;

pub(super) struct Hdf5 {
    pub(super) path: PathBuf,
    pub(super) file: File,
    pub(super) arrays: Vec<Array>,
}

#[derive(Clone)]
pub(super) struct Array {
    name: String,
    dialect: Dialect,
    layout: DataLayout,
    /// The length of the dataset's first axis, and how much of it to fetch at a time.
    rows: u64,
    window: u64,
    /// Where its bytes start, if they lie in the file as they are.
    start: Option<u64>,
    pub(super) is_unwritten: bool,
}

pub(super) fn describe(
    name: &str,
    dataset: &Dataset,
    file_size: u64,
    dialect: Dialect,
) -> Outcome<(Content, Option<Array>)> {
    let (explain, is_matlab) = (|error| dialect.explain(error), dialect == Dialect::Matlab);
    let attributes = dataset.attrs().map_err(explain)?;
    let text = |key: &str| attributes.get(key).and_then(AttrValue::as_str).unwrap_or_default();
    let class = if is_matlab { text("MATLAB_class") } else { "" };
    let format = number_format(&dataset.datatype().map_err(explain)?);
    let other = match (is_matlab, class) {
        (true, "cell") => Some("a cell array"),
        (true, _) => element_of_class(class).is_none().then_some("an object"),
        _ if text("NAME").starts_with("This is a netCDF dimension but not") => Some("a dimension"),
        _ => format.is_none().then_some("a dataset of something other than numbers"),
    };
    if let Some(what) = other {
        return Ok((Content::Other(what), None));
    }
    let (mut encoding, parts) = format.ok_or_else(|| {
        FileErrorKind::unsupported(format!("the number format of '{name}'"), dialect.remedy())
    })?;
    let is_packable = !is_matlab && parts == Parts::Real;
    let packing = if is_packable { netcdf::packing(&attributes, &mut encoding)? } else { None };
    let element = element_of_class(class).unwrap_or(encoding.element);
    let complex = parts == Parts::Interleaved;
    let stored = |lengths| ArrayInfo::new(lengths, encoding.element, complex).size();

    let mut lengths = reversed(dataset.shape().map_err(explain)?);
    let chunk = dataset.chunk_shape().map_err(explain)?.map(reversed);
    let is_unwritten =
        check_storage(dataset, &lengths, chunk.as_deref(), stored(vec![]), file_size, dialect)?;
    let mut layout = DataLayout {
        encoding,
        parts,
        row_major: !is_matlab,
        size: stored(lengths.clone()),
        packing,
    };
    if is_matlab
        && attributes.get("MATLAB_empty").and_then(AttrValue::as_u64).is_some_and(|flag| flag != 0)
    {
        // An empty array stores its shape in place of its entries.
        check_claim(layout.size, file_size, 1)?;
        lengths = dataset.read_u64().map_err(explain)?.into_iter().map(length).collect();
        layout.size = 0;
        if product(&lengths) != 0 {
            return Err(FileErrorKind::damaged(format!("'{name}' is both empty and not")));
        }
    }

    let rows = if layout.size == 0 { 0 } else { lengths.last().map_or(1, |&rows| rows as u64) };
    let chunk_rows = chunk.and_then(|chunk| chunk.last().copied()).unwrap_or(1).max(1);
    let row_size = layout.size.checked_div(rows).unwrap_or(1);
    // A window of whole chunks inflates each of them once.
    let window = WINDOW.div_ceil(row_size.max(1)).next_multiple_of(chunk_rows as u64);
    let start = match dataset.layout().map_err(explain)? {
        Layout::Contiguous { address: Some(start), .. } if !is_matlab => {
            check_claim(start.saturating_add(layout.size), file_size, 1).map(|()| Some(start))?
        }
        _ => None,
    };
    if !is_matlab {
        lengths.reverse();
    }
    let content = match (class, &lengths[..]) {
        ("char", [0 | 1, _]) => Content::Text,
        ("char", _) => Content::Other("several lines of text"),
        _ => Content::Numbers(ArrayInfo::new(lengths, element, complex)),
    };
    Ok((
        content,
        Some(Array { name: name.into(), dialect, layout, rows, window, start, is_unwritten }),
    ))
}

/// Checks the stored size against the file's, and tells whether any part was never written.
fn check_storage(
    dataset: &Dataset,
    lengths: &[usize],
    chunk: Option<&[usize]>,
    entry_size: u64,
    file_size: u64,
    dialect: Dialect,
) -> Outcome<bool> {
    let explain = |error| dialect.explain(error);
    let size = |lengths| product(lengths).saturating_mul(entry_size);
    let Some(chunk) = chunk else {
        return match dataset.layout().map_err(explain)? {
            Layout::Contiguous { address: None, size: planned, .. } if planned == size(lengths) => {
                // Data in an external file looks the same, until a read refuses it.
                dataset.read_raw_rows(0, 0).map_err(explain).map(|_| planned > 0)
            }
            Layout::Virtual | Layout::Contiguous { address: None, .. } => {
                Err(FileErrorKind::unsupported("a virtual or null dataset", dialect.remedy()))
            }
            _ => check_claim(size(lengths), file_size, 1).map(|()| false),
        };
    };
    let written = dataset.chunks().map_err(explain)?;
    check_claim(size(chunk).saturating_mul(written.len() as u64), file_size, DEFLATE_RATIO)?;
    // The HDF5 reader allocates a chunk's stated size before it reads the chunk.
    for chunk in &written {
        check_claim(chunk.address.saturating_add(chunk.storage_size), file_size, 1)?;
    }
    let counts = lengths.iter().zip(chunk).map(|(length, &side)| length.div_ceil(side.max(1)));
    Ok((written.len() as u64) < product(&Vec::from_iter(counts)))
}

fn length(stored: u64) -> usize {
    stored.try_into().unwrap_or(usize::MAX)
}

fn reversed(shape: Vec<u64>) -> Vec<usize> {
    shape.into_iter().rev().map(length).collect()
}

fn element_of_class(class: &str) -> Option<ElementType> {
    match class {
        "double" => Some(ElementType::F64),
        "single" => Some(ElementType::F32),
        "logical" => Some(ElementType::Bool),
        "char" => Some(ElementType::U16),
        _ => {
            let bits: usize = class.trim_start_matches('u').strip_prefix("int")?.parse().ok()?;
            ElementType::of(class.chars().next()?, bits / 8)
        }
    }
}

fn number_format(datatype: &Datatype) -> Option<(Encoding, Parts)> {
    let Datatype::Compound { size, members } = datatype else {
        return Some((encoding(datatype)?, Parts::Real));
    };
    let [re, im] = &members[..] else { return None };
    let part = encoding(&re.datatype)?;
    let width = part.element.size() as u64;
    let is_packed = [re.byte_offset, im.byte_offset, u64::from(*size)] == [0, width, 2 * width];
    let are_named = matches!([&*re.name, &*im.name], ["real", "imag"] | ["r", "i"]);
    (is_packed && are_named && re.datatype == im.datatype).then_some((part, Parts::Interleaved))
}

fn encoding(datatype: &Datatype) -> Option<Encoding> {
    let (family, size, order) = match datatype {
        Datatype::FixedPoint { size, byte_order, layout } => {
            (if layout.signed { 'i' } else { 'u' }, size, byte_order)
        }
        Datatype::FloatingPoint { size, byte_order, .. } => ('f', size, byte_order),
        _ => return None,
    };
    let big_endian = match order {
        DatatypeByteOrder::LittleEndian => false,
        DatatypeByteOrder::BigEndian => true,
        _ => return None,
    };
    Some(Encoding { element: ElementType::of(family, *size as usize)?, big_endian })
}

impl ArrayDecoder for Hdf5 {
    fn stream(&mut self, place: u64, sink: DataSink<'_>) -> Outcome<()> {
        let array = &self.arrays[place as usize];
        let dataset =
            self.file.dataset(&array.name).map_err(|error| array.dialect.explain(error))?;
        let mut windows =
            Windows { dataset, array, next_row: 0, bytes: Cursor::default(), refusal: None };
        sink(array.layout, &mut windows).map_err(|error| windows.refusal.unwrap_or(error))
    }

    fn stored(&mut self, place: u64) -> Outcome<Option<Stored>> {
        let (path, array) = (self.path.clone(), self.arrays[place as usize].clone());
        if let Some(start) = array.start {
            return Ok(Some(Stored::plain(path, start, array.layout)));
        }
        let layout = array.layout;
        let open = move |_| {
            let dataset = File::open_streaming(&path).and_then(|file| file.dataset(&array.name));
            let dataset = dataset.map_err(|error| array.dialect.explain(error))?;
            let (window, mut held) = (array.window, (u64::MAX, Vec::new()));
            let size = (window * (layout.size / array.rows.max(1))).max(1);
            let read = move |mut offset: u64, mut buffer: &mut [u8]| {
                while !buffer.is_empty() {
                    if held.0 != offset / size {
                        // Frees the old window before the new one is allocated.
                        held = (offset / size, Vec::new());
                        held.1 = dataset
                            .read_raw_rows(held.0 * window, window)
                            .map_err(io::Error::other)?;
                    }
                    let mut rest = held.1.get((offset % size) as usize..).unwrap_or_default();
                    let len = Some(rest.read(buffer)?)
                        .filter(|&len| len > 0)
                        .ok_or(io::ErrorKind::UnexpectedEof)?;
                    (offset, buffer) = (offset + len as u64, &mut buffer[len..]);
                }
                Ok(())
            };
            Ok(Box::new(read) as ReadAt)
        };
        Ok(Some(Stored { layout, is_plain: false, open: Box::new(open) }))
    }
}

/// A dataset's bytes, fetched a window at a time.
struct Windows<'a> {
    dataset: Dataset,
    array: &'a Array,
    next_row: u64,
    bytes: Cursor<Vec<u8>>,
    /// An unsupported filter, kept here because an I/O error would be reported as damage.
    refusal: Option<FileErrorKind>,
}

impl Read for Windows<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let is_used_up = self.bytes.position() == self.bytes.get_ref().len() as u64;
        if is_used_up && self.next_row < self.array.rows {
            // Frees the old window before the new one is allocated.
            self.bytes = Cursor::default();
            let window = self.dataset.read_raw_rows(self.next_row, self.array.window);
            if let Err(hdf5_pure::Error::Format(error @ FormatError::UnsupportedFilter(_))) =
                &window
            {
                let feature = format!("'{}' ({error})", self.array.name.escape_debug());
                self.refusal =
                    Some(FileErrorKind::unsupported(feature, self.array.dialect.remedy()));
            }
            self.bytes = Cursor::new(window.map_err(io::Error::other)?);
            self.next_row += self.array.window;
        }
        self.bytes.read(buffer)
    }
}
