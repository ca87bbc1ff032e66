//! What a page's tags say of its samples. Unsupported kinds of page are refused here.

use super::chunks::Chunks;
use super::compression::{Compression, JpegColours};
use super::directory::{Directory, malformed, missing, unsupported};
use super::predictor::Predictor;
use super::tags;
use crate::array::{ElementType, NoData, product};
use crate::error::Outcome;
use crate::read::decoder::Frame;

pub(super) struct Page {
    pub(super) frame: Frame,
    /// The bits of a stored sample.
    pub(super) bits: usize,
    pub(super) chunks: Chunks,
    pub(super) compression: Compression,
    pub(super) predictor: Predictor,
    pub(super) has_reversed_bits: bool,
    /// The decoded sample that stands in the chunks that are left out.
    pub(super) background: f64,
    /// How many times the page's chunks follow each other in the file: see `unlisted_frames`.
    pub(super) repeats: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Photometric {
    WhiteIsZero,
    BlackIsZero,
    Rgb,
    YCbCr,
}

impl Page {
    pub(super) fn describe(directory: &mut Directory<'_>) -> Outcome<Self> {
        let shape @ [_, height, width] = [
            directory.length(tags::DEPTH, Some(1))?,
            directory.length(tags::HEIGHT, None)?,
            directory.length(tags::WIDTH, None)?,
        ];
        let samples = directory.length(tags::SAMPLES_PER_PIXEL, Some(1))?;
        let planar = samples > 1 && is_second_choice(directory, tags::PLANAR)?;
        let photometric = photometric(directory)?;
        let colours = match photometric {
            Photometric::YCbCr => JpegColours::YCbCr,
            Photometric::Rgb if samples == 3 && !planar => JpegColours::Rgb,
            _ => JpegColours::Bands,
        };
        let compression = Compression::read(directory, colours)?;
        let (element, bits) = element(directory, samples)?;
        let predictor = Predictor::read(directory, element)?;
        let is_jpeg = matches!(compression, Compression::Jpeg { .. });
        if is_jpeg && (element, bits) != (ElementType::U8, 8)
            || matches!(compression, Compression::Group4) && bits != 1
        {
            return Err(unsupported(format!("of {bits}-bit samples in JPEG or Group 4")));
        }
        if predictor != Predictor::None && (is_jpeg || bits < 8) {
            return Err(unsupported("with a predictor on JPEG or on samples of under 8 bits"));
        }
        if photometric == Photometric::YCbCr {
            check_ycbcr(directory, is_jpeg && samples == 3 && !planar)?;
        }

        let alphas = alphas(directory, photometric, samples, element)?;
        // Other types have no white, or lose their digits when taken from it.
        let is_inverted = photometric == Photometric::WhiteIsZero
            && matches!(element, ElementType::U8 | ElementType::U16 | ElementType::U32);
        if is_inverted && samples - alphas > 1 {
            return Err(unsupported("of several bands in which white is zero"));
        }
        let (planes, pixel_bits) = if planar { (samples, bits) } else { (1, samples * bits) };
        let chunks = Chunks::read(directory, shape, planes, pixel_bits, &compression)?;
        let orientation = directory.number(tags::ORIENTATION)?;
        let mut frame = Frame {
            height,
            width,
            samples,
            channels: samples - alphas,
            alphas,
            element,
            planar,
            orientation: orientation.and_then(|code| code.try_into().ok()).unwrap_or(1),
            is_inverted,
            no_data: None,
            decoder_size: 0,
        };
        let no_data = no_data(directory, element, bits)?;
        frame.no_data = no_data.map(|sample| NoData::new(frame.value(sample)));
        let mut page = Self {
            frame,
            bits,
            chunks,
            compression,
            predictor,
            has_reversed_bits: is_second_choice(directory, tags::FILL_ORDER)?,
            background: no_data.unwrap_or(0.0),
            repeats: 1,
        };
        page.frame.decoder_size =
            page.layer_size().saturating_add(page.buffer_size()) - page.frame.decoded_size();
        Ok(page)
    }

    pub(super) fn frame_count(&self) -> usize {
        self.chunks.page_shape[0].saturating_mul(self.repeats)
    }

    /// The bytes of the frames that are decoded together: as many as a tile is deep.
    pub(super) fn layer_size(&self) -> u64 {
        let depth = self.chunks.shape[0].min(self.chunks.page_shape[0]);
        self.frame.decoded_size().saturating_mul(depth as u64)
    }

    /// The bytes to decompress a chunk into, or 0 if chunks are decoded in their place.
    pub(super) fn buffer_size(&self) -> u64 {
        let stored = self.chunks.iter().filter(|chunk| !chunk.is_left_out());
        let is_in_place = self.chunks.are_whole_rows() && self.bits >= 8;
        stored.map(|chunk| chunk.needed).max().filter(|_| !is_in_place).unwrap_or(0)
    }

