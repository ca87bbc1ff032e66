//! A run of slices that is coded on its own, so that a large tensor can use all cores.

use tubal_decomp::rounded::{Held, RoundedSlice};
use tubal_tensor_core::Shape;

use super::channel::{Reader, Writer};
use super::model::{Number, Vectors};
use crate::error::{FileErrorKind, Outcome};

/// A segment ends with the slice that brings it to so many numbers. The models take far fewer to learn.
const NUMBERS_PER_SEGMENT: usize = 1 << 17;

pub(super) struct Segment {
    pub(super) slices: usize,
    /// How many numbers those slices hold.
    pub(super) numbers: usize,
    pub(super) words: Vec<u32>,
}

struct Models {
    gap: Number,
    parts: Number,
    exponent_change: Number,
    rank: Number,
    vectors: Vectors,
    next_index: u64,
    exponent: i64,
}

impl Models {
    fn new() -> Self {
        let [gap, parts, exponent_change, rank] = [Number::NEW; 4];
        let vectors = Vectors::new();
        Self { gap, parts, exponent_change, rank, vectors, next_index: 0, exponent: 0 }
    }
}

/// The slices of each segment.
pub(super) fn divide(mut slices: &[RoundedSlice]) -> Vec<&[RoundedSlice]> {
    let mut runs = Vec::new();
    while !slices.is_empty() {
        let (mut count, mut numbers) = (0, 0);
        while count < slices.len() && numbers < NUMBERS_PER_SEGMENT {
            numbers += slices[count].numbers();
            count += 1;
        }
        runs.extend(slices.split_off(..count));
    }
    runs
}

impl Segment {
    pub(super) fn write(slices: &[RoundedSlice], shape @ [n1, n2, _]: Shape) -> Self {
        let (mut models, mut writer) = (Models::new(), Writer::default());
        for slice in slices {
            let channel = &mut writer;
            models.gap.code(channel, slice.index as u64 - models.next_index);
            models.next_index = slice.index as u64 + 1;
            models.parts.code(channel, slice.parts as u64 - 1);
            models.exponent_change.code_change(channel, &mut models.exponent, slice.exponent);
            models.rank.code(channel, slice.rank(shape).unwrap_or(0) as u64);
            let mut write = |axis: usize, mut numbers: Vec<i64>| {
                for vector in numbers.chunks_mut(shape[axis]) {
                    models.vectors.code(channel, axis, vector);
                }
            };
            match &slice.held {
                Held::Whole(entries) if n1 < n2 => write(1, transposed(entries, [n1, n2])),
                Held::Whole(entries) => write(0, entries.clone()),
                Held::Factors { left, right } => {
                    write(0, left.clone());
                    write(1, right.clone());
                }
            }
            write(2, slice.column.clone());
        }
        let numbers = slices.iter().map(RoundedSlice::numbers).sum();
        Self { slices: slices.len(), numbers, words: writer.into_words() }
    }

    /// It allocates for no more than `self.numbers`.
    pub(super) fn read(
        self,
        shape @ [n1, n2, n3]: Shape,
        has_columns: bool,
    ) -> Outcome<Vec<RoundedSlice>> {
        let impossible = || FileErrorKind::damaged("its packed slices are impossible");
        let (mut models, mut reader) = (Models::new(), Reader::new(self.words));
        let (mut slices, mut numbers_left) = (Vec::new(), self.numbers);
        for _ in 0..self.slices {
            let channel = &mut reader;
            let index = models.gap.code(channel, 0).saturating_add(models.next_index);
            let parts = models.parts.code(channel, 0).saturating_add(1);
            models.exponent_change.code_change(channel, &mut models.exponent, 0);
            let rank = models.rank.code(channel, 0);
            if index >= n3 as u64 || parts > 2 || rank > n1.min(n2) as u64 {
                return Err(impossible());
            }
            models.next_index = index + 1;
            let (index, parts, rank) = (index as usize, parts as usize, rank as usize);
            let mut read = |axis: usize, vectors: usize| {
                let count = shape[axis] * vectors * parts;
                numbers_left = numbers_left.checked_sub(count).ok_or_else(impossible)?;
                let mut numbers = vec![0; count];
                for vector in numbers.chunks_mut(shape[axis]) {
                    models.vectors.code(channel, axis, vector);
                    if channel.is_damaged() {
                        return Err(impossible());
                    }
                }
                Ok(numbers)
            };
            let held = match rank {
                0 if n1 < n2 => Held::Whole(transposed(&read(1, n1)?, [n2, n1])),
                0 => Held::Whole(read(0, n2)?),
                _ => Held::Factors { left: read(0, rank)?, right: read(1, rank)? },
            };
            let column = read(2, usize::from(has_columns))?;
            slices.push(RoundedSlice { index, parts, exponent: models.exponent, held, column });
        }
        if numbers_left == 0 { Ok(slices) } else { Err(impossible()) }
    }
}

/// Transposes each of some m×n matrices that are listed column by column.
fn transposed(entries: &[i64], [m, n]: [usize; 2]) -> Vec<i64> {
    let mut result = Vec::with_capacity(entries.len());
    for matrix in entries.chunks(m * n) {
        for i in 0..m {
            result.extend(matrix[i..].iter().step_by(m));
        }
    }
    result
}
