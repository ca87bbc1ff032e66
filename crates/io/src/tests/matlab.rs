use super::*;
use crate::FileErrorKind::*;
use crate::{ArchiveReader, ElementType, FileWarning, Reader, Source, read};

#[test]
fn other_variables_are_not_candidates() {
    assert_eq!(read(fixture("single.mat")).ok(), Some(counting([4, 3, 2])));
    for (name, what) in
        [("note", "text"), ("meta", "struct"), ("cells", "cell"), ("sparse", "sparse")]
    {
        let source = Source::named(fixture("single.mat"), name);
        refused!(read::<f64>(source), WrongKind { found, .. } if found.contains(what));
    }
}

#[test]
fn compressed_and_hdf5_files() {
    for file in ["mixed.mat", "hdf5.mat"] {
        refused!(read::<f64>(fixture(file)), SeveralArrays { .. });
        let mut archive = ArchiveReader::open(fixture(file)).unwrap();
        assert_eq!(archive.tensor("cube").ok(), Some(complex_cube()), "{file}");
        assert_eq!(archive.tensor("mask").ok(), Some(mask([4, 3, 2])), "{file}");
        assert_eq!(archive.inspect("mask").unwrap().element_type(), ElementType::Bool);
        assert_eq!(archive.text("note").unwrap(), "bänds");
        refused!(archive.tensor::<f64>("meta"), WrongKind { .. });
    }
    let empty = read::<f64>(Source::named(fixture("hdf5.mat"), "none")).unwrap();
    assert_eq!(empty.shape(), [0, 3, 1]);
}

#[test]
fn an_hdf5_chunk_must_lie_within_the_file() {
    let mut bytes = fs::read(fixture("hdf5.mat")).unwrap();
    // The first chunk's size follows the 24-byte header of a node of the chunk index.
    let node = bytes.windows(5).position(|start| start == b"TREE\x01").unwrap();
    bytes[node + 27] = 0xff;
    let folder = Folder::new();
    let mut archive = ArchiveReader::open(folder.file("x.mat", bytes)).unwrap();
    refused!(archive.inspect("cube"), CutOff);
    assert_eq!(archive.tensor("mask").ok(), Some(mask([4, 3, 2])));
}

#[test]
fn octaves_sparse_logicals_and_miscounted_text_are_passed_over() {
    let read = Reader::new().read_with_warnings(fixture("octave.mat")).unwrap();
    assert_eq!(read, (counting([4, 3, 2]), vec![]));
    // `full` has as many row indices as entries, so that its size gives no sign.
    for name in ["diagonal", "full"] {
        let source = Source::named(fixture("octave.mat"), name);
        refused!(Reader::new().inspect(source), WrongKind { found, .. } if found.contains("sparse"));
    }
}

#[test]
fn preallocated_arrays_are_read_as_their_fill_value() {
    let read = |name| {
        Reader::new().read_with_warnings::<f64>(Source::named(fixture("preallocated.mat"), name))
    };
    assert_eq!(read("cube").unwrap(), (counting([4, 3, 2]), vec![]));
    let part = Tensor::from_fn([40, 30, 20], |_, _, k| if k == 1 { 5.0 } else { -1.0 }).unwrap();
    for (name, expected) in [("never", Tensor::zeros([40, 30, 20]).unwrap()), ("part", part)] {
        assert_eq!(
            read(name).unwrap(),
            (expected, vec![FileWarning::Unwritten { name: name.into() }])
        );
    }
    refused!(read("vast"), MemoryLimit { .. });
    let outside = Reader::new().inspect(Source::named(fixture("preallocated.mat"), "outside"));
    refused!(outside, Unsupported { feature, .. } if feature.contains("external"));
}

#[test]
fn a_damaged_variable_blocks_only_itself() {
    let folder = Folder::new();
    let fields = [words(6, &[6, 0]), words(5, &[9, 9]), element(1, b"bad"), element(2, &[1])];
    for (variable, expected) in
        [(element(14, &fields.concat()), Some("bad")), (element(15, &[7; 8]), None)]
    {
        let path = folder.file("x.mat", [big_endian_file(&[1, 2]), variable].concat());
        let (x, warnings) = Reader::new().read_with_warnings::<f64>(&path).unwrap();
        assert_eq!(x.as_slice(), [256.0, -2.0]);
        assert!(
            matches!(&warnings[..], [FileWarning::Unreadable { name, .. }] if name.as_deref() == expected)
        );
        assert_eq!(Reader::new().list_with_warnings(&path).unwrap().1, warnings);
        assert_eq!(
            Reader::new().read_with_warnings(Source::named(&path, "x")).unwrap(),
            (x, vec![])
        );
        refused!(read::<f64>(Source::named(&path, "bad")), Damaged { .. });
        assert_eq!(ArchiveReader::open(&path).is_ok(), expected.is_some());
    }
}

#[test]
fn indices_may_be_doubles_and_data_may_share_its_tag() {
    let mut archive = ArchiveReader::open(fixture("mixed.mat")).unwrap();
    assert_eq!(archive.indices("picked").unwrap(), [2, 0]);
    assert_eq!(archive.integer("tiny").unwrap(), 7);
}

fn element(code: u32, data: &[u8]) -> Vec<u8> {
    let mut bytes = [&code.to_be_bytes(), &(data.len() as u32).to_be_bytes(), data].concat();
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    bytes
}

fn words(code: u32, words: &[u32]) -> Vec<u8> {
    element(code, &Vec::from_iter(words.iter().flat_map(|word| word.to_be_bytes())))
}

/// What only MATLAB itself writes: doubles stored as `int16`, an object, and its nameless store.
fn big_endian_file(shape: &[u32]) -> Vec<u8> {
    let header = format!("{:124}\x01\x00MI", "MATLAB 5.0").into_bytes();
    let object = [words(6, &[17, 0]), element(1, b"label"), element(1, b"MCOS")];
    let array = |name| {
        let fields =
            [words(6, &[6, 0]), words(5, shape), element(1, name), element(3, &[1, 0, 255, 254])];
        element(14, &fields.concat())
    };
    [header, element(14, &object.concat()), array(b"x"), array(b"")].concat()
}

#[test]
fn big_endian_narrow_storage_beside_an_object() {
    let folder = Folder::new();
    let path = folder.file("x.mat", big_endian_file(&[1, 2]));
    assert_eq!(Reader::new().inspect(&path).unwrap().to_string(), "x (1×2 float64)");
    assert_eq!(read::<f64>(&path).unwrap().as_slice(), [256.0, -2.0]);
}

#[test]
fn false_shapes_and_old_versions_are_refused() {
    let folder = Folder::new();
    refused!(read::<f64>(folder.file("x.mat", big_endian_file(&[1 << 30; 3]))), Damaged { .. });
    let old = refused!(read::<f64>(folder.file("x.mat", [0; 200])), Unsupported { .. });
    assert!(old.to_string().contains("-v7"));
}
