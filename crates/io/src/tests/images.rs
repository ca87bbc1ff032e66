use image::codecs::png::PngEncoder;
use image::metadata::Orientation;
use image::{DynamicImage, ExtendedColorType, GrayImage, ImageEncoder};

use super::*;
use crate::FileErrorKind::*;
use crate::{BitDepth, FileWarning, Reader, encode_png, read, write_png};

fn flat_png(shape: Shape, value: f64) -> Vec<u8> {
    encode_png(Tensor::from_fn(shape, |_, _, _| value).unwrap(), BitDepth::Eight).unwrap()
}

#[test]
fn every_format_keeps_its_stored_values() {
    for (file, channels, peak) in [
        ("alpha.png", 3, Some(255.0)),
        ("palette.png", 3, Some(255.0)),
        ("grey-alpha.png", 1, Some(255.0)),
        ("colour.bmp", 3, Some(255.0)),
        ("grey.bmp", 1, Some(255.0)),
        ("alpha.tif", 3, Some(255.0)),
        ("planar.tif", 3, Some(65535.0)),
        ("pages.tif", 2, None),
    ] {
        assert_eq!(read::<f64>(fixture(file)).unwrap(), counting([4, 3, channels]), "{file}");
        let info = Reader::new().inspect(fixture(file)).unwrap();
        assert_eq!(
            (info.shape(), info.is_image(), info.peak()),
            (Some([4, 3, channels]), true, peak)
        );
    }
    assert_eq!(read(fixture("bilevel.tif")).ok(), Some(mask([4, 3, 1]).map(|x| 255.0 * x)));
    refused!(read::<f64>(fixture("animated.png")), Unsupported { .. });
}

#[test]
fn planar_tiles_lose_their_padding() {
    assert_eq!(read::<f64>(fixture("tiles.tif")).unwrap(), counting([17, 18, 2]));
}

#[test]
fn a_jpeg_is_turned_upright() {
    let upright = Tensor::from_fn([16, 8, 1], |i, _, _| if i < 8 { 0.0 } else { 200.0 });
    assert_eq!(read::<f64>(fixture("turned.jpg")).unwrap(), upright.unwrap());
}

