//! Reads the formats that hold one picture: PNG, JPEG and BMP.

use std::io::Read;

use image::codecs::{bmp::BmpDecoder, png::PngDecoder};
use image::{ImageDecoder, ImageError, Limits};

use super::frame::{Frame, FrameSink};
use super::jpeg::Jpeg;
use crate::error::Outcome;
use crate::format::{Format, Input};
use crate::limits::{DEFLATE_RATIO, check_claim, product, zero_bytes};
use crate::{ElementType, FileErrorKind};

pub(super) fn frame(input: Input) -> Outcome<Frame> {
    match input.format {
        Format::Jpeg => Jpeg::parse(&whole(input)?)?.frame(),
        _ => Ok(open(input)?.0),
    }
}

pub(super) fn decode(input: Input, sink: FrameSink<'_>) -> Outcome<()> {
    if input.format == Format::Jpeg {
        let bytes = whole(input)?;
        let jpeg = Jpeg::parse(&bytes)?;
        return sink(jpeg.frame()?, &jpeg.decode()?);
    }
    let (frame, decoder) = open(input)?;
    let mut samples = zero_bytes(frame.decoded_size())?;
    decoder.read_image_boxed(&mut samples).map_err(explain)?;
    sink(frame, &samples)
}

fn whole(mut input: Input) -> Outcome<Vec<u8>> {
    let mut bytes = zero_bytes(input.size)?;
    input.file.read_exact(&mut bytes).map_err(FileErrorKind::reading)?;
    Ok(bytes)
}

fn open(input: Input) -> Outcome<(Frame, Box<dyn ImageDecoder>)> {
    let Input { file, size, format, start } = input;
    let mut has_grey_palette = false;
    let mut decoder: Box<dyn ImageDecoder> = match format {
        Format::Png => {
            let decoder = PngDecoder::with_limits(file, Limits::default()).map_err(explain)?;
            if decoder.is_apng().map_err(explain)? {
                let remedy = "save its frames to a folder";
                return Err(FileErrorKind::unsupported("an animated PNG", remedy));
            }
            Box::new(decoder)
        }
        Format::Bmp => {
            // A palette of greys is how BMP stores a grey picture.
            let decoder = BmpDecoder::new(file).map_err(explain)?;
            let is_grey = |&[red, green, blue]: &[u8; 3]| red == green && green == blue;
            has_grey_palette = decoder.get_palette().is_some_and(|all| all.iter().all(is_grey));
            Box::new(decoder)
        }
        _ => return Err(FileErrorKind::damaged("it does not start as an image does")),
    };
    let ((width, height), colour) = (decoder.dimensions(), decoder.color_type());
    let is_deep = colour.bytes_per_pixel() > colour.channel_count();
    let shape = [height as usize, width as usize, colour.channel_count().into()];
    let frame = Frame {
        channels: if colour.has_color() && !has_grey_palette { 3 } else { 1 },
        alphas: colour.has_alpha().into(),
        orientation: decoder.orientation().map_err(explain)?.to_exif(),
        ..Frame::plain(shape, if is_deep { ElementType::U16 } else { ElementType::U8 })
    };
    let (bits, ratio) = densest_packing(format, &start);
    check_claim(product(&[frame.height, frame.width, bits]) / 8, size, ratio)?;
    Ok((frame, decoder))
}

/// The fewest bits that a pixel takes before compression, and the most that compression gains.
fn densest_packing(format: Format, start: &[u8]) -> (usize, u64) {
    let byte = |at: usize| usize::from(start.get(at).copied().unwrap_or(0));
    match format {
        // The bit depth.
        Format::Png => (byte(24), DEFLATE_RATIO),
        // The oldest, 12-byte header keeps the depth elsewhere and has no compression.
        _ if byte(14) == 12 => (byte(24), 1),
        // Run-length codes, of which the densest skips up to 255 rows.
        _ if matches!(byte(30), 1 | 2) => (1, DEFLATE_RATIO),
        _ => (byte(28), 1),
    }
}

fn explain(error: ImageError) -> FileErrorKind {
    match error {
        ImageError::IoError(error) => FileErrorKind::reading(error),
        ImageError::Unsupported(why) => {
            FileErrorKind::unsupported(format!("this image ({why})"), "save it as PNG")
        }
        error => FileErrorKind::damaged(error),
    }
}
