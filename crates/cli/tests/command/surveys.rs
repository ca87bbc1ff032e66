//! `compare` and `info`.

use serde_json::{Value, json};
use tubal_io::ArchiveWriter;
use tubal_tensor_core::{Complex, Tensor};

use crate::{Desk, noise, number};

fn results(desk: &Desk, line: &str) -> Vec<Value> {
    desk.json(line)["results"].as_array().unwrap().clone()
}

#[test]
fn a_files_warnings_are_shown_once() {
    let desk = Desk::new();
    let mut archive = ArchiveWriter::create(desk.path("two.npz")).unwrap();
    for name in ["good", "lost"] {
        archive = archive.tensor(name, noise(1, [4, 3, 2])).unwrap();
    }
    archive.finish().unwrap();
    let mut bytes = std::fs::read(desk.path("two.npz")).unwrap();
    let magic = bytes.windows(5).rposition(|start| start == b"NUMPY").unwrap();
    bytes[magic] = 0;
    std::fs::write(desk.path("two.npz"), bytes).unwrap();
    for line in ["info two.npz --json", "svd two.npz --json", "gsvd two.npz two.npz --json"] {
        let (code, text, errors) = desk.call(line);
        assert_eq!((code, errors.matches("two.npz: 'lost' is passed over").count()), (Some(0), 1));
        let said: Value = serde_json::from_str(&text).unwrap();
        assert!(said["warnings"][0].as_str().unwrap().contains("'lost'"), "{line}");
    }
}

#[test]
fn a_comparison_is_ranked_and_agrees_with_cur() {
    let desk = Desk::new();
    let table = results(&desk, "compare x.npy z.npy --rank 4,2");
    assert_eq!(table.len(), 2 * 13 * 2);
    assert!(
        table.is_sorted_by_key(|line| (number(&line["rank"]), number(&line["relative_error"])))
    );
    assert!(table.iter().all(|line| number(&line["svd_error"]) <= number(&line["relative_error"])));

    let is_wanted = |line: &&Value| line["transform"] == "data" && line["selector"] == "greedy";
    let line = table.iter().find(is_wanted).unwrap();
    let alone = &desk.json("cur x.npy z.npy --rank 2 --transform data --select greedy")["tensors"];
    let field = |name| [0, 1].map(|at| number(&alone[at][name]));
    for (at, error) in field("relative_error").into_iter().enumerate() {
        assert!((number(&line["relative_errors"][at]) - error).abs() < 9.0 * f64::EPSILON);
    }
    assert_eq!(number(&line["stored_numbers"]), field("stored_numbers").iter().sum::<f64>() + 16.0);
}

#[test]
fn a_comparison_passes_on_the_sketch_and_the_cutoff() {
    let desk = Desk::new();
    let plain = desk.json("cur x.npy --rank 3")["tensors"][0]["relative_error"].clone();
    for options in ["--randomized --oversampling 0 --passes 2", "--rank-cutoff 0.3"] {
        let line = format!("compare x.npy --rank 3 --transform dft --select tdeim {options}");
        let error = |verb| {
            desk.json(&format!("{verb} x.npy --rank 3 {options}"))["tensors"][0]["relative_error"]
                .clone()
        };
        let listed = &results(&desk, &line)[0];
        let apart = |other: &Value| (number(other) - number(&error("cur"))).abs();
        assert!(
            apart(&listed["relative_error"]) < 9.0 * f64::EPSILON && apart(&plain) > 1e-6,
            "{options}"
        );
        assert!(
            (number(&listed["svd_error"]) - number(&error("svd"))).abs() < 100.0 * f64::EPSILON
        );
    }
}

#[test]
fn a_comparison_takes_lists_and_files() {
    let desk = Desk::new();
    desk.array("odd.npy", &noise(1, [5, 5, 3]));
    desk.array("a,b.npy", &noise(2, [3, 3, 1]));
    let count =
        |options: &str| results(&desk, &format!("compare odd.npy --rank 2,2 {options}")).len();
    assert_eq!(count("--select tdeim"), 12, "there is no Hadamard transform of length 3");
    assert_eq!(count("--select all,tdeim --transform dct,dct"), tubal_cur::select::NAMES.len());
    let text =
        desk.text("compare odd.npy --rank 2 --select qdeim --transform a,b.npy --transform dst");
    assert_eq!(text.lines().filter(|line| line.contains("qdeim")).count(), 2);
    assert!(text.contains("a,b.npy") && text.contains("t-SVD error"), "{text}");
}

#[test]
fn info_gives_shapes_types_and_ranges() {
    let desk = Desk::new();
    let real = Tensor::from_column_major([2, 2, 1], vec![-1.5_f32, f32::NAN, 7.0, 0.0]).unwrap();
    let complex = Tensor::from_column_major([1, 1, 1], vec![Complex::new(3.0, -4.0)]).unwrap();
    let archive = ArchiveWriter::create(desk.path("both.mat")).unwrap();
    archive.tensor("real", real).unwrap().tensor("complex", complex).unwrap().finish().unwrap();
    let expected = json!({
        "name": "real", "shape": [2, 2, 1], "type": "float32", "complex": false, "image": false,
        "min": -1.5, "max": 7.0, "non_finite": 1,
    });
    assert_eq!(desk.json("info both.mat")["arrays"][0], expected);
    assert_eq!(desk.json("info both.mat:complex")["arrays"][0]["max"], 5.0);
    desk.refuses("info both.mat:absent", 1, &["absent", "real"]);

    let (code, text, warning) = desk.call("info x.npy --memory-limit 1KiB");
    assert!(code == Some(0) && text.contains("9×7×4") && warning.contains("no range"));
    desk.text("svd x.npy --transform data --out svd.npz");
    let said = desk.json("info svd.npz");
    assert_eq!([&said["kind"], &said["transform"]], ["svd", "data"]);
}
