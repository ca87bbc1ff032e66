use std::fs;

use tubal_io::BitDepth::{Eight, Sixteen};
use tubal_tensor_core::{Complex, Tensor};

use crate::{Desk, noise, number};

#[test]
fn pictures_with_one_stem_stay_apart_and_can_be_made_again() {
    let desk = Desk::new();
    desk.picture("a/photo.png", 1, [6, 6, 3], Eight);
    desk.picture("b/photo.png", 2, [6, 6, 3], Sixteen);
    desk.text("cur a/photo.png b/photo.png --rank 6 --images new/out --out new/cur.npz");
    desk.text("reconstruct new/cur.npz --images again");
    assert_eq!(desk.listing("new/out"), ["x-photo.png", "y-photo.png"]);
    for (letter, folder) in [("x", "a"), ("y", "b")] {
        let original = desk.read::<f64>(&format!("{folder}/photo.png"));
        assert_eq!(desk.read::<f64>(&format!("new/out/{letter}-photo.png")), original);
        assert_eq!(desk.read::<f64>(&format!("again/{letter}-cur.png")), original);
    }
    desk.refuses("reconstruct new/cur.npz --out both.npy", 2, &["both.npy", ".npz"]);
}

#[test]
fn frames_come_out_as_frames() {
    let desk = Desk::new();
    (1..=3).for_each(|n| desk.picture(&format!("film/{n}.png"), n, [5, 4, 1], Eight));
    desk.text("svd film --images out");
    assert_eq!(desk.listing("out"), ["x-film-1.png", "x-film-2.png", "x-film-3.png"]);
    assert_eq!(desk.read::<f64>("out"), desk.read::<f64>("film"));
    desk.refuses("svd film --images film", 2, &["input folder"]);
}

#[test]
fn psnr_is_that_of_the_resized_image_and_null_if_exact() {
    let desk = Desk::new();
    desk.picture("photo.png", 1, [12, 10, 3], Eight);
    let said = &desk.json("cur photo.png --rank 2 --resize 8x6 --out cur.npz")["tensors"][0];
    desk.text("reconstruct cur.npz --out near.npy");
    let x = tubal_io::Reader::new().resize(8, 6).read::<f64>(desk.path("photo.png")).unwrap();
    let near = desk.read::<f64>("near.npy");
    let squares: f64 = x.iter().zip(near.iter()).map(|(a, b)| (a - b).powi(2)).sum();
    let psnr = 10.0 * (255.0 * 255.0 * x.len() as f64 / squares).log10();
    assert!((number(&said["psnr"]) - psnr).abs() < 1e-9);

    let black = Tensor::<f64>::zeros([3, 3, 1]).unwrap();
    tubal_io::write_png(desk.path("black.png"), black, Eight).unwrap();
    assert!(desk.json("cur black.png --rank 1")["tensors"][0].get("psnr").unwrap().is_null());
}

#[test]
fn no_input_or_earlier_result_is_harmed() {
    let desk = Desk::new();
    desk.picture("photo.png", 1, [6, 6, 3], Eight);
    desk.picture("x-photo.png", 2, [6, 6, 3], Eight);
    desk.text("svd x.npy --transform haar --out svd.npz");
    desk.array("x.html", &desk.read::<f64>("x.npy"));
    let before = fs::read(desk.path("svd.npz")).unwrap();
    for line in [
        "svd svd.npz:u --out ./svd.npz",
        "svd x.npy --transform svd.npz:transform_matrix --out svd.npz",
        "reconstruct svd.npz --out svd.npz",
        "cur photo.png x-photo.png --rank 2 --images .",
        "compare x.html --rank 2 --report x.html",
    ] {
        desk.refuses(line, 2, &["overwrite an input"]);
    }
    desk.refuses("cur x.npy --rank 2 --out svd.npz --report svd.npz", 2, &[".html"]);
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("svd.npz", desk.path("link.html")).unwrap();
        desk.refuses("cur x.npy --rank 2 --out svd.npz --report link.html", 2, &["another output"]);
    }
    desk.refuses("cur x.npy --rank 2 --out svd.npz --report no/r.html", 1, &["no/r.html"]);
    desk.refuses("cur photo.png --tol 1e-30 --out svd.npz --images new/out", 1, &["--tol"]);
    assert_eq!(fs::read(desk.path("svd.npz")).unwrap(), before);
}

fn assert_stands_alone(page: &str) {
    // A warning may speak of NaN, as the mark of a gap.
    for unwanted in ["NaN", "inf", "<script", "http:", "https:"] {
        assert!(!page.replace("with NaN", "").contains(unwanted), "{unwanted} in {page}");
    }
}

#[test]
fn reports_stand_alone_for_any_tensor() {
    let desk = Desk::new();
    desk.picture("photo.png", 1, [8, 6, 3], Eight);
    desk.array("zero.npy", &Tensor::<f64>::zeros([3, 3, 2]).unwrap());
    desk.array("one.npy", &noise(1, [1, 1, 1]));
    desk.array("tall.npy", &noise(1, [3000, 3, 2]).map(|entry| entry * 1e-170));
    desk.array("complex.npy", &noise(1, [5, 6, 2]).map(|&x| Complex::new(x, x * x) * 1e170));
    for input in ["photo.png", "zero.npy", "one.npy", "tall.npy", "complex.npy"] {
        for verb in ["cur", "compare"] {
            let (page, pictures) = desk.report(&format!("{verb} {input} --rank 1"));
            assert_eq!(pictures, 3);
            assert!(page.contains("<polyline") && page.contains("best possible"), "{page}");
            assert_stands_alone(&page);
        }
        for line in ["compress --tol 0.1", "compare --ratio 2", "complete", "rpca"] {
            let (page, pictures) = desk.report(&format!("{line} {input}"));
            assert!(pictures >= 2, "{line} {input}");
            assert_stands_alone(&page);
        }
    }
}

#[test]
fn a_report_marks_the_slices_and_keeps_names_as_text() {
    let desk = Desk::new();
    let name = if cfg!(windows) { "a&b'.npy" } else { "<b>a&b'.npy" };
    desk.array(name, &noise(1, [9, 7, 4]));
    let (page, _) =
        desk.report(&format!("cur {name} --lateral-indices 5,2 --horizontal-indices 8"));
    assert!(page.contains(r#"d="M5.5 0v9M2.5 0v9""#) && page.contains(r#"d="M0 8.5h7""#));
    assert!(page.contains("a&amp;b") && !page.contains("a&b") && !page.contains("<b>"));
}

#[test]
fn a_result_of_subnormal_numbers_opens_again() {
    let desk = Desk::new();
    desk.array("tiny.npy", &crate::noise(0, [4, 4, 3]).map(|entry| entry * 1e-20));
    desk.text("product tiny.npy tiny.npy --f32 --out product.npz");
    desk.text("reconstruct product.npz --out again.npy");
    let again = desk.read::<f32>("again.npy");
    assert!(again.norm_max().is_subnormal() && again == desk.read("product.npz:result"));
}
