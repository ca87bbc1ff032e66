use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::tiff_writer::{Page, compress, tiff};
use super::*;
use crate::FileErrorKind::*;
use crate::{FileError, FileWarning, Reader, read};

fn read_pages(pages: &[Page]) -> Result<(Vec<f64>, Vec<FileWarning>), FileError> {
    let read = Reader::new().read_with_warnings(Folder::new().file("x.tif", tiff(pages, false)));
    read.map(|(tensor, warnings)| (tensor.into_vec(), warnings))
}

/// The entries of a page that is read without a warning.
#[track_caller]
fn entries(page: Page) -> Vec<f64> {
    let (entries, warnings) = read_pages(&[page]).unwrap();
    assert_eq!(warnings, []);
    entries
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_layout_gives_the_same_tensor(
        [depth, height, width, samples] in [1..4_usize, 1..20_usize, 1..40_usize, 1..5_usize],
        (format, size) in select(&[(1, 1), (1, 2), (1, 8), (2, 1), (2, 2), (2, 4), (3, 4), (3, 8)][..]),
        method in select(&[1, 5, 8, 32773][..]),
        predictor in 1..4_u32,
        [is_tiled, planar, big_endian, is_reversed, is_flat]: [bool; 5],
        [tile_depth, rows] in [1..3_usize, 1..25_usize],
    ) {
        let predictor = if predictor == 3 && format != 3 { 1 } else { predictor };
        let value = |i: usize, j: usize, k: usize| {
            let level = if is_flat { 1 } else { (7 * i + j * j + 31 * k) % 101 };
            level as f64 * if size > 1 { 300.0 } else { 1.0 } - if format > 1 { 50.0 } else { 0.0 }
        };
        let bits = |x: f64| match (format, size) {
            (3, 4) => (x as f32).to_bits().into(),
            (3, _) => x.to_bits(),
            _ => (x as i64).cast_unsigned(),
        };
        let (planes, step) = if planar { (samples, 1) } else { (1, samples) };
        let [deep, high, wide] = if is_tiled { [tile_depth, 16, 16] } else { [1, rows, width] };
        let row = |plane, z, i, left| {
            let sample = |at| bits(value(i, left + at / step, z * samples + plane + at % step));
            let before = |at| if predictor == 2 && at >= step { sample(at - step) } else { 0 };
            let byte = |at, rank| (sample(at).wrapping_sub(before(at)) >> (8 * rank)) as u8;
            let count = wide * step;
            Vec::from_iter((0..count * size).map(|at| {
                let by_rank = |at| byte(at % count, size - 1 - at / count);
                match predictor {
                    3 => by_rank(at).wrapping_sub(at.checked_sub(step).map_or(0, by_rank)),
                    _ => byte(at / size, if big_endian { size - 1 - at % size } else { at % size }),
                }
            }))
        };
        let mut page = Page::row(width as u32, 8 * size as u32, format, &[]).tag(259, [method]).tag(317, [predictor]);
        page.chunks.clear();
        for (plane, front) in (0..planes).flat_map(|p| (0..depth).step_by(deep).map(move |z| (p, z))) {
            for (top, left) in (0..height).step_by(high).flat_map(|i| (0..width).step_by(wide).map(move |j| (i, j))) {
                let bottom = if is_tiled { top + high } else { height.min(top + high) };
                let places = (front..front + deep).flat_map(|z| (top..bottom).map(move |i| (z, i)));
                let chunk = compress(method, &Vec::from_iter(places.flat_map(|(z, i)| row(plane, z, i, left))));
                page.chunks.push(chunk.iter().map(|&it| if is_reversed { it.reverse_bits() } else { it }).collect());
            }
        }
        let common = [(257, height), (32997, depth), (277, samples), (284, 1 + usize::from(planar)), (266, 1 + usize::from(is_reversed))];
        let chunk: &[_] = if is_tiled { &[(322, wide), (323, high), (32998, deep)] } else { &[(278, high)] };
        let page = common.iter().chain(chunk).fold(page, |page, &(tag, value)| page.tag(tag, [value as u32]));
        let found = read::<f64>(Folder::new().file("x.tif", tiff(&[page], big_endian))).unwrap();
        prop_assert_eq!(found, Tensor::from_fn([height, width, depth * samples], value).unwrap());
    }
}

