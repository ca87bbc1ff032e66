//! What a format of images provides: a list of frames, and the samples of each.

use tubal_tensor_core::Tensor;

use super::input::Input;
use crate::array::{ArrayInfo, ElementType, Encoding, NATIVE_IS_BIG_ENDIAN, NoData, product};
use crate::error::{FileErrorKind, Outcome};
use crate::limits::zero_tensor;
use crate::warning::Warnings;

pub(crate) trait ImageDecoder: Sync {
    /// Describes the frames from the headers, each with how many times it comes in a row.
    fn frames(&self, input: Input, warnings: &mut Warnings) -> Outcome<Vec<(Frame, usize)>>;

    /// Gives `sink` those frames in the same order.
    fn decode(&self, input: Input, sink: FrameSink<'_>) -> Outcome<()>;
}

/// Takes each frame of a file, with its samples in this machine's byte order.
pub(crate) type FrameSink<'a> = &'a mut dyn FnMut(Frame, &[u8]) -> Outcome<()>;

pub(crate) fn not_an_image() -> FileErrorKind {
    FileErrorKind::damaged("it does not start as an image does")
}

/// One picture, or one page of a TIFF, as it is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Frame {
    pub(crate) height: usize,
    pub(crate) width: usize,
    /// The samples decoded for each pixel.
    pub(crate) samples: usize,
    /// How many of them, from the first, are kept.
    pub(crate) channels: usize,
    /// How many of them, from the last, are alpha.
    pub(crate) alphas: usize,
    pub(crate) element: ElementType,
    /// Whether each sample has a plane of its own, rather than each pixel its samples together.
    pub(crate) planar: bool,
    /// The EXIF code: 1 is upright, and 5 to 8 exchange the axes.
    pub(crate) orientation: u8,
    /// Whether the samples count down from white.
    pub(crate) is_inverted: bool,
    pub(crate) no_data: Option<NoData>,
    /// The bytes that decoding takes beside the samples.
    pub(crate) decoder_size: u64,
}

impl Frame {
    /// An upright frame that keeps every sample as it is.
    pub(crate) fn plain([height, width, samples]: [usize; 3], element: ElementType) -> Self {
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
    pub(crate) fn size(&self) -> [usize; 2] {
        if self.is_transposed() { [self.width, self.height] } else { [self.height, self.width] }
    }

    pub(crate) fn info(&self) -> ArrayInfo {
        let [height, width] = self.size();
        let info = ArrayInfo::new(vec![height, width, self.channels], self.element, false);
        ArrayInfo { channels: Some(self.channels), ..info }
    }

    /// The bytes that its samples take.
    pub(crate) fn decoded_size(&self) -> u64 {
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
    pub(crate) fn value(&self, sample: f64) -> f64 {
        if self.is_inverted { self.full_scale() - sample } else { sample }
    }

    /// Whether leaving alpha out loses nothing.
    pub(crate) fn is_opaque(&self, samples: &[u8]) -> bool {
        let (encoding, full, mut row) = (self.encoding(), self.full_scale(), [0.0; 256]);
        let pixels = self.height * self.width;
        (self.samples - self.alphas..self.samples).all(|channel| {
            let (first, step) = self.stride(channel);
            (0..pixels).step_by(row.len()).all(|start| {
                let count = row.len().min(pixels - start);
                encoding.decode(samples, (start..).map(|at| first + step * at), &mut row[..count]);
                row[..count].iter().all(|&alpha| alpha == full)
            })
        })
    }

    /// The first alpha channel, upright, from 0 to 1.
    pub(crate) fn opacity(&self, samples: &[u8]) -> Outcome<Tensor<f64>> {
        let plain = Self { is_inverted: false, ..*self };
        Ok(plain.plane(samples, self.samples - self.alphas)? / self.full_scale())
    }

    fn encoding(&self) -> Encoding {
        Encoding { element: self.element, big_endian: NATIVE_IS_BIG_ENDIAN }
    }

    /// The place of a channel's first sample, and the step to the next.
    fn stride(&self, channel: usize) -> (usize, usize) {
        if self.planar { (channel * self.height * self.width, 1) } else { (channel, self.samples) }
    }

    /// One channel of the decoded `samples`, upright.
    pub(crate) fn plane(&self, samples: &[u8], channel: usize) -> Outcome<Tensor<f64>> {
        let [height, width] = self.size();
        let (encoding, (first, step)) = (self.encoding(), self.stride(channel));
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
