//! Compression, learned transforms, more axes, and the comparison at equal storage.

use tubal_io::Reader;
use tubal_tensor_core::{Folding, Tensor};

use crate::{Desk, noise, number};

fn desk() -> Desk {
    let desk = Desk::new();
    let smooth = Tensor::from_fn([24, 20, 12], |i, j, k| 1.0 / (5 + i + j + k) as f64).unwrap();
    desk.array("smooth.npy", &(smooth + 1e-4 * noise(1, [24, 20, 12])).unwrap());
    desk
}

#[test]
fn a_compression_is_as_small_and_as_near_as_it_says() {
    let desk = desk();
    let x = desk.read::<f64>("smooth.npy");
    for options in
        ["--ratio 10", "--ratio 10 --transform learned --f32", "--tol 0.01 --transform db3"]
    {
        let said = &desk.json(&format!("compress smooth.npy {options} --out c.npz"))["tensors"][0];
        desk.text("reconstruct c.npz --out near.npy");
        let error = desk.read::<f64>("near.npy").relative_distance(&x).unwrap();
        assert!((number(&said["relative_error"]) - error).abs() < 24.0 * f64::from(f32::EPSILON));
        let is_small = number(&said["stored_numbers"]) <= 576.0;
        assert!(
            if options.contains("tol") { error <= 0.01 } else { is_small },
            "{options}: {said}"
        );
    }
    desk.refuses("compress smooth.npy --ratio 500", 1, &["500"]);
    desk.refuses("compress smooth.npy --ratio 0.5", 2, &["--ratio"]);
}

#[test]
fn a_learned_transform_beats_its_start_and_is_stored() {
    let desk = desk();
    for verb in ["svd", "cur"] {
        let error = |options: &str| {
            let said = desk.json(&format!("{verb} x.npy --rank 2 --transform {options}"));
            number(&said["tensors"][0]["relative_error"])
        };
        let learned = error("learned --start dct --out fit.npz");
        assert!(learned < error("dct"), "{verb}");
        desk.text("reconstruct fit.npz --out near.npy");
        let again = desk.read::<f64>("near.npy").relative_distance(desk.read::<f64>("x.npy"));
        assert!((again.unwrap() - learned).abs() < 90.0 * f64::EPSILON);
        assert_eq!(desk.read::<f64>("fit.npz:transform_matrix").shape(), [4, 4, 1]);
    }
    desk.refuses("pinv x.npy --transform learned", 2, &["learned"]);
    desk.refuses("svd x.npy --rank 2 --start dct", 2, &["--start"]);
}

#[test]
fn more_axes_come_back_in_their_own_shape_and_order() {
    let desk = Desk::new();
    let (folding, x) = (Folding::new(&[4, 6, 5, 3], &[1, 2, 0, 3]).unwrap(), noise(1, [6, 5, 12]));
    tubal_io::write_npy_unfolded(desk.path("film.npy"), &x, &folding).unwrap();
    desk.refuses("svd film.npy", 1, &["--axes"]);
    for line in ["svd --transform dct+dft", "compress --tol 1e-13"] {
        desk.text(&format!("{line} film.npy --axes 1,2,0,3 --out result.npz"));
        desk.text("reconstruct result.npz --out again.npy");
        let again = Reader::new().axes(folding.axes()).read::<f64>(desk.path("again.npy")).unwrap();
        assert!(again.relative_distance(&x).unwrap() <= 1e-13, "{line}");
    }
}

#[test]
fn transforms_are_ranked_at_equal_storage_beside_their_rivals() {
    let desk = desk();
    let said = desk.json("compare smooth.npy --ratio 10 --transform random,dct,learned");
    let names = |list: &str, field: &str| -> Vec<String> {
        let lines = said[list].as_array().unwrap().iter();
        lines.map(|line| line[field].as_str().unwrap().into()).collect()
    };
    assert_eq!(names("results", "transform"), ["learned", "dct", "random"]);
    assert_eq!(names("rivals", "name"), ["HOSVD", "matrix SVD"]);
    let alone = desk.json("compress smooth.npy --ratio 10 --transform dct");
    let [ranked, alone] = [&said["results"][1], &alone["tensors"][0]];
    let apart = number(&ranked["relative_error"]) - number(&alone["relative_error"]);
    assert!(apart.abs() < 24.0 * f64::EPSILON);

    let turned = desk.json("compare smooth.npy --ratio 10 --transform dct --orientations");
    assert_eq!(turned["results"].as_array().unwrap().len(), 3);
    let text = desk.text("compare smooth.npy --rank 8 --transform dct,dst --select greedy");
    assert!(text.contains("--ratio"), "{text}");
}
