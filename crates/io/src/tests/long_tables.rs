//! Tables with a line for each entry or each visit.

use tubal_tensor_core::{Axis, Tensor};

use super::{Folder, gzipped, known};
use crate::FileErrorKind::*;
use crate::TableAssumption::{self, *};
use crate::{FileWarning, Reader};

const AXES: [Axis; 3] = [Axis::Horizontal, Axis::Lateral, Axis::Frontal];

fn by_entry() -> Reader {
    Reader::new().keys(&["s", "f", "t"]).values(&["v"])
}

fn by_visit() -> Reader {
    Reader::new().keys(&["s", "t"])
}

/// The labels along each axis, and then the entries in column-major order.
#[track_caller]
fn assert_reads(reader: &Reader, text: &str, wanted: &str, assumed: &[(usize, TableAssumption)]) {
    let folder = Folder::new();
    let path = folder.file("x.csv", text);
    let (x, warnings) = reader.read_with_warnings::<f64>(&path).unwrap();
    let info = reader.inspect(&path).unwrap();
    let labels = AXES.map(|axis| info.labels(axis).unwrap_or_default().join(" ")).join("|");
    let entries = Vec::from_iter(x.as_slice().iter().map(f64::to_string)).join(" ");
    assert_eq!(format!("{labels}: {entries}"), wanted, "{text}");
    let warning = |(line, assumption)| FileWarning::AmbiguousTable { line, assumption };
    assert_eq!(warnings, Vec::from_iter(assumed.iter().cloned().map(warning)), "{text}");
}

#[track_caller]
fn assert_refused(reader: &Reader, text: &str, at: usize, words: &str) {
    let folder = Folder::new();
    let read = reader.read::<f64>(folder.file("x.csv", text));
    refused!(read, BadTable { line, problem, .. } if *line == at && problem.contains(words));
}

#[test]
fn shuffled_lines_find_their_places_and_absent_ones_are_gaps() {
    let (shape, folder) = ([23, 17, 13], Folder::new());
    let entry = |i, j, k| {
        if (i + 2 * j + k) % 7 == 3 { f64::NAN } else { (i + 100 * j + 10_000 * k) as f64 }
    };
    let (count, mut text) = (shape.iter().product::<usize>(), "t,v,s,f\n".to_owned());
    for at in (0..count).map(|at| at * 1009 % count) {
        let (i, j, k) = (at % 23, at / 23 % 17, at / (23 * 17));
        if !entry(i, j, k).is_nan() {
            text += &format!("{},{},{},{j}\n", k as f64 * 2.5 - 10.0, entry(i, j, k), 5 * i);
        }
    }
    let wanted = Tensor::from_fn(shape, entry).unwrap();
    for path in [folder.file("x.csv", &text), folder.file("x.CSV.gz", gzipped(text.as_bytes()))] {
        let x = by_entry().read::<f64>(&path).unwrap();
        assert_eq!((x.shape(), known(&x)), (shape, known(&wanted)));
        assert_eq!(by_entry().inspect(&path).unwrap().dimensions().unwrap(), ["s", "f", "t"]);
    }
}

#[test]
fn numbers_are_sorted_and_words_keep_their_order() {
    let text = "s,f,t,v\n10,zinc,7,1\n9,NA,7.0,2\n9,zinc,-1,3\n10,NA,-1,NA\n";
    assert_reads(&by_entry(), text, "9 10|zinc NA|-1 7: 3 NaN NaN NaN NaN 1 2 NaN", &[]);
    let ids = "s,t,v\n9007199254740993,0,1\n9007199254740992,-0,2\n";
    assert_reads(&by_visit(), ids, "9007199254740992 9007199254740993|v|0: 2 1", &[]);
    assert_reads(&by_visit(), "s;t;v\np;10;1,5\np;0,5;2\n", "p|v|0,5 10: 2 1.5", &[]);

    let out_of_order = |line| [(line, KeyIsInOrderOfLines { name: "t".into() })];
    let days = "s,t,v\np,d0,1\np,d14,2\nq,d7,3\n";
    assert_reads(&by_visit(), days, "p q|v|d0 d14 d7: 1 NaN 2 NaN NaN 3", &out_of_order(4));
    let dates = "s,t,v\np,2024-02-01,1\np,2023-12-31,2\np,2024-01-15,3\n";
    assert_reads(
        &by_visit(),
        dates,
        "p|v|2024-02-01 2023-12-31 2024-01-15: 1 2 3",
        &out_of_order(4),
    );
    assert_reads(&by_visit(), "s,t,v\np,d2,1\np,d9,2\np,d10,3\n", "p|v|d2 d9 d10: 1 2 3", &[]);
    // The order of the columns changes no result.
    let features = "s,f,t,v\np,f1,0,1\np,f10,0,2\np,f2,0,3\nq,f2,1,4\n";
    let wanted = "p q|f1 f10 f2|0 1: 1 NaN 2 NaN 3 NaN NaN NaN NaN NaN NaN 4";
    assert_reads(&Reader::new().keys(&["s", "f", "t"]), features, wanted, &[]);
}

