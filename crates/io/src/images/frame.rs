use tubal_tensor_core::Tensor;

use crate::element::{Encoding, NATIVE_IS_BIG_ENDIAN};
use crate::error::Outcome;
use crate::limits::{product, zero_tensor};
use crate::{ArrayInfo, ElementType};

/// One picture, or one page of a TIFF, as it is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Frame {
    pub(super) height: usize,
    pub(super) width: usize,
    /// The samples decoded for each pixel.
    pub(super) samples: usize,
    /// How many of them, from the first, are kept: all but alpha.
    pub(super) channels: usize,
    pub(super) element: ElementType,
    /// Whether each sample has a plane of its own, rather than each pixel its samples together.
    pub(super) planar: bool,
    /// The EXIF code: 1 is upright, and 5 to 8 exchange the axes.
    pub(super) orientation: u8,
}

/// Takes each frame of a file, with its samples in this machine's byte order.
pub(super) type FrameSink<'a> = &'a mut dyn FnMut(Frame, &[u8]) -> Outcome<()>;

impl Frame {
    /// The height and width when upright.
    pub(super) fn size(&self) -> [usize; 2] {
        if self.is_transposed() { [self.width, self.height] } else { [self.height, self.width] }
    }

    pub(super) fn info(&self) -> ArrayInfo {
        let [height, width] = self.size();
        let info = ArrayInfo::new(vec![height, width, self.channels], self.element, false);
        ArrayInfo { channels: Some(self.channels), ..info }
    }

    /// The bytes that its samples take.
    pub(super) fn decoded_size(&self) -> u64 {
        product(&[self.height, self.width, self.samples, self.element.size()])
    }

    fn is_transposed(&self) -> bool {
        matches!(self.orientation, 5..=8)
    }

    /// One channel of the decoded `samples`, upright.
    pub(super) fn plane(&self, samples: &[u8], channel: usize) -> Outcome<Tensor<f64>> {
        let [height, width] = self.size();
        let encoding = Encoding { element: self.element, big_endian: NATIVE_IS_BIG_ENDIAN };
        let (first, step) =
            if self.planar { (channel * height * width, 1) } else { (channel, self.samples) };
        let bottom_up = matches!(self.orientation, 3 | 4 | 6 | 7);
        let right_to_left = matches!(self.orientation, 2 | 3 | 7 | 8);
        let place = |i, j| {
            let (row, column) = if self.is_transposed() { (j, i) } else { (i, j) };
            let row = if bottom_up { self.height - 1 - row } else { row };
            let column = if right_to_left { self.width - 1 - column } else { column };
            first + step * (row * self.width + column)
        };
        let mut plane = zero_tensor([height, width, 1])?;
        for (j, column) in plane.as_mut_slice().chunks_mut(height).enumerate() {
            encoding.decode(samples, (0..height).map(|i| place(i, j)), column);
        }
        Ok(plane)
    }
}
