use tubal_tensor_core::Tensor;

use crate::element::{Encoding, NATIVE_IS_BIG_ENDIAN};
use crate::error::Outcome;
use crate::limits::{product, zero_tensor};
use crate::no_data::NoData;
use crate::{ArrayInfo, ElementType};

/// One picture, or one page of a TIFF, as it is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Frame {
    pub(super) height: usize,
    pub(super) width: usize,
    /// The samples decoded for each pixel.
    pub(super) samples: usize,
    /// How many of them, from the first, are kept.
    pub(super) channels: usize,
    /// How many of them, from the last, are alpha.
    pub(super) alphas: usize,
    pub(super) element: ElementType,
    /// Whether each sample has a plane of its own, rather than each pixel its samples together.
    pub(super) planar: bool,
    /// The EXIF code: 1 is upright, and 5 to 8 exchange the axes.
    pub(super) orientation: u8,
    /// Whether the samples count down from white.
    pub(super) is_inverted: bool,
    pub(super) no_data: Option<NoData>,
    /// The bytes that decoding takes beside the samples.
    pub(super) decoder_size: u64,
}

/// Takes each frame of a file, with its samples in this machine's byte order.
pub(super) type FrameSink<'a> = &'a mut dyn FnMut(Frame, &[u8]) -> Outcome<()>;

impl Frame {
    /// An upright frame that keeps every sample as it is.
    pub(super) fn plain([height, width, samples]: [usize; 3], element: ElementType) -> Self {
        Self {
            height,
            width,
            samples,
            channels: samples,
            alphas: 0,
            element,
            planar: false,
            orientation: 1,
            is_inverted: false,
            no_data: None,
            decoder_size: 0,
        }
    }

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

    /// The sample of full light, or of full opacity.
    fn full_scale(&self) -> f64 {
        let levels = 2_f64.powi(8 * self.element.size() as i32);
        match self.element.family() {
            'f' => 1.0,
            'i' => levels / 2.0 - 1.0,
            _ => levels - 1.0,
        }
    }

    /// The entry that a decoded sample stands for.
    pub(super) fn value(&self, sample: f64) -> f64 {
        if self.is_inverted { self.full_scale() - sample } else { sample }
    }

    /// Whether leaving alpha out loses nothing.
    pub(super) fn is_opaque(&self, samples: &[u8]) -> bool {
        let (encoding, full, mut row) = (self.encoding(), self.full_scale(), [0.0; 256]);
        let pixels = self.height * self.width;
        (self.samples - self.alphas..self.samples).all(|channel| {
            let (first, step) = self.run(channel);
            (0..pixels).step_by(row.len()).all(|start| {
                let count = row.len().min(pixels - start);
                encoding.decode(samples, (start..).map(|at| first + step * at), &mut row[..count]);
                row[..count].iter().all(|&alpha| alpha == full)
            })
        })
    }

    fn encoding(&self) -> Encoding {
        Encoding { element: self.element, big_endian: NATIVE_IS_BIG_ENDIAN }
    }

    /// The place of a channel's first sample, and the step to the next.
    fn run(&self, channel: usize) -> (usize, usize) {
        if self.planar { (channel * self.height * self.width, 1) } else { (channel, self.samples) }
    }

    /// One channel of the decoded `samples`, upright.
    pub(super) fn plane(&self, samples: &[u8], channel: usize) -> Outcome<Tensor<f64>> {
        let [height, width] = self.size();
        let (encoding, (first, step)) = (self.encoding(), self.run(channel));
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
        if self.is_inverted {
            let white = self.full_scale();
            plane.as_mut_slice().iter_mut().for_each(|sample| *sample = white - *sample);
        }
        Ok(plane)
    }
}