#[test]
fn keys_that_are_spelt_alike_are_pointed_out() {
    for [a, b] in [["Iron", "iron"], ["vit D", "vitD."], ["Zoe\u{308}", "Zo\u{eb}"]] {
        let assumed = [(3, SpellingsAreDistinct { spellings: [a, b].map(String::from) })];
        let text = format!("s,f,t,v\np,{a},0,1\np,{b},0,2\n");
        assert_reads(&by_entry(), &text, &format!("p|{a} {b}|0: 1 2"), &assumed);
    }
    assert_reads(
        &by_visit(),
        "s,t,v\nCD4+,\u{e9},1\nCD4-,\u{e8},2\n",
        "CD4+ CD4-|v|\u{e9} \u{e8}: 1 NaN NaN 2",
        &[],
    );
    // Of two headings, the one in the same case is meant.
    assert_reads(&by_entry(), "S,T,f,t,v\np,9,a,0,1\n", "p|a|0: 1", &[]);
}

#[test]
fn the_remaining_numeric_columns_or_the_named_ones_are_the_columns() {
    let text = ",s,a,note,t,b,\n0,p,1,dry,7,2,\n1,q,3,,0,,\n2,p,5,wet,0,6,\n";
    assert_reads(&by_visit(), text, "p q|a b|0 7: 5 3 6 NaN 1 NaN 2 NaN", &[]);
    assert_reads(&by_visit().values(&["b", "a"]), text, "p q|b a|0 7: 6 NaN 5 3 2 NaN 1 NaN", &[]);
    assert_reads(&by_visit().values(&["a"]), text, "p q|0 7|: 5 3 1 NaN", &[]);

    let text = "row_id,s,t,a,mass\n1,p,0,5,3 kg\n2,p,1,6,4 kg\n";
    let assumed =
        [(1, KeysAreData { columns: vec![1] }), (2, WordsAreLeftOut { columns: vec![5] })];
    assert_reads(&by_visit(), text, "p|row_id a|0 1: 1 5 2 6", &assumed);
    assert_reads(&by_visit().label_columns(1).header(true), text, "p|a|0 1: 5 6", &[]);
    assert_refused(&by_visit(), "s,t,a\np,0,1\np,1,<0.1\np,2,3\n", 3, "'<0.1' under 'a'");
    let coded = "s,t,ward,a\np,0,7,1\np,1,7,2\nq,0,9,3\nq,1,9,3\n";
    let assumed = [(1, KeysAreData { columns: vec![3] })];
    assert_reads(&by_visit(), coded, "p q|ward a|0 1: 7 9 1 3 7 9 2 3", &assumed);
    assert_refused(&by_visit(), "s,t,a\np,0,dry\n", 2, "no column of numbers");
}

#[test]
fn each_ordinary_form_gives_the_same_tensor() {
    for text in [
        "Study 12\nExported,2024,,\n,,,\ns,f,t,v\np,a,0,1\n,,,\np,a,7,2\n# end,,,\n",
        "# s f t v\np a 0 1\np a 7 2\n",
        "#s\tf\tt\tv\r\np\ta\t0\t1\r\np\ta\t7\t2",
        "# columns: s, f, t, v\n s , f , t , v \n p , a , 0 , 1 \n p , a , 7 , 2 \n",
        "\"s\" \"f\" \"t\" \"v\"\n\"1\" \"p\" \"a\" 0 1\n\"2\" \"p\" \"a\" 7 2\n",
        ",,,,\n,s,f,t,v\n,p,a,0,1\n,p,a,7,2,,\n",
        "s,f,t,v,note\np,a,0,1,\"late,\n\n\"\"cold\"\"\"\np,a,7,2,5\" tall\n",
        "s,f,t,v,taxon\np,a,0,1,k;p|c\np,a,7,2,k;p|c\n",
    ] {
        assert_reads(&by_entry(), text, "p|a|0 7: 1 2", &[]);
    }
    let numbered = Reader::new().keys(&["1", "2", "3"]).values(&["4"]);
    assert_reads(&numbered, "1 2 3 4\n1 2 5 6\n", "1|2|3 5: 4 6", &[]);
    assert_reads(&numbered, "s,f,t,v\n1,2,3,4\n1,2,5,6\n", "1|2|3 5: 4 6", &[]);
    assert_reads(&numbered.header(true), "# s f t v\n1 2 3 4\n1 2 5 6\n", "1|2|3 5: 4 6", &[]);

    let assumed = [(3, MarkedLinesAreRows { count: 1 }), (4, MarkedLinesAreComments { count: 1 })];
    assert_reads(
        &by_visit(),
        "s,t,v\np,0,1\n#2,0,2\n# q,0,3\n##r,0,4\n",
        "p #2|v|0: 1 2",
        &assumed,
    );
}

