//! Reads JPEG streams, from files and from the strips and tiles of a TIFF.
//!
//! zune-jpeg is quick, but misreads rare samplings and sequential pictures of several scans without
//! an error. Those go to jpeg-decoder.

use std::io::{Cursor, Read};

use image::metadata::Orientation;
use jpeg_decoder::ColorTransform;
use zune_jpeg::errors::DecodeErrors;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use crate::array::{ElementType, product};
use crate::error::{FileErrorKind, Outcome};
use crate::limits::{check_claim, zero_bytes};
use crate::read::decoder::{Format, Frame, FrameSink, Holds, ImageDecoder, Input, not_an_image};
use crate::warning::Warnings;

pub(super) const FORMAT: Format = Format {
    endings: &["jpg", "jpeg"],
    has_signature: |start| start.starts_with(&[0xff, 0xd8, 0xff]),
    holds: Holds::Images(&JpegFile),
};

struct JpegFile;

impl ImageDecoder for JpegFile {
    fn frames(&self, input: Input, _: &mut Warnings) -> Outcome<Vec<(Frame, usize)>> {
        Ok(vec![(Jpeg::parse(&read_all(input)?)?.frame()?, 1)])
    }

    fn decode(&self, input: Input, sink: FrameSink<'_>) -> Outcome<()> {
        let bytes = read_all(input)?;
        let jpeg = Jpeg::parse(&bytes)?;
        sink(jpeg.frame()?, &jpeg.decode()?)
    }
}

fn read_all(mut input: Input) -> Outcome<Vec<u8>> {
    let mut bytes = zero_bytes(input.size)?;
    input.file.read_exact(&mut bytes).map_err(FileErrorKind::reading)?;
    Ok(bytes)
}

/// A whole stream, and what its markers say.
#[derive(Default)]
pub(super) struct Jpeg<'a> {
    /// Up to the end of the last scan.
    bytes: &'a [u8],
    pub(super) height: usize,
    pub(super) width: usize,
    pub(super) is_jfif: bool,
    is_progressive: bool,
    components: Vec<Component>,
    scans: usize,
    orientation: Option<Orientation>,
}

struct Component {
    id: u8,
    /// The horizontal factor in the high four bits, and the vertical one in the low.
    sampling: u8,
    has_scan: bool,
}

impl<'a> Jpeg<'a> {
    /// Walks the markers up to the last. A decoder would paint the rest of a cut-off file grey.
    pub(super) fn parse(bytes: &'a [u8]) -> Outcome<Self> {
        let mut rest = bytes.strip_prefix(&[0xff, 0xd8]).ok_or_else(not_an_image)?;
        let (mut jpeg, mut is_in_scan) = (Self::default(), false);
        loop {
            let is_marker = |pair: &[u8]| pair[0] == 0xff && !matches!(pair[1], 0 | 0xff);
            let at = rest.windows(2).position(is_marker).ok_or(FileErrorKind::CutOff)?;
            let marker = rest[at + 1];
            if is_in_scan {
                jpeg.bytes = &bytes[..bytes.len() - rest.len() + at];
            }
            is_in_scan = marker == 0xda || is_in_scan && matches!(marker, 0xd0..=0xd7);
            rest = &rest[at + 2..];
            match marker {
                0xd9 => break,
                0x01 | 0xd0..=0xd8 => {}
                _ => {
                    let length = rest.first_chunk().map(|&it| u16::from_be_bytes(it).max(2));
                    let split = length.and_then(|length| rest.split_at_checked(length.into()));
                    let (segment, after) = split.ok_or(FileErrorKind::CutOff)?;
                    jpeg.note(marker, &segment[2..])?;
                    rest = after;
                }
            }
        }
        if jpeg.scans == 0 || jpeg.components.iter().any(|component| !component.has_scan) {
            return Err(FileErrorKind::damaged("a JPEG component has no scan"));
        }
        // Every block of 8 × 8 pixels takes a bit.
        check_claim(product(&[jpeg.height, jpeg.width]) / 8, bytes.len() as u64, 64)?;
        Ok(jpeg)
    }

