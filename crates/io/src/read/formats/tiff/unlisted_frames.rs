//! Stacks that list only their first page, and let the other frames follow its samples.
//!
//! ImageJ writes them above 4 GiB, tifffile on request, and MetaMorph always.

use super::directory::Directory;
use super::page::Page;
use super::tags;
use crate::error::{FileErrorKind, Outcome};
use crate::limits::check_claim;

/// A page's statement that it is the first of several like it.
pub(super) struct DeclaredStack {
    page: usize,
    count: u64,
    kind: Kind,
    /// The offset of the page's own directory, which no frame can cover.
    directory: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// The others are not listed, whatever pages follow.
    Unlisted,
    /// The file has so many in all, listed or not.
    Total,
    /// The shape of the array that was saved. Editors copy it unchanged to a part of the array.
    Shape,
}

impl DeclaredStack {
    pub(super) fn find(
        directory: &mut Directory<'_>,
        page: &Page,
        index: usize,
    ) -> Outcome<Option<Self>> {
        let text = directory.text(tags::DESCRIPTION)?;
        let found = if let Some(planes) = directory.count(tags::METAMORPH_PLANES) {
            (index == 0).then_some((planes, Kind::Total))
        } else if text.starts_with("ImageJ=") {
            imagej_count(&text).filter(|_| index == 0).map(|count| (count, Kind::Total))
        } else {
            let is_truncated = text.replace(' ', "").contains(r#""truncated":true"#);
            let entries = shape_product(&text).filter(|all| all % page.sample_count() == 0);
            let kind = if is_truncated { Kind::Unlisted } else { Kind::Shape };
            entries.map(|entries| (entries / page.sample_count(), kind))
        };
        let found = found.filter(|&(count, _)| count > 1);
        Ok(found.map(|(count, kind)| Self {
            page: index,
            count,
            kind,
            directory: directory.offset,
        }))
    }

    /// Makes the page stand for the frames that are not listed.
    pub(super) fn apply(&self, pages: &mut [Page], file_size: u64) -> Outcome<()> {
        let (listed, count) = (pages.len() as u64, self.count);
        let page = &mut pages[self.page];
        let is_alone = listed == 1 || self.kind == Kind::Unlisted;
        let end = self.end(page).filter(|_| is_alone);
        // ImageJ counts channels as images, and other programs may then put them in one page.
        let are_bands = listed * page.frame.channels as u64 == count;
        let ends_file = page.chunks.iter().any(|chunk| chunk.offset + chunk.size == file_size);
        match (self.kind, end) {
            (Kind::Total, _) if listed >= count => return Ok(()),
            (Kind::Total, _) if are_bands && (end.is_none() || ends_file) => return Ok(()),
            (Kind::Shape, _) if end.is_none_or(|end| end > file_size) => return Ok(()),
            (_, Some(end)) => check_claim(end, file_size, 1)?,
            (_, None) => {
                let feature = format!("a TIFF that announces {count} images and lists {listed}");
                return Err(FileErrorKind::unsupported(feature, "save its frames to a folder"));
            }
        }
        page.repeats = count.try_into().map_err(|_| FileErrorKind::CutOff)?;
        Ok(())
    }

    /// Where the last frame would end, if the page's samples are one run that others can follow.
    fn end(&self, page: &Page) -> Option<u64> {
        let start = page.chunks.iter().next().filter(|_| page.compression.is_none())?.offset;
        let is_padded =
            |axis: usize| !page.chunks.page_shape[axis].is_multiple_of(page.chunks.shape[axis]);
        let has_padding = is_padded(0) || is_padded(2);
        let page_end = page.chunks.iter().try_fold(start, |offset, chunk| {
            (chunk.offset == offset && !chunk.is_left_out()).then(|| offset + chunk.needed)
        })?;
        let end = start.saturating_add((page_end - start).saturating_mul(self.count));
        (!has_padding && !(start..end).contains(&self.directory)).then_some(end)
    }
}

fn imagej_count(text: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix("images=")?.trim().parse().ok())
}

/// The number of entries in tifffile's `{"shape": [6, 16, 16]}`, once `shape=(6, 16, 16)`.
fn shape_product(text: &str) -> Option<u64> {
    let rest = match text.strip_prefix("shape=(") {
        Some(rest) => rest,
        None => text.strip_prefix('{')?.split_once(r#""shape":"#)?.1.trim().strip_prefix('[')?,
    };
    let lengths = rest.split([']', ')']).next()?.split(',').filter(|it| !it.trim().is_empty());
    lengths.map(str::trim).try_fold(1_u64, |product, it| product.checked_mul(it.parse().ok()?))
}
