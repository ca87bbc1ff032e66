//! Tables whose comments, empty rows, headings or keys can be taken in more than one way.

use tubal_tensor_core::Axis;

use super::Folder;
use crate::FileErrorKind::{BadTable, BadTableOptions};
use crate::TableAssumption::{self, *};
use crate::{FileWarning, Reader};

/// `wanted` has the rows between bars, each after its name if it has one.
#[track_caller]
fn assert_reads(text: &str, wanted: &str, assumed: &[(usize, TableAssumption)]) {
    assert_reads_by(&Reader::new(), text, wanted, assumed);
}

#[track_caller]
fn assert_reads_by(
    reader: &Reader,
    text: &str,
    wanted: &str,
    assumed: &[(usize, TableAssumption)],
) {
    let folder = Folder::new();
    let path = folder.file("x.csv", text);
    let (x, warnings) = reader.read_with_warnings::<f64>(&path).unwrap();
    let (info, [rows, columns, _]) = (reader.inspect(&path).unwrap(), x.shape());
    let row = |i: usize| {
        let name = info.labels(Axis::Horizontal).map(|names| format!("{}:", names[i]));
        let numbers = (0..columns).map(|j| x[[i, j, 0]].to_string());
        Vec::from_iter(name.into_iter().chain(numbers)).join(" ")
    };
    assert_eq!(Vec::from_iter((0..rows).map(row)).join("|"), wanted);
    let warning = |(line, assumption)| FileWarning::AmbiguousTable { line, assumption };
    assert_eq!(warnings, Vec::from_iter(assumed.iter().cloned().map(warning)));
}

#[test]
fn a_name_may_start_as_a_comment_does() {
    let assumed = [(3, MarkedLinesAreRows { count: 2 })];
    assert_reads(",a,b\np,1,2\n#2,3,4\n% fat,5,\n", "p: 1 2|#2: 3 4|% fat: 5 NaN", &assumed);
    assert_reads("#1 1 2\nq 3 4\n", "#1: 1 2|q: 3 4", &[(1, MarkedLinesAreRows { count: 1 })]);
    assert_reads(",a,b\n#1,1,2\n#2,3,4\n", "#1: 1 2|#2: 3 4", &[]);
    assert_reads("#f00;1;2\n#0f0;3;4\n", "#f00: 1 2|#0f0: 3 4", &[]);
    assert_reads(",a,b\np,1,2\n\"# q\",3,4\n", "p: 1 2|# q: 3 4", &[]);
    assert_reads("1,2\n#DIV/0!,4\n5,#REF!\n", "1 2|NaN 4|5 NaN", &[]);
}

#[test]
fn comments_are_skipped() {
    let named =
        "#v,1,2\nn,a,b\np,1,2\n# 5\" tall\n% dry, cold, 3\n##r,7,8\n# end,,\nq,3,4\n#Total,4,6\n";
    assert_reads(named, "p: 1 2|q: 3 4", &[]);
    assert_reads("#dt,5\n1,2\n#7,8\n% 7,8\n3,4\n", "1 2|3 4", &[]);
    assert_reads("p 1 2\n# 7 8\nq 3 4\n", "p: 1 2|q: 3 4", &[]);
    assert_reads("#1\n1\n#2\n3\n", "1|3", &[]);
    let assumed = [(2, MarkedLinesAreComments { count: 1 })];
    assert_reads("p,1,2\n# old,7,8\nq,3,4\n", "p: 1 2|q: 3 4", &assumed);
    assert_reads("1,2\n#old,8\n3,4\n", "1 2|3 4", &assumed);
    // As a row, it would mix two decimal marks.
    assert_reads("p;1,5\n#old;7.5\nq;3\n", "p: 1.5|q: 3", &assumed);
}

#[test]
fn an_empty_row_within_a_table_is_one_of_gaps() {
    assert_reads("a,b\n,\n1,2\n,\n\n3,4\n", "NaN NaN|1 2|NaN NaN|3 4", &[]);
    assert_reads("1\t2\n\t\n3\t4\n", "1 2|NaN NaN|3 4", &[]);
    assert_reads("a\n1\n\"\"\n3\n\"\"\n", "1|NaN|3|NaN", &[]);
    assert_reads(",,,\n,1,2,\n,,,\n,3,4,\n,,,\n", "1 2|NaN NaN|3 4", &[]);
    assert_reads(",\na,b\n1,2\n", "1 2", &[]);
    assert_reads("1\n\n2\n\n3\n\n", "1|2|3", &[]);
    let skipped = |line, count| [(line, EmptyRowsArePadding { count })];
    assert_reads("1,2\n3,4\n,\n,\n", "1 2|3 4", &skipped(3, 2));
    assert_reads("p,1\n,\nq,3\n,\n", "p: 1|q: 3", &skipped(2, 1));
    assert_reads("1\n2\n\n3\n\n", "1|2|3", &skipped(3, 1));
}

