use serde_json::json;
use tubal_cur::{CurOptions, select};
use tubal_io::load_result;
use tubal_transform::Transform;

use crate::{Desk, number};

#[test]
fn a_triplet_is_the_librarys_in_the_file_and_the_json() {
    let desk = Desk::new();
    let said = desk.json("cur x.npy y.npy z.npy --rank 3 --transform dct --out cur.mat");
    let [x, y, z] = ["x.npy", "y.npy", "z.npy"].map(|name| desk.read::<f64>(name));
    let expected = CurOptions::rank(3).triplet(&x, &y, &z, &Transform::dct(4).unwrap()).unwrap();
    let stored = load_result::<f64>(desk.path("cur.mat")).unwrap();
    for (at, (cur, input)) in expected.iter().zip([x, y, z]).enumerate() {
        let said = &said["tensors"][at];
        assert_eq!(said["lateral"], json!(cur.lateral()));
        assert_eq!(said["horizontal"], json!(cur.horizontal()));
        assert_eq!(said["c_multi_rank"], json!([3, 3, 3, 3]));
        assert!(stored.curs()[at].u().relative_distance(cur.u()).unwrap() < 1e-12);
        let error = number(&said["relative_error"]);
        assert!((error - cur.relative_error(&input).unwrap()).abs() < 1e-12);
        assert!(number(&said["best_error"]) <= error && error <= number(&said["error_bound"]));
    }
    assert!(["read", "compute", "write"].iter().all(|step| said["seconds"][step].is_f64()));
}

#[test]
fn every_selector_gets_its_seed() {
    let desk = Desk::new();
    let (x, dft) = (desk.read::<f64>("x.npy"), Transform::dft(4).unwrap());
    for name in select::NAMES {
        let [with_0, with_5] = [0, 5].map(|seed| {
            let options = CurOptions::rank(4).selector(select::named(name, seed).unwrap());
            json!(options.single(&x, &dft).unwrap().horizontal())
        });
        let (_, text, warning) =
            desk.call(&format!("cur x.npy --rank 4 --select {name} --seed 5 --json"));
        let said: serde_json::Value = serde_json::from_str(&text).unwrap();
        assert_eq!(said["tensors"][0]["horizontal"], with_5, "{name}");
        assert_eq!(warning.contains("--seed has no effect"), with_0 == with_5, "{name}");
    }
}

#[test]
fn bounds_come_with_an_exact_decomposition_or_on_request() {
    let desk = Desk::new();
    for (options, has_eta, has_bound) in [
        ("--select qdeim", true, true),
        ("--no-bounds", false, false),
        ("--select greedy", false, false),
        ("--select greedy --bounds", true, true),
        ("--randomized --passes 3", false, false),
        ("--transform cosine", true, false),
    ] {
        let said = &desk.json(&format!("cur x.npy --rank 3 {options}"))["tensors"][0];
        let has = |field| said.get(field).is_some();
        assert_eq!((has("eta_lateral"), has("error_bound")), (has_eta, has_bound), "{options}");
    }
}

#[test]
fn a_tolerance_finds_the_smallest_rank() {
    let desk = Desk::new();
    let said = &desk.json("cur x.npy --tol 0.6")["tensors"][0];
    let fewer = said["lateral"].as_array().unwrap().len() - 1;
    let with_fewer = &desk.json(&format!("cur x.npy --rank {fewer}"))["tensors"][0];
    assert!(number(&said["relative_error"]) <= 0.6 && 0.6 < number(&with_fewer["relative_error"]));
}

#[test]
fn counts_may_differ_and_indices_may_be_given() {
    let desk = Desk::new();
    desk.text("cur x.npy --lateral-count 2 --horizontal-count 8 --out cur.npz");
    assert_eq!(desk.read::<f64>("cur.npz:x_u").shape(), [2, 8, 4]);

    let said = desk.json(
        "cur x.npy y.npy z.npy --lateral-indices 6,0 --lateral-indices 10,1 \
         --horizontal-indices 8,2,3 --horizontal-indices 7,4,5 --report given.html",
    );
    let lists = |field| json!([0, 1, 2].map(|at| &said["tensors"][at][field]));
    assert_eq!(lists("lateral"), json!([[6, 0], [10, 1], [6, 0]]));
    assert_eq!(lists("horizontal"), json!([[8, 2, 3], [8, 2, 3], [7, 4, 5]]));
}

#[test]
fn the_table_has_the_figures() {
    let desk = Desk::new();
    let error = number(&desk.json("cur x.npy --rank 2")["tensors"][0]["relative_error"]);
    let text = desk.text("cur x.npy --rank 2");
    let row = text.lines().find(|line| line.starts_with("x.npy")).unwrap();
    assert!(row.contains("9×7×4") && row.contains(&format!("{error:.4}")), "{text}");
}

#[test]
fn a_smooth_tensor_is_stored_to_the_error_asked_for() {
    let desk = Desk::new();
    let x = tubal_tensor_core::Tensor::from_fn([50, 40, 4], |i, j, k| 1.0 / (3 + i + j + k) as f64)
        .unwrap();
    desk.array("smooth.npy", &x);
    assert_eq!(desk.json("cur smooth.npy --tol 1e-6")["stable"], false);
    assert!(desk.text("cur smooth.npy --tol 1e-12").contains("form: stable, as"));
    for size in ["--tol 1e-12", "--rank 20 --stable --report stable.html"] {
        assert_eq!(desk.json(&format!("cur smooth.npy {size} --out cur.mat"))["stable"], true);
        desk.text("reconstruct cur.mat --out again.npy");
        assert!(desk.read::<f64>("again.npy").relative_distance(&x).unwrap() <= 1e-12, "{size}");
    }
}

#[test]
fn a_bound_above_one_is_for_programs_only() {
    let desk = Desk::new();
    for (rank, is_shown) in [(2, false), (7, true)] {
        let line = format!("cur x.npy --rank {rank} --report cur.html");
        assert_eq!(number(&desk.json(&line)["tensors"][0]["error_bound"]) <= 1.0, is_shown);
        assert_eq!(desk.text(&line).contains("bound"), is_shown);
        let page = std::fs::read_to_string(desk.path("cur.html")).unwrap();
        assert_eq!(page.contains(">bound<"), is_shown);
    }
}
