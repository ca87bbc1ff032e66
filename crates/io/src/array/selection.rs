//! Some of an array's entries, and where their bytes lie.

use std::ops::Range;
use std::rc::Rc;

use super::lengths::product;

/// Runs of indices along each axis of an array. The axes are in the file's order, the slowest first.
#[derive(Debug, Clone)]
pub(crate) struct Selection {
    pub(crate) lengths: Vec<usize>,
    /// The runs of one axis rise, and do not overlap.
    pub(crate) runs: Vec<Vec<Range<usize>>>,
    pub(crate) entry_size: usize,
}

pub(crate) type ByteRuns = Box<dyn Iterator<Item = Range<u64>>>;

pub(crate) fn one_run(run: Range<usize>) -> Vec<Range<usize>> {
    std::iter::once(run).collect()
}

impl Selection {
    pub(crate) fn whole(lengths: Vec<usize>, entry_size: usize) -> Self {
        let runs = lengths.iter().map(|&len| one_run(0..len)).collect();
        Self { lengths, runs, entry_size }
    }

    /// How many indices are selected along each axis.
    pub(crate) fn counts(&self) -> Vec<usize> {
        self.runs.iter().map(|runs| runs.iter().map(Range::len).sum()).collect()
    }

    /// In bytes.
    pub(crate) fn size(&self) -> u64 {
        product(&self.counts()).saturating_mul(self.entry_size as u64)
    }

    /// The runs of the whole array's bytes that hold the entries, in order, and about how far apart
    /// they start.
    pub(crate) fn byte_runs(&self) -> (ByteRuns, u64) {
        if self.size() == 0 {
            return (Box::new(std::iter::empty()), 0);
        }
        let mut axes = self.lengths.iter().copied().zip(self.runs.clone()).rev().peekable();
        let mut stride = self.entry_size as u64;
        while let Some((len, _)) =
            axes.next_if(|(len, runs)| runs.iter().map(Range::len).sum::<usize>() == *len)
        {
            stride *= len as u64;
        }
        let (len, inner) = axes.next().unwrap_or((1, one_run(0..1)));
        let inner: Rc<[_]> =
            inner.iter().map(|run| run.start as u64 * stride..run.end as u64 * stride).collect();
        stride *= len as u64;
        let spacing = stride / inner.len() as u64;
        let mut outer = Vec::new();
        for (len, runs) in axes {
            outer.push((stride, runs));
            stride *= len as u64;
        }
        let mut starts: Box<dyn Iterator<Item = u64>> = Box::new(std::iter::once(0));
        for (stride, runs) in outer.into_iter().rev() {
            let along = move |start| {
                runs.clone().into_iter().flatten().map(move |at| start + at as u64 * stride)
            };
            starts = Box::new(starts.flat_map(along));
        }
        let shifted = move |start: u64| {
            let inner = inner.clone();
            (0..inner.len()).map(move |at| start + inner[at].start..start + inner[at].end)
        };
        (Box::new(starts.flat_map(shifted)), spacing)
    }
}

/// The place with this number in a grid whose last axis runs fastest.
pub(crate) fn place_in_grid(mut number: u64, counts: &[usize]) -> Vec<usize> {
    let mut place = vec![0; counts.len()];
    for (index, &count) in place.iter_mut().zip(counts).rev() {
        let count = count.max(1) as u64;
        (*index, number) = ((number % count) as usize, number / count);
    }
    place
}