#[test]
fn other_writers_layouts() {
    for (file, expected) in [
        ("lzw-tiles.tif", Tensor::from_fn([16, 20, 1], |_, _, _| 1.0).unwrap()),
        ("volume.tif", counting([4, 3, 5])),
        ("truncated.tif", counting([4, 3, 5])),
        ("imagej.tif", counting([4, 3, 9])),
        ("four-bands.tif", counting([4, 3, 4])),
        ("group4.tif", mask([17, 18, 1]).map(|x| 255.0 * (1.0 - x))),
    ] {
        assert_eq!(
            Reader::new().read_with_warnings(fixture(file)).unwrap(),
            (expected, vec![]),
            "{file}"
        );
    }
}

#[test]
fn only_declared_alpha_is_dropped() {
    let rgb = Page::bytes(&[1, 2, 3, 4]).tag(256, [1]).tag(277, [4]).tag(262, [2]);
    assert_eq!(entries(rgb.clone()), [1.0, 2.0, 3.0, 4.0]);
    assert_eq!(entries(rgb.clone().tag(338, [0])), [1.0, 2.0, 3.0, 4.0]);
    let float = Page::floats(&[1.0, 2.0, 3.0, 4.0]).tag(256, [1]).tag(277, [4]).tag(262, [2]);
    for page in
        [rgb.clone().tag(338, [1]), rgb.tag(262, [1]).tag(338, [0, 0, 2]), float.tag(338, [2])]
    {
        assert_eq!(
            read_pages(&[page]).unwrap(),
            (vec![1.0, 2.0, 3.0], vec![FileWarning::AlphaDropped])
        );
    }
}

#[test]
fn tifffiles_fourth_band_is_kept_or_warned_about() {
    let read = |page: Page| {
        let page = page.tag(256, [1]).tag(277, [4]).tag(262, [2]).tag(338, [2]);
        read_pages(&[page.text(305, "tifffile.py")]).unwrap()
    };
    for page in [Page::bytes(&[1, 2, 3, 254]), Page::row(1, 16, 1, &[1, 0, 2, 0, 3, 0, 255, 0])] {
        assert_eq!(read(page), (vec![1.0, 2.0, 3.0], vec![FileWarning::AlphaDropped]));
    }
    assert_eq!(read(Page::row(1, 8, 2, &[1, 2, 3, 4])), (vec![1.0, 2.0, 3.0, 4.0], vec![]));
}

#[test]
fn white_is_zero_inverts_only_what_has_a_white() {
    for (page, expected) in [
        (Page::bytes(&[40]), 215.0),
        (Page::row(1, 16, 1, &[40, 0]), 65495.0),
        (Page::row(1, 4, 1, &[0x10]), 238.0),
        (Page::row(1, 16, 2, &[40, 0]), 40.0),
        (Page::row(1, 64, 1, &40_u64.to_le_bytes()), 40.0),
        (Page::floats(&[40.0]), 40.0),
    ] {
        assert_eq!(entries(page.tag(262, [0])), [expected]);
    }
}

#[test]
fn a_geotiff_tells_of_its_gaps_mask_and_scale() {
    let (x, warnings) = Reader::new().read_with_warnings::<f64>(fixture("geo.tif")).unwrap();
    let mut expected = counting([17, 18, 1]);
    (0..256).for_each(|at| expected[[at / 16, at % 16, 0]] = -9999.0);
    assert_eq!(x, expected);
    let gaps = FileWarning::NoData { value: -9999.0, count: 256 };
    assert!(gaps.to_string().starts_with("256 entries have the no-data value -9999,"));
    assert_eq!(warnings, [FileWarning::ScaleIgnored, FileWarning::MaskSkipped, gaps]);
    assert_eq!(Reader::new().inspect(fixture("geo.tif")).unwrap().no_data(), Some(-9999.0));
    let resizing = Reader::new().resize(4, 4);
    assert_eq!(resizing.inspect(fixture("geo.tif")).unwrap().no_data(), None);
    assert_eq!(resizing.read_with_warnings::<f64>(fixture("geo.tif")).unwrap().1, warnings);
}