    fn note(&mut self, marker: u8, segment: &[u8]) -> Outcome<()> {
        match marker {
            0xc0..=0xc2 => {
                self.is_progressive = marker == 0xc2;
                self.note_frame(segment)?;
            }
            0xc3 => return Err(unsupported("a lossless JPEG")),
            0xc5..=0xc7 | 0xde => return Err(unsupported("a hierarchical JPEG")),
            0xc9..=0xcf => return Err(unsupported("a JPEG with arithmetic coding")),
            0xf7 => return Err(unsupported("JPEG-LS")),
            0xda if self.components.is_empty() => return Err(malformed()),
            0xda => {
                let (&count, selectors) = segment.split_first().ok_or_else(malformed)?;
                let is_whole = usize::from(count) == self.components.len();
                for component in &mut self.components {
                    let mut ids = selectors.iter().step_by(2).take(count.into());
                    component.has_scan |= is_whole || ids.any(|&id| id == component.id);
                }
                self.scans += 1;
            }
            0xe0 => self.is_jfif |= segment.starts_with(b"JFIF\0"),
            0xe1 if self.scans == 0 => {
                if let Some(exif) = segment.strip_prefix(b"Exif\0\0") {
                    self.orientation = Orientation::from_exif_chunk(exif);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn note_frame(&mut self, segment: &[u8]) -> Outcome<()> {
        let (&[bits, h1, h0, w1, w0, count], list) =
            segment.split_first_chunk().ok_or_else(malformed)?;
        self.height = u16::from_be_bytes([h1, h0]).into();
        self.width = u16::from_be_bytes([w1, w0]).into();
        if !self.components.is_empty() || list.len() != 3 * usize::from(count) || self.width == 0 {
            return Err(malformed());
        }
        let component = |&[id, sampling, _]: &[u8; 3]| Component { id, sampling, has_scan: false };
        self.components = list.as_chunks().0.iter().map(component).collect();
        match (bits, count) {
            _ if self.height == 0 => Err(unsupported("a JPEG that gives its height at the end")),
            (8, 1..=4) => Ok(()),
            (8, _) => Err(unsupported(&format!("a JPEG of {count} components"))),
            _ => Err(unsupported(&format!("a JPEG of {bits}-bit samples"))),
        }
    }

    pub(super) fn components(&self) -> usize {
        self.components.len()
    }

    /// The picture as [`decode`](Self::decode) gives it.
    fn frame(&self) -> Outcome<Frame> {
        let channels = match self.components() {
            1 => 1,
            2 => return Err(unsupported("a JPEG of 2 components")),
            _ => 3,
        };
        let orientation = self.orientation.map_or(1, Orientation::to_exif);
        Ok(Frame {
            orientation,
            ..Frame::plain([self.height, self.width, channels], ElementType::U8)
        })
    }

    /// Grey or RGB pixels.
    fn decode(&self) -> Outcome<Vec<u8>> {
        if self.has_common_layout() {
            let colours = if self.components() == 1 { ColorSpace::Luma } else { ColorSpace::RGB };
            return self.decode_common(Some(colours));
        }
        let samples = self.decode_rare(None)?;
        if self.components() < 4 {
            return Ok(samples);
        }
        let light = |ink: u8| u32::from(u8::MAX - ink);
        let rgb =
            |&[c, m, y, k]: &[u8; 4]| [c, m, y].map(|x| ((light(x) * light(k) + 127) / 255) as u8);
        Ok(samples.as_chunks().0.iter().flat_map(rgb).collect())
    }

    /// Each pixel's components at full resolution, with no change of colour space.
    pub(super) fn decode_components(&self) -> Outcome<Vec<u8>> {
        match self.components() {
            2 => Err(unsupported("a JPEG of 2 components")),
            _ if self.has_common_layout() => self.decode_common(None),
            // This transform takes each component from 255, and does no more.
            4 => Ok(self.decode_rare(Some(ColorTransform::CMYK))?.iter().map(|x| !x).collect()),
            _ => self.decode_rare(Some(ColorTransform::RGB)),
        }
    }

    fn has_common_layout(&self) -> bool {
        let (first, others) = (&self.components[0], &self.components[1..]);
        let is_common = |chroma| match (first.sampling, chroma) {
            (0x11 | 0x12 | 0x14 | 0x21 | 0x22 | 0x24 | 0x41 | 0x42, 0x11) => true,
            (luma, 0x12 | 0x21) => luma == chroma || luma == 0x22,
            _ => false,
        };
        let chroma = others.first().map_or(0x11, |component| component.sampling);
        (self.is_progressive || self.scans == 1)
            && is_common(chroma)
            && others.iter().all(|component| component.sampling == chroma)
    }

    /// The stream with an invalid code, a run of ones, after its last scan. Decoders invent the
    /// rest of a scan that ends early, and this makes them fail. A whole scan never reaches it.
    fn guarded(&self) -> Vec<u8> {
        [self.bytes, &[0xff, 0].repeat(16), &[0xff, 0xd9]].concat()
    }

    fn decode_common(&self, colours: Option<ColorSpace>) -> Outcome<Vec<u8>> {
        let damaged = |error: DecodeErrors| FileErrorKind::damaged(error);
        let options =
            DecoderOptions::default().set_max_width(usize::MAX).set_max_height(usize::MAX);
        let stream = ZCursor::new(self.guarded());
        let mut decoder =
            zune_jpeg::JpegDecoder::new_with_options(stream, options.set_strict_mode(false));
        decoder.decode_headers().map_err(damaged)?;
        let channels = colours.map_or(self.components(), |colours| colours.num_components());
        let colours = colours.or(decoder.input_colorspace()).ok_or_else(malformed)?;
        // Stray bytes among the headers are harmless, but a bad code would leave the rest grey.
        decoder.set_options(options.set_strict_mode(true).jpeg_set_out_colorspace(colours));
        let mut samples = zero_bytes(product(&[self.height, self.width, channels]))?;
        if decoder.output_buffer_size() != Some(samples.len()) {
            return Err(malformed());
        }
        decoder.decode_into(&mut samples).map_err(damaged)?;
        Ok(samples)
    }

    fn decode_rare(&self, transform: Option<ColorTransform>) -> Outcome<Vec<u8>> {
        let mut decoder = jpeg_decoder::Decoder::new(Cursor::new(self.guarded()));
        transform.into_iter().for_each(|transform| decoder.set_color_transform(transform));
        let samples = decoder.decode().map_err(|error| match error {
            jpeg_decoder::Error::Unsupported(why) => unsupported(&format!("this JPEG ({why:?})")),
            error => FileErrorKind::damaged(error),
        })?;
        let is_whole =
            samples.len() as u64 == product(&[self.height, self.width, self.components()]);
        is_whole.then_some(samples).ok_or_else(malformed)
    }
}

fn malformed() -> FileErrorKind {
    FileErrorKind::damaged("a JPEG header is malformed")
}

fn unsupported(feature: &str) -> FileErrorKind {
    FileErrorKind::unsupported(feature, "save it as PNG")
}
