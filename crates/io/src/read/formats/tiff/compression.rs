//! Decompresses a strip or tile.

use std::io::{self, BufRead, BufReader, Read};

use fax::Color;
use fax::decoder::{DecodeStatus, Group4Decoder, pels};
use flate2::bufread::ZlibDecoder;
use weezl::{BitOrder, LzwStatus};

use super::directory::{Directory, unsupported};
use super::tags;
use crate::error::{FileErrorKind, Outcome};
use crate::limits::DEFLATE_RATIO;
use crate::read::formats::jpeg::Jpeg;

pub(super) enum Compression {
    None,
    PackBits,
    Lzw,
    Deflate,
    Group4,
    Jpeg {
        /// The tables that the chunks share, as a JPEG without a picture. It may be empty.
        tables: Vec<u8>,
        colours: JpegColours,
    },
}

/// What the page says that a JPEG stream's components are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum JpegColours {
    Bands,
    Rgb,
    YCbCr,
}

impl Compression {
    pub(super) fn read(directory: &mut Directory<'_>, colours: JpegColours) -> Outcome<Self> {
        let name = match directory.number(tags::COMPRESSION)?.unwrap_or(1) {
            1 => return Ok(Self::None),
            4 => return Ok(Self::Group4),
            5 => return Ok(Self::Lzw),
            7 => return Ok(Self::Jpeg { tables: directory.bytes(tags::JPEG_TABLES)?, colours }),
            8 | 32946 => return Ok(Self::Deflate),
            32773 => return Ok(Self::PackBits),
            2 | 3 => "Group 3",
            6 => "old-style JPEG",
            33003..=33005 | 34712 => "JPEG 2000",
            34887 => "LERC",
            34925 => "LZMA",
            34926 | 50000 => "Zstandard",
            34927 | 50001 => "WebP",
            50002 | 52546 => "JPEG XL",
            code => &format!("method {code}"),
        };
        Err(unsupported(format!("compressed with {name}")))
    }

    pub(super) fn is_none(&self) -> bool {
        matches!(self, Self::None)
    }

    /// The most bytes that one stored byte can stand for.
    pub(super) fn best_ratio(&self) -> u64 {
        match self {
            Self::None => 1,
            Self::PackBits => 64,
            Self::Deflate => DEFLATE_RATIO,
            // A code of 12 bits stands for under 4096 bytes, and a bit for a JPEG's block at most.
            Self::Lzw | Self::Jpeg { .. } => 4096,
            // A bit repeats a row of up to 65535 pixels.
            Self::Group4 => 1 << 16,
        }
    }

    /// Fills `rows`, each of which has `width` pixels in `row_size` bytes.
    pub(super) fn decompress(
        &self,
        stored: impl Read,
        has_reversed_bits: bool,
        [width, row_size]: [usize; 2],
        rows: &mut [u8],
    ) -> Outcome<()> {
        // The order of bits is part of JPEG, so writers leave its streams alone.
        let is_reversed = has_reversed_bits && !matches!(self, Self::Jpeg { .. });
        let mut stored = BufReader::new(FillOrder { stored, is_reversed });
        match self {
            Self::None => stored.read_exact(rows).map_err(explain),
            Self::PackBits => unpack_bits(stored, rows).map_err(explain),
            Self::Lzw => lzw(stored, rows),
            Self::Deflate => inflate(stored, rows).map_err(explain),
            Self::Group4 => group4(stored, width, rows.chunks_mut(row_size)),
            Self::Jpeg { tables, colours } => {
                let mut stream = Vec::new();
                stored.read_to_end(&mut stream).map_err(explain)?;
                jpeg(tables, &stream, *colours, [width, row_size], rows)
            }
        }
    }
}

/// Puts the highest bit of each byte first.
struct FillOrder<R> {
    stored: R,
    is_reversed: bool,
}

impl<R: Read> Read for FillOrder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stored.read(buffer)?;
        if self.is_reversed {
            buffer[..count].iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        Ok(count)
    }
}

fn unpack_bits(mut stored: impl Read, mut rows: &mut [u8]) -> io::Result<()> {
    while !rows.is_empty() {
        let mut byte = [0];
        stored.read_exact(&mut byte)?;
        let code = byte[0].cast_signed();
        if code == i8::MIN {
            continue;
        }
        let (run, rest) = rows.split_at_mut(rows.len().min(usize::from(code.unsigned_abs()) + 1));
        if code >= 0 {
            stored.read_exact(run)?;
        } else {
            stored.read_exact(&mut byte)?;
            run.fill(byte[0]);
        }
        rows = rest;
    }
    Ok(())
}