#[test]
fn numbers_may_be_headings() {
    let (named, rows) = ("p,3,1,2\nq,5,6,4\n", "p: 3 1 2|q: 5 6 4");
    assert_reads(&format!(",400.5,402.1,9\n{named}"), rows, &[]);
    assert_reads(&format!("land,1990,2005,2010\n{named}"), rows, &[]);
    assert_reads(&format!("leaf,400.5,402.1,403.8\n{named}"), rows, &[(1, FirstRowIsHeadings)]);
    assert_reads(";400,5;402,1\n0;3;1\n1;5;6\n", "0: 3 1|1: 5 6", &[]);
    assert_reads("t,400.5,402.1,403.8\n7,3,1,2\n2,5,6,4\n", "7 3 1 2|2 5 6 4", &[]);

    assert_reads(",0,3\n7,5,1\n", "7: 5 1", &[]);

    let assumed = [(1, FirstRowIsData)];
    assert_reads("400.5,402.1\n3,1\n5,6\n", "400.5 402.1|3 1|5 6", &assumed);
    assert_reads("0,1,2\n.5,.2,.7\n.1,.9,.3\n", "0 1 2|0.5 0.2 0.7|0.1 0.9 0.3", &assumed);
    assert_reads(&format!("o,40,50,90\n{named}"), &format!("o: 40 50 90|{rows}"), &assumed);

    assert_reads(&format!("o,1,2,3\n{named}"), &format!("o: 1 2 3|{rows}"), &[]);
    assert_reads("1,2,3,4\n5,6,7,8\n9,10,11,12\n", "1 2 3 4|5 6 7 8|9 10 11 12", &[]);
    assert_reads(",2,7\n4,5,6\n9,1,3\n", "NaN 2 7|4 5 6|9 1 3", &[]);
}

#[test]
fn keys_are_names_or_are_pointed_out() {
    for heading in ["id", "Sample ID", "userId", "Unnamed: 0"] {
        let text = format!("{heading},a\n101,5\n7,6\n");
        assert_reads(&text, "101: 5|7: 6", &[(1, FirstColumnIsNames)]);
    }
    assert_reads("ACID,a\n101,5\n7,6\n", "101 5|7 6", &[]);
    assert_reads("index,a\n1.5,5\n1.3,6\n", "1.5 5|1.3 6", &[]);
    let keys = |column| [(1, KeysAreData { columns: vec![column] })];
    assert_reads("id,a\n7,5\n7,6\n", "7 5|7 6", &keys(1));
    assert_reads("a,site_id\n5,9\n6,2\n", "5 9|6 2", &keys(2));
    assert_reads("1,5\n2,3\n3,8\n4,1\n", "1 5|2 3|3 8|4 1", &keys(1));

    let long = [(1, LongTableIsMatrix { columns: vec![1, 2] })];
    assert_reads("s,t,v\n1,0,5\n2,7,3\n1,7,8\n2,0,1\n", "1 0 5|2 7 3|1 7 8|2 0 1", &long);
    assert_reads("s,t,v\np,0,5\np,7,3\nq,0,8\nq,7,1\n", "p: 0 5|p: 7 3|q: 0 8|q: 7 1", &long);
}

#[test]
fn each_option_settles_its_own_doubt() {
    let (header, labels) = (|it| Reader::new().header(it), |it| Reader::new().label_columns(it));
    let waves = "400.5,402.1\n3,1\n5,6\n";
    assert_reads_by(&header(true), waves, "3 1|5 6", &[]);
    assert_reads_by(&header(false), waves, "400.5 402.1|3 1|5 6", &[]);
    assert_reads_by(&labels(0), waves, "400.5 402.1|3 1|5 6", &[(1, FirstRowIsData)]);
    let ids = "id,a\n101,5\n7,6\n";
    assert_reads_by(&labels(0), ids, "101 5|7 6", &[]);
    assert_reads_by(&labels(1), ids, "101: 5|7: 6", &[]);
    assert_reads_by(&header(true), ids, "101: 5|7: 6", &[(1, FirstColumnIsNames)]);
    assert_reads_by(&labels(2), "p,x,1\nq,y,2\n", "p x: 1|q y: 2", &[]);
    assert_reads_by(&labels(2), "s,t,v\np,x,1\nq,y,2\n", "p x: 1|q y: 2", &[]);
}

#[test]
fn with_both_options_nothing_is_guessed() {
    let both = |header, labels| Reader::new().header(header).label_columns(labels);
    assert_reads_by(&both(false, 0), ",0,1\n0,5,6\n1,7,8\n", "NaN 0 1|0 5 6|1 7 8", &[]);
    assert_reads_by(&both(true, 1), "9,8\n1,5\n#2,6\n,\n3,7\n", "1: 5|#2: 6|3: 7", &[]);
    assert_reads_by(&both(false, 2), "#1,x,5\n2,y,6\n", "#1 x: 5|2 y: 6", &[]);
    assert_reads_by(&both(true, 1), "400 410\np 1 2\n", "p: 1 2", &[]);
    // The header is not sought among the numbers if a comment has it.
    assert_reads_by(&both(true, 0), "# a b\n1 2\n3 4\n", "1 2|3 4", &[]);
    assert_reads_by(&both(true, 1), "#OTU ID\ta\np\t1\nq\t2\n", "p: 1|q: 2", &[]);

    let folder = Folder::new();
    let path = folder.file("x.csv", "a,b\n1,2\n");
    refused!(both(false, 0).inspect(&path), BadTable { line: 1, may_need_options: true, .. });
    refused!(both(true, 2).inspect(&path), BadTableOptions { .. });
}
