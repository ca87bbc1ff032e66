//! Reads the format of MATLAB 7.3: an HDF5 file with a dataset for each array.
//!
//! HDF5 is row-major and MATLAB reverses the axes to suit, so the bytes are column-major.

use std::io::{self, Cursor, Read};
use std::path::Path;

use hdf5_pure::{AttrValue, Dataset, Datatype, DatatypeByteOrder, File, FormatError, Layout};

use crate::array::{ArrayInfo, ElementType, Encoding, Parts, product};
use crate::error::{FileErrorKind, Outcome};
use crate::limits::{DEFLATE_RATIO, check_claim};
use crate::read::decoder::{ArrayDecoder, ArrayFile, Content, DataLayout, DataSink, Entry};

pub(super) const SAVE_AGAIN: &str = "in MATLAB or Octave, load it and call save with '-v7'";
/// The bytes to fetch at a time, where the chunks allow so few.
const WINDOW: u64 = 1 << 22;

struct Hdf5 {
    file: File,
    arrays: Vec<Array>,
}

struct Array {
    name: String,
    layout: DataLayout,
    /// The length of the dataset's first axis, and how much of it to fetch at a time.
    rows: u64,
    window: u64,
    is_unwritten: bool,
}

pub(super) fn open(path: &Path, size: u64) -> Outcome<ArrayFile> {
    let file = File::open_streaming(path).map_err(explain)?;
    let (mut entries, mut arrays) = (Vec::new(), Vec::new());
    for (name, dataset) in file.root().iter_datasets().map_err(explain)? {
        let place = arrays.len() as u64;
        let (content, array) = match describe(&name, &dataset, size) {
            Ok(described) => described,
            Err(error) => (Content::unreadable(error)?, None),
        };
        let is_unwritten = array.as_ref().is_some_and(|array| array.is_unwritten);
        entries.push(Entry { is_unwritten, ..Entry::new(Some(name), content, place) });
        arrays.extend(array);
    }
    for name in file.root().groups().map_err(explain)? {
        entries.push(Entry::new(Some(name), Content::Other("a struct or a sparse matrix"), 0));
    }
    Ok(ArrayFile { entries, decoder: Box::new(Hdf5 { file, arrays }) })
}

fn describe(name: &str, dataset: &Dataset, file_size: u64) -> Outcome<(Content, Option<Array>)> {
    let attributes = dataset.attrs().map_err(explain)?;
    let class = attributes.get("MATLAB_class").and_then(AttrValue::as_str).unwrap_or_default();
    let Some(element) = element_of_class(class) else {
        return Ok((
            Content::Other(if class == "cell" { "a cell array" } else { "an object" }),
            None,
        ));
    };
    let (encoding, parts) =
        number_format(&dataset.datatype().map_err(explain)?).ok_or_else(|| {
            FileErrorKind::unsupported(format!("the number format of '{name}'"), SAVE_AGAIN)
        })?;
    let complex = parts == Parts::Interleaved;
    let stored = |lengths| ArrayInfo::new(lengths, encoding.element, complex).size();

    let mut lengths = reversed(dataset.shape().map_err(explain)?);
    let chunk = dataset.chunk_shape().map_err(explain)?.map(reversed);
    let is_unwritten =
        check_storage(dataset, &lengths, chunk.as_deref(), stored(vec![]), file_size)?;
    let mut layout =
        DataLayout { encoding, parts, row_major: false, size: stored(lengths.clone()) };
    if attributes.get("MATLAB_empty").and_then(AttrValue::as_u64).is_some_and(|flag| flag != 0) {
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
    let content = match (class, &lengths[..]) {
        ("char", [0 | 1, _]) => Content::Text,
        ("char", _) => Content::Other("several lines of text"),
        _ => Content::Numbers(ArrayInfo::new(lengths, element, complex)),
    };
    Ok((content, Some(Array { name: name.into(), layout, rows, window, is_unwritten })))
}

/// Checks the stored size against the file's, and tells whether any part was never written.
fn check_storage(
    dataset: &Dataset,
    lengths: &[usize],
    chunk: Option<&[usize]>,
    entry_size: u64,
    file_size: u64,
) -> Outcome<bool> {
    let size = |lengths| product(lengths).saturating_mul(entry_size);
    let Some(chunk) = chunk else {
        return match dataset.layout().map_err(explain)? {
            Layout::Contiguous { address: None, size: planned, .. } if planned == size(lengths) => {
                // Data in an external file looks the same, until a read refuses it.
                dataset.read_raw_rows(0, 0).map_err(explain).map(|_| planned > 0)
            }
            Layout::Virtual | Layout::Contiguous { address: None, .. } => {
                Err(FileErrorKind::unsupported("a virtual or null dataset", SAVE_AGAIN))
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
    (is_packed && re.name == "real" && im.name == "imag" && re.datatype == im.datatype)
        .then_some((part, Parts::Interleaved))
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
        let dataset = self.file.dataset(&array.name).map_err(explain)?;
        let mut windows =
            Windows { dataset, array, next_row: 0, bytes: Cursor::default(), refusal: None };
        sink(array.layout, &mut windows).map_err(|error| windows.refusal.unwrap_or(error))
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
                self.refusal = Some(FileErrorKind::unsupported(feature, SAVE_AGAIN));
            }
            self.bytes = Cursor::new(window.map_err(io::Error::other)?);
            self.next_row += self.array.window;
        }
        self.bytes.read(buffer)
    }
}

fn explain(error: hdf5_pure::Error) -> FileErrorKind {
    match error {
        hdf5_pure::Error::Io(error) => FileErrorKind::reading(error),
        hdf5_pure::Error::Format(FormatError::UnexpectedEof { .. }) => FileErrorKind::CutOff,
        error => FileErrorKind::unsupported(format!("this v7.3 file ({error})"), SAVE_AGAIN),
    }
}