fn lzw(mut stored: impl BufRead, mut rows: &mut [u8]) -> Outcome<()> {
    // A stream opens with the clear code, 256, which looks so with its lowest bit first.
    if matches!(stored.fill_buf().map_err(explain)?, [0, second, ..] if second & 1 == 1) {
        return Err(unsupported("compressed with the LZW of TIFF 5"));
    }
    let mut decoder = weezl::decode::Configuration::with_tiff_size_switch(BitOrder::Msb, 8)
        .with_yield_on_full_buffer(true)
        .build();
    while !rows.is_empty() {
        let step = decoder.decode_bytes(stored.fill_buf().map_err(explain)?, rows);
        stored.consume(step.consumed_in);
        rows = &mut rows[step.consumed_out..];
        let is_stuck = step.consumed_in + step.consumed_out == 0;
        match step.status {
            _ if rows.is_empty() => {}
            Err(error) => return Err(FileErrorKind::damaged(error)),
            Ok(LzwStatus::Done) => return Err(too_short()),
            Ok(LzwStatus::NoProgress) if is_stuck => return Err(too_short()),
            Ok(_) => {}
        }
    }
    Ok(())
}

fn inflate(stored: impl BufRead, rows: &mut [u8]) -> io::Result<()> {
    let mut inflated = ZlibDecoder::new(stored);
    inflated.read_exact(rows)?;
    // The checksum follows the padding. Some writers leave it out.
    match io::copy(&mut inflated, &mut io::sink()) {
        Err(error) if error.kind() != io::ErrorKind::UnexpectedEof => Err(error),
        _ => Ok(()),
    }
}

fn group4<'a>(
    stored: impl BufRead,
    width: usize,
    rows: impl Iterator<Item = &'a mut [u8]>,
) -> Outcome<()> {
    let width = u16::try_from(width).map_err(|_| unsupported("in Group 4 of this width"))?;
    let mut decoder = Group4Decoder::new(stored.bytes(), width).map_err(explain)?;
    for row in rows {
        match decoder.advance() {
            Ok(DecodeStatus::Incomplete) => {}
            Ok(DecodeStatus::End) => return Err(too_short()),
            Err(_) => return Err(FileErrorKind::damaged("a Group 4 code is invalid")),
        }
        row.fill(0);
        for (j, colour) in pels(decoder.transition(), width).enumerate() {
            row[j / 8] |= u8::from(colour == Color::Black) << (7 - j % 8);
        }
    }
    Ok(())
}

fn jpeg(
    tables: &[u8],
    stream: &[u8],
    colours: JpegColours,
    [width, row_size]: [usize; 2],
    rows: &mut [u8],
) -> Outcome<()> {
    // The tables give up their end marker, and the stream its start marker.
    let joined = match tables.len().checked_sub(2) {
        Some(end) => &[&tables[..end], stream.get(2..).unwrap_or_default()].concat(),
        None => stream,
    };
    let jpeg = Jpeg::parse(joined).map_err(|kind| match kind {
        FileErrorKind::CutOff => too_short(),
        kind => kind,
    })?;
    let fits = [jpeg.width, jpeg.width * jpeg.components()] == [width, row_size];
    if !fits || jpeg.height * row_size < rows.len() {
        return Err(FileErrorKind::damaged("a JPEG stream has not the size of its strip or tile"));
    }
    rows.copy_from_slice(&jpeg.decode_components()?[..rows.len()]);
    // A JFIF stream is YCbCr by definition, though some writers call the page RGB.
    if colours == JpegColours::YCbCr || colours == JpegColours::Rgb && jpeg.is_jfif {
        rows.as_chunks_mut().0.iter_mut().for_each(|pixel| *pixel = ycbcr_to_rgb(*pixel));
    }
    Ok(())
}

fn ycbcr_to_rgb(pixel: [u8; 3]) -> [u8; 3] {
    let [y, cb, cr] = pixel.map(f32::from);
    let (cb, cr) = (cb - 128.0, cr - 128.0);
    // The cast saturates.
    [y + 1.402 * cr, y - 0.344_136 * cb - 0.714_136 * cr, y + 1.772 * cb].map(|x| (x + 0.5) as u8)
}

/// The chunk lies within the file, so an early end is no sign of a cut.
fn explain(error: io::Error) -> FileErrorKind {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => too_short(),
        _ => FileErrorKind::reading(error),
    }
}

fn too_short() -> FileErrorKind {
    FileErrorKind::damaged("a strip or tile ends before its last row")
}