#[test]
fn the_no_data_value_is_one_that_a_sample_can_have() {
    let no_data = |pages: &[Page]| {
        Reader::new().inspect(Folder::new().file("x.tif", tiff(pages, false))).unwrap().no_data()
    };
    let (byte, float) = (
        |text| Page::bytes(&[7]).text(42113, text),
        |text| Page::floats(&[f32::NAN]).text(42113, text),
    );
    assert_eq!(no_data(&[float("0.1")]), Some(0.1_f32.into()));
    assert_eq!(no_data(&[float("-3.40282e+38")]), Some(f32::MIN.into()));
    assert_eq!(no_data(&[byte("-9999")]), None);
    assert_eq!(no_data(&[float("-9999 -9999")]), Some(-9999.0));
    assert_eq!(no_data(&[byte("n/a")]), None);
    assert_eq!(no_data(&[byte("0").tag(262, [0])]), Some(255.0));
    assert_eq!(no_data(&[byte("0"), byte("1")]), None);
    assert_eq!(entries(byte("0")), [7.0]);
    let (_, warnings) = read_pages(&[float("nan"), float("nan")]).unwrap();
    assert!(matches!(warnings[..], [FileWarning::NoData { value, count: 2 }] if value.is_nan()));
}

#[test]
fn a_chunk_that_is_left_out_is_zeros() {
    let mut page = Page::bytes(&[7]).tag(257, [2]).tag(278, [1]);
    page.chunks.push(Vec::new());
    assert_eq!(entries(page.clone()), [7.0, 0.0]);
    refused!(read_pages(&[page.tag(279, [1, 1])]), Damaged { .. });
}

#[test]
fn announced_frames_are_read_or_missed() {
    let mut first = Page::bytes(&[1, 2]);
    first.unlisted = vec![3, 4, 5, 6];
    for page in [
        first.clone().text(270, b"ImageJ=1.54\nimages=3\nunit=\xb5m"),
        first.clone().text(270, "shape=(3, 1, 2)"),
        first.tag(33629, [0; 3]),
    ] {
        assert_eq!(entries(page), counting([1, 2, 3]).into_vec());
    }
    let alone = |text| Page::bytes(&[1, 2]).text(270, text);
    assert_eq!(entries(alone(r#"{"shape": [90, 1, 2]}"#)), [1.0, 2.0]);
    for text in ["ImageJ=1.54\nimages=90", r#"{"shape": [90, 1, 2], "truncated": true}"#] {
        refused!(read_pages(&[alone(text)]), Unsupported { feature, .. } if feature.contains("90 images"));
    }
    let bytes = fs::read(fixture("truncated.tif")).unwrap();
    refused!(read::<f64>(Folder::new().file("x.tif", &bytes[..bytes.len() - 1])), CutOff);
}

#[test]
fn imagej_channels_may_be_the_bands_of_one_page() {
    // It declares three images, and ends with three frames of 36 bytes.
    let bytes = fs::read(fixture("imagej.tif")).unwrap();
    let without = |count| read::<f64>(Folder::new().file("x.tif", &bytes[..bytes.len() - count]));
    assert_eq!(without(72).unwrap(), counting([4, 3, 3]));
    refused!(without(71), CutOff);
    refused!(without(36), CutOff);
}

#[test]
fn a_meaning_that_is_not_handled_is_named() {
    for (tag, value, word) in [
        (262, 3, "palette"),
        (346, 1, "palette"),
        (262, 5, "CMYK"),
        (262, 6, "YCbCr"),
        (262, 32803, "camera"),
        (259, 6, "old-style"),
        (259, 50000, "Zstandard"),
        (258, 12, "12-bit"),
        (339, 6, "complex"),
        (317, 3, "predictor 3"),
        (317, 34892, "predictor"),
        (254, 1, "thumbnails"),
    ] {
        let read = read_pages(&[Page::bytes(&[1, 2]).tag(tag, [value])]);
        refused!(read, Unsupported { feature, .. } if feature.contains(word));
    }
}

#[test]
fn false_chunks_are_refused() {
    for method in [5, 8, 32773] {
        let short = Page::row(9, 8, 1, &compress(method, &[1; 8])).tag(259, [method]);
        refused!(read_pages(&[short]), Damaged { detail } if detail.contains("ends before"));
    }
    let mut deflated = compress(8, &[1; 8]);
    *deflated.last_mut().unwrap() ^= 1;
    refused!(read_pages(&[Page::row(8, 8, 1, &deflated).tag(259, [8])]), Damaged { .. });
    refused!(read_pages(&[Page::bytes(&[1]).tag(257, [1 << 30])]), CutOff);
}
