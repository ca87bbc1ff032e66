//! The matrix experiments: tables with names, standardised columns, and leading values.

use serde_json::json;

use crate::{Desk, number};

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
