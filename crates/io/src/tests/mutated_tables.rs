//! Seeded mutations of tables under each kind of option: no panic, and no tensor that the file's size does not
//! justify.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use tubal_tensor_core::Axis;

use super::{Folder, gzipped};
use crate::FileErrorKind::{AlmostEmpty, MemoryLimit, OutOfMemory};
use crate::Reader;

const TABLES: [&str; 8] = [
    "s,f,t,v,g\np,a,0,1.5,x\np,b,0,2,x\nq,a,7,NA,y\nq,b,0,-4e1,y\n",
    "Title\r\n\r\n;s;f;t;v;g;\r\n;1;a;0,5;1,5;x;\r\n;2;a;7;2;y;\r\n;;;;;;\r\n",
    "\"s\" \"f\" \"t\" \"v\" \"g\"\n\"1\" 3 \"a b\" d0 1 x\n\"2\" 4 \"c\" d9 2 y\n\"3\" 4 \"c\" d5 2 y\n",
    "#s\tf\tt\tv\tg\n#1\ta\t0\t1\tx\n2\ta\t0\t#N/A\ty\n# end\n",
    ",s,f,t,v,g,note\n0,p,a,0,1,x,\"two\nlines\"\n1,q,a,0,2,y,\n",
    "1 1 1 0.5 1\n1 2 1 0.25 1\n2 1 2 4 2\n2 2 2 8 2\n",
    "id,1990,1995,2000\n1,3,1,2\n,,,\n% fat,5,6,4\n7,1,,3\n",
    "v\n1\n\"\"\n\n3\n",
];

const PIECES: [&str; 24] = [
    ",",
    ";",
    "\t",
    " ",
    "|",
    "\n",
    "\r",
    "\"",
    "\"\"",
    "#",
    "% ",
    "sep=",
    "NA",
    "Total",
    "-",
    "0",
    "1e999",
    "99999999999999999999999999999999999999999",
    "é",
    "\u{feff}",
    "\u{a0}",
    "\0",
    "s",
    ",,,,,,,\n",
];

#[derive(Debug, Clone)]
enum Edit {
    Insert(&'static str),
    Replace(u8),
    Delete(usize),
    Repeat(usize, usize),
    Cut,
}

fn edit() -> impl Strategy<Value = Edit> {
    prop_oneof![
        8 => select(&PIECES[..]).prop_map(Edit::Insert),
        2 => any::<u8>().prop_map(Edit::Replace),
        4 => (1..12_usize).prop_map(Edit::Delete),
        2 => (1..24_usize, 1..8_usize).prop_map(|(len, times)| Edit::Repeat(len, times)),
        1 => Just(Edit::Cut),
    ]
}

fn apply(bytes: &mut Vec<u8>, place: Index, edit: Edit) {
    let at = place.index(bytes.len() + 1);
    let end = |len: usize| bytes.len().min(at + len);
    let (old, new) = match edit {
        Edit::Insert(piece) => (at..at, piece.as_bytes().to_vec()),
        Edit::Replace(byte) => (at..end(1), vec![byte]),
        Edit::Delete(len) => (at..end(len), Vec::new()),
        Edit::Repeat(len, times) => (at..at, bytes[at..end(len)].repeat(times)),
        Edit::Cut => (at..bytes.len(), Vec::new()),
    };
    bytes.splice(old, new);
}

fn readers() -> Vec<Reader> {
    let plain = || Reader::new().memory_limit(u64::MAX);
    let mut readers = vec![
        plain(),
        plain().header(true),
        plain().label_columns(2),
        plain().header(false).label_columns(0),
        plain().header(true).label_columns(1),
        plain().keys(&["s", "f", "t"]).values(&["v"]),
        plain().keys(&["s", "f", "t"]).values(&["v"]).named_axes(&["t", "s", "f"]),
        plain().keys(&["s", "f"]).group_by("g"),
        plain().keys(&["1", "2", "3"]).values(&["4"]),
        plain().keys(&["1", "2"]).header(true).label_columns(3),
    ];
    readers.extend(plain().group_by("s").split("g", "x", None));
    readers.extend(plain().keys(&["s", "f"]).split("g", "x", Some("y")));
    readers
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 600,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_mutated_table_is_read_or_refused(
        table in select(&TABLES[..]),
        edits in vec((any::<Index>(), edit()), 1..5),
        form in 0..10,
    ) {
        let mut bytes = table.as_bytes().to_vec();
        for (count, (place, edit)) in edits.into_iter().enumerate() {
            apply(&mut bytes, place, edit);
            // Any later edits then fall on the packed bytes.
            if form == 0 && count == 0 {
                bytes = gzipped(&bytes);
            }
        }
        let folder = Folder::new();
        let path = folder.file("x.csv", &bytes);
        if let Ok(labels) = Reader::new().read_labels(&path, 3) {
            prop_assert!(form == 0 || labels.len() <= bytes.len());
        }
        for reader in readers() {
            let info = match reader.inspect(&path) {
                Ok(info) => info,
                Err(error) => {
                    prop_assert_eq!(error.path(), Some(path.as_path()));
                    prop_assert!(!matches!(error.kind(), MemoryLimit { .. } | OutOfMemory { .. }), "{}", error);
                    continue;
                }
            };
            prop_assert!(info.size_at(1) <= (1 << 20).max(1000 * bytes.len() as u64));
            let shape = reader.read::<f64>(&path).unwrap().shape();
            prop_assert_eq!(Some(shape), info.shape());
            for axis in [Axis::Horizontal, Axis::Lateral, Axis::Frontal] {
                prop_assert!(info.labels(axis).is_none_or(|it| it.len() == shape[axis.index()]));
            }
            prop_assert!(reader.read_groups(&path).map_or(true, |it| it.len() == shape[0]));
        }
    }
}

#[test]
fn a_small_file_cannot_ask_for_much_memory() {
    let folder = Folder::new();
    let row = "1,".repeat(3000) + "1\n";
    let gaps = folder.file("x.csv", format!("{row}{}{row}", ",\n".repeat(3000)));
    refused!(Reader::new().inspect(gaps), AlmostEmpty { .. });

    // The text is within the limit, and its cells are not.
    let reader = Reader::new().memory_limit(1 << 20);
    let packed = folder.file("x.csv.gz", gzipped(row.repeat(20).as_bytes()));
    refused!(reader.inspect(&packed), MemoryLimit { .. });
    refused!(reader.read_labels(&packed, 20), MemoryLimit { .. });
}