#[test]
fn all_eight_orientations_agree_with_the_image_crate() {
    let folder = Folder::new();
    let stored = GrayImage::from_raw(3, 2, vec![1, 2, 3, 4, 5, 6]).unwrap();
    for code in 1..=8 {
        let mut png = Vec::new();
        let mut encoder = PngEncoder::new(&mut png);
        let exif = [&b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0"[..], &[code], &[0; 7]];
        encoder.set_exif_metadata(exif.concat()).unwrap();
        encoder.write_image(&stored, 3, 2, ExtendedColorType::L8).unwrap();
        let mut upright = DynamicImage::from(stored.clone());
        upright.apply_orientation(Orientation::from_exif(code).unwrap());
        let shape = [upright.height() as usize, upright.width() as usize, 1];
        let expected =
            Tensor::from_row_major(shape, upright.as_bytes()).unwrap().map(|&x| x.into());
        assert_eq!(read::<f64>(folder.file("x.png", png)).unwrap(), expected, "orientation {code}");
    }
}

#[test]
fn frames_come_in_natural_order() {
    let folder = Folder::new();
    refused!(read::<f64>(folder.path("")), NoFrames);
    for (name, value) in [("f10.png", 3.0), ("F9.PNG", 2.0), ("f002.png", 1.0), ("g1.png", 4.0)] {
        folder.file(name, flat_png([1, 1, 1], value));
    }
    folder.file("._f1.png", "hidden");
    folder.file("notes.txt", "no frame");
    assert_eq!(read::<f64>(folder.path("")).unwrap(), counting([1, 1, 4]));
}

#[test]
fn numbers_in_names_keep_their_points_and_signs() {
    for order in [
        "t0 t0.05 t0.1 t0.15 t0.2 t1 t1.5 t10",
        "t0.0 t0.25 t0.5 t1.0",
        "t0.05 t0.10 t0.2",
        "t1e-05 t2.5e-05 t0.0001 t0.5 t1e+16",
        "dx2.50_t0.1 dx2.50_t0.15 dx2.50_t0.2",
        "dx0.05_scan1.9 dx0.05_scan1.10 dx0.1_scan1.1",
        "z-10 z-1.5 z-1.25 z0 z2",
        "z-2 z-1 z+0 z+1",
        "-2 -1 0 1",
        "z_-3 z_-2 z_-1",
        "z--2 z--1 z-0 z-1",
        "x1_y-2 x1_y-1 x1_y0 x2_y-1",
        // Here points and hyphens only separate.
        "frame-1 frame-2 frame-10",
        "-000 -001 -002",
        "scan1.1 scan1.2 scan1.9 scan1.10 scan1.11 scan2.1",
        "2024.1.5 2024.1.15 2024.2.1 2024.11.1",
        "2024-01-05 2024-01-15 2024-02-01",
        "well2e-01 well2e-02 well3e-01",
        "f.2 f.010 f.11",
        "f99999999999999999999998 f99999999999999999999999 f100000000000000000000000",
    ] {
        let folder = Folder::new();
        for (name, value) in order.split(' ').zip(1..) {
            folder.file(format!("{name}.png"), flat_png([1, 1, 1], value.into()));
        }
        let expected = counting([1, 1, order.split(' ').count()]);
        assert_eq!(read::<f64>(folder.path("")).unwrap(), expected, "{order}");
    }
}

#[test]
fn alpha_is_dropped_with_a_warning_unless_it_is_opaque() {
    let warnings = |path| Reader::new().read_with_warnings::<f64>(path).unwrap().1;
    for file in ["transparent.png", "alpha.bmp"] {
        assert_eq!(warnings(fixture(file)), [FileWarning::AlphaDropped], "{file}");
    }
    for file in ["alpha.png", "grey-alpha.png", "alpha.tif", "grey.bmp"] {
        assert_eq!(warnings(fixture(file)), [], "{file}");
    }
    let folder = Folder::new();
    for (last, count) in [(255, 0), (254, 1)] {
        let (mut png, mut pixels) = (Vec::new(), [9, 255].repeat(300));
        pixels[599] = last;
        PngEncoder::new(&mut png).write_image(&pixels, 20, 15, ExtendedColorType::La8).unwrap();
        folder.file("1.png", &png);
        folder.file("2.png", &png);
        assert_eq!(warnings(folder.path("")).len(), count);
    }
}

#[test]
fn frames_must_agree_unless_resized() {
    let folder = Folder::new();
    folder.file("1.png", flat_png([4, 6, 3], 10.0));
    let odd = folder.file("2.png", flat_png([5, 6, 3], 20.0));
    let error = refused!(read::<f64>(folder.path("")), FramesDiffer { number: 2, .. });
    assert_eq!(error.path(), Some(odd.as_path()));
    let reader = Reader::new().resize(3, 2);
    let expected = Tensor::from_fn([2, 3, 6], |_, _, k| if k < 3 { 10.0 } else { 20.0 });
    assert_eq!(reader.read::<f64>(folder.path("")).unwrap(), expected.unwrap());
    folder.file("3.png", flat_png([4, 6, 1], 30.0));
    refused!(reader.inspect(folder.path("")), FramesDiffer { number: 3, .. });
}

#[test]
fn resizing_agrees_with_pillow_along_both_axes() {
    let folder = Folder::new();
    let squares = Vec::from_iter((0..7).map(|x| f64::from(1000 * x * x)));
    for (shape, [width, height]) in [([1, 7, 1], [3, 1]), ([7, 1, 1], [1, 3])] {
        let picture = Tensor::from_column_major(shape, squares.clone()).unwrap();
        write_png(folder.path("x.png"), picture, BitDepth::Sixteen).unwrap();
        let resized = Reader::new().resize(width, height).read::<f64>(folder.path("x.png"));
        assert_eq!(resized.unwrap().as_slice(), [419.0, 9000.0, 28646.0]);
    }
}

#[test]
fn impossible_sizes_are_refused() {
    let resized = |side| Reader::new().resize(side, side).read::<f64>(fixture("alpha.png"));
    refused!(resized(0), EmptyResize);
    refused!(resized(usize::MAX), MemoryLimit { .. });

    let mut bmp = fs::read(fixture("colour.bmp")).unwrap();
    bmp[18..26].copy_from_slice(&[0, 0x40, 0, 0, 0, 0x40, 0, 0]);
    refused!(Reader::new().inspect(Folder::new().file("x.bmp", bmp)), CutOff);
}

#[test]
fn pictures_are_written_and_read_back() {
    let folder = Folder::new();
    for (depth, step) in [(BitDepth::Eight, 7.0), (BitDepth::Sixteen, 1777.0)] {
        for channels in [1, 3] {
            let picture = counting([4, 3, channels]).map(|x| x * step);
            write_png(folder.path("x.png"), picture.map(|x| x - 0.4), depth).unwrap();
            assert_eq!(read::<f64>(folder.path("x.png")).unwrap(), picture);
        }
    }
    refused!(encode_png(counting([4, 3, 2]), BitDepth::Eight), NotAPicture { .. });
    refused!(encode_png(counting([0, 3, 1]), BitDepth::Eight), NotAPicture { .. });
    let mut holed = counting([4, 3, 3]);
    holed[[3, 1, 2]] = f64::NAN;
    refused!(encode_png(holed, BitDepth::Eight), NanPixel { index: [3, 1, 2] });
}