#[test]
fn a_line_that_has_no_place_is_named() {
    let repeated = "s,f,t,v\nq,a,0,1\np,a,7,2\n\np,a,7.0,NA\nq,a,0,4\n";
    for (text, line, words) in [
        (repeated, 5, "keys of line 3 (s 'p', f 'a', t '7')"),
        ("s,f,t,v,n\np,a,0,1,\"two\nlines\"\np,a,0,2,\n", 4, "keys of line 2"),
        ("s,f,t,v\np,a,0,1\n,a,7,2\n", 3, "key 's' is missing"),
        ("s,f,t,v\np,a,0,1\np,a,NA,2\n", 3, "key 't' is missing"),
        ("s,f,t,v\np,a,0,1\np,a,7\n", 3, "3 cells"),
        ("s,f,t,v\np,a,0,1,5\np,a,7,2,5\n", 2, "5 cells"),
        ("s,f,t,v\np,a,0,1\ns,f,t,v\n", 3, "is no number"),
        ("s,f,t,v\np,a,0,1\nTotal,,,1\n", 3, "totals"),
        ("p,a,0,1\ns,f,t,v\nz,a,0,2\n", 1, "header is line 2"),
        ("s,f,t,v,n\np,a,0,1,\"\np,a,7,2,\"\n", 2, "quote"),
        ("s,f,t,v,v\np,a,0,1,2\n", 1, "both named 'v'"),
        ("s,f,t,v\n", 1, "no row"),
    ] {
        assert_refused(&by_entry(), text, line, words);
    }
}

#[test]
fn keys_that_never_recur_are_refused_before_the_tensor_is_made() {
    let (folder, reader) = (Folder::new(), by_entry().memory_limit(u64::MAX));
    let diagonal = |n: usize| {
        let lines: String = (0..n).map(|at| format!("{at},{at},{at},1\n")).collect();
        folder.file("x.csv", format!("s,f,t,v\n{lines}"))
    };
    assert_eq!(reader.read::<f64>(diagonal(40)).unwrap().shape(), [40; 3]);
    refused!(reader.inspect(diagonal(5000)), AlmostEmpty { lengths, cells: 5000 } if *lengths == [5000; 3]);
    refused!(by_entry().memory_limit(1000).read::<f64>(diagonal(40)), MemoryLimit { .. });
}

#[test]
fn options_that_do_not_fit_are_refused() {
    let folder = Folder::new();
    let path = folder.file("x.csv", "A title\ns,f,time,v\np,a,0,1\n");
    refused!(by_entry().inspect(&path), NoSuchColumn { name, choices } if name == "t" && choices[2] == "time");
    refused!(Reader::new().keys(&["s", "5"]).inspect(&path), NoSuchColumn { .. });
    for reader in [
        Reader::new().values(&["v"]),
        Reader::new().keys(&["s", "1"]),
        Reader::new().keys(&["s", "v"]).values(&["v"]),
        Reader::new().keys(&["s"]).values(&["v"]).label_columns(1),
    ] {
        refused!(reader.inspect(&path), BadTableOptions { .. });
    }
    refused!(by_entry().inspect(super::fixture("single.npz")), NotATable);
    refused!(Reader::new().header(true).list(super::fixture("alpha.png")), NotATable);
}

