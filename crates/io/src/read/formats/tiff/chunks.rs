//! Where a page's strips or tiles lie, in the file and in the picture.

use super::compression::Compression;
use super::directory::{Directory, malformed, unsupported};
use super::tags;
use crate::array::product;
use crate::error::{FileErrorKind, Outcome};
use crate::limits::check_claim;

/// The strips or tiles of a page. Every triple is a depth, a height and a width.
pub(super) struct Chunks {
    pub(super) page_shape: [usize; 3],
    /// Of a whole chunk, with the padding that tiles have at the page's edges.
    pub(super) shape: [usize; 3],
    pub(super) planes: usize,
    /// The bytes of a whole chunk's row.
    pub(super) row_size: usize,
    offsets: Vec<u64>,
    sizes: Vec<u64>,
}

pub(super) struct Chunk {
    pub(super) offset: u64,
    pub(super) size: u64,
    pub(super) plane: usize,
    pub(super) corner: [usize; 3],
    /// Of the part that lies within the page.
    pub(super) shape: [usize; 3],
    /// The decompressed bytes up to the end of that part's last row.
    pub(super) needed: u64,
}

impl Chunk {
    /// Sparse files leave out the chunks that hold only zeros or the no-data value.
    pub(super) fn is_left_out(&self) -> bool {
        self.offset == 0 && self.size == 0
    }
}

impl Chunks {
    /// `pixel_bits` counts the samples of one plane.
    pub(super) fn read(
        directory: &mut Directory<'_>,
        page_shape: [usize; 3],
        planes: usize,
        pixel_bits: usize,
        compression: &Compression,
    ) -> Outcome<Self> {
        let [_, height, width] = page_shape;
        let (shape, offsets_tag, sizes_tag) = if directory.contains(tags::TILE_OFFSETS) {
            let shape = [
                directory.length(tags::TILE_DEPTH, Some(1))?,
                directory.length(tags::TILE_HEIGHT, None)?,
                directory.length(tags::TILE_WIDTH, None)?,
            ];
            (shape, tags::TILE_OFFSETS, tags::TILE_SIZES)
        } else if directory.contains(tags::TILE_WIDTH) {
            return Err(unsupported("whose tiles are listed as strips"));
        } else {
            let rows = directory.length(tags::ROWS_PER_STRIP, Some(height))?;
            ([1, rows.min(height), width], tags::STRIP_OFFSETS, tags::STRIP_SIZES)
        };
        let row_size = product(&[shape[2], pixel_bits]).div_ceil(8);
        let mut chunks = Self {
            page_shape,
            shape,
            planes,
            row_size: row_size.try_into().map_err(|_| FileErrorKind::CutOff)?,
            offsets: directory.numbers(offsets_tag)?,
            sizes: directory.numbers(sizes_tag)?,
        };
        let count = product(&chunks.counts()).saturating_mul(planes as u64);
        for (tag, list) in [(offsets_tag, &chunks.offsets), (sizes_tag, &chunks.sizes)] {
            if list.len() as u64 != count {
                let (name, found) = (tag.1, list.len());
                let detail = format!("its {name} tag lists {found} strips or tiles of {count}");
                return Err(FileErrorKind::damaged(detail));
            }
        }
        // Simple writers leave the size of a lone strip at 0, or count pixels in place of bytes.
        if count == 1 && compression.is_none() && chunks.offsets[0] != 0 {
            chunks.sizes[0] = chunks.sizes[0].max(chunks.get(0).needed);
        }
        for chunk in chunks.iter().filter(|chunk| !chunk.is_left_out()) {
            if chunk.offset < 8 || chunk.size == 0 {
                return Err(malformed(if chunk.size == 0 { sizes_tag } else { offsets_tag }));
            }
            check_claim(chunk.offset.saturating_add(chunk.size), directory.file_size(), 1)?;
            check_claim(chunk.needed, chunk.size, compression.best_ratio())?;
        }
        Ok(chunks)
    }

    pub(super) fn len(&self) -> usize {
        self.offsets.len()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Chunk> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// The chunks of every plane that start at the frame `front`.
    pub(super) fn layer(&self, front: usize) -> impl Iterator<Item = Chunk> {
        let [layers, down, across] = self.counts();
        (0..self.planes).flat_map(move |plane| {
            let first = (plane * layers + front / self.shape[0]) * down * across;
            (first..first + down * across).map(|index| self.get(index))
        })
    }

    /// Whether each chunk is whole rows of one frame, and so can be decoded in its place.
    pub(super) fn are_whole_rows(&self) -> bool {
        self.shape[0] == 1 && self.shape[2] == self.page_shape[2]
    }

    fn counts(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.page_shape[axis].div_ceil(self.shape[axis]))
    }

    fn get(&self, index: usize) -> Chunk {
        let [layers, down, across] = self.counts();
        let place = [index / across / down % layers, index / across % down, index % across];
        let corner = [0, 1, 2].map(|axis| place[axis] * self.shape[axis]);
        let shape =
            [0, 1, 2].map(|axis| self.shape[axis].min(self.page_shape[axis] - corner[axis]));
        let rows = product(&[shape[0] - 1, self.shape[1]]) + shape[1] as u64;
        Chunk {
            offset: self.offsets[index],
            size: self.sizes[index],
            plane: index / across / down / layers,
            corner,
            shape,
            needed: rows.saturating_mul(self.row_size as u64),
        }
    }
}
