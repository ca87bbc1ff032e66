//! An array in a file, as a tensor that is read in pieces.

use std::fmt;
use std::io::{self, Read};
use std::marker::PhantomData;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use tubal_dense::precompiled;
use tubal_tensor_core::{
    Axis, Folding, Scalar, Shape, Tensor, TensorError, TensorSource, shape_of_block,
    shape_of_slices,
};

use super::entries::read_tensor;
use crate::array::ArrayInfo;
use crate::error::{FileErrorKind, Outcome};
use crate::read::decoder::{ReadAt, Stored};
use crate::warning::FileWarning;

/// Where runs of bytes start less than this far apart, it is quicker to read what lies between them too.
const CLOSE: u64 = 1 << 14;

/// A tensor that stays in its file, and is read a piece at a time. Made by
/// [`Reader::open_pieces`](crate::Reader::open_pieces).
pub struct FileTensor<T> {
    path: PathBuf,
    info: ArrayInfo,
    folding: Folding,
    stored: Stored,
    warnings: Vec<FileWarning>,
    stamp: (u64, Option<SystemTime>),
    scalar: PhantomData<fn() -> T>,
}

fn stamp(path: &Path) -> Outcome<(u64, Option<SystemTime>)> {
    let about = std::fs::metadata(path).map_err(FileErrorKind::reading)?;
    Ok((about.len(), about.modified().ok()))
}

/// The runs of indices wanted of the rows and of the columns. They must rise.
type Wanted = [Vec<Range<usize>>; 2];

fn all(len: usize) -> Vec<Range<usize>> {
    std::iter::once(0..len).collect()
}

impl<T: Scalar> FileTensor<T> {
    pub(crate) fn new(
        path: &Path,
        info: ArrayInfo,
        stored: Stored,
        warnings: Vec<FileWarning>,
    ) -> Outcome<Self> {
        let folding = info.folding().ok_or(FileErrorKind::NoArrays)?;
        Ok(Self {
            path: path.to_owned(),
            info,
            folding,
            stored,
            warnings,
            stamp: stamp(path)?,
            scalar: PhantomData,
        })
    }

    /// Whether it is stored whole and without compression, so that a few slices are quick to read.
    pub fn is_plain(&self) -> bool {
        self.stored.is_plain
    }

    /// The warnings that [`Reader::read_with_warnings`](crate::Reader::read_with_warnings) gives
    /// for the same source.
    pub fn warnings(&self) -> &[FileWarning] {
        &self.warnings
    }

    fn read(&self, wanted: Wanted) -> Result<Tensor<T>, TensorError> {
        type Fetch<T> = fn(&FileTensor<T>, Wanted) -> Outcome<Tensor<T>>;
        let found = precompiled!(FileTensor::fetch, for<T> Fetch<T>)(self, wanted);
        let problem = match (found, stamp(&self.path)) {
            (_, Ok(now)) if now != self.stamp => {
                "the file changed while it was read; try again".into()
            }
            (Ok(tensor), _) => return Ok(tensor),
            (Err(kind), _) => kind.to_string(),
        };
        Err(TensorError::Unreadable { problem })
    }

    fn fetch(&self, wanted: Wanted) -> Outcome<Tensor<T>> {
        let mut lengths = self.info.lengths.clone();
        lengths.resize(lengths.len().max(3), 1);
        let mut runs: Vec<_> = lengths.iter().map(|&len| all(len)).collect();
        let mut part = ArrayInfo { lengths: lengths.clone(), ..self.info.clone() };
        for (&axis, wanted) in self.folding.axes().iter().zip(wanted) {
            part.lengths[axis] = wanted.iter().map(Range::len).sum();
            runs[axis] = wanted;
        }
        let part = part.folded(Some(self.folding.axes()))?;
        let mut axes: Vec<_> = lengths.into_iter().zip(runs).collect();
        if self.stored.layout.row_major {
            axes.reverse();
        }
        let entry_size = ArrayInfo { lengths: Vec::new(), ..part.clone() }.size();
        let (pieces, spacing) = byte_runs(axes, entry_size);
        let read_at = (self.stored.open)(spacing < CLOSE)?;
        let mut bytes = Gathered { pieces, current: 0..0, read_at };
        read_tensor(&part, &mut |sink| sink(self.stored.layout, &mut bytes))
    }
}

type Runs = Box<dyn Iterator<Item = Range<u64>>>;

/// The runs of bytes that hold the entries wanted, in the file's order, and about how far apart they start.
/// Each axis comes with its length, the fastest first.
fn byte_runs(axes: Vec<(usize, Vec<Range<usize>>)>, entry_size: u64) -> (Runs, u64) {
    let (mut axes, mut stride) = (axes.into_iter().peekable(), entry_size);
    while let Some((len, _)) =
        axes.next_if(|(len, runs)| runs.iter().map(Range::len).sum::<usize>() == *len)
    {
        stride *= len as u64;
    }
    let (len, inner) = axes.next().unwrap_or((1, all(1)));
    let inner: Vec<_> =
        inner.iter().map(|run| run.start as u64 * stride..run.end as u64 * stride).collect();
    stride *= len as u64;
    let spacing = stride / inner.len().max(1) as u64;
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
    let inner: std::rc::Rc<[_]> = inner.into();
    let shifted = move |start: u64| {
        let inner = inner.clone();
        (0..inner.len()).map(move |at| start + inner[at].start..start + inner[at].end)
    };
    (Box::new(starts.flat_map(shifted)), spacing)
}

/// Some runs of bytes, one after the other.
struct Gathered {
    pieces: Runs,
    current: Range<u64>,
    read_at: ReadAt,
}

impl Read for Gathered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.current.is_empty() {
            let Some(next) = self.pieces.next() else { return Ok(0) };
            self.current = next;
        }
        let len = (self.current.end - self.current.start).min(buffer.len() as u64);
        (self.read_at)(self.current.start, &mut buffer[..len as usize])?;
        self.current.start += len;
        Ok(len as usize)
    }
}

impl<T: Scalar> TensorSource<T> for FileTensor<T> {
    fn shape(&self) -> Shape {
        self.folding.shape()
    }

    fn read_block(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
    ) -> Result<Tensor<T>, TensorError> {
        shape_of_block(self.shape(), &rows, &columns)?;
        self.read([rows, columns].map(|run| vec![run]))
    }

    fn read_slices(&self, axis: Axis, indices: &[usize]) -> Result<Tensor<T>, TensorError> {
        shape_of_slices(self.shape(), axis, indices)?;
        let mut rising = indices.to_vec();
        rising.sort_unstable();
        rising.dedup();
        let mut wanted = [0, 1].map(|side| all(self.shape()[side]));
        wanted[axis.index()] = rising.iter().map(|&index| index..index + 1).collect();
        let places: Vec<_> =
            indices.iter().map(|&index| rising.partition_point(|&it| it < index)).collect();
        self.read(wanted)?.gather(axis, &places)
    }

    fn block_axis(&self) -> Axis {
        let rows_come_first = self.folding.axes()[0] < self.folding.axes()[1];
        if rows_come_first == self.stored.layout.row_major {
            Axis::Horizontal
        } else {
            Axis::Lateral
        }
    }
}

impl<T> fmt::Debug for FileTensor<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "FileTensor({}: {})", self.path.display(), self.info)
    }
}
