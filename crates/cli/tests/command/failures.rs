use std::process::Stdio;

use tubal_tensor_core::Tensor;

use crate::{Desk, noise, number};

#[test]
fn bad_inputs_are_named() {
    let desk = Desk::new();
    let mut holed = noise(0, [7, 7, 4]);
    holed[[2, 3, 1]] = f64::NAN;
    desk.array("holed.npy", &holed);
    desk.array("short.npy", &noise(0, [9, 7, 3]));
    desk.array("huge.npy", &noise(0, [9, 7, 4]).map(|entry| entry * 1e300));
    desk.array("tiny.npy", &noise(0, [9, 7, 4]).map(|entry| entry * 1e-50));
    desk.array("empty.npy", &Tensor::<f64>::zeros([0, 7, 4]).unwrap());
    desk.array("zero.npy", &Tensor::<f64>::zeros([4, 4, 1]).unwrap());
    let cases: [(&str, &[&str]); 16] = [
        ("svd absent.npy", &["absent.npy"]),
        ("svd empty.npy", &["empty.npy", "0×7×4"]),
        ("product x.npy holed.npy --transform data", &["holed.npy", "[2, 3, 1]", "NaN"]),
        ("product x.npy z.npy", &["x.npy has 7 columns", "z.npy has 8 rows"]),
        ("product huge.npy huge.npy", &["huge.npy"]),
        ("svd huge.npy --f32", &["huge.npy", "--f32"]),
        ("svd tiny.npy --f32", &["tiny.npy", "underflows", "--f32"]),
        ("cur x.npy y.npy --rank 2", &["x.npy has 7 columns", "y.npy has 11"]),
        ("rsvd x.npy z.npy z.npy", &["x.npy has 9 rows", "z.npy has 8"]),
        ("gsvd x.npy short.npy", &["short.npy of length 3"]),
        ("cur x.npy --rank 8", &["--rank", "x.npy", "at most 7"]),
        ("cur x.npy --lateral-indices 7 --horizontal-indices 0", &["x.npy", "0 to 6"]),
        ("cur x.npy --tol 1e-30", &["x.npy", "raise --tol"]),
        ("svd short.npy --transform hadamard", &["hadamard", "power of two"]),
        ("svd x.npy --transform zero.npy", &["zero.npy", "singular"]),
        ("svd short.npy --transform zero.npy", &["zero.npy", "3×3"]),
    ];
    for (line, words) in cases {
        desk.refuses(&format!("{line} --out result.npz"), 1, words);
    }
    desk.refuses("reconstruct x.npy", 1, &["x.npy", ".npz"]);
}

#[test]
fn options_that_cannot_apply_are_refused() {
    let desk = Desk::new();
    for (line, word) in [
        ("cur x.npy", "--rank"),
        ("cur x.npy --rank 0", "from 1 up"),
        ("cur x.npy --rank 2 --tol 0.1", "--tol"),
        ("cur x.npy --tol NaN", "above 0"),
        ("cur x.npy --rank 2 --horizontal-count 3", "--horizontal-count"),
        ("cur x.npy --lateral-count 3", "--horizontal-count"),
        ("cur x.npy --lateral-indices 1,1 --horizontal-indices 0", "once"),
        ("cur x.npy --lateral-indices 1 --horizontal-indices 0 --select greedy", "--select"),
        ("cur x.npy z.npy --lateral-indices 1 --horizontal-indices 0", "twice"),
        ("cur x.npy --lateral-indices 1 --horizontal-indices 0 --passes 3", "--passes"),
        ("cur x.npy --rank 2 --passes 3", "--randomized"),
        ("cur x.npy --rank 2 --select best", "greedy"),
        ("cur x.npy --rank 2 --images out", "--images"),
        ("svd x.npy --transform dtf", "hartley"),
        ("svd x.npy --resize 4x4", "--resize"),
        ("svd x.npy --randomized", "--rank"),
        ("svd x.npy --full --rank 2", "--full"),
        ("svd x.npy --threads 0", "--threads"),
        ("svd x.npy --out svd.txt", ".npz or .mat"),
        ("gsvd x.npy z.npy --sketch-rank 2", "--randomized"),
        ("gsvd x.npy z.npy --randomized", "--sketch-rank"),
        ("svd x.npy --energy 0.5 --randomized", "--energy"),
        ("cur x.npy --rank 2 --report z.npy", ".html"),
        ("compare x.npy --rank 2 --report z.npy", ".html"),
        ("compare x.npy --rank 2 --transform dft,dtf", "'dtf'"),
    ] {
        desk.refuses(line, 2, &[word]);
    }
}

#[test]
fn a_job_too_large_is_refused_with_the_estimate() {
    let desk = Desk::new();
    desk.array("tall.npy", &noise(0, [40_000, 2, 1]));
    desk.array("small.npy", &noise(1, [2, 2, 1]));
    desk.text("svd tall.npy");
    // The square factors alone are too large.
    for line in ["svd tall.npy --full", "rsvd tall.npy tall.npy small.npy"] {
        desk.refuses(
            &format!("{line} --memory-limit 8GiB"),
            1,
            &["tall.npy", "needs about", "8.0 GiB", "--memory-limit"],
        );
    }
    desk.array("taller.npy", &noise(0, [2_000_000, 1, 1]));
    desk.refuses("svd taller.npy --full", 1, &["needs about", "TiB", "--memory-limit"]);
    desk.text("svd x.npy --out svd.npz");
    for line in ["cur x.npy --rank 2", "compare x.npy --rank 2", "reconstruct svd.npz"] {
        desk.refuses(&format!("{line} --memory-limit 3KiB"), 1, &["3.0 KiB"]);
    }
}

