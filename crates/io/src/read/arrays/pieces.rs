//! An array in a file, as a tensor that is read in pieces.

use std::fmt;
use std::marker::PhantomData;
use std::ops::{ControlFlow, Range};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::SystemTime;

use tubal_dense::precompiled;
use tubal_tensor_core::{
    Axis, Folding, Scalar, Shape, Tensor, TensorError, TensorSource, shape_of_block,
    shape_of_slices,
};

use super::entries::read_tensor;
use super::unpacking::{pays, unpack};
use crate::array::{ArrayInfo, one_run};
use crate::error::{FileErrorKind, Outcome};
use crate::read::decoder::Stored;
use crate::warning::FileWarning;

/// A tensor that stays in its file, and is read a piece at a time. Made by
/// [`Reader::open_pieces`](crate::Reader::open_pieces).
///
/// If it is streamed in blocks that cut across its chunks, it is first unpacked into a file in
/// [`std::env::temp_dir`]. That file has no name, and lasts as long as this value.
pub struct FileTensor<T> {
    path: PathBuf,
    info: ArrayInfo,
    folding: Folding,
    stored: Stored,
    /// The copy in a temporary file, and the turn to make it.
    unpacked: OnceLock<Stored>,
    unpacking: Mutex<()>,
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
            info: ArrayInfo { labels: None, ..info },
            folding,
            stamp: stamp(&stored.path)?,
            stored,
            unpacked: OnceLock::new(),
            unpacking: Mutex::new(()),
            warnings,
            scalar: PhantomData,
        })
    }

    /// Whether it is stored whole and without compression, so that a few slices are quick to read.
    pub fn is_plain(&self) -> bool {
        self.stored.chunking.is_none()
    }

    /// The least memory, in bytes, within which it can be streamed. A compressed chunk is unpacked
    /// whole, however little of it is wanted.
    pub fn least_memory(&self) -> u64 {
        let compressed = self.stored.chunking.as_ref().filter(|chunking| chunking.is_compressed);
        compressed.map_or(0, |chunking| chunking.working_memory().saturating_add(chunking.size))
    }

    /// The warnings that [`Reader::read_with_warnings`](crate::Reader::read_with_warnings) gives
    /// for the same source.
    pub fn warnings(&self) -> &[FileWarning] {
        &self.warnings
    }

    fn read(&self, wanted: Wanted) -> Result<Tensor<T>, TensorError> {
        type Fetch<T> = fn(&FileTensor<T>, Wanted) -> Outcome<Tensor<T>>;
        let found = precompiled!(FileTensor::fetch, for<T> Fetch<T>)(self, wanted);
        self.unless_changed(found)
    }

    /// A change of the file spoils what was read, and explains any error.
    fn unless_changed<V>(&self, found: Result<V, impl ToString>) -> Result<V, TensorError> {
        let problem = match (found, stamp(&self.stored.path)) {
            (_, Ok(now)) if now != self.stamp => {
                "the file changed while it was read; try again".into()
            }
            (Ok(found), _) => return Ok(found),
            (Err(error), _) => error.to_string(),
        };
        Err(TensorError::Unreadable { problem })
    }

    /// Where the rows and the columns are among the file's axes. A list has no axis for its column.
    fn file_axes(&self) -> [Option<usize>; 2] {
        let rank = self.stored.whole.lengths.len();
        [0, 1].map(|side| {
            let axis = Some(self.folding.axes()[side]).filter(|&axis| axis < rank)?;
            Some(if self.stored.layout.row_major { axis } else { rank - 1 - axis })
        })
    }

    fn fetch(&self, wanted: Wanted) -> Outcome<Tensor<T>> {
        let [rows, columns] = wanted.each_ref().map(|runs| runs.iter().map(Range::len).sum());
        let folding = self.folding.clone().with_sides(rows, columns);
        let part = ArrayInfo { lengths: folding.lengths().to_vec(), ..self.info.clone() };
        let part = part.folded(Some(folding.axes()))?;

        let stored = self.unpacked.get().unwrap_or(&self.stored);
        let mut selection = stored.whole.clone();
        for (axis, runs) in self.file_axes().into_iter().zip(wanted) {
            if let Some(axis) = axis {
                selection.runs[axis] = runs;
            }
        }
        read_tensor(&part, &mut |sink| sink(stored.layout.clone(), &mut stored.read(&selection)?))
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
        let mut wanted = [0, 1].map(|side| one_run(0..self.shape()[side]));
        wanted[axis.index()] = rising.iter().map(|&index| index..index + 1).collect();
        let places: Vec<_> =
            indices.iter().map(|&index| rising.partition_point(|&it| it < index)).collect();
        self.read(wanted)?.gather(axis, &places)
    }

    fn prepare_for_blocks(
        &self,
        sides: [usize; 2],
        memory: usize,
        progress: &dyn Fn(usize, usize) -> ControlFlow<()>,
    ) -> Result<(), TensorError> {
        let Some(chunking) = &self.stored.chunking else { return Ok(()) };
        let mut block = self.stored.whole.lengths.clone();
        for (axis, side) in self.file_axes().into_iter().zip(sides) {
            if let Some(axis) = axis {
                block[axis] = side.min(block[axis]);
            }
        }
        let _turn = self.unpacking.lock().unwrap_or_else(PoisonError::into_inner);
        if self.unpacked.get().is_some() || !pays(chunking, &self.stored.whole, &block) {
            return Ok(());
        }
        let copy = unpack(&self.stored, chunking, &std::env::temp_dir(), memory as u64, progress);
        if let Some(copy) = self.unless_changed(copy)? {
            self.unpacked.get_or_init(|| copy);
        }
        Ok(())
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
