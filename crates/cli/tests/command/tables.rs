//! The matrix experiments: tables with names, standardised columns, and leading values. And long tables.

use serde_json::json;
use tubal_tensor_core::Tensor;

use crate::{Desk, noise, number};

fn desk() -> Desk {
    let desk = Desk::new();
    let table = "name,loud,quiet,flat\nann,100,1,5\nbo,-100,1,5\ncy,0,-2,5\ndee,0,0,5\n";
    std::fs::write(desk.path("table.csv"), table).unwrap();
    std::fs::write(desk.path("units.txt"), "200 0 0\n0 1 0\n0 0 1\n").unwrap();
    desk
}

#[test]
fn columns_are_chosen_alone_and_reported_by_name() {
    let desk = desk();
    let chosen = |line: &str| desk.json(line)["tensors"][0]["lateral_names"].clone();
    assert_eq!(chosen("cur table.csv --columns 1 --center"), json!(["loud"]));
    assert_eq!(chosen("cur table.csv --columns 3"), json!(["loud", "flat", "quiet"]));
    assert!(desk.text("cur table.csv --rank 2 --center").contains("loud (0), quiet (1)"));
}

#[test]
fn standardising_is_recorded_and_undone() {
    let desk = desk();
    let said = desk.json("svd table.csv --standardize --rank 2 --out svd.npz");
    // Two uncorrelated columns of four rows, each with the deviation 1.
    for value in said["leading_values"][0].as_array().unwrap() {
        assert!((number(value) - 3.0_f64.sqrt()).abs() < 16.0 * f64::EPSILON);
    }
    desk.text("reconstruct svd.npz --out again.npy");
    let apart = desk.read::<f64>("again.npy").relative_distance(desk.read::<f64>("table.csv"));
    assert!(apart.unwrap() < 16.0 * f64::EPSILON);
    desk.refuses("pinv table.csv --center", 2, &["--center"]);
}

#[test]
fn a_pair_prints_its_ratios() {
    let desk = desk();
    std::fs::write(desk.path("other.tsv"), "50\t0\t0\n0\t2\t0\n0\t0\t0\n").unwrap();
    let ratios = &desk.json("gsvd units.txt other.tsv")["leading_ratios"][0];
    assert!(ratios[0].is_null() && (number(&ratios[1]) - 4.0).abs() < 1e-13, "{ratios}");
    assert!(desk.text("gsvd units.txt other.tsv --values 2").contains("ratios: ∞ 4.000\n"));
}

/// `counts.npy` has a line for each entry in `long.csv`, whose keys are words, numbers and numbers.
fn desk_with_long_table() -> Desk {
    let (desk, x) = (Desk::new(), noise(4, [4, 3, 2]));
    desk.array("counts.npy", &x);
    let line = |at: usize| {
        let (i, j, k) = (at / 6, 2 - at % 3, at / 3 % 2);
        format!("{},p{i},{},{}\n", 7 * k, 5 * j, x[[i, j, k]])
    };
    let lines: String = (0..24).map(line).collect();
    std::fs::write(desk.path("long.csv"), format!("day,who,dose,level\n{lines}")).unwrap();
    desk
}

const KEYS: &str = "--keys who,dose,day --value level";

#[test]
fn a_long_table_is_a_tensor_whose_axes_have_names() {
    let desk = desk_with_long_table();
    let values = |line: &str| desk.json(&format!("svd {line}"))["leading_values"].clone();
    assert_eq!(values(&format!("long.csv {KEYS}")), values("counts.npy"));
    assert_eq!(
        values(&format!("long.csv {KEYS} --axes day,who,dose")),
        values("counts.npy --axes 2,0,1")
    );
    let said =
        desk.json(&format!("cur long.csv {KEYS} --lateral-indices 2 --horizontal-indices 1"));
    assert_eq!(said["tensors"][0]["lateral_names"], json!(["10"]));
    assert_eq!(said["tensors"][0]["horizontal_names"], json!(["p1"]));
    assert_eq!(
        desk.json(&format!("gsvd counts.npy long.csv {KEYS}"))["tensors"][1]["shape"],
        json!([4, 3, 2])
    );

    desk.array(
        "mask.npy",
        &Tensor::from_fn([4, 3, 2], |i, j, k| f64::from(i + j + k > 0)).unwrap(),
    );
    let masked =
        format!("complete long.csv {KEYS} --axes dose,who,day --mask mask.npy --penalty nuclear");
    let (code, said, errors) = desk.call(&format!("{masked} --steps 2 --json"));
    assert_eq!(code, Some(0), "{errors}");
    assert_eq!(serde_json::from_str::<serde_json::Value>(&said).unwrap()["tensors"][0]["gaps"], 1);
}

#[test]
fn what_does_not_fit_a_long_table_is_named() {
    let desk = desk_with_long_table();
    desk.refuses("svd long.csv", 1, &["line 2", "--keys"]);
    desk.refuses("svd long.csv --keys who,week", 1, &["'week'", "'day', 'who'"]);
    desk.refuses("svd long.csv --keys who,day", 1, &["line 3", "line 2"]);
    desk.refuses(
        &format!("svd long.csv {KEYS} --axes a,b,c"),
        1,
        &["'who', 'dose', 'day'", "--axes"],
    );
    desk.refuses("svd long.csv --value level", 2, &["keys"]);
    desk.refuses("svd x.npy --header yes", 2, &["no table", "--header"]);
    desk.refuses("svd x.npy --axes 0,0,1", 2, &["once"]);

    let text = std::fs::read_to_string(desk.path("long.csv")).unwrap();
    let mut lines = Vec::from_iter(text.lines());
    std::fs::write(desk.path("short.csv"), lines[..24].join("\n")).unwrap();
    desk.refuses(
        &format!("svd short.csv {KEYS}"),
        1,
        &["who 'p3', dose '0', day '7'", "tubal complete"],
    );
    lines[1..].reverse();
    std::fs::write(desk.path("turned.csv"), lines.join("\n")).unwrap();
    desk.refuses(
        "gsvd long.csv turned.csv --keys dose,who,day --value level",
        1,
        &["'p3'", "one order"],
    );
    desk.text(&format!("gsvd long.csv turned.csv {KEYS}"));
}

#[test]
fn a_warning_names_the_option_that_settles_it() {
    let desk = Desk::new();
    for (text, option, settled) in [
        ("400.5,402.1\n3,1\n5,6\n", "--header", "--header yes"),
        ("id,a\n101,5\n7,6\n", "--label-columns", "--label-columns 1"),
        ("s,t,v\n1,0,5\n2,7,3\n1,7,8\n2,0,1\n", "--keys", "--keys s,t --value v"),
    ] {
        std::fs::write(desk.path("x.csv"), text).unwrap();
        let (code, _, warning) = desk.call("svd x.csv");
        assert!(code == Some(0) && warning.contains(option), "{warning}");
        desk.text(&format!("svd x.csv {settled}"));
    }
}

#[test]
fn info_takes_the_options_for_tables() {
    let desk = desk_with_long_table();
    let said = desk.json(&format!("info long.csv {KEYS}"));
    assert_eq!(said["arrays"][0]["shape"], json!([4, 3, 2]));
    desk.refuses("info x.npy --header no", 2, &["no table"]);
}
