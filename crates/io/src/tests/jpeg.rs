use super::*;
use crate::FileErrorKind::*;
use crate::read;

#[test]
fn samplings_and_scans_give_the_same_picture() {
    let ramp = |i, j, k| [40 + 3 * i, 200 - 2 * j, 60 + i + j][k] as f64;
    let expected = Tensor::from_fn([35, 41, 3], |i, j, k: usize| ramp(i, j, k)).unwrap();
    for file in [
        "scans.jpg",
        "progressive.jpg",
        "thirds.jpg",
        "fine-chroma.jpg",
        "ycbcr.tif",
        "rgb-jpeg.tif",
    ] {
        let found = read::<f64>(fixture(file)).unwrap();
        assert_eq!(found.shape(), expected.shape());
        let worst =
            found.iter().zip(expected.iter()).map(|(x, y)| (x - y).abs()).fold(0.0, f64::max);
        assert!(worst <= 8.0, "{file} is off by {worst}");
    }
}

#[test]
fn a_missing_scan_or_a_bad_code_is_damage() {
    let folder = Folder::new();
    let last_scan = |bytes: &[u8]| bytes.windows(2).rposition(|it| it == [0xff, 0xda]).unwrap();
    let bytes = fs::read(fixture("scans.jpg")).unwrap();
    let without = [&bytes[..last_scan(&bytes)], &[0xff, 0xd9]].concat();
    refused!(read::<f64>(folder.file("x.jpg", without)), Damaged { .. });
    let bytes = fs::read(fixture("turned.jpg")).unwrap();
    let ones = [&bytes[..last_scan(&bytes) + 10], &[0xff, 0].repeat(20), &[0xff, 0xd9]].concat();
    refused!(read::<f64>(folder.file("x.jpg", ones)), Damaged { .. });
}

#[test]
fn a_scan_that_ends_early_is_damage_and_what_follows_the_last_is_not() {
    let folder = Folder::new();
    for file in ["turned.jpg", "scans.jpg", "thirds.jpg"] {
        let bytes = fs::read(fixture(file)).unwrap();
        let (scans, end) = bytes.split_at(bytes.len() - 2);
        let early = [&scans[..scans.len() - 3], end].concat();
        refused!(read::<f64>(folder.file("x.jpg", early)), Damaged { .. });
        let longer = [scans, b"\0\0\xff\xe5\0\x04ab", end, b"more"].concat();
        assert_eq!(
            read::<f64>(folder.file("x.jpg", longer)).unwrap(),
            read(fixture(file)).unwrap()
        );
    }
}

#[test]
fn other_codings_are_named() {
    let bytes = fs::read(fixture("scans.jpg")).unwrap();
    let frame = bytes.windows(2).position(|it| it == [0xff, 0xc0]).unwrap();
    for (at, byte, word) in [(1, 0xc3, "lossless"), (1, 0xc9, "arithmetic"), (4, 12, "12-bit")] {
        let mut bytes = bytes.clone();
        bytes[frame + at] = byte;
        let read = read::<f64>(Folder::new().file("x.jpg", bytes));
        refused!(read, Unsupported { feature, .. } if feature.contains(word));
    }
}
