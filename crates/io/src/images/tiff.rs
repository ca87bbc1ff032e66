//! Reads the pages of a TIFF. The image crate sees only the first.

use std::fs::File;
use std::io::BufReader;

use tiff::decoder::{ChunkType, Limits};
use tiff::tags::{SampleFormat, Tag};
use tiff::{ColorType, TiffError};

use super::frame::{Frame, FrameSink};
use crate::error::Outcome;
use crate::format::Input;
use crate::limits::{check_claim, product, zero_bytes};
use crate::{ElementType, FileErrorKind};

type Decoder = tiff::decoder::Decoder<BufReader<File>>;

/// LZW expands the most of the general methods: a code of 12 bits stands for under 4096 bytes.
const COMPRESSION_RATIO: u64 = 4096;
const SAVE_AGAIN: &str = "save it as a grey or RGB TIFF of 8 or 16 bits, or as .npy";

pub(super) fn frames(input: Input) -> Outcome<Vec<Frame>> {
    let mut frames = Vec::new();
    for_each_page(input, |_, frame| {
        frames.push(frame);
        Ok(())
    })?;
    Ok(frames)
}

pub(super) fn decode(input: Input, sink: FrameSink<'_>) -> Outcome<()> {
    for_each_page(input, |decoder, frame| {
        let size = decoder.image_buffer_layout().map_err(explain)?.complete_len as u64;
        let mut samples = zero_bytes(size)?;
        if frame.planar && decoder.get_chunk_type() == ChunkType::Tile {
            read_planar_tiles(decoder, frame, &mut samples)?;
        } else {
            decoder.read_image_bytes(&mut samples).map_err(explain)?;
        }
        let bits = decoder.colortype().map_err(explain)?.bit_depth();
        if bits < 8 {
            samples = unpack(&samples, bits.into(), frame)?;
        }
        if samples.len() as u64 != frame.decoded_size() {
            return Err(FileErrorKind::unsupported("this layout of TIFF samples", SAVE_AGAIN));
        }
        sink(frame, &samples)
    })
}

/// Left to itself, the tiff crate keeps the padding below the last tiles in every plane but the
/// first, and runs out of its buffer.
fn read_planar_tiles(decoder: &mut Decoder, frame: Frame, samples: &mut [u8]) -> Outcome<()> {
    let (width, height) = decoder.chunk_dimensions();
    let sample_size = frame.element.size();
    let (row_size, tile_row_size) = (frame.width * sample_size, width as usize * sample_size);
    let planes = samples.chunks_exact_mut(frame.height * row_size);
    let mut index = 0;
    for band in planes.flat_map(|plane| plane.chunks_mut(height as usize * row_size)) {
        for left in (0..row_size).step_by(tile_row_size) {
            let layout = decoder.image_chunk_buffer_layout(index).map_err(explain)?;
            let mut tile = zero_bytes(layout.len as u64)?;
            decoder.read_chunk_bytes(index, &mut tile).map_err(explain)?;
            let used = tile_row_size.min(row_size - left);
            for (row, part) in band.chunks_mut(row_size).zip(tile.chunks_exact(used)) {
                row[left..][..used].copy_from_slice(part);
            }
            index += 1;
        }
    }
    Ok(())
}

fn for_each_page(
    input: Input,
    mut visit: impl FnMut(&mut Decoder, Frame) -> Outcome<()>,
) -> Outcome<()> {
    // A page may be one strip as large as the file; `describe` checks the sizes.
    let mut limits = Limits::default();
    limits.intermediate_buffer_size = input.size.try_into().unwrap_or(usize::MAX);
    let mut decoder = Decoder::new(input.file).map_err(explain)?.with_limits(limits);
    let announced = imagej_pages(&mut decoder);
    let mut pages = 0;
    loop {
        let is_thumbnail = number(&mut decoder, Tag::NewSubfileType)?.unwrap_or(0) & 1 == 1;
        if !is_thumbnail {
            let frame = describe(&mut decoder, input.size)?;
            visit(&mut decoder, frame)?;
            pages += frame.channels;
        }
        if !decoder.more_images() {
            break;
        }
        decoder.next_image().map_err(explain)?;
    }
    if pages == 0 || announced.is_some_and(|announced| announced > pages) {
        let feature = "a TIFF whose images are not all listed as pages";
        return Err(FileErrorKind::unsupported(feature, "save its frames to a folder"));
    }
    Ok(())
}

/// In a stack of over 4 GiB, ImageJ lists the first page alone and counts the rest in a comment.
fn imagej_pages(decoder: &mut Decoder) -> Option<usize> {
    let comment = decoder.get_tag_ascii_string(Tag::ImageDescription).ok()?;
    let mut lines = comment.strip_prefix("ImageJ=")?.lines();
    lines.find_map(|line| line.strip_prefix("images=")?.parse().ok())
}

