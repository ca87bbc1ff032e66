//! `tubal contrast`, and the options of a pair that go with it.

use serde_json::json;
use tubal_tensor_core::Tensor;
use tubal_transform::random::gaussian;

use crate::{Desk, number};

/// The column `flow` is five times as loud in `faulty.csv`, and `<b>` has large units in both.
fn desk() -> Desk {
    let desk = Desk::new();
    for (name, seed, loudness) in [("faulty.csv", 1, 5.0), ("normal.csv", 2, 1.0)] {
        let noise = gaussian::<f64>([24, 3, 1], seed).unwrap();
        let line = |i| {
            let [a, b, c] = [0, 1, 2].map(|j| noise[[i, j, 0]]);
            format!("run{i},{},{},{c}\n", 1e4 * a, loudness * b)
        };
        let lines: String = (0..24).map(line).collect();
        std::fs::write(desk.path(name), format!("run,<b>,flow,heat\n{lines}")).unwrap();
    }
    desk
}

#[test]
fn columns_are_named_tested_saved_and_reported() {
    let desk = desk();
    let line = "contrast faulty.csv normal.csv --count 2";
    assert!(desk.text(line).contains("--permutations 999"));
    let said = desk.json(&format!("{line} --permutations 99 --out found.npz"));
    assert_eq!((&said["lateral_names"][0], &said["p_values"][0]), (&json!("flow"), &json!(0.01)));
    assert!(number(&said["scores"][0]) > number(&said["chance_level"]));
    assert_eq!(desk.read::<f64>("found.npz:lateral")[[0, 0, 0]], 1.0);
    desk.text(&format!("{line} --out found.mat"));
    assert_eq!(desk.read::<f64>("found.mat:lateral")[[0, 0, 0]], 2.0, "MATLAB counts from 1");

    let (page, _) = desk.report("contrast faulty.csv normal.csv --count 3 --permutations 19");
    assert!(page.contains("chance level, at 5%") && page.contains("The background Y"));
    assert!(page.contains("&lt;b&gt;") && !page.contains("<b>") && !page.contains("NaN"));
}

#[test]
fn groups_are_words_or_numbers() {
    let desk = desk();
    let line = "contrast faulty.csv normal.csv --count 1 --permutations 39 --groups";
    let level = |file: &str| desk.json(&format!("{line} {file}"))["chance_level"].clone();
    desk.array("groups.npy", &Tensor::from_fn([48, 1, 1], |i, _, _| (i / 3) as f64).unwrap());
    let list = |word: &str, between: &str| {
        Vec::from_iter((0..48).map(|i| format!("{word}{}", i / 3))).join(between)
    };
    for text in [
        list("", "\n"),
        list("p", ","),
        list("#", "\n"),
        format!("person\r\n{}\r\n", list("person no ", "\r\n")),
    ] {
        std::fs::write(desk.path("groups.csv"), &text).unwrap();
        assert_eq!(level("groups.csv"), level("groups.npy"), "{text}");
    }
    std::fs::write(desk.path("groups.csv"), list("", "\n") + "\n15").unwrap();
    desk.refuses(&format!("{line} groups.csv"), 1, &["49 labels for 48 rows"]);
    desk.refuses(&format!("{line} x.npy"), 1, &["several long axes"]);
}

#[test]
fn gaps_and_reordered_columns_are_refused() {
    let desk = desk();
    let text = std::fs::read_to_string(desk.path("normal.csv")).unwrap();
    std::fs::write(desk.path("turned.csv"), text.replace("flow,heat", "heat,flow")).unwrap();
    desk.refuses("contrast faulty.csv turned.csv --count 1", 1, &["'flow'", "one order"]);
    std::fs::write(desk.path("holed.csv"), text + "last,1,,2\n").unwrap();
    desk.refuses("contrast faulty.csv holed.csv --count 1", 1, &["Y has a gap at [24, 1, 0]"]);
    desk.refuses("cur x.npy --rank 2 --select contrast", 1, &["needs a pair"]);
    desk.refuses("cur x.npy --rank 2 --background-units", 2, &["a pair"]);
}

#[test]
fn a_pair_is_measured_in_background_units_and_stored_in_its_own() {
    let desk = desk();
    let pair = "cur faulty.csv normal.csv --rank";
    assert!(desk.call(&format!("{pair} 1")).2.contains("--background-units"));
    assert!(desk.call(&format!("{pair} 1 --standardize")).2.contains("erases"));
    assert!(desk.call("gsvd faulty.csv normal.csv --standardize").2.contains("erases"));
    for option in ["--background-units", "--select contrast"] {
        assert_eq!(desk.json(&format!("{pair} 1 {option}"))["tensors"][1]["lateral"], json!([1]));
    }
    let faulty = desk.read::<f64>("faulty.csv");
    for line in [&format!("{pair} 3"), "gsvd faulty.csv normal.csv"] {
        desk.text(&format!("{line} --background-units --out factors.npz"));
        desk.text("reconstruct factors.npz --out back.npz");
        let distance = desk.read::<f64>("back.npz:x").relative_distance(&faulty).unwrap();
        assert!(distance < 100.0 * f64::EPSILON, "{line}: {distance}");
    }
}

#[test]
fn one_long_table_gives_what_two_arrays_and_their_groups_give() {
    let desk = Desk::new();
    let sides = [1, 2].map(|seed| gaussian::<f64>([12, 3, 4], seed).unwrap());
    desk.array("ill.npy", &sides[0]);
    desk.array("well.npy", &sides[1]);
    desk.array("groups.npy", &Tensor::from_fn([24, 1, 1], |i, _, _| (i / 2) as f64).unwrap());
    let mut text = "trial,state,person,time,a,b,c\n".to_owned();
    for at in 0..96 {
        let (side, i, k) = (at % 2, at / 2 % 12, 3 - at / 24);
        let [a, b, c] = [0, 1, 2].map(|j| sides[side][[i, j, k]]);
        text += &format!("{i},{},{},{k},{a},{b},{c}\n", ["ill", "well"][side], 6 * side + i / 2);
    }
    std::fs::write(desk.path("study.csv"), &text).unwrap();

    let test = "--count 2 --permutations 39";
    let wanted = desk.json(&format!("contrast ill.npy well.npy {test} --groups groups.npy"));
    let line =
        format!("contrast study.csv {test} --keys trial,time --group-by person --split state=ill");
    let said = desk.json(&line);
    for field in ["lateral", "scores", "p_values", "chance_level", "by_time"] {
        assert_eq!(said[field], wanted[field], "{field}");
    }
    assert_eq!(said["split"], json!([12, 12]));

    std::fs::write(desk.path("study.csv"), text + "0,other,6,9,1,2,3\n").unwrap();
    assert_eq!(desk.json(&format!("{line} --against well"))["scores"], wanted["scores"]);
    desk.refuses(&line, 1, &["X has a gap", "trial '0', columns 'a', time '9'"]);
    desk.refuses(&format!("{line} --against fit"), 2, &["'fit'", "'ill', 'well', 'other'"]);
    desk.refuses("contrast study.csv --count 1", 2, &["<Y>"]);
    desk.refuses("contrast study.csv well.npy --count 1 --split state=ill", 2, &["--split"]);
    desk.refuses("contrast ill.npy well.npy --count 1 --against well", 2, &["--against"]);
    desk.refuses("contrast ill.npy well.npy --count 1 --group-by person", 2, &["no table"]);
}
