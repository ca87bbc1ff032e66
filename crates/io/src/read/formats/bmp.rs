//! Reads BMP images.

use image::codecs::bmp::BmpDecoder;

use super::image_crate::{self, explain};
use crate::array::product;
use crate::error::Outcome;
use crate::limits::{DEFLATE_RATIO, check_claim};
use crate::read::decoder::{Format, Frame, FrameSink, Holds, ImageDecoder, Input};
use crate::warning::Warnings;

pub(super) const FORMAT: Format = Format {
    endings: &["bmp"],
    has_signature: |start| matches!(start, [b'B', b'M', _, _, _, _, 0, 0, 0, 0, ..]),
    holds: Holds::Images(&Bmp),
};

struct Bmp;

impl ImageDecoder for Bmp {
    fn frames(&self, input: Input, _: &mut Warnings) -> Outcome<Vec<(Frame, usize)>> {
        Ok(vec![(open(input)?.0, 1)])
    }

    fn decode(&self, input: Input, sink: FrameSink<'_>) -> Outcome<()> {
        let (frame, decoder) = open(input)?;
        image_crate::decode(frame, decoder, sink)
    }
}

fn open(input: Input) -> Outcome<(Frame, impl image::ImageDecoder)> {
    let mut decoder = BmpDecoder::new(input.file).map_err(explain)?;
    let mut frame = image_crate::frame(&mut decoder)?;
    // A palette of greys is how BMP stores a grey picture.
    let is_grey = |&[red, green, blue]: &[u8; 3]| red == green && green == blue;
    if decoder.get_palette().is_some_and(|all| all.iter().all(is_grey)) {
        frame.channels = 1;
    }
    let (bits, ratio) = densest_packing(&input.start);
    check_claim(product(&[frame.height, frame.width, bits]) / 8, input.size, ratio)?;
    Ok((frame, decoder))
}

/// The fewest bits that a pixel takes before compression, and the most that compression gains.
fn densest_packing(start: &[u8]) -> (usize, u64) {
    let byte = |at: usize| usize::from(start.get(at).copied().unwrap_or(0));
    match (byte(14), byte(30)) {
        // The oldest, 12-byte header keeps the depth elsewhere and has no compression.
        (12, _) => (byte(24), 1),
        // DataLayout-length codes, of which the densest skips up to 255 rows.
        (_, 1 | 2) => (1, DEFLATE_RATIO),
        _ => (byte(28), 1),
    }
}
