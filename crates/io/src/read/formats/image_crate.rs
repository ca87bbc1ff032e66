//! What PNG and BMP share: the image crate decodes both.

use image::{ImageDecoder, ImageError};

use crate::array::ElementType;
use crate::error::{FileErrorKind, Outcome};
use crate::limits::zero_bytes;
use crate::read::decoder::{Frame, FrameSink};

pub(super) fn frame(decoder: &mut dyn ImageDecoder) -> Outcome<Frame> {
    let ((width, height), colour) = (decoder.dimensions(), decoder.color_type());
    let is_deep = colour.bytes_per_pixel() > colour.channel_count();
    let shape = [height as usize, width as usize, colour.channel_count().into()];
    Ok(Frame {
        channels: if colour.has_color() { 3 } else { 1 },
        alphas: colour.has_alpha().into(),
        orientation: decoder.orientation().map_err(explain)?.to_exif(),
        ..Frame::plain(shape, if is_deep { ElementType::U16 } else { ElementType::U8 })
    })
}

pub(super) fn decode(frame: Frame, decoder: impl ImageDecoder, sink: FrameSink<'_>) -> Outcome<()> {
    let mut samples = zero_bytes(frame.decoded_size())?;
    decoder.read_image(&mut samples).map_err(explain)?;
    sink(frame, &samples)
}

pub(super) fn explain(error: ImageError) -> FileErrorKind {
    match error {
        ImageError::IoError(error) => FileErrorKind::reading(error),
        ImageError::Unsupported(why) => {
            FileErrorKind::unsupported(format!("this image ({why})"), "save it as PNG")
        }
        error => FileErrorKind::damaged(error),
    }
}
