//! `complete`, `rpca` and `compare --observed`.

use tubal_recover::hide;
use tubal_tensor_core::Tensor;
use tubal_transform::{Transform, random};

use crate::{Desk, number};

fn desk() -> (Desk, Tensor<f64>) {
    let (desk, x) = (Desk::new(), random::low_rank([24, 24], 1, 1, &Transform::dft(8).unwrap()));
    let x = x.unwrap();
    desk.array("whole.npy", &x);
    desk.array("holed.npy", &hide(&x, 0.7, 0).unwrap());
    (desk, x)
}

#[test]
fn gaps_are_filled_and_known_entries_kept() {
    let (desk, x) = desk();
    let holed = desk.read::<f64>("holed.npy");
    desk.array("known.npy", &holed.map(|it| f64::from(!it.is_nan())));
    for (line, allowed) in [
        ("holed.npy --penalty nuclear", 1e-5),
        ("whole.npy --mask known.npy --penalty log --transform dft", 1e-5),
        ("holed.npy --penalty nuclear --f32", 1e-3),
        ("holed.npy", 1e-2),
    ] {
        let said = desk.json(&format!("complete {line} --out filled.npy"));
        let filled = desk.read::<f64>("filled.npy");
        assert!(
            said["converged"] == true && filled.relative_distance(&x).unwrap() < allowed,
            "{line}"
        );
        let is_kept = |(a, b): (&f64, &f64)| a.is_nan() || a == b;
        assert!(line.contains("f32") || holed.iter().zip(filled.iter()).all(is_kept), "{line}");
    }
    assert!(number(&desk.json("complete holed.npy")["tensors"][0]["estimated_error"]) < 0.1);
}

#[test]
fn outliers_are_told_from_the_rest() {
    let (desk, x) = desk();
    let mut spoiled = x.clone();
    spoiled[[3, 4, 5]] += 50.0;
    desk.array("spoiled.npy", &spoiled);
    assert_eq!(desk.json("rpca spoiled.npy --out parts.npz")["tensors"][0]["outliers"], 1);
    assert!(desk.read::<f64>("parts.npz:low_rank").relative_distance(&x).unwrap() < 1e-5);
    assert!((desk.read::<f64>("parts.npz:sparse")[[3, 4, 5]] - 50.0).abs() < 1e-4);
}

#[test]
fn transforms_are_ranked_by_completion() {
    let said = desk().0.json("compare whole.npy --observed 0.6 --transform random,dft");
    assert_eq!(said["results"][0]["transform"], "dft");
}

#[test]
fn what_cannot_be_recovered_is_said() {
    let (desk, x) = desk();
    desk.array("nothing.npy", &x.map(|_| f64::NAN));
    desk.array("infinite.npy", &x.map(|it| it / 0.0));
    desk.refuses("complete nothing.npy", 1, &["no entry is known"]);
    desk.refuses("rpca infinite.npy", 1, &["infinite"]);
    desk.refuses("complete whole.npy --mask x.npy", 1, &["mask", "shape"]);
    desk.refuses("complete holed.npy --transform cosine", 1, &["unitary"]);
    desk.refuses("svd holed.npy", 1, &["tubal complete"]);

    let blank = |i, j, k| if j == 2 { f64::NAN } else { x[[i, j, k]] };
    desk.array("blank.npy", &Tensor::from_fn(x.shape(), blank).unwrap());
    let (code, _, warnings) = desk.call("complete blank.npy --steps 3");
    assert!(code == Some(0) && warnings.contains("1 of the lateral slices"), "{warnings}");
    assert!(warnings.contains("not converged"), "{warnings}");
}

#[test]
fn the_librarys_warnings_are_passed_on_with_the_commands_own_options() {
    let (desk, x) = desk();
    desk.array("noise.npy", &hide(crate::noise(0, [20, 20, 4]), 0.9, 0).unwrap());
    let own = Transform::from_data(&[desk.read::<f64>("x.npy").view()]).unwrap().matrix();
    desk.array("own.npy", &Tensor::from_fn([4, 4, 1], |i, j, _| own[(i, j)].re).unwrap());
    let gain = |i, j, _| if i == j { 1e170 } else { 0.0 };
    desk.array(
        "huge.npy",
        &Tensor::from_fn([x.shape()[2]; 3], gain).unwrap().frontal(0).to_tensor(),
    );
    for (line, words) in [
        ("complete whole.npy", "--mask"),
        ("complete noise.npy --rank 2", "a poor fit"),
        ("complete holed.npy --transform data", "fitted to the estimate"),
        ("complete holed.npy --penalty nuclear --seed 1", "--seed has no effect"),
        ("compare x.npy --observed 0.7 --transform own.npy", "own.npy: a transform was fitted"),
        ("cur x.npy --rank 2 --select greedy --randomized", "--randomized has no effect"),
        ("cur whole.npy --rank 1 --transform huge.npy", "U underflows"),
        ("pinv whole.npy --transform huge.npy", "the result underflows"),
        ("pinv x.npy --transform data", "fitted anew"),
    ] {
        let (code, _, warnings) = desk.call(line);
        assert!(code == Some(0) && warnings.contains(words), "{line}: {warnings}");
    }
}
