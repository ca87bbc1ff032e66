use serde_json::json;
use tubal_io::load_result;
use tubal_tensor_core::{Complex, Tensor};
use tubal_transform::Transform;

use crate::{Desk, noise, number};

#[test]
fn stored_factors_multiply_out_to_the_inputs() {
    let desk = Desk::new();
    desk.array("m.npy", &noise(4, [4, 4, 1]));
    let jobs = [("svd", "x"), ("gsvd", "xz"), ("rsvd", "xyz")];
    let ways =
        ["haar --out f.npz", "data --full --out f.mat", "random --out f.npz", "m.npy --out f.mat"];
    for ((verb, letters), way) in jobs.iter().flat_map(|job| ways.map(|way| (job, way))) {
        let inputs: Vec<_> = letters.chars().map(|letter| format!("{letter}.npy")).collect();
        let said = desk.json(&format!("{verb} {} --transform {way}", inputs.join(" ")));
        desk.text(&format!("reconstruct {} --out again.npz", said["written"][0].as_str().unwrap()));
        for (at, (input, name)) in inputs.iter().zip(["x", "y", "z"]).enumerate() {
            let again = desk.read::<f64>(&format!("again.npz:{name}"));
            assert!(
                again.relative_distance(desk.read::<f64>(input)).unwrap() < 1e-9,
                "{verb} {way}"
            );
            assert!(number(&said["tensors"][at]["relative_error"]) < 1e-9);
        }
    }
}

#[test]
fn the_svd_has_each_extent() {
    let desk = Desk::new();
    for (options, shape) in
        [("--full", [9, 7, 4]), ("--rank 2", [2, 2, 4]), ("--rank 2 --randomized", [2, 2, 4])]
    {
        desk.text(&format!("svd x.npy {options} --out svd.npz"));
        assert_eq!(desk.read::<f64>("svd.npz:s").shape(), shape);
    }
    for options in ["--tol 0.5", "--energy 0.75"] {
        let said = desk.json(&format!("svd x.npy {options}"));
        assert!((0.2..=0.5).contains(&number(&said["tensors"][0]["relative_error"])), "{said}");
    }
}

#[test]
fn sketches_follow_their_options() {
    let desk = Desk::new();
    for job in [
        "svd x.npy --rank",
        "gsvd x.npy z.npy --sketch-rank",
        "rsvd x.npy y.npy z.npy --sketch-rank",
    ] {
        let error = |options: &str| {
            let said = desk.json(&format!("{job} 2 --randomized --oversampling {options}"));
            number(&said["tensors"][0]["relative_error"])
        };
        let rough = error("0 --passes 2");
        assert_eq!(rough, error("0 --power-iterations 0"));
        assert_ne!(rough, error("0 --passes 2 --seed 1"));
        assert!(error("0 --passes 9") < rough && error("4 --passes 2") < rough);
    }
}

#[test]
fn ranks_and_weights_are_reported() {
    let desk = Desk::new();
    let graded = |i, j, _| if i == j { 1e-4_f64.powi(i as i32) } else { 0.0 };
    desk.array("graded.npy", &Tensor::from_fn([3, 3, 1], graded).unwrap());
    for job in ["pinv", "svd", "gsvd graded.npy", "rsvd graded.npy graded.npy"] {
        for (cutoff, rank) in [("1e-12", 3), ("1e-6", 2)] {
            let said = desk.json(&format!("{job} graded.npy --rank-cutoff {cutoff}"));
            assert_eq!(said["tensors"][0]["multi_rank"], json!([rank]), "{job}");
        }
    }
    assert_eq!(desk.json("gsvd x.npy z.npy")["weights"], json!([1.0, 1.0]));
    assert!(number(&desk.json("gsvd x.npy z.npy --balanced")["weights"][0]) > 1.0);
    assert!(number(&desk.json("rsvd x.npy y.npy z.npy")["residual"]) < 1e-12);
}

#[test]
fn a_pseudoinverse_times_its_tensor_is_the_identity() {
    let desk = Desk::new();
    desk.text("pinv x.npy --out inverse.mat");
    desk.text("product inverse.mat:result x.npy --out product.npz");
    desk.text("reconstruct product.npz --out product.npy");
    let identity = Transform::dft(4).unwrap().identity(7).unwrap();
    assert!(desk.read::<f64>("product.npy").relative_distance(&identity).unwrap() < 1e-12);
}

#[test]
fn the_scalar_type_follows_the_inputs_and_the_options() {
    let desk = Desk::new();
    desk.array("complex.npy", &noise(5, [8, 7, 4]).map(|&x| Complex::new(x, x * x)));
    for (job, scalar) in [
        ("svd x.npy --f32", "float32"),
        ("svd x.npy --f32 --complex", "complex64"),
        ("gsvd x.npy complex.npy", "complex128"),
    ] {
        assert_eq!(desk.json(&format!("{job} --out f.npz"))["scalar"], scalar);
        assert_eq!(desk.json("reconstruct f.npz")["scalar"], scalar);
    }

    desk.array("m.npy", &noise(6, [4, 4, 1]).map(|&x| Complex::new(x, x * x)));
    desk.refuses("svd x.npy --transform m.npy", 1, &["m.npy", "--complex"]);
    desk.text("svd x.npy --transform m.npy --complex --out f.npz");
    let again = load_result::<Complex<f64>>(desk.path("f.npz")).unwrap().reconstruct().unwrap();
    assert!(again[0].relative_distance(desk.read::<Complex<f64>>("x.npy")).unwrap() < 1e-12);
}
