//! Reads PNG images.

use image::Limits;
use image::codecs::png::PngDecoder;

use super::image_crate::{self, explain};
use crate::array::product;
use crate::error::{FileErrorKind, Outcome};
use crate::limits::{DEFLATE_RATIO, check_claim};
use crate::read::decoder::{Format, Frame, FrameSink, Holds, ImageDecoder, Input};
use crate::warning::Warnings;

pub(super) const FORMAT: Format = Format {
    endings: &["png"],
    has_signature: |start| start.starts_with(b"\x89PNG"),
    holds: Holds::Images(&Png),
};

struct Png;

impl ImageDecoder for Png {
    fn frames(&self, input: Input, _: &mut Warnings) -> Outcome<Vec<(Frame, usize)>> {
        Ok(vec![(open(input)?.0, 1)])
    }

    fn decode(&self, input: Input, sink: FrameSink<'_>) -> Outcome<()> {
        let (frame, decoder) = open(input)?;
        image_crate::decode(frame, decoder, sink)
    }
}

fn open(input: Input) -> Outcome<(Frame, impl image::ImageDecoder)> {
    let mut decoder = PngDecoder::with_limits(input.file, Limits::default()).map_err(explain)?;
    if decoder.is_apng().map_err(explain)? {
        return Err(FileErrorKind::unsupported("an animated PNG", "save its frames to a folder"));
    }
    let frame = image_crate::frame(&mut decoder)?;
    let bit_depth = input.start.get(24).copied().unwrap_or(0).into();
    check_claim(product(&[frame.height, frame.width, bit_depth]) / 8, input.size, DEFLATE_RATIO)?;
    Ok((frame, decoder))
}