#[test]
fn an_ill_conditioned_transform_warns_and_meets_no_error_falsely() {
    let desk = Desk::new();
    let cauchy = |i, j, _| 1.0 / (i + j + 20) as f64;
    desk.array("m.npy", &Tensor::from_fn([4, 4, 1], cauchy).unwrap());
    for line in ["pinv x.npy", "compare x.npy --rank 2"] {
        let (code, _, warning) = desk.call(&format!("{line} --transform m.npy"));
        assert!(code == Some(0) && warning.contains("condition number 3.3e8"), "{warning}");
    }
    desk.refuses("svd x.npy --transform m.npy --tol 1e-6", 1, &["no rank reaches"]);
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let desk = Desk::new();
    for (line, code) in [("svd x.npy --seed 1", 0), ("--help", 0), ("svd absent.npy", 1)] {
        let closed = || Stdio::from(std::io::pipe().unwrap().1);
        let status = desk.command(line).stdout(closed()).stderr(closed()).status().unwrap();
        assert_eq!(status.code(), Some(code), "{line}");
    }
}

#[test]
fn every_subcommand_has_examples() {
    let desk = Desk::new();
    for verb in "cur svd gsvd rsvd product pinv compare info reconstruct".split(' ') {
        let help = desk.text(&format!("{verb} --help"));
        assert!(help.contains(&format!("Examples:\n  tubal {verb} ")), "{help}");
    }
}

#[test]
fn the_help_and_an_unknown_format_list_every_format() {
    let desk = Desk::new();
    std::fs::write(desk.path("x.xyz"), "1").unwrap();
    let formats =
        ".npy .npz .mat HDF5 NetCDF classic .csv .tsv .tab .txt .data .gz PNG JPEG BMP TIFF folder";
    let formats = Vec::from_iter(formats.split(' '));
    desk.refuses("svd x.xyz", 1, &formats);
    for help in ["-h", "--help"].map(|flag| desk.text(flag)) {
        assert!(formats.iter().all(|format| help.contains(format)), "{help}");
    }
}

#[test]
fn long_tubes_need_no_matrix_unless_one_is_asked_for() {
    let desk = Desk::new();
    desk.array("long.npy", &noise(0, [1, 2, 20_000]));
    let limit = "--memory-limit 1GiB";
    let (code, text, warning) =
        desk.call(&format!("compare long.npy --rank 1 --select uniform {limit}"));
    assert!(code == Some(0) && text.contains("haar") && !text.contains("random"), "{warning}");
    assert!(warning.contains("left out of the transforms: data and random"), "{warning}");
    for line in
        ["compare long.npy --rank 1 --transform all,data", "svd long.npy --transform random"]
    {
        desk.refuses(&format!("{line} {limit}"), 1, &["n3×n3 matrix", "dft"]);
    }
    desk.text(&format!("svd long.npy --transform haar --out svd.npz {limit}"));
    assert_eq!(desk.json("info svd.npz")["format_version"], 2);
}

#[test]
fn a_matrix_that_narrowly_misses_being_unitary_is_named_and_mended() {
    use tubal_tensor_core::{Complex, Tensor};
    let desk = Desk::new();
    desk.array("five.npy", &noise(1, [6, 5, 5]));
    let entry =
        |power: usize| Complex::from_polar(1.0, -std::f32::consts::TAU * power as f32 / 5.0);
    let hartley = |i: usize, j: usize, _| entry(i * j % 5).re - entry(i * j % 5).im;
    desk.array("hartley.npy", &Tensor::from_fn([5, 5, 1], hartley).unwrap());
    desk.array("dft.npy", &Tensor::from_fn([5, 5, 1], |i, j, _| entry(i * j)).unwrap());
    let (code, _, warning) = desk.call("cur five.npy --rank 2 --transform hartley.npy");
    assert!(code == Some(0) && warning.contains("narrowly misses"), "{warning}");
    desk.refuses(
        "cur five.npy --rank 2 --transform dft.npy",
        1,
        &["narrowly", "--nearest-unitary"],
    );
    for name in ["hartley", "dft"] {
        let best = |options: String| {
            number(
                &desk.json(&format!("cur five.npy --rank 2 --transform {options}"))["tensors"][0]["best_error"],
            )
        };
        let miss = best(format!("{name}.npy --nearest-unitary")) - best(name.into());
        assert!(miss.abs() < 25.0 * f64::from(f32::EPSILON), "{name}: {miss:e}");
    }
    desk.array("sums.npy", &Tensor::from_fn([5, 5, 1], |i, j, _| f64::from(j <= i)).unwrap());
    assert!(
        desk.call("svd five.npy --transform sums.npy --nearest-unitary").2.contains("is far from")
    );
    desk.refuses("svd five.npy --nearest-unitary", 2, &["--nearest-unitary", "matrix file"]);
}
