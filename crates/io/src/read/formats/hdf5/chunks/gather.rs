//! Collects some entries of an array from the chunks that hold them.

use std::ops::Range;

use crate::array::{Selection, place_in_grid, product};
use crate::error::{FileErrorKind, Outcome};
use crate::limits::zero_bytes;

/// What a chunk gives for a span of its entries, which count with the last axis fastest.
pub(crate) enum Span {
    /// The span's bytes start at `first`.
    Bytes { bytes: Vec<u8>, first: usize },
    /// Every entry has these bytes.
    Filled(Vec<u8>),
}

pub(crate) struct Grid {
    pub(crate) sides: Vec<usize>,
    /// The lengths that the chunks cover.
    pub(crate) lengths: Vec<usize>,
    /// The bytes of any entry beyond those lengths.
    pub(crate) padding: Option<Vec<u8>>,
}

/// The selected indices of one axis that lie in one chunk.
struct Crossing {
    chunk: u64,
    /// There is at least one.
    runs: Vec<Run>,
}

/// Offsets count entries, so they are indices times the axis's stride.
#[derive(Clone, Copy)]
struct Run {
    in_chunk: usize,
    in_result: usize,
    len: usize,
}

/// The entries between one index of an axis and the next.
#[derive(Clone, Copy)]
struct Strides {
    in_chunk: usize,
    in_result: usize,
}

impl Grid {
    /// The bytes of the selection. `read` is given a chunk's place in the grid, and is asked once for each.
    pub(crate) fn gather(
        &self,
        selection: &Selection,
        read: impl Fn(&[u64], Range<usize>) -> Outcome<Span>,
    ) -> Outcome<Vec<u8>> {
        let (mut result, size) = (zero_bytes(selection.size())?, selection.entry_size);
        if let Some(padding) = &self.padding {
            fill(&mut result, padding);
        }
        let (selected, rank) = (selection.counts(), self.sides.len());
        let strides = (1..=rank).map(|next| Strides {
            in_chunk: self.sides[next..].iter().product(),
            in_result: selected[next..].iter().product(),
        });
        let strides: Vec<_> = strides.collect();
        let crossings: Vec<_> = (0..rank)
            .map(|axis| self.crossings(axis, &selection.runs[axis], strides[axis]))
            .collect();
        let counts: Vec<_> = crossings.iter().map(Vec::len).collect();

        for number in 0..product(&counts) {
            let chosen = place_in_grid(number, &counts).into_iter().zip(&crossings);
            let chosen: Vec<_> = chosen.map(|(at, along_axis)| &along_axis[at]).collect();
            let place: Vec<_> = chosen.iter().map(|crossing| crossing.chunk).collect();
            let span = span_of(&chosen, &strides);
            let found = read(&place, span.clone())?;
            if matches!(&found, Span::Bytes { bytes, first } if bytes.len() < first + span.len() * size)
            {
                return Err(FileErrorKind::damaged("a chunk is too short"));
            }
            for_each_run(&chosen, &strides, [0, 0], &mut |run| {
                let target = &mut result[run.in_result * size..][..run.len * size];
                match &found {
                    Span::Bytes { bytes, first } => {
                        let start = first + (run.in_chunk - span.start) * size;
                        target.copy_from_slice(&bytes[start..][..target.len()]);
                    }
                    Span::Filled(entry) => fill(target, entry),
                }
            });
        }
        Ok(result)
    }

    fn crossings(&self, axis: usize, runs: &[Range<usize>], strides: Strides) -> Vec<Crossing> {
        let (side, mut crossings, mut before) = (self.sides[axis], Vec::<Crossing>::new(), 0);
        for run in runs {
            let (mut index, end) = (run.start, run.end.min(self.lengths[axis]));
            while index < end {
                let (chunk, within) = ((index / side) as u64, index % side);
                let part = Run {
                    in_chunk: within * strides.in_chunk,
                    in_result: (before + index - run.start) * strides.in_result,
                    len: (side - within).min(end - index),
                };
                match crossings.last_mut() {
                    Some(last) if last.chunk == chunk => last.runs.push(part),
                    _ => crossings.push(Crossing { chunk, runs: vec![part] }),
                }
                index += part.len;
            }
            before += run.len();
        }
        crossings
    }
}

/// From the first entry that is wanted of a chunk to the last.
fn span_of(crossings: &[&Crossing], strides: &[Strides]) -> Range<usize> {
    let mut span = 0..1;
    for (Crossing { runs, .. }, strides) in crossings.iter().zip(strides) {
        let last = runs[runs.len() - 1];
        span.start += runs[0].in_chunk;
        span.end += last.in_chunk + (last.len - 1) * strides.in_chunk;
    }
    span
}

/// Visits the runs along the last axis, with their offsets in the whole chunk and the whole result.
fn for_each_run(
    crossings: &[&Crossing],
    strides: &[Strides],
    [in_chunk, in_result]: [usize; 2],
    visit: &mut impl FnMut(Run),
) {
    let Some((crossing, faster)) = crossings.split_first() else {
        return visit(Run { in_chunk, in_result, len: 1 });
    };
    for run in &crossing.runs {
        let (in_chunk, in_result) = (in_chunk + run.in_chunk, in_result + run.in_result);
        if faster.is_empty() {
            visit(Run { in_chunk, in_result, len: run.len });
            continue;
        }
        for step in 0..run.len {
            let starts =
                [in_chunk + step * strides[0].in_chunk, in_result + step * strides[0].in_result];
            for_each_run(faster, &strides[1..], starts, visit);
        }
    }
}

fn fill(bytes: &mut [u8], entry: &[u8]) {
    bytes.chunks_exact_mut(entry.len()).for_each(|target| target.copy_from_slice(entry));
}
