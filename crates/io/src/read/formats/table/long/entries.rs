//! The values of a long table in their places, with gaps between them.

use std::io::{self, Cursor, Read};
use std::iter::Peekable;
use std::ops::Range;
use std::slice;

use super::key::Key;
use crate::array::{ElementType, Encoding, NATIVE_IS_BIG_ENDIAN, Parts};
use crate::error::{FileErrorKind, Outcome};
use crate::read::decoder::{ArrayDecoder, DataLayout, DataSink};
use crate::read::formats::table::cells::Row;
use crate::read::formats::table::{quoted, refusal};

pub(super) struct Entries {
    /// Those that the table has, with their places in row-major order, which rise.
    known: Vec<(u64, f64)>,
    /// How many there are with the gaps.
    count: u64,
}

impl Entries {
    /// The array's axes are the first key, the columns of values and the other keys. Its entries can be counted.
    pub(super) fn new(rows: &[Row<'_>], keys: &[Key], values: &[f64]) -> Outcome<Self> {
        let width = values.len() / rows.len();
        let tube_len: u64 = keys[1..].iter().map(|key| key.len as u64).product();
        // The place of a line's first value.
        let start = |line: usize| {
            let row = (keys[0].indices[line] * width) as u64;
            keys[1..].iter().fold(row, |at, key| at * key.len as u64 + key.indices[line] as u64)
        };
        let mut starts = Vec::from_iter((0..rows.len()).map(|line| (start(line), line)));
        starts.sort_unstable();
        let repeats = starts.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        if let Some((later, earlier)) = repeats.map(|pair| (pair[1].1, pair[0].1)).min() {
            return Err(repeated(rows, keys, later, earlier));
        }

        let (row_len, mut known) = (width as u64 * tube_len, Vec::with_capacity(values.len()));
        for of_row in starts.chunk_by(|a, b| a.0 / row_len == b.0 / row_len) {
            for column in 0..width {
                known.extend(of_row.iter().map(|&(start, line)| {
                    (start + column as u64 * tube_len, values[line * width + column])
                }));
            }
        }
        Ok(Self { known, count: keys[0].len as u64 * row_len })
    }
}

fn repeated(rows: &[Row<'_>], keys: &[Key], later: usize, earlier: usize) -> FileErrorKind {
    let shown = |key: &Key| {
        format!("{} {}", key.name.escape_debug(), quoted(&key.labels[key.indices[later]]))
    };
    let (line, shown) = (rows[earlier].line, Vec::from_iter(keys.iter().map(shown)).join(", "));
    let remedy = "merge the two, or add a key that tells them apart";
    refusal(rows[later].line, format!("it repeats the keys of line {line} ({shown}); {remedy}"))
}

impl ArrayDecoder for Entries {
    fn stream(&mut self, _: u64, sink: DataSink<'_>) -> Outcome<()> {
        let encoding = Encoding { element: ElementType::F64, big_endian: NATIVE_IS_BIG_ENDIAN };
        let size = self.count * size_of::<f64>() as u64;
        let known = self.known.iter().peekable();
        sink(
            DataLayout { encoding, parts: Parts::Real, row_major: true, size, packing: None },
            &mut EntryBytes { known, places: 0..self.count, block: Cursor::default() },
        )
    }
}

/// The bytes of all entries. They are made a block at a time, so that the tensor is not held twice.
struct EntryBytes<'a> {
    known: Peekable<slice::Iter<'a, (u64, f64)>>,
    /// Those that are in no block yet.
    places: Range<u64>,
    block: Cursor<Vec<u8>>,
}

impl Read for EntryBytes<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const BLOCK: usize = 1 << 12;
        if self.block.position() == self.block.get_ref().len() as u64 {
            let entries = self.places.by_ref().take(BLOCK).map(|place| {
                self.known.next_if(|entry| entry.0 == place).map_or(f64::NAN, |entry| entry.1)
            });
            self.block = Cursor::new(entries.flat_map(f64::to_ne_bytes).collect());
        }
        self.block.read(buffer)
    }
}