fn describe(decoder: &mut Decoder, file_size: u64) -> Outcome<Frame> {
    let unsupported = |what: &str| FileErrorKind::unsupported(format!("a TIFF {what}"), SAVE_AGAIN);
    let (width, height) = decoder.dimensions().map_err(explain)?;
    let colour = decoder.colortype().map_err(explain)?;
    let extras = numbers(decoder, Tag::ExtraSamples)?;
    let alphas = extras.iter().rev().take_while(|&&meaning| matches!(meaning, 1 | 2)).count();
    let samples = usize::from(colour.num_samples());
    let channels = match colour {
        ColorType::Gray(_) => 1,
        ColorType::Multiband { .. } if alphas < samples => samples - alphas,
        ColorType::RGB(_) | ColorType::RGBA(_) if alphas == extras.len() => 3,
        ColorType::RGB(_) | ColorType::RGBA(_) => return Err(unsupported("of RGB and more bands")),
        _ => return Err(unsupported(&format!("of colour type {colour:?}"))),
    };

    let layout = decoder.image_buffer_layout().map_err(explain)?;
    let bits = usize::from(colour.bit_depth());
    let element = match (layout.sample_format, bits) {
        (SampleFormat::Uint, 1 | 2 | 4) if samples == 1 => Some(ElementType::U8),
        _ if bits % 8 != 0 => None,
        (SampleFormat::Uint, _) => ElementType::of('u', bits / 8),
        (SampleFormat::Int, _) => ElementType::of('i', bits / 8),
        (SampleFormat::IEEEFP, _) => ElementType::of('f', bits / 8),
        _ => None,
    };
    let element = element.ok_or_else(|| unsupported(&format!("of these {bits}-bit samples")))?;

    let (offsets, sizes) = match decoder.get_chunk_type() {
        ChunkType::Strip => (Tag::StripOffsets, Tag::StripByteCounts),
        ChunkType::Tile => (Tag::TileOffsets, Tag::TileByteCounts),
    };
    for (offset, size) in numbers(decoder, offsets)?.into_iter().zip(numbers(decoder, sizes)?) {
        check_claim(offset.saturating_add(size), file_size, 1)?;
    }
    let is_compressed = number(decoder, Tag::Compression)?.is_some_and(|method| method != 1);
    let ratio = if is_compressed { COMPRESSION_RATIO } else { 1 };
    check_claim(layout.complete_len as u64, file_size, ratio)?;
    if decoder.get_chunk_type() == ChunkType::Tile {
        // A tile may be larger than its page.
        let (width, height) = decoder.chunk_dimensions();
        check_claim(product(&[width as usize, height as usize, bits]) / 8, file_size, ratio)?;
    }

    let orientation = number(decoder, Tag::Orientation)?.and_then(|code| code.try_into().ok());
    Ok(Frame {
        height: height as usize,
        width: width as usize,
        samples,
        channels,
        element,
        planar: layout.planes > 1,
        orientation: orientation.unwrap_or(1),
    })
}

/// Widens grey samples of 1, 2 or 4 bits to 0–255, as PNG's are.
fn unpack(packed: &[u8], bits: usize, frame: Frame) -> Outcome<Vec<u8>> {
    let white = (1 << bits) - 1;
    let mut samples = zero_bytes(frame.decoded_size())?;
    let packed_rows = packed.chunks_exact((frame.width * bits).div_ceil(8));
    for (row, packed) in samples.chunks_mut(frame.width).zip(packed_rows) {
        for (j, sample) in row.iter_mut().enumerate() {
            let level = (packed[j * bits / 8] >> (8 - bits - j * bits % 8)) & white;
            *sample = level * (u8::MAX / white);
        }
    }
    Ok(samples)
}

fn numbers(decoder: &mut Decoder, tag: Tag) -> Outcome<Vec<u64>> {
    Ok(decoder.find_tag_unsigned_vec(tag).map_err(explain)?.unwrap_or_default())
}

fn number(decoder: &mut Decoder, tag: Tag) -> Outcome<Option<u64>> {
    decoder.find_tag_unsigned(tag).map_err(explain)
}

fn explain(error: TiffError) -> FileErrorKind {
    match error {
        TiffError::IoError(error) => FileErrorKind::reading(error),
        TiffError::UnsupportedError(why) => {
            FileErrorKind::unsupported(format!("this TIFF ({why})"), SAVE_AGAIN)
        }
        error => FileErrorKind::damaged(error),
    }
}
