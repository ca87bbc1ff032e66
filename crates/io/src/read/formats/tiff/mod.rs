//! Reads the pages of a TIFF.
//!
//! The tiff crate is not used, because it cannot give a page's samples as they are stored, nor open
//! a volume. It also misreads sparse tiles, reversed bits and some LZW tiles.

mod chunks;
mod compression;
mod directory;
mod page;
mod predictor;
mod samples;
mod tags;
mod unlisted_frames;

use std::collections::HashSet;

use self::directory::{Directory, Tiff};
use self::page::Page;
use self::unlisted_frames::DeclaredStack;
use crate::error::{FileErrorKind, Outcome};
use crate::limits::check_claim;
use crate::read::decoder::{Format, Frame, FrameSink, Holds, ImageDecoder, Input};
use crate::warning::{FileWarning, Warnings};

pub(super) const FORMAT: Format = Format {
    endings: &["tif", "tiff"],
    has_signature: |start| {
        matches!(start, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..])
    },
    holds: Holds::Images(&TiffFile),
};

struct TiffFile;

impl ImageDecoder for TiffFile {
    fn frames(&self, input: Input, warnings: &mut Warnings) -> Outcome<Vec<(Frame, usize)>> {
        let pages = pages(&mut Tiff::open(input)?, warnings)?;
        Ok(pages.iter().map(|page| (page.frame, page.frame_count())).collect())
    }

    fn decode(&self, input: Input, sink: FrameSink<'_>) -> Outcome<()> {
        let mut tiff = Tiff::open(input)?;
        let pages = pages(&mut tiff, &mut Warnings::default())?;
        pages.iter().try_for_each(|page| samples::decode(&mut tiff, page, sink))
    }
}

/// The pages that are neither thumbnails nor masks.
fn pages(tiff: &mut Tiff, warnings: &mut Warnings) -> Outcome<Vec<Page>> {
    let (mut pages, mut stacks) = (Vec::new(), Vec::new());
    let (mut next, mut seen, mut chunk_count) = (tiff.first_directory, HashSet::new(), 0);
    while next != 0 {
        if !seen.insert(next) {
            return Err(FileErrorKind::damaged("its pages form a loop"));
        }
        let mut directory = Directory::read(tiff, next)?;
        next = directory.next;
        let kind = directory.number(tags::NEW_SUBFILE_TYPE)?.unwrap_or(0);
        if kind & 1 != 0 || directory.number(tags::SUBFILE_TYPE)? == Some(2) {
            continue;
        }
        if kind & 4 != 0 || directory.number(tags::PHOTOMETRIC)? == Some(4) {
            warnings.add(FileWarning::MaskSkipped);
            continue;
        }
        let page = Page::describe(&mut directory)?;
        if has_scale(&mut directory)? {
            warnings.add(FileWarning::ScaleIgnored);
        }
        stacks.extend(DeclaredStack::find(&mut directory, &page, pages.len())?);
        // Pages could share one long list of chunks, and so fill the memory from a small file.
        chunk_count += page.chunks.len() as u64;
        check_claim(chunk_count, tiff.size, 1)?;
        pages.push(page);
    }
    if pages.is_empty() {
        let feature = "a TIFF whose pages are only thumbnails or masks";
        return Err(FileErrorKind::unsupported(feature, "save its frames to a folder"));
    }
    stacks.iter().try_for_each(|stack| stack.apply(&mut pages, tiff.size))?;
    Ok(pages)
}

/// Whether GDAL, ImageJ or a gel scanner gives a formula from the samples to physical values.
fn has_scale(directory: &mut Directory<'_>) -> Outcome<bool> {
    let metadata = directory.text(tags::GDAL_METADATA)?;
    let differs = |role: &str, neutral: f64| {
        let items = metadata.split(role).skip(1);
        let mut values = items.filter_map(|item| item.split(['>', '<']).nth(1));
        values.any(|value| value.trim().parse() != Ok(neutral))
    };
    let description = directory.text(tags::DESCRIPTION)?;
    Ok(differs(r#"role="scale""#, 1.0)
        || differs(r#"role="offset""#, 0.0)
        || description.starts_with("ImageJ=") && description.contains("\ncf=")
        || directory.contains(tags::MD_FILE_TAG))
}