#[test]
fn axes_go_by_the_names_of_the_keys() {
    let text = "s,f,t,v\np,a,0,1\nq,a,0,2\np,a,7,3\nq,a,7,4\n";
    for names in [["t", "s", "f"], ["t", "0", "f"]] {
        assert_reads(&by_entry().named_axes(&names), text, "0 7|p q|a: 1 3 2 4", &[]);
    }
    assert_reads(&by_visit().named_axes(&["columns", "t", "s"]), text, "v|0 7|p q: 1 3 2 4", &[]);
    assert_reads(
        &by_visit().values(&["v"]).named_axes(&["t", "s"]),
        text,
        "0 7|p q|: 1 3 2 4",
        &[],
    );

    let folder = Folder::new();
    let path = folder.file("x.csv", "a,b,c,d,v\n0,0,0,0,1\n1,1,1,1,2\n0,1,1,0,3\n");
    let reader = Reader::new().keys(&["a", "b", "c", "d"]).values(&["v"]);
    refused!(reader.inspect(&path), TooManyAxes { .. });
    let read = |reader: Reader| known(&reader.read::<f64>(&path).unwrap());
    let named = |names: [&str; 4]| reader.clone().named_axes(&names);
    assert_eq!(read(named(["d", "b", "a", "c"])), read(reader.clone().axes(&[3, 1, 0, 2])));
    refused!(named(["d", "b", "a", "e"]).inspect(&path), NoSuchDimension { choices, .. } if choices.len() == 4);
    refused!(named(["d", "b", "a", "a"]).inspect(&path), Axes(_));
    for file in ["single.npz", "alpha.png"].map(super::fixture) {
        let reader = Reader::new().named_axes(&["a", "b", "c"]);
        refused!(reader.inspect(file), NoSuchDimension { choices, .. } if choices.is_empty());
    }
}

const STUDY: &str = "s,arm,site,f,t,v\n\
    p,1,4,b,0,1\nq,0,4,a,0,2\nq,0,4,b,7,3\nr,2,5,c,9,4\np,1.0,4,a,0,5\nu,0,6,a,0,6\n";

#[test]
fn the_sides_of_a_split_share_their_columns_and_tubes() {
    let [x, y] = by_entry().group_by("site").split("arm", "1", Some("0"));
    assert_reads(&x, STUDY, "p|b a|0 7: 1 5 NaN NaN", &[]);
    assert_reads(&y, STUDY, "q u|b a|0 7: NaN NaN 2 6 3 NaN NaN NaN", &[]);
    let folder = Folder::new();
    let path = folder.file("x.csv", STUDY);
    assert_eq!([x, y].map(|it| it.read_groups(&path).unwrap().join(" ")), ["4", "4 6"]);
    let shapes = by_entry().split("arm", "1", None).map(|it| it.inspect(&path).unwrap().shape());
    assert_eq!(shapes, [Some([1, 3, 3]), Some([3, 3, 3])]);

    let wide = "name,arm,a,site,b\np,ill,1,4,2\nq,None,3,4,4\nr,ill,5,6,6\n";
    let [x, y] = Reader::new().group_by("site").split("arm", "ill", None);
    assert_reads(&x, wide, "p r|a b|: 1 5 2 6", &[]);
    assert_reads(&y, wide, "q|a b|: 3 4", &[]);
    assert_refused(&y, &wide.replace("None", "NA"), 3, "neither X nor Y");
    assert_refused(&y, &wide.replace("r,ill", "r,Ill"), 4, "nearly 'ill'");
    assert_reads(&y, "arm,a,site\nill,1,4\nwell,2,4\n", "line 3|a|: 2", &[]);
}

#[test]
fn a_split_or_groups_that_do_not_fit_are_refused() {
    let folder = Folder::new();
    let path = folder.file("x.csv", STUDY);
    for ([x, _], words) in [
        (by_entry().split("arm", "3", None), "choose from '1', '0', '2'"),
        (by_entry().split("arm", "1", Some("1.0")), "none for Y"),
        (by_entry().split("arm", "1", Some("1")), "both X and Y"),
        (by_entry().split("t", "0", None), "named twice"),
        (by_entry().axes(&[1, 0, 2]).split("arm", "1", None), "first key"),
    ] {
        refused!(x.inspect(&path), BadTableOptions { problem } if problem.contains(words));
    }
    refused!(by_entry().read_groups(&path), BadTableOptions { .. });
    for changed in ["q,0,5,b", "q,0,,b"] {
        let path = folder.file("x.csv", STUDY.replace("q,0,4,b", changed));
        refused!(by_entry().group_by("site").read_groups(path), BadTable { line: 4, .. });
    }
}
