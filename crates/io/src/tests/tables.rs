//! Tables of numbers, as people and spreadsheets write them.

use tubal_tensor_core::{Axis, Tensor};

use super::{Folder, gzipped};
use crate::FileErrorKind::{BadTable, CutOff, Damaged, Unsupported};
use crate::{Reader, read};

#[test]
fn each_ordinary_form_gives_the_same_matrix() {
    let (folder, entries) = (Folder::new(), vec![1.5, 4.0, -2.0, 5.25, 3e-4, 6.0]);
    let wanted = Tensor::from_column_major([2, 3, 1], entries).unwrap();
    let utf16 = "\u{feff}1.5\t-2\t3e-4\r\n4\t5.25\t6\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    let forms: [(&[u8], &[&str], &[&str]); 13] = [
        (b"1.5,-2,3e-4\r4, 5.25 ,+6", &[], &[]),
        (b"% Octave\n  1.5  -2  3D-04\n\n  4  5.25  6.\n", &[], &[]),
        (b"sep=;\n1,5;-2;0,0003;\n4;5,25;6;\n;;;\n", &[], &[]),
        (&utf16.collect::<Vec<_>>(), &[], &[]),
        (b"\xef\xbb\xbfBMI,\"b, c\",d\n\"1.5\",-2,3e-4\n4,5.25,6\n", &[], &["BMI", "b, c", "d"]),
        (b"a\t\xe9\tc\n1,5\t-2\t0,0003\n4\t5,25\t6\n", &[], &["a", "\u{e9}", "c"]),
        (b"p,1.5,-2,3e-4\nq,4,5.25,6\n", &["p", "q"], &[]),
        (b"id,a,b,c\np,1.5,-2,3e-4\nq,4,5.25,6\n", &["p", "q"], &["a", "b", "c"]),
        (
            b"\"a\" \"b b\" \"c\"\n\"1\" 1.5 -2 3e-4\n\"2\" 4 5.25 6\n",
            &["1", "2"],
            &["a", "b b", "c"],
        ),
        (b",0,1,2\n0,1.5,-2,3e-4\n1,4,5.25,6\n", &["0", "1"], &["0", "1", "2"]),
        (
            b"land,1990,1995,2000\np,1.5,-2,3e-4\nq,4,5.25,6\n",
            &["p", "q"],
            &["1990", "1995", "2000"],
        ),
        (b"a,\"b\r\n(kg)\",5\" c\r\n1.5,-2,3e-4\r\n4,5.25,6\r\n", &[], &["a", "b (kg)", "5\" c"]),
        (b"a|b|c\n1.5|-2|3e-4\n4|5.25|6\n", &[], &["a", "b", "c"]),
    ];
    for (bytes, rows, columns) in forms {
        let (path, shown) = (folder.file("x.csv", bytes), String::from_utf8_lossy(bytes));
        assert_eq!(read::<f64>(&path).map_err(|it| it.to_string()), Ok(wanted.clone()), "{shown}");
        let info = Reader::new().inspect(&path).unwrap();
        for (axis, names) in [(Axis::Horizontal, rows), (Axis::Lateral, columns)] {
            assert_eq!(info.labels(axis).unwrap_or_default(), names, "{shown}");
        }
    }
}

#[test]
fn gaps_are_nan_and_doubt_is_an_error_with_its_line() {
    let folder = Folder::new();
    let holed = read::<f64>(folder.file("x.txt", "1,,3\nNA,5,?\n")).unwrap();
    assert_eq!(holed.map(|it| it.is_nan()).as_slice(), [false, true, true, false, false, true]);
    for (text, at) in [
        ("1,2,3\n\n4,5\n", 3),
        ("1,2,x\n4,5,6\n", 1),
        ("l,2,3\n4,5,6\n", 1),
        ("1,2\n3,4\n5,6\nTotal,12\n", 4),
        ("a\tb\n1,234\t5\n", 2),
        ("1,5;2\n3.5;4\n", 1),
        ("a,\"b\n1,2\n", 1),
        ("n,a\nx,1\ny,2\nTotal,3\n", 4),
        ("a,b\n", 1),
        ("", 1),
    ] {
        refused!(read::<f64>(folder.file("x.csv", text)), BadTable { line, .. } if *line == at);
    }
}

#[test]
fn a_table_may_be_gzipped() {
    let folder = Folder::new();
    // bgzip and `cat` write several members.
    let mut packed = [gzipped(b"a\tb\n1\t2\n"), gzipped(b"3\t4\n")].concat();
    for name in ["x.tsv.gz", "x.tsv"] {
        assert_eq!(
            read::<f64>(folder.file(name, &packed)).unwrap().as_slice(),
            [1.0, 3.0, 2.0, 4.0]
        );
    }
    refused!(read::<f64>(folder.file("x.npy.gz", &packed)), Unsupported { remedy, .. } if remedy.contains("gzip -d"));
    refused!(read::<f64>(folder.file("x.tsv.gz", &packed[..packed.len() - 3])), CutOff);
    let checksum = packed.len() - 8;
    packed[checksum] ^= 1;
    refused!(read::<f64>(folder.file("x.tsv.gz", &packed)), Damaged { .. });
}
