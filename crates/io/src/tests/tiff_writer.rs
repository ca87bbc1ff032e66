//! Writes small TIFFs with any tags, right or wrong.

use std::collections::BTreeMap;
use std::io::Write;

use flate2::write::ZlibEncoder;

/// One page. Its directory follows its data.
#[derive(Clone, Default)]
pub(super) struct Page {
    /// Each tag's type and values.
    fields: BTreeMap<u16, (u16, Vec<u32>)>,
    /// An empty one is left out, as in a sparse file.
    pub(super) chunks: Vec<Vec<u8>>,
    /// Bytes that follow the chunks.
    pub(super) unlisted: Vec<u8>,
}

impl Page {
    /// One row of grey samples. `format` is 1 for unsigned, 2 for signed and 3 for floating point.
    pub(super) fn row(width: u32, bits: u32, format: u32, bytes: &[u8]) -> Self {
        let page = Self { chunks: vec![bytes.to_vec()], ..Self::default() };
        page.tag(256, [width]).tag(257, [1]).tag(258, [bits]).tag(262, [1]).tag(339, [format])
    }

    pub(super) fn bytes(samples: &[u8]) -> Self {
        Self::row(samples.len() as u32, 8, 1, samples)
    }

    pub(super) fn floats(samples: &[f32]) -> Self {
        let bytes = Vec::from_iter(samples.iter().flat_map(|sample| sample.to_le_bytes()));
        Self::row(samples.len() as u32, 32, 3, &bytes)
    }

    pub(super) fn tag(mut self, code: u16, values: impl Into<Vec<u32>>) -> Self {
        self.fields.insert(code, (4, values.into()));
        self
    }

    pub(super) fn text(mut self, code: u16, text: impl AsRef<[u8]>) -> Self {
        let values = text.as_ref().iter().map(|&byte| byte.into()).chain([0]);
        self.fields.insert(code, (2, values.collect()));
        self
    }
}

pub(super) fn tiff(pages: &[Page], big_endian: bool) -> Vec<u8> {
    let number = |value: usize, size: usize| {
        let mut bytes = value.to_le_bytes()[..size].to_vec();
        if big_endian {
            bytes.reverse();
        }
        bytes
    };
    let mut file = [if big_endian { b"MM" } else { b"II" }, &number(42, 2)[..], &[0; 4]].concat();
    let mut pointer = 4;
    for page in pages {
        let (mut offsets, mut sizes) = (Vec::new(), Vec::new());
        for chunk in &page.chunks {
            offsets.push(if chunk.is_empty() { 0 } else { file.len() as u32 });
            sizes.push(chunk.len() as u32);
            file.extend(chunk);
        }
        file.extend(&page.unlisted);
        let mut fields = page.fields.clone();
        let tags = if fields.contains_key(&322) { [324, 325] } else { [273, 279] };
        for (tag, values) in tags.into_iter().zip([offsets, sizes]) {
            fields.entry(tag).or_insert((4, values));
        }
        let mut directory = number(fields.len(), 2);
        for (tag, (kind, values)) in fields {
            let size = if kind == 2 { 1 } else { 4 };
            let mut bytes = Vec::from_iter(values.iter().flat_map(|&it| number(it as usize, size)));
            if bytes.len() > 4 {
                let offset = number(file.len(), 4);
                file.extend(std::mem::replace(&mut bytes, offset));
            }
            bytes.resize(4, 0);
            let start = [number(tag.into(), 2), number(kind.into(), 2), number(values.len(), 4)];
            directory.extend(start.concat().into_iter().chain(bytes));
        }
        let offset = number(file.len(), 4);
        file[pointer..][..4].copy_from_slice(&offset);
        file.extend(directory);
        pointer = file.len();
        file.extend([0; 4]);
    }
    file
}

pub(super) fn compress(method: u32, bytes: &[u8]) -> Vec<u8> {
    match method {
        5 => weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8)
            .encode(bytes)
            .unwrap(),
        8 => {
            let mut encoder = ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
            encoder.write_all(bytes).unwrap();
            encoder.finish().unwrap()
        }
        32773 => {
            let runs = bytes.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(128));
            runs.flat_map(|run| [1_u8.wrapping_sub(run.len() as u8), run[0]]).collect()
        }
        _ => bytes.to_vec(),
    }
}
