//! `compress --pack` and `compare --pack`.

use super::*;

/// Smooth, with a little noise and an offset.
fn field(shape: Shape) -> Tensor<f64> {
    let rough = noise(1, shape);
    let smooth = |i: usize, j: usize, k: usize| (0.1 * (i * (k + 1)) as f64 + 0.2 * j as f64).sin();
    Tensor::from_fn(shape, |i, j, k| 3.0 + smooth(i, j, k) + 0.03 * rough[[i, j, k]]).unwrap()
}

fn bytes_of(desk: &Desk, name: &str) -> f64 {
    std::fs::metadata(desk.path(name)).unwrap().len() as f64
}

#[test]
fn what_is_said_is_true_of_what_is_read_back() {
    let (desk, x) = (Desk::new(), field([24, 20, 6]));
    desk.array("field.npy", &x);
    for (options, out) in [
        ("", "p.npz"),
        (" --transform dft", "p.mat"),
        (" --transform learned --start random --steps 2", "p.npz"),
        (" --axes 2,0,1", "p.npz"),
        (" --center", "p.npz"),
        (" --standardize", "p.mat"),
    ] {
        let said =
            desk.json(&format!("compress field.npy --pack --tol 0.005 --out {out}{options}"));
        let row = &said["tensors"][0];
        desk.text(&format!("reconstruct {out} --out near.npy"));
        let near = desk.read::<f64>("near.npy");
        let largest = near.iter().zip(x.iter()).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        let round_off = 100.0 * f64::EPSILON;
        assert!((number(&row["largest_error"]) - largest).abs() <= round_off, "{options}");
        assert_eq!(number(&row["bytes"]), bytes_of(&desk, out), "{options}");
        assert_eq!(number(&row["bits_per_entry"]), 8.0 * bytes_of(&desk, out) / x.len() as f64);
        let (error, reported) =
            (near.relative_distance(&x).unwrap(), number(&row["relative_error"]));
        let is_centred = options.contains("center") || options.contains("standardize");
        assert!(error <= 0.005 && reported <= 0.005, "{options}");
        assert!(is_centred || (error - reported).abs() <= round_off, "{options}");
    }
    assert_eq!(desk.json("info p.mat")["kind"], "packed");
}

#[test]
fn the_default_is_the_better_of_two_transforms() {
    let desk = Desk::new();
    desk.array("field.npy", &field([24, 20, 6]));
    let said = |more: &str| desk.json(&format!("compress field.npy --pack --tol 0.01{more}"));
    let bytes = |said: &Value| number(&said["tensors"][0]["bytes"]);
    let (best, [dct, data]) = (said(""), [" --transform dct", " --transform data"].map(said));
    let better = if bytes(&data) < bytes(&dct) { data } else { dct };
    assert_eq!((&best["transform"], bytes(&best)), (&better["transform"], bytes(&better)));
    assert_eq!(said(" --transform dft")["transform"], "dft");
}

#[test]
fn a_ratio_counts_the_bytes_of_a_picture_and_a_larger_result_gets_a_hint() {
    let desk = Desk::new();
    desk.picture("a.png", 1, [60, 70, 3], BitDepth::Eight);
    desk.text("compress a.png --pack --ratio 3 --out p.npz");
    assert!((4000.0..=4200.0).contains(&bytes_of(&desk, "p.npz")));
    desk.text("reconstruct p.npz --images out");
    assert_eq!(desk.listing("out").len(), 1);
    desk.refuses("compress a.png --pack --ratio 20 --out q.npz", 1, &["630 bytes", "lower ratio"]);
    desk.refuses("compress a.png --pack --tol 1e-19", 1, &["raise --tol"]);

    assert!(desk.text("compress a.png --ratio 5").contains("--pack"));
    assert!(!desk.text("compress a.png --ratio 10").contains("--pack"));
}

#[test]
fn empty_tubes_are_no_part_of_the_error() {
    let (desk, whole) = (Desk::new(), field([24, 20, 6]));
    let x = Tensor::from_fn(
        whole.shape(),
        |i, j, k| if i + j < 9 { f64::NAN } else { whole[[i, j, k]] },
    );
    let x = x.unwrap();
    desk.array("sea.npy", &x);
    let said = desk.json("compress sea.npy --pack --tol 0.005 --skip-empty-tubes --out p.npz");
    desk.text("reconstruct p.npz --out near.npy");
    let (near, land) = (desk.read::<f64>("near.npy"), tubal_tensor_core::EmptyTubes::of(&x));
    assert_eq!(tubal_tensor_core::EmptyTubes::of(&near), land);
    assert!(land.relative_distance(&near, &x).unwrap() <= 0.005);
    assert_eq!(number(&said["tensors"][0]["bytes"]), bytes_of(&desk, "p.npz"));
    assert!(number(&said["tensors"][0]["largest_error"]) < 0.2);
}

#[test]
fn transforms_are_ranked_at_equal_bytes() {
    let desk = Desk::new();
    desk.array("field.npy", &field([24, 20, 6]));
    let line = "compare field.npy --pack --ratio 12,8 --transform random,dct";
    let said = desk.json(line);
    let results = said["results"].as_array().unwrap();
    assert_eq!(results.len(), 4);
    for (pair, ratio) in results.chunks(2).zip([8.0, 12.0]) {
        assert!(number(&pair[0]["relative_error"]) <= number(&pair[1]["relative_error"]));
        for row in pair {
            let name = row["transform"].as_str().unwrap();
            let alone =
                desk.json(&format!("compress field.npy --pack --ratio {ratio} --transform {name}"));
            assert_eq!(row["relative_error"], alone["tensors"][0]["relative_error"]);
            assert!(number(&row["bytes"]) <= 24.0 * 20.0 * 6.0 * 8.0 / ratio);
        }
    }
    for line in [&format!("{line} --orientations"), "compress field.npy --pack --tol 0.01"] {
        assert!(desk.report(line).0.contains("Error against bytes"));
    }
    desk.refuses("compare field.npy --pack --rank 2", 2, &["--pack"]);
    desk.refuses("compare field.npy --pack --ratio 100", 1, &["lower ratio"]);
}