    /// The samples of all its frames.
    pub(super) fn sample_count(&self) -> u64 {
        product(&self.chunks.page_shape).saturating_mul(self.frame.samples as u64)
    }
}

/// For a tag that is 1 by default, or else 2.
fn is_second_choice(directory: &mut Directory<'_>, tag: tags::Tag) -> Outcome<bool> {
    match directory.number(tag)? {
        // Some writers fill in 0 for the default.
        None | Some(0 | 1) => Ok(false),
        Some(2) => Ok(true),
        Some(_) => Err(malformed(tag)),
    }
}

fn photometric(directory: &mut Directory<'_>) -> Outcome<Photometric> {
    let is_indexed = directory.number(tags::INDEXED)? == Some(1);
    let code = directory.number(tags::PHOTOMETRIC)?.ok_or_else(|| missing(tags::PHOTOMETRIC))?;
    let name = match if is_indexed { 3 } else { code } {
        0 => return Ok(Photometric::WhiteIsZero),
        1 => return Ok(Photometric::BlackIsZero),
        2 => return Ok(Photometric::Rgb),
        6 => return Ok(Photometric::YCbCr),
        3 => "palette colours",
        5 => "CMYK colours",
        8..=10 => "Lab colours",
        32803 | 34892 => "raw camera data",
        32844 | 32845 => "LogLuv colours",
        code => &format!("photometric interpretation {code}"),
    };
    Err(unsupported(format!("of {name}")))
}

/// The type of a decoded sample, and the bits of a stored one.
fn element(directory: &mut Directory<'_>, samples: usize) -> Outcome<(ElementType, usize)> {
    if samples > u16::MAX.into() {
        return Err(malformed(tags::SAMPLES_PER_PIXEL));
    }
    let bits = directory.length(tags::BITS_PER_SAMPLE, Some(1))?;
    let format = directory.number(tags::SAMPLE_FORMAT)?;
    if format.is_none() && directory.number(tags::DATA_TYPE)?.is_some_and(|code| code != 2) {
        return Err(unsupported("whose type is given by the obsolete DataType tag"));
    }
    let (family, name) = match format.unwrap_or(1) {
        1 if samples == 1 && matches!(bits, 1 | 2 | 4) => return Ok((ElementType::U8, bits)),
        1 => (Some('u'), "unsigned"),
        2 => (Some('i'), "signed"),
        3 => (Some('f'), "floating-point"),
        5 | 6 => (None, "complex"),
        _ => (None, "untyped"),
    };
    let element = family.filter(|_| bits % 8 == 0).and_then(|it| ElementType::of(it, bits / 8));
    let refusal = || unsupported(format!("of {name} {bits}-bit samples, {samples} to a pixel"));
    Ok((element.ok_or_else(refusal)?, bits))
}

/// Only JPEG's own YCbCr is turned to RGB.
fn check_ycbcr(directory: &mut Directory<'_>, is_interleaved_jpeg: bool) -> Outcome<()> {
    if !is_interleaved_jpeg {
        return Err(unsupported("of YCbCr colours outside an interleaved JPEG"));
    }
    let is = |found: &[f64], usual: &[f64]| {
        found.is_empty() || found.iter().zip(usual).all(|(x, y)| (x - y).abs() < 1e-3)
    };
    let weights = directory.fractions(tags::YCBCR_COEFFICIENTS)?;
    let ranges = directory.fractions(tags::REFERENCE_BLACK_WHITE)?;
    // A zero for the chroma is the tag's default, which is meant for RGB.
    let is_full = |zero| is(&ranges, &[0.0, 255.0, zero, 255.0, zero, 255.0]);
    if is(&weights, &[0.299, 0.587, 0.114]) && (is_full(128.0) || is_full(0.0)) {
        return Ok(());
    }
    Err(unsupported("of YCbCr colours with other coefficients or ranges than JPEG's"))
}

/// How many of the last samples are plainly alpha.
fn alphas(
    directory: &mut Directory<'_>,
    photometric: Photometric,
    samples: usize,
    element: ElementType,
) -> Outcome<usize> {
    let colours = if matches!(photometric, Photometric::Rgb | Photometric::YCbCr) { 3 } else { 1 };
    let spare = samples.checked_sub(colours).ok_or_else(|| malformed(tags::SAMPLES_PER_PIXEL))?;
    let extras = directory.numbers(tags::EXTRA_SAMPLES)?;
    // tifffile calls any array of four bands RGB with alpha, even of a type that pictures lack.
    if colours == 3
        && extras == [2]
        && !matches!(element, ElementType::U8 | ElementType::U16)
        && directory.text(tags::SOFTWARE)?.starts_with("tifffile")
    {
        return Ok(0);
    }
    Ok(extras.iter().rev().take(spare).take_while(|&&meaning| matches!(meaning, 1 | 2)).count())
}

/// GDAL's no-data value as a decoded sample, if a sample can have it.
fn no_data(
    directory: &mut Directory<'_>,
    element: ElementType,
    bits: usize,
) -> Outcome<Option<f64>> {
    let text = directory.text(tags::GDAL_NO_DATA)?.trim().to_ascii_lowercase().replace(',', ".");
    // Some writers repeat the value for each band.
    let value: f64 = match text.split_whitespace().next().unwrap_or_default() {
        // The spellings of Microsoft's C library.
        text if text.contains("nan") || text.contains("#ind") => f64::NAN,
        text if text.contains("#inf") && text.starts_with('-') => f64::NEG_INFINITY,
        text if text.contains("#inf") => f64::INFINITY,
        text => match text.parse() {
            Ok(value) => value,
            Err(_) => return Ok(None),
        },
    };
    let levels = 2_f64.powi(bits as i32);
    let within =
        |low: f64, high| (value.fract() == 0.0 && (low..=high).contains(&value)).then_some(value);
    Ok(match element {
        ElementType::F64 => Some(value),
        // The ends of the range are common choices, and are often printed with six digits.
        ElementType::F32 if (value.abs() / f64::from(f32::MAX) - 1.0).abs() < 2e-6 => {
            Some(f64::from(f32::MAX).copysign(value))
        }
        ElementType::F32 => Some((value as f32).into()),
        ElementType::F16 => Some(half::f16::from_f64(value).into()),
        _ if element.family() == 'i' => within(-levels / 2.0, levels / 2.0 - 1.0),
        _ if bits < 8 => within(0.0, levels - 1.0).map(|level| level * 255.0 / (levels - 1.0)),
        _ => within(0.0, levels - 1.0),
    })
}
